"""Which method solves a model, by what the model says of itself."""

from opsw._solving.chance.method import maximise_promise
from opsw._solving.guarantee.method import maximise_score, offer_robust_routes
from opsw._solving.incumbent import Incumbent
from opsw._solving.mean.method import maximise_mean
from opsw._solving.whole import solve_whole
from opsw.backends import Backend
from opsw.core._clock import Clock


def optimise(incumbent: Incumbent, backend: Backend, clock: Clock) -> None:
    """Solve the incumbent's task as far as the clock allows."""
    task = incumbent.task
    if task.solver.presolve and task.model.collects_score:
        return maximise_score(incumbent, backend, clock)
    incumbent.offer([])
    if task.solver.presolve and task.model.averages:
        return maximise_mean(incumbent, backend, clock)
    if task.solver.presolve and task.model._promises:
        return maximise_promise(incumbent, backend, clock)
    if task.solver.presolve:
        offer_robust_routes(incumbent, clock.share(0.3))
    return solve_whole(incumbent, backend, clock)
