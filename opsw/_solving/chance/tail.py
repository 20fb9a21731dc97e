"""Stops after the promised ones, for the days that go well."""

from dataclasses import replace

import numpy as np

from opsw._solving.chance.method import model_of, sample_of
from opsw._solving.chance.planning import after
from opsw._solving.incumbent import Incumbent
from opsw._solving.search import Search
from opsw._solving.task import Task
from opsw.core import Ints
from opsw.core._clock import Clock

_LUCK = (0.5, 0.25, 0.05)
"""Tails are planned for the budget that is left on each of these shares of the days."""
_SELDOM = 0.01  # Of the days. A stop that is reached no more often only clutters a plan.
_ITERATIONS_PER_PLACE = 10


def add_tail(incumbent: Incumbent, clock: Clock) -> None:
    """Keep the promised stops, and take the tail under which the rule collects most."""
    task, problem, mission = incumbent.task, incumbent.task.problem, incumbent.task.mission
    assert incumbent.stops is not None
    head = incumbent.stops[: model_of(task)._promised(mission, incumbent.stops)]
    sample, best = sample_of(task), mission.mean_score(incumbent.stops)
    nodes = sample.nodes(head)[:-1]
    spent = sample.weights(nodes[:-1], nodes[1:]).sum(axis=0) if len(head) else np.zeros(1)
    plain = after(problem, head, np.column_stack([problem.instance.weights, problem.home]))
    for share in _LUCK:
        if clock.expired:
            return
        rest = replace(plain, limit=problem.limit - float(np.quantile(spent, share)))
        search = Search(rest, task.solver.seed, clock=clock)
        tail = search.run(clock, _ITERATIONS_PER_PLACE * len(rest.candidates) + 1)
        for way in () if tail is None or not len(tail) else (tail, tail[::-1]):
            route = _as_far_as_reached(task, head, way)
            mean = mission.mean_score(route)
            if mean > best * (1 + 1e-12) and incumbent.offer(route, ties=True):
                best = mean


def _as_far_as_reached(task: Task, head: Ints, tail: Ints) -> Ints:
    route, reached = np.append(head, tail), np.zeros(len(head) + len(tail) + 1)
    for batch in task.training.batches(len(route)):
        kept = (task.guarantor.walk(task.problem, route, batch) >= 0).sum(axis=1)
        reached += np.bincount(kept, minlength=len(reached))
    often = np.cumsum(reached[::-1])[::-1] > _SELDOM * task.solver.scenarios
    return route[: max(len(head), int(often.sum()) - 1)]
