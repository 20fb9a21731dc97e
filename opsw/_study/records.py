"""A line of results.jsonl as one flat record: a row of results.csv, or of a data frame."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from opsw._io.tables.writing import csv_line

FAILED = "failed"
"""The status of a record whose line has an error and no result."""

_ON_TIME_ENDS = ("on_time.low", "on_time.high")
_FIELDS = (
    "status",
    "objective",
    "bound",
    "guaranteed_score",
    "planned_score",
    "guaranteed_stops",
    "guaranteed_on_time",
    "promised_score",
    "promised_stops",
    "on_time",
    "return_reserve",
)


def flat_record(line: Mapping[str, Any]) -> dict[str, Any]:
    """Numbers and text only. Histograms and figures for each place stay in the line."""
    settings = {}
    for key, value in line["settings"].items():
        settings[key] = label(value) if isinstance(value, dict | list) else value
        if isinstance(value, dict):
            settings |= _scalars(key, value)
    if "result" not in line:
        return settings | {"status": FAILED, "error": line["error"]}
    result = line["result"]
    scored = headline(result) or {}
    figures: dict[str, Any] = {
        **{field: result.get(field) for field in _FIELDS},
        **{field: scored[field] for field in ("mean", "std") if field in scored},
        **dict(zip(_ON_TIME_ENDS, result.get("on_time_interval") or (), strict=False)),
        "route": routes_in_words(result),
    }
    if result["config"].get("vehicles") is not None:
        figures["vehicles_used"] = sum(entry["used"] for entry in result["routes"])
    for prefix, evaluation in evaluations(result):
        figures |= _scalars(prefix, evaluation, skip=("name", "recourse"))
        figures |= _scalars(f"{prefix}.quantiles", evaluation.get("quantiles"))
        if isinstance(interval := evaluation.get("confidence_interval"), list):
            ends = dict(zip(("low", "high"), interval, strict=False))
            figures |= _scalars(f"{prefix}.confidence_interval", ends)
    if isinstance(settings.get("budget"), str):  # Such as `1.5 h`, which no program can sort.
        settings["budget.amount"] = result["config"]["budget"]
    figures |= {field: result.get(field) for field in ("unit", "backend", "proved_by")}
    figures |= _scalars("seconds", result["seconds"])
    figures |= {"notes": " ".join(result["notes"]), "input_digest": result["input_digest"]}
    return settings | figures | settings | {"error": None}


def routes_in_words(result: Mapping[str, Any]) -> str:
    """`A > B > A`, and for a team the same for each vehicle that is in use."""
    if len(routes := result.get("routes", ())) < 2:
        return " > ".join(result["route"])
    used = (entry for entry in routes if entry["used"])
    return "; ".join(f"{entry['vehicle']}: {' > '.join(entry['route'])}" for entry in used)


def evaluations(result: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """A result's evaluations, each with what its columns begin with: `monte-carlo.sequential`."""
    seen: Counter[str] = Counter()
    for evaluation in result["evaluations"]:
        prefix = ".".join(str(evaluation[key]) for key in ("name", "recourse") if key in evaluation)
        seen[prefix] += 1
        yield prefix + (f".{seen[prefix]}" if seen[prefix] > 1 else ""), evaluation


def headline(result: Mapping[str, Any]) -> dict[str, Any] | None:
    """The first evaluation that has a mean, if possible under the plan's own recourse rule."""
    own = result["config"]["recourse"]["name"]
    scored = [each for each in result["evaluations"] if isinstance(each.get("mean"), int | float)]
    return min(scored, key=lambda each: each.get("recourse") != own, default=None)


def label(value: Any) -> str:
    """A stored setting in few words: `box (theta 0.5)`."""
    if isinstance(value, dict):
        given = ((key, entry) for key, entry in value.items() if entry is not None)
        parameters = ", ".join(f"{key} {label(entry)}" for key, entry in given if key != "name")
        if "name" not in value:
            return parameters
        return f"{label(value['name'])} ({parameters})" if parameters else label(value["name"])
    if isinstance(value, list):
        return f"[{', '.join(map(label, value))}]"
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def describe(settings: Mapping[str, Any]) -> str:
    """A combination in few words: `budget=80, model=static`."""
    return ", ".join(f"{key}={label(value)}" for key, value in settings.items())


def csv_lines(records: Callable[[], Iterable[dict[str, Any]]]) -> Iterator[str]:
    """The lines of a CSV file. The records are read twice, the first time for their columns."""
    columns: list[str] = []
    known: set[str] = set()
    is_ascii = True
    for record in records():
        is_ascii = is_ascii and all(
            each.isascii() for each in record.values() if isinstance(each, str)
        )
        if not known >= record.keys():
            at = 0
            for key in record:  # A new column goes beside the one that it follows here.
                if key not in known:
                    columns.insert(at, key)
                at = columns.index(key) + 1
            known.update(record)
    header = csv_line(columns)
    yield header if is_ascii and header.isascii() else "\ufeff" + header  # As `csv_text` does.
    for record in records():
        yield csv_line(map(record.get, columns))


def _scalars(prefix: str, entries: Any, skip: tuple[str, ...] = ()) -> dict[str, Any]:
    if not isinstance(entries, dict):
        return {}
    return {
        f"{prefix}.{key}": value
        for key, value in entries.items()
        if key not in skip and not isinstance(value, dict | list | None)
    }
