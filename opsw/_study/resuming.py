"""Whether a line of an earlier run is an answer to this sweep's question."""

import logging
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from opsw._api.describing import plain_json
from opsw._api.result import Result
from opsw._api.run import Run
from opsw._io.config import FILE_KEYS
from opsw._study.axes import identity, stored
from opsw._study.records import describe, label
from opsw._study.study import Study
from opsw.core import Problem
from opsw.core._errors import InputError

_log = logging.getLogger("opsw")


def manifest_of(study: Study) -> dict[str, Any]:
    return {
        "combinations": study.grid.size,
        "sweep": {axis.name: stored(axis.values) for axis in study.grid.axes},
        "inputs": study.inputs,
    }


def recognise(line: dict[str, Any], study: Study, inputs: Mapping[str, str], folder: Path) -> int:
    """The number of a finished line's combination, given the manifest's `inputs`.

    A result holds its resolved config, so it is compared with what would be solved now, not
    with how that was written down.
    """

    def refusal(cause: str) -> InputError:
        fix = "Undo the change to go on, or give another folder. Nothing here was touched"
        return InputError(f"this folder holds results {cause}", fix, file=folder)

    settings, axes = line["settings"], study.grid.axes
    if settings.keys() != {axis.name for axis in axes}:
        now = ", ".join(axis.name for axis in axes)
        raise refusal(f"of a sweep over {', '.join(settings)}, and this one is over {now}")
    positions = []
    for axis in axes:
        if (position := axis.positions.get(identity(settings[axis.name]))) is None:
            gone = describe({axis.name: settings[axis.name]})
            raise refusal(f"for {gone}, which the sweep no longer has")
        positions.append(position)
    number = study.grid.number(positions)
    for name, digest in study.inputs_of(number).items():
        if inputs.get(name, digest) != digest:
            raise refusal(f"from before {name} changed")
    result, run = Result.from_dict(line["result"]), study.run(number)
    if not study.keeps_outliers and _kept_outliers_unasked(result, run):
        study.keep_outliers()
        run = study.run(number)
        if result.input_digest in _digests(run.task.problem):
            _log.warning(
                "This folder was begun with the log's outliers kept, and goes on that way."
            )
    given = stored(study.combination(number).data)
    if "distribution" not in result.config and _draws_from_history_unasked(run, given):
        study.draws_uniformly = True
        run = study.run(number)
    if study.draws_uniformly and given.get("distribution") == "uniform":
        del given["distribution"]
    if change := _first_change(result.config, plain_json(run.config)):
        raise refusal(f"with {change}")
    if added := _first_addition(result.config, given):
        raise refusal(f"from before {added} was set")
    if result.input_digest not in _digests(run.task.problem):
        raise refusal("for other places or weights")
    return number


def _digests(problem: Problem) -> set[str]:
    """Release 1 read no hours, which makes no difference where the plan does without them."""
    instance = problem.instance
    if problem.timetable is None and instance._hours is not None:
        return {instance.digest, instance.replace(hours={}).digest}
    return {instance.digest}


def _kept_outliers_unasked(result: Result, run: Run) -> bool:
    """Release 1 set none aside, which may be why its weights differ."""
    places = result.config.get("instance") or {}
    is_old = bool(places.get("history")) and "outliers" not in places
    return is_old and result.input_digest not in _digests(run.task.problem)


def _draws_from_history_unasked(run: Run, given: dict[str, Any]) -> bool:
    """Release 1 drew uniformly there, and one folder must not mix the two."""
    drawn = [run.task.distribution, *(each.training_distribution() for each in run.evaluators)]
    return given.get("distribution") is None and any(each and each._from_log for each in drawn)


def _first_change(old: Any, new: Any, key: str = "") -> str | None:
    """Paths may differ, as digests vouch for the files. So may keys that an upgrade has added."""
    if old == new or (key in FILE_KEYS and isinstance(old, str) and isinstance(new, str)):
        return None
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return f"{key} {label(old)}, and now it is {label(new)}"
    if re.fullmatch(r"vehicles\.\d+", key):  # A vehicle has only the keys that it sets.
        old, new = dict.fromkeys(new) | old, dict.fromkeys(old) | new
    prefix = f"{key}." if key else ""
    changes = (
        _first_change(old[part], new[part], f"{prefix}{part}") for part in old if part in new
    )
    return next(filter(None, changes), None)


def _first_addition(old: dict[str, Any], given: dict[str, Any]) -> str | None:
    """A setting that the opsw which made a result did not have, and that the config asks for.

    The keys of `instance` need no look, as they show in the digest of the data.
    """
    sections = {"": (old, given), "solver.": (old["solver"], given.get("solver") or {})}
    additions = (
        prefix + key
        for prefix, (known, section) in sections.items()
        for key, value in section.items()
        if key not in known and key != "reference" and value not in (None, [], {})
    )
    return next(additions, None)
