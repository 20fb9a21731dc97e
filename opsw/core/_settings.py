"""The settings of one run: every config key but `instance` and `sweep`."""

import math
import os
from contextlib import suppress
from datetime import date, timedelta
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from opsw.core._hours import split_spans
from opsw.core._limits import MAX_NUMBER, MAX_TRAINING_SCENARIOS, MAX_VEHICLE_NAME
from opsw.core._times import as_written
from opsw.core._validation import Strict

ModelName = Literal["deterministic", "one-stage", "static", "two-stage", "expected", "reliable"]
Formulation = Literal["tight", "paper", "paper-relaxed"]
Closing = Literal["finish", "start"]
ReturnLeg = Literal["expected", "worst-case"]


def _as_confidence(value: Any) -> Any:
    if isinstance(value, str):
        with suppress(ValueError):
            value = float(value.removesuffix("%")) / (100 if value.endswith("%") else 1)
    if isinstance(value, int | float) and not 0 < value < 1:
        like = f"{value / 100:g} or {value:g}%" if 1 < value < 100 else "0.95 for 19 days in 20"
        raise ValueError(f"a confidence is a share of days above 0 and below 1. Write {like}")
    return value


Confidence = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_as_confidence)]


def _as_moment(value: Any) -> Any:
    value = as_written(value)
    if isinstance(value, str) or (isinstance(value, float) and math.isfinite(value)):
        return value.strip() if isinstance(value, str) else value
    raise ValueError('give a time such as "08:30", or a number')


Moment = Annotated[float | str, BeforeValidator(_as_moment)]


class BreakSettings(Strict):
    """A rest, which is taken wherever the traveller is."""

    length: float | str
    """How long it lasts: `30 min`, or a number in the unit of the weights."""
    between: tuple[Moment, Moment]
    """The two times between which all of it lies."""

    @field_validator("length", mode="before")
    @classmethod
    def _span_as_text(cls, value: Any) -> Any:
        return as_written(value) if isinstance(value, timedelta) else value

    @field_validator("between", mode="before")
    @classmethod
    def _two_times(cls, value: Any) -> Any:
        if isinstance(value, str) and len(spans := split_spans(value) or []) == 1:
            return spans[0]
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError('give two times, such as ["12:00", "14:00"]')
        return value


class VehicleSettings(Strict):
    """One vehicle of a team, or one day of a trip. What it leaves out is as in the config."""

    name: str | None = Field(None, min_length=1, max_length=MAX_VEHICLE_NAME)
    """What outputs call it. Default: `Vehicle 1`, `Vehicle 2` and so on."""
    budget: Any = None
    """The most weight that its route may use."""
    start: str | None = None
    """The id or name of its first place."""
    end: str | None = None
    """That of its last place, or `anywhere`. If no end is given at all, it returns to its start."""
    depart: Any = None
    """When it leaves. For a day of a trip, give the date too."""
    breaks: Any = None
    """Its rests, in place of the config's."""
    constraints: Any = None
    """Its own rules, in place of the config's. A limit with `per: plan` holds all the same."""

    @field_validator("name", "start", "end", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        is_plain = isinstance(value, str | int | date) and not isinstance(value, bool)
        return str(value).strip() if is_plain else value


class SolverSettings(Strict):
    """How the model is solved."""

    backend: str = "auto"
    """`auto`, or in any letter case HIGHS, SCIP, CBC, GLPK_MI or another of `opsw plugins`."""
    options: dict[str, Any] = Field(default_factory=dict, max_length=200)
    """The backend's own options, by the names in its manual, such as `{mip_rel_gap: 0.01}`."""
    presolve: bool = True
    """With `false` there is no search and no bounding: the backend gets the whole model."""
    time_limit: float = Field(60.0, gt=0)
    """Seconds for search, proof and tie-break together."""
    iterations: int | None = Field(None, ge=1, le=10**15)
    """Stop the search after this many iterations, so that a run on a large instance repeats."""
    seed: int = Field(0, ge=0, lt=2**63)
    """Seeds the search and the sampled scenarios."""
    threads: Annotated[int, Field(ge=1, le=1024)] | Literal["auto"] = "auto"
    """Threads for the search; `auto` is one per core."""
    scenarios: int = Field(2000, ge=1, le=MAX_TRAINING_SCENARIOS)
    """The days that the tie-break and the models `expected` and `reliable` train on. Evaluators
    never see them. Left out, `reliable` takes more for a high confidence or few places."""

    @field_validator("options")
    @classmethod
    def _single_values(cls, options: dict[str, Any]) -> dict[str, Any]:
        """CPLEX's names have dots, which `--set` and a sweep take for levels."""
        flat: dict[str, Any] = {}
        for name, value in options.items():
            if isinstance(value, dict) and value:
                flat |= cls._single_values({f"{name}.{key}": each for key, each in value.items()})
            elif isinstance(value, str | int) or (
                isinstance(value, float) and math.isfinite(value)
            ):
                flat[name] = value
            else:
                raise ValueError(f"the option {name!r} is {value!r:.40}. Give one number or word")
        return flat

    @property
    def names_backend(self) -> bool:
        """Whether the user asks for a backend, by its name or by giving it options."""
        return self.backend.casefold() != "auto" or bool(self.options)

    @property
    def thread_count(self) -> int:
        if self.threads != "auto":
            return self.threads
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1


class Settings(Strict):
    """What to plan, and how. Plugins are still names, mappings or objects here."""

    budget: Annotated[float, Field(ge=0, le=MAX_NUMBER)] | None = None
    """The most weight that a route may use; `90 min` or `1.5 h` where weights are times."""
    deviation: Annotated[float, Field(ge=0, le=1)] | None = None
    """How far a leg may stray: a share of its expected weight, or a matrix file. Default: what
    `instance.history` shows, else 0."""
    return_leg: ReturnLeg = "expected"
    """What the checks charge for the way home. `worst-case` needs no reserve outside the budget."""
    uncertainty: Any = Field({"name": "box", "theta": 1.0})
    """The set of weights that the guarantee covers: a name, or a mapping with its parameters."""
    recourse: Any = "sequential"
    """The rule for when to turn home: a name, or a mapping with its parameters."""
    constraints: Any = Field([])
    """The mission's own rules, each a mapping such as `{name: limit, column: load, max: 40}`."""
    model: ModelName | Any = "two-stage"
    """What makes one route better than another: a name, or a mapping with its parameters."""
    confidence: Confidence | None = None
    """For the model `reliable`: the share of days on which the promise must hold. Default: 0.95."""
    distribution: Any = None
    """How days are drawn: a name, or a mapping with its parameters. Default: `observed` where there
    is a history, else `uniform`."""
    depart: Moment | None = None
    """When the route begins: `08:30`, `2027-03-02 08:30`, or a number. Default: 0 where the hours
    are numbers, and else when the start opens, or the first place."""
    timezone: str | None = Field(None, max_length=100)
    """The zone of the clock times, such as `Europe/Paris`. It needs a date. Default: the clocks
    do not change during the mission."""
    breaks: Any = Field([])
    """The rests of the day, each such as `{length: 30 min, between: ["12:00", "14:00"]}`."""
    vehicles: Any = None
    """How many alike vehicles there are, or a list of vehicles or days, each such as
    `{name: Van A, budget: 8 h, start: Depot}`. Default: what a benchmark file states, else one."""
    formulation: Formulation = "tight"
    """The constraint sets. `paper-relaxed` is the paper's with Proposition 1's relaxation."""
    tie_break: Literal["expected", "none"] = "expected"
    """Among equally good routes, `expected` looks for the highest mean score."""
    solver: SolverSettings = Field(default_factory=lambda: SolverSettings.model_validate({}))
    """How the model is solved."""
    evaluate: Any = Field([{"name": "monte-carlo"}])
    """The evaluators to run on the plan, each a name or a mapping; `[]` for none."""

    @model_validator(mode="before")
    @classmethod
    def _zone_of_the_departure(cls, data: Any) -> Any:
        """A `datetime` may bring its zone, which its text would lose."""
        depart = data.get("depart") if isinstance(data, dict) else None
        zone = getattr(getattr(depart, "tzinfo", None), "key", None)
        return data | {"timezone": zone} if zone and not data.get("timezone") else data
