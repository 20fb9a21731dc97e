"""Choose among routes with windows by what they collect on the training days, or by length."""

from collections.abc import Iterator

import numpy as np

from opsw._solving.incumbent import Incumbent
from opsw._solving.mean.judge import Judge
from opsw._solving.mean.promise import owed_stops
from opsw._solving.timed.lanes import Lanes
from opsw._solving.timed.network import Network, nodes_of
from opsw._solving.timed.onward import onward
from opsw._solving.timed.search import Search
from opsw.core import Ints
from opsw.core._clock import Clock

_TAIL_PACES = (0.0, 0.3, -0.3, -1.0)
_WHOLE_PACES = (0.0, 0.15, 0.3, 0.5, -0.15, 0.75)
_TIED_SEARCHES = 3
_ITERATIONS_PER_PLACE = 40
_MOST_DROPS = 40


def raise_mean(incumbent: Incumbent, clock: Clock) -> None:
    """Try tails after the guaranteed stops and after others as good, and whole routes if free."""
    task, judge = incumbent.task, Judge(incumbent, clock)
    problem, seed = task.problem, task.solver.seed

    def extend(head: Ints, paces: tuple[float, ...], effort: int = 1) -> None:
        for zeta in paces:
            if not judge.done:
                judge.consider(
                    [onward(Lanes.at(problem, zeta), head, clock.share(0.3), seed, effort)]
                )

    route = judge.best
    extend(route[: task.mission.guaranteed_stops(route)], _TAIL_PACES)
    if task.model.averages:
        extend(route[: owed_stops(problem, route[None]).sum()], _WHOLE_PACES, effort=4)
        poorest = np.argsort(problem.instance.scores[judge.best], kind="stable")[:_MOST_DROPS]
        judge.consider([np.delete(judge.best, at) for at in poorest])
    else:
        for head in _tied(incumbent, clock.share(0.6)):
            judge.consider([head])
            extend(head, _TAIL_PACES[:3])
    extend(judge.best, _TAIL_PACES[2:])


def add_tail(incumbent: Incumbent, head: Ints, clock: Clock) -> None:
    """Keep the promised stops, and take the tail under which the rule collects most."""
    task, judge = incumbent.task, Judge(incumbent, clock)
    for zeta in _TAIL_PACES:
        if not judge.done:
            lanes = Lanes.at(task.problem, zeta)
            judge.consider([onward(lanes, head, clock.share(0.3), task.solver.seed)])


def shorten(incumbent: Incumbent, clock: Clock) -> None:
    """Take the route of the same score that travels least at the expected weights."""
    problem = incumbent.task.problem

    def length(stops: Ints) -> float:
        return float(problem.route_legs(stops, to_end=True).expected.sum())

    for stops in _tied(incumbent, clock):
        if incumbent.stops is not None and length(stops) < length(incumbent.stops):
            incumbent.offer(stops, ties=True)


def _tied(incumbent: Incumbent, clock: Clock) -> Iterator[Ints]:
    """Other routes that promise as much."""
    task, problem, stops = incumbent.task, incumbent.task.problem, incumbent.stops
    assert stops is not None
    head, net = (
        stops[: task.model.promised_stops(task.mission, stops)],
        Network.of(Lanes.of(problem)),
    )
    seen, near = {head.tobytes()}, None
    for number in range(_TIED_SEARCHES):
        if clock.expired:
            return
        search = Search(net, task.solver.seed + number, near=near)
        start, near = None if number else nodes_of(problem, head), search.near
        iterations = _ITERATIONS_PER_PLACE * len(net.cost)
        if (nodes := search.run(clock.share(0.4), iterations, start)) is not None:
            route = problem.candidates[nodes - 1]
            if problem.score(route) >= problem.score(head) and route.tobytes() not in seen:
                seen.add(route.tobytes())
                yield route
