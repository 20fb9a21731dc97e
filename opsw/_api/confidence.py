"""The config key `confidence`, and the sample that it calls for."""

import math

from opsw.core._errors import InputError
from opsw.core._instance import Instance
from opsw.core._limits import MAX_PLACES_FOR_A_PROMISE, MAX_TRAINING_SCENARIOS
from opsw.core._settings import Settings
from opsw.models import Model

_LATE_DAYS = 40  # A sample should have this many days on which the promise may fail.
_FEW_PLACES = 10
_DAYS_FOR_FEW_PLACES = 20_000


def with_confidence(model: Model, settings: Settings, instance: Instance) -> tuple[Model, Settings]:
    """The model with the confidence that is asked for, and the settings with all filled in."""
    asked = settings.confidence
    if not model._promises:
        if asked is not None:
            cause = f"the model {model.name!r} takes no confidence"
            raise InputError(cause, "Set `model: reliable`, or remove the key", key="confidence")
        return model, settings
    if len(instance) > MAX_PLACES_FOR_A_PROMISE:
        cause = f"the model {model.name!r} takes up to {MAX_PLACES_FOR_A_PROMISE:,} places"
        fix = "Exclude some places, or choose another model"
        raise InputError(f"{cause}, and there are {len(instance):,}", fix, key="model")
    own = dict(model)["confidence"]
    if asked not in (None, own) and "confidence" in model.model_fields_set:
        cause = f"it is {asked:g} here and {own:g} under `model`"
        raise InputError(cause, "Give it in one place", key="confidence")
    confidence, solver = own if asked is None else asked, settings.solver
    if (
        solver.presolve
        and settings.formulation == "tight"
        and "scenarios" not in solver.model_fields_set
    ):
        days = max(solver.scenarios, math.ceil(_LATE_DAYS / (1 - confidence) - 1e-6))
        days = max(days, _DAYS_FOR_FEW_PLACES * (len(instance) <= _FEW_PLACES))
        most = min(MAX_TRAINING_SCENARIOS, max(solver.scenarios, 10_000_000 // len(instance)))
        solver = solver.model_copy(update={"scenarios": min(days, most)})
    return (
        model.model_copy(update={"confidence": confidence}),
        settings.model_copy(update={"confidence": confidence, "solver": solver}),
    )
