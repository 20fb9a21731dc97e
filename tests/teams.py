"""Awkward teams of unlike vehicles, and their optima by trying every way to share the places.

Nothing here uses the package's own checks. Each vehicle is a `brute_force.Mission` of its own.
"""

from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from tests.awkward import pick
from tests.brute_force import Mission


@dataclass
class TeamMission:
    """`vehicles` and `limits` are as in a config, with the places' positions for their ids."""

    mission: Mission
    vehicles: list
    limits: list

    @property
    def instance(self):
        return self.mission.instance

    @property
    def scores(self):
        return self.mission.scores

    @property
    def end(self):
        return self.mission.end

    @property
    def settings(self):
        constraints = [*self.mission.constraints, *self.limits]
        return self.mission.settings | {"vehicles": self.vehicles, "constraints": constraints}

    def optimum(self, model, recourse="sequential"):
        """None if infeasible. For two-stage this is the static optimum, as for one vehicle."""
        ends = list(map(self._ends, self.vehicles))
        depots = {place for pair in ends for place in pair}
        stops = [place for place in range(len(self.scores)) if place not in depots]
        plans = {(frozenset(), frozenset(start for start, _ in ends))}
        for vehicle, (_, end) in zip(self.vehicles, ends, strict=True):
            routes = self._stop_sets(vehicle, stops, model, recourse)
            plans |= {
                (made | route, reached | {end})
                for made, reached in plans
                for route in routes
                if not made & route
            }
        return max(
            (
                sum(self.scores[place] for place in sorted((made | reached) - {None}))
                for made, reached in plans
                if set(self.mission.required) - depots <= made
                and all(self.mission.keeps(tuple(made), limit) for limit in self.limits)
            ),
            default=None,
        )

    def _ends(self, vehicle):
        start = vehicle.get("start", 0)
        end = vehicle.get("end", start if self.mission.end == 0 else self.mission.end)
        return start, None if end == "anywhere" else end

    def _stop_sets(self, vehicle, stops, model, recourse):
        """The vehicle's own mission has its start as place 0."""
        whole, (start, end), depart = self.mission, self._ends(vehicle), vehicle.get("depart", 0)
        order = [start, *(place for place in range(len(self.scores)) if place != start)]
        among, own = np.ix_(order, order), order.index
        hours = [each and [(a - depart, b - depart) for a, b in each] for each in whole.hours or ()]
        rules = [
            rule | {key: own(rule[key]) for key in ("first", "then") if key in rule}
            for rule in vehicle.get("constraints", whole.constraints)
        ]
        alone = replace(
            whole,
            weights=whole.weights[among],
            deviations=whole.deviations[among],
            service=whole.service[order] * np.isin(order, stops),
            budget=vehicle.get("budget", whole.budget),
            end=None if end is None else own(end),
            history=None if whole.history is None else whole.history[:, order][:, :, order],
            loads=None if whole.loads is None else whole.loads[order],
            constraints=rules,
            hours=[hours[place] for place in order] if hours else None,
            breaks=[] if "breaks" in vehicle else whole.breaks,
        )
        found = set()
        for count in range(len(stops) + 1):
            for route in permutations(stops, count):
                if frozenset(route) not in found and alone.allows(
                    tuple(map(own, route)), model, recourse
                ):
                    found.add(frozenset(route))
        return found


def awkward_team(rng, mission):
    """Two or three vehicles, which differ in budget, start, end, departure, breaks or rules."""
    size = len(mission.scores)
    ordered = {
        rule[key] for rule in mission.constraints for key in ("first", "then") if key in rule
    }
    second = pick(rng, *(place for place in range(size) if place not in ordered))
    if mission.hours:  # The hours of a start or an end have rules of their own.
        mission.hours[1] = mission.hours[second] = None
    mission.required = [place for place in mission.required if place != second]
    if mission.loads is None:
        mission.loads = rng.integers(0, 5, size) * 1.0
    vehicles = []
    for _ in range(pick(rng, 2, 2, 3)):
        vehicle = {}
        if rng.random() < 0.4 and not mission.breaks:
            vehicle["budget"] = mission.budget * pick(rng, 0.5, 0.8, 1.3, rng.random())
        if rng.random() < 0.25:
            vehicle["start"] = second
        if rng.random() < 0.2:
            vehicle["end"] = pick(rng, 0, second, "anywhere")
        if rng.random() < 0.3 and mission.hours and not mission.breaks:
            vehicle["depart"] = mission.budget * pick(rng, 0.25, 0.5)
        if rng.random() < 0.3 and mission.breaks:
            vehicle["breaks"] = []
        if rng.random() < 0.2:
            load = {"column": "load", "max": float(mission.loads.mean() * 2)}
            vehicle["constraints"] = [{"name": "limit", **pick(rng, {"max": 1}, {"min": 2}, load)}]
        vehicles.append(vehicle)
    load = float(mission.loads[rng.random(size) < 0.5].sum())
    limit = pick(rng, {"max": 2}, {"min": 2}, {"column": "load", pick(rng, "min", "max"): load})
    return TeamMission(
        mission, vehicles, [{"name": "limit", "per": "plan", **limit}] * (rng.random() < 0.25)
    )
