"""Run a whole model on a backend, with no other stage of a solve before or after it."""

import pytest

from opsw._api.run import prepare
from opsw._solving.incumbent import Incumbent
from opsw._solving.whole import solve_whole
from opsw.backends._backend import is_installed
from opsw.backends._catalogue import WITH_A_DRIVER
from opsw.core._clock import Clock

INSTALLED = [backend.name for backend in WITH_A_DRIVER if is_installed(backend)]
BACKENDS = [
    pytest.param(
        backend.name,
        marks=pytest.mark.skipif(not is_installed(backend), reason=f"{backend.package} is missing"),
    )
    for backend in WITH_A_DRIVER
]
FORMULATIONS = ["tight", "paper", "paper-relaxed"]


def backend_for(number):
    """The installed backends in turn."""
    return INSTALLED[number % len(INSTALLED)]


def mission_settings(mission):
    return {"uncertainty": mission.uncertainty, "return_leg": mission.return_leg}


def whole(instance, seconds=120, **settings):
    """The incumbent that the backend leaves. It starts without even the empty route."""
    run = prepare(instance, {"presolve": False, **settings})
    incumbent = Incumbent(run.task)
    solve_whole(incumbent, run.backend, Clock(seconds))
    return incumbent


def proven(instance, **settings):
    """The proven optimum, or None for proven infeasibility."""
    incumbent = whole(instance, **settings)
    assert incumbent.status in ("optimal", "infeasible")
    return None if incumbent.stops is None else incumbent.value
