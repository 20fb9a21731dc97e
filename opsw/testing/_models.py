"""The check of a model."""

from collections.abc import Iterable
from typing import Any

from opsw.core._instance import Instance
from opsw.plugins import Box, Budget
from opsw.plugins._registry import find_model
from opsw.testing._common import check_plan, check_travels, chosen, require, run_of

_SETS = (Box(theta=0.6), Budget(gamma=1.5))
_SCENARIOS = 4  # A model that trains on them may have rows for each.


def check_model(model: Any, instances: Instance | Iterable[Instance] | None = None) -> None:
    """Check a model's plans against trying every route with its `value`.

    Each instance is solved twice. The backend alone tests the rows, and the default path tests
    the speed-ups that the model declares. Every value must lie within its `span`.

    Parameters
    ----------
    model
        The model: an object, or whatever else the config key `model` takes.
    instances
        Instances of up to 8 places, with a budget and deviations. Default: `small_instances()`.

    Raises
    ------
    AssertionError
        At the first thing that does not hold.
    """
    found = find_model(model)
    check_travels(found)
    routes = []
    for number, instance in enumerate(chosen(instances)):
        settings = {"model": found, "uncertainty": _SETS[number % 2], "scenarios": _SCENARIOS}
        for presolve in (False, True):
            routes.append(check_plan(found, run_of(instance, presolve=presolve, **settings)).route)
    advice = "Choose parameters or instances under which some route is allowed."
    require(any(routes), found, f"every instance is infeasible, so little was checked. {advice}")
