"""Hand a finished sweep to the report, which asks only for the plans that it shows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from opsw._api.routes import stops_of
from opsw._api.teams.given import routes_of
from opsw._api.teams.run import TeamRun
from opsw._io.atomic import remove_output, write_output
from opsw._late import LateModule
from opsw._report.study.findings import Findings, Plan, Promise, Score
from opsw._report.text import exact
from opsw._solving.task import Task
from opsw._study.axes import stored
from opsw._study.dimensions import dimension_of
from opsw._study.folder import Folder
from opsw._study.records import FAILED, evaluations, headline, label, routes_in_words
from opsw._study.reference import Reference
from opsw._study.running import Tally
from opsw._study.study import Study
from opsw.core import Ints
from opsw.core._result import Outcome
from opsw.models._mission import guaranteed_stops
from opsw.plugins import Box

_SHARED_FILES = {"file": "instance", "weights": "weights", "history": "history"}
_SHARED_KEYS = (
    "budget",
    "deviation",
    "uncertainty",
    "recourse",
    "constraints",
    "depart",
    "timezone",
    "breaks",
    "vehicles",
    "model",
    "confidence",
    "distribution",
    "return_leg",
    "tie_break",
    "evaluate",
)

_page = LateModule("opsw._report.study.page")  # Matplotlib, which only the report needs.


def write_report(study: Study, folder: Folder, tally: Tally, reference: Reference | None) -> None:
    """Write report.html, figures/ and tables/."""

    def plan_at(positions: Sequence[int]) -> Plan:
        number = study.grid.number(positions)
        (line,) = folder.lines([number])
        published = reference.figures(line["settings"]) if reference else {}
        return _plan(line, published, study, number)

    name = study.config.file
    unit = next(iter(tally.units)) if len(tally.units) == 1 else None
    findings = Findings(
        name=name.name if name else "",
        dimensions=[dimension_of(axis, unit) for axis in study.grid.axes],
        shared=_shared(study, unit),
        statuses=dict(tally.statuses),
        failures=tally.failures,
        plan_at=plan_at,
        reference=reference.settings.label if reference else None,
        source=reference.settings.source if reference else "",
    )
    stale = {file for file in folder.path.glob("*/*") if _page.is_report_file(file)}
    for relative, text in _page.report_files(findings):
        (file := folder.path / relative).parent.mkdir(exist_ok=True)
        write_output(file, text)
        stale.discard(file)
    for file in stale:
        remove_output(file)


def _shared(study: Study, unit: str | None) -> dict[str, str]:
    """The settings that no axis changes, not even as a default that follows from another key."""
    axes = study.grid.axes
    ends = (study.grid.number((len(a.values) - 1) * (a is axis) for a in axes) for axis in axes)
    first, *others = (dict(_unswept(study.run(at).config, study, unit)) for at in (0, *ends))
    return {key: text for key, text in first.items() if all(o.get(key) == text for o in others)}


def _unswept(config: dict[str, Any], study: Study, unit: str | None) -> Iterator[tuple[str, str]]:
    swept = [axis.key for axis in study.grid.axes]
    for key, name in _SHARED_FILES.items():
        file = config["instance"].get(key)
        if isinstance(file, str) and not {"instance", f"instance.{key}"} & set(swept):
            yield name, PurePath(file).name
    if "instance.file" in swept and study.config.data.get("budget") is None:
        swept.append("budget")  # Each file brings its own.
    for key in _SHARED_KEYS:
        value = stored(config.get(key))
        parts = {each.removeprefix(f"{key}.") for each in swept if each.startswith(f"{key}.")}
        if key in swept or value is None or "name" in parts or (parts and isinstance(value, list)):
            continue
        if isinstance(value, dict):
            value = {part: entry for part, entry in value.items() if part not in parts}
        if key == "breaks" and value:
            rests = ((each["length"], *each["between"]) for each in value)
            yield key, ", ".join("{} between {} and {}".format(*map(label, each)) for each in rests)
        elif key == "vehicles" and isinstance(value, list):
            yield key, ", ".join(each["name"] for each in value)
        elif key == "budget":
            yield key, f"{exact(round(value, 6))} {unit or ''}".rstrip()
        elif not isinstance(value, list):
            yield key, label(value)
        elif value or key == "evaluate":
            yield key, ", ".join(map(label, value)) or "none"


def _plan(line: dict[str, Any], published: dict[str, float], study: Study, number: int) -> Plan:
    if "result" not in line:
        return Plan(FAILED)
    result, scores, theirs, own = line["result"], {}, {}, None
    main = headline(result)
    for prefix, evaluation in evaluations(result):
        if isinstance(evaluation.get("mean"), int | float):
            name = prefix.removeprefix("monte-carlo.")
            own = name if evaluation is main else own
            std = evaluation.get("std")
            std = std if isinstance(std, int | float) else None
            scores[name] = Score(evaluation["mean"], std, _source(evaluation))
            for lead in [f"{prefix}.", *([""] if evaluation is main else [])]:
                if f"{lead}mean" in published:
                    theirs[name] = Score(published[f"{lead}mean"], published.get(f"{lead}std"))

    def on_the_worst_day() -> float:
        if not isinstance(run := study.run(number), TeamRun):
            return _on_the_worst_day(run.task, stops_of(run.task.problem, result["route"]))
        routes = routes_of(run, Outcome.from_dict(result))
        return run.team.depot_score(routes) + sum(map(_on_the_worst_day, run.team.tasks, routes))

    reference = Plan("", published.get("objective"), published.get("guaranteed_score"), theirs, own)
    return Plan(
        result["status"],
        result["objective"],
        result["guaranteed_score"],
        scores,
        own,
        route=routes_in_words(result),
        on_the_worst_day=on_the_worst_day,
        reference=reference if published else None,
        promise=_promise(result),
        punctuality=_punctuality(result),
    )


def _on_the_worst_day(task: Task, stops: Ints) -> float:
    problem = replace(task.problem, uncertainty=Box(theta=1.0))
    return problem.score(stops[: guaranteed_stops(problem, task.guarantor, stops)])


def _promise(result: dict[str, Any]) -> Promise | None:
    if result.get("promised_score") is None:
        return None
    interval = result.get("on_time_interval")
    return Promise(
        result["config"].get("confidence"),
        result["promised_stops"],
        result["promised_score"],
        result.get("on_time"),
        (interval[0], interval[1]) if interval else None,
    )


def _punctuality(result: dict[str, Any]) -> dict[str, float]:
    shares = {"guaranteed in time": result.get("guaranteed_on_time")}
    for prefix, evaluation in evaluations(result):
        for kind in ("promised", "guaranteed"):
            shares[f"{kind} in time by {prefix}"] = evaluation.get(f"{kind}_achieved")
    return {name: share for name, share in shares.items() if isinstance(share, int | float)}


def _source(evaluation: dict[str, Any]) -> str:
    rule = f" under {evaluation['recourse']} recourse" if "recourse" in evaluation else ""
    return f"by {evaluation['name']}{rule}"
