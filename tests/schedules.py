"""Whether a route of a `brute_force.Mission` can keep its windows, by trying every schedule.

Nothing here uses the package. A time is a list of starts, each a clock reading and the legs since.
"""

from itertools import combinations_with_replacement, product

import numpy as np


def can_be_scheduled(mission, stops, model, recourse):
    hours = mission.hours or [None] * len(mission.scores)
    windows = [hours[stop] or [(0.0, np.inf)] for stop in stops]
    counts = list(combinations_with_replacement(range(len(mission.breaks) + 1), len(stops)))
    day = _Day(mission, model, recourse, hours)
    return any(day.keeps(stops, *choice) for choice in product(product(*windows), counts))


class _Day:
    def __init__(self, mission, model, recourse, hours):
        self.mission, self.model = mission, model
        turns = model not in ("deterministic", "one-stage")
        self.every = turns and recourse != "concurrent"
        self.margin = recourse["margin"] if turns and isinstance(recourse, dict) else None
        self.end = mission.budget
        if mission.end is not None and hours[mission.end]:
            self.end = min(self.end, hours[mission.end][-1][1])

    def by(self, time, deadline):
        mission = self.mission
        delay = (lambda legs: 0.0) if self.model == "deterministic" else mission.worst_delay
        latest = max(clock + (delay(legs) if legs else 0.0) for clock, legs in time)
        return latest <= deadline + 1e-9 * mission.budget

    def rest(self, time, taken, count):
        """None if a break would begin too late."""
        for length, first, last in self.mission.breaks[taken:count]:
            time = [*time, (first, [])]
            if not self.by(time, last):
                return None
            time = _plus(time, length)
        return time

    def gets_home(self, time, taken, stops):
        mission = self.mission
        uncertain = self.model == "one-stage" and mission.return_leg == "expected"
        legs = mission.legs(stops, to_end=True)[len(stops) :] if uncertain else []
        for count in range(taken, len(mission.breaks) + 1):
            deadline = min([self.end, *(last for _, _, last in mission.breaks[count:])])
            left = self.rest(time, taken, count)
            if left and self.by(_plus(left, mission.home(stops), legs), deadline):
                return True
        return False

    def keeps(self, stops, windows, counts):
        mission, time, taken = self.mission, [(0.0, [])], 0
        for at, leg in enumerate(mission.legs(stops)):
            (opens, closes), service = windows[at], mission.service[leg[1]]
            if (left := self.rest(time, taken, counts[at])) is None:
                return False
            begin = seen = [*_plus(left, mission.weights[leg], [leg]), (opens, [])]
            if self.margin is not None:
                charged = mission.weights[leg] + self.margin * mission.deviations[leg]
                seen = [*_plus(left, charged), (opens, [])]
            if not (self.by(begin, closes) and self.by(seen, closes)):
                return False
            time, taken = _plus(begin, service), counts[at]
            if self.every and not self.gets_home(_plus(seen, service), taken, stops[: at + 1]):
                return False
        return bool(self.every and stops) or self.gets_home(time, taken, stops)


def _plus(time, amount, legs=()):
    return [(clock + amount, [*since, *legs]) for clock, since in time]
