"""A swept key as the report shows it: on a scale and with its unit, where it has them."""

import re
from pathlib import PurePath
from typing import Any

from opsw._io.units import parse_budget
from opsw._report.study.findings import Dimension
from opsw._report.text import number
from opsw._study.axes import Axis, stored
from opsw._study.records import label

_WITH_UNITS = ("budget", "confidence", "deviation", "instance.speed", "model.confidence")
_AMOUNT = re.compile(r"(\d+(?:\.\d+)?) *(%|[^\W\d_]+(?:/[^\W\d_]+)?)")


def dimension_of(axis: Axis, unit: str | None) -> Dimension:
    """`unit` is that of the weights, if all combinations have the same one."""
    values = stored(axis.values)
    labels = [label(value) for value in values]
    if all(type(value) in (int, float) for value in values) and not axis.chooses_data:
        units = {"budget": unit, "solver.time_limit": "s"}
        return Dimension(axis.key, labels, values, units.get(axis.key) or "")
    if axis.key in _WITH_UNITS and (written := _in_one_unit(values)):
        return _scale(axis.key, *written)
    if axis.key == "budget" and unit and None not in values:
        return _scale(axis.key, [parse_budget(value, unit) for value in values], unit)
    if axis.key == "instance.file" and len({PurePath(name).name for name in labels}) == len(labels):
        labels = [PurePath(name).name for name in labels]
    return Dimension(axis.key, labels, None)


def _in_one_unit(values: list[Any]) -> tuple[list[float], str] | None:
    """The numbers and the unit of amounts that were all written in the same, as `4 h`, `7.5 h`."""
    amounts = [found for value in values if (found := _AMOUNT.fullmatch(str(value).strip()))]
    if len(amounts) < len(values) or len({amount[2] for amount in amounts}) > 1:
        return None
    return [float(amount[1]) for amount in amounts], amounts[0][2]


def _scale(key: str, numbers: list[float], unit: str) -> Dimension:
    return Dimension(key, [number(each, 7) for each in numbers], numbers, unit)
