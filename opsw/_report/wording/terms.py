"""Amounts, places and plugins as they read in a sentence."""

from collections.abc import Mapping
from typing import Any

from opsw._report.text import number
from opsw.core._instance import ANYWHERE
from opsw.core._result import Outcome


def unit_name(result: Outcome) -> str:
    return result.unit or "input units"


def called(place: str) -> str:
    """An id as it reads in a sentence, where a bare number would pass for an amount."""
    return f"place {place}" if place.isdigit() else place


def amount(value: float, result: Outcome, digits: int = 3) -> str:
    return f"{number(value, digits)} {result.unit or ''}".rstrip()


def plugin_words(config: Mapping[str, Any]) -> str:
    """A plugin with its parameters: `budget (gamma 3)`."""
    parameters = single_values({key: config[key] for key in config if key != "name"})
    return config["name"] + (f" ({parameters})" if parameters else "")


def single_values(record: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key.replace('_', ' ')} {number(value) if isinstance(value, float) else value}"
        for key, value in record.items()
        if isinstance(value, int | float | str)
    )


def stop_count(result: Outcome) -> int:
    return len(result.route) - (
        1 if result.config.get("instance", {}).get("end") == ANYWHERE else 2
    )


def the_limit(result: Outcome) -> str:
    """What a late day runs over."""
    problem = result._trial and result._trial.problem
    return "the end's closing time" if problem and problem.limit < problem.budget else "the budget"
