"""Hand a finished sweep to the report, which asks only for the plans that it shows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from opsw._api.planning import stops_of
from opsw._io.atomic import remove_output, write_output
from opsw._late import LateModule
from opsw._report.study.findings import Dimension, Findings, Plan, Score
from opsw._study.axes import Axis, stored
from opsw._study.folder import Folder
from opsw._study.records import FAILED, evaluations, headline, label
from opsw._study.reference import Reference
from opsw._study.running import Tally
from opsw._study.study import Study
from opsw.models._mission import guaranteed_stops
from opsw.plugins import Box

_SHARED_KEYS = (
    "budget",
    "deviation",
    "uncertainty",
    "recourse",
    "model",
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

    first, name = study.run(0), study.config.file
    findings = Findings(
        name=name.name if name else "",
        dimensions=[_dimension(axis) for axis in study.grid.axes],
        shared=dict(_shared(first.config, study)),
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


def _dimension(axis: Axis) -> Dimension:
    values = stored(axis.values)
    labels = [label(value) for value in values]
    if axis.key == "instance.file" and len({PurePath(name).name for name in labels}) == len(labels):
        labels = [PurePath(name).name for name in labels]
    numeric = all(type(value) in (int, float) for value in values) and not axis.chooses_data
    return Dimension(axis.key, labels, values if numeric else None)


def _shared(config: dict[str, Any], study: Study) -> Iterator[tuple[str, str]]:
    """The settings that no axis changes."""
    swept = [axis.key for axis in study.grid.axes]
    if (file := config["instance"].get("file")) and not {"instance", "instance.file"} & set(swept):
        yield "instance", PurePath(file).name
    if "instance.file" in swept and study.config.data.get("budget") is None:
        swept.append("budget")  # Each file brings its own.
    for key in _SHARED_KEYS:
        value = stored(config[key])
        parts = {each.removeprefix(f"{key}.") for each in swept if each.startswith(f"{key}.")}
        if key in swept or value is None or "name" in parts or (parts and isinstance(value, list)):
            continue
        if isinstance(value, dict):
            value = {part: entry for part, entry in value.items() if part not in parts}
        yield key, (", ".join(map(label, value)) or "none") if key == "evaluate" else label(value)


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
            scores[name] = Score(evaluation["mean"], std if isinstance(std, int | float) else None)
            for lead in [f"{prefix}.", *([""] if evaluation is main else [])]:
                if f"{lead}mean" in published:
                    theirs[name] = Score(published[f"{lead}mean"], published.get(f"{lead}std"))

    def on_the_worst_day() -> float:
        task = study.run(number).task
        problem = replace(task.problem, uncertainty=Box(theta=1.0))
        stops = stops_of(problem, result["route"])
        return problem.score(stops[: guaranteed_stops(problem, task.guarantor, stops)])

    reference = Plan("", published.get("objective"), published.get("guaranteed_score"), theirs, own)
    return Plan(
        result["status"],
        result["objective"],
        result["guaranteed_score"],
        scores,
        own,
        route=" > ".join(result["route"]),
        on_the_worst_day=on_the_worst_day,
        reference=reference if published else None,
    )
