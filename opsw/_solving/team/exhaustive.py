"""Try every route of a few stops, and prove the best plan by putting them together in all ways."""

import math
from collections.abc import Iterator

import numpy as np

from opsw._solving.team.incumbent import TeamIncumbent
from opsw._solving.team.team import Routes, Team
from opsw.core import Ints
from opsw.core._clock import Clock

MOST_STOPS = 7

_Key = tuple[int, int, int]
"""As bits: the stops that are planned, those that are promised, and the distant ends reached."""


def exhaust(incumbent: TeamIncumbent, clock: Clock) -> None:
    team = incumbent.team
    if len(team.stops) > MOST_STOPS or incumbent.settled:
        return
    choices = [_best_routes(incumbent, kind, clock) for kind in range(len(team.kinds))]
    plans: dict[_Key, tuple[float, Routes]] = {(0, 0, 0): (0.0, ())}
    for kind in team.kind_of:
        longer: dict[_Key, tuple[float, Routes]] = {}
        for (planned, promised, ends), (value, routes) in plans.items():
            if clock.expired:
                return
            for (more, kept, end), (gain, stops) in choices[kind].items():
                key = planned | more, promised | kept, ends | end
                if not planned & more and value + gain > longer.get(key, (-math.inf,))[0]:
                    longer[key] = value + gain, (*routes, stops)
        plans = longer
    for _, routes in sorted(plans.values(), key=lambda plan: -plan[0]):
        incumbent.offer(routes)
    if not clock.expired:
        incumbent.tighten(incumbent.value, "bound")


def _best_routes(
    incumbent: TeamIncumbent, kind: int, clock: Clock
) -> dict[_Key, tuple[float, Ints]]:
    team, best = incumbent.team, dict[_Key, tuple[float, Ints]]()
    end = _bits(team.distant_ends, np.array([team.kinds[kind].problem.end]))
    if team.model._seeks_score:  # It may stay unused.
        best[0, 0, 0] = 0.0, team.unused[0]
    for stops in _routes(team, kind, team.unused[0], 0.0):
        if clock.expired:
            break
        if (verdict := team.judged(kind, stops)) is not None:
            key = _bits(team.stops, stops), _bits(team.stops, stops[: verdict[1]]), end
            if incumbent.sign * verdict[0] > best.get(key, (-math.inf,))[0]:
                best[key] = incumbent.sign * verdict[0], stops
    return best


def _routes(team: Team, kind: int, head: Ints, length: float) -> Iterator[Ints]:
    """Those that begin with `head`, less some that the package's own models cannot allow."""
    yield head
    task, free = team.kinds[kind], np.setdiff1d(team.stops, head)
    problem, model = task.problem, task.model
    legs = problem.legs(np.full_like(free, head[-1] if len(head) else problem.start), free)
    least = task.distribution.least_delays(legs) if model._promises else -legs.deviation
    for stop, lightest in zip(free, length + legs.expected + least, strict=True):
        if not model._seeks_score or lightest <= problem.limit * (1 + 1e-12):
            yield from _routes(team, kind, np.append(head, stop), lightest)


def _bits(members: Ints, places: Ints) -> int:
    chosen = set(places.tolist())
    return sum(1 << at for at, place in enumerate(members.tolist()) if place in chosen)
