"""The promise of the `reliable` model, in words."""

import math
from collections.abc import Iterator

from opsw._report.text import counted, exact, number
from opsw.core._instance import ANYWHERE
from opsw.core._result import Result


def sentence(result: Result) -> str:
    """What is promised, and how often it holds. It is empty where there is no promise."""
    count = result.promised_stops
    if count is None or result.promised_score is None:
        return ""
    budget = result._trial.problem.budget if result._trial else result.config["budget"]
    within = f"within {number(budget, 6)} {result.unit}" if result.unit else "within the budget"
    is_open = result.config.get("instance", {}).get("end") == ANYWHERE
    whole = count == len(result.route) - (1 if is_open else 2)
    stops = f"the first {count:,} stops" if count > 1 else "the first stop"
    if whole:
        stops = f"all {count:,} stops" if count > 1 else "the one stop"
    if not count:
        deed = (
            "no stop can be promised"
            if is_open
            else f"you can reach the end {within}, with no stop"
        )
    else:
        home = "" if is_open else " and reach the end" if whole else " and go straight to the end"
        deed = f"you can make {stops}{home} {within}, for a score of {exact(result.promised_score)}"
    return f"On {100 * result.config['confidence']:.10g}% of days {deed}."


def figures(result: Result) -> Iterator[tuple[str, str, str]]:
    """Each a label, a value and a detail."""
    if result.promised_score is not None:
        stops = counted(result.promised_stops or 0, "stop")
        yield "Promised score", exact(result.promised_score), stops
    if result.on_time is not None and result.on_time_interval is not None:
        low, high = result.on_time_interval
        between = f"{_percent(low)} to {_percent(high, up=True)}"
        yield "On time", _percent(result.on_time), f"of days not planned on, likely {between}"


def _percent(share: float, *, up: bool = False) -> str:
    """Rounded down, so that no chance is overstated, unless it is an upper limit."""
    tenths = math.ceil(1000 * share - 1e-9) if up else math.floor(1000 * share + 1e-9)
    return f"{tenths / 10:g}%"
