"""Cut a sweep into panels: one key along the x axis, one as lines, and a panel for the rest."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from opsw._report.study.findings import Dimension, Findings, Plan

MAX_PANELS = 24
_MAX_LINES = 6


@dataclass(frozen=True)
class Point:
    """A plan, and its position on the panel's two dimensions."""

    plan: Plan
    step: int
    line: int


@dataclass(frozen=True)
class Panel:
    title: str
    across: Dimension
    between: Dimension | None
    lines: list[list[Point]]
    """For each value of `between`, the points in the order of the x axis."""

    @property
    def points(self) -> list[Point]:
        return [point for line in self.lines for point in line]

    @property
    def is_curve(self) -> bool:
        """Whether the points lie on a scale, and so are joined."""
        return self.across.numbers is not None and len(self.across.numbers) > 1

    def line_name(self, line: int) -> str:
        return self.between.says(line) if self.between else ""


class Layout:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        varied = [each for each in findings.dimensions if len(each.labels) > 1]
        self.across = max(varied or findings.dimensions, key=_fitness_as_x)
        few = [
            each for each in varied if each is not self.across and len(each.labels) <= _MAX_LINES
        ]
        self.between = max(few, key=_fitness_as_lines, default=None)
        self._rest = [d for d in findings.dimensions if d not in (self.across, self.between)]
        self.count = math.prod(len(each.labels) for each in self._rest)

    def panels(self) -> Iterator[Panel]:
        """The first `MAX_PANELS`, read one at a time."""
        grid = itertools.product(*(range(len(each.labels)) for each in self._rest))
        for positions in itertools.islice(grid, MAX_PANELS):
            yield self._panel(dict(zip(self._rest, positions, strict=True)))

    def _panel(self, fixed: dict[Dimension, int]) -> Panel:
        def point(step: int, line: int) -> Point:
            at = {**fixed, self.across: step}
            positions = [at.get(each, line) for each in self._findings.dimensions]
            return Point(self._findings.plan_at(positions), step, line)

        steps = list(range(len(self.across.labels)))
        if numbers := self.across.numbers:
            steps.sort(key=numbers.__getitem__)
        count = len(self.between.labels) if self.between else 1
        lines = [[point(step, line) for step in steps] for line in range(count)]
        title = ", ".join(each.says(position) for each, position in fixed.items())
        return Panel(title, self.across, self.between, lines)


def _fitness_as_x(dimension: Dimension) -> tuple[int, ...]:
    is_scale = dimension.numbers is not None and dimension.key != "solver.seed"
    return (
        is_scale and dimension.is_confidence,
        is_scale and dimension.key == "vehicles",
        is_scale and dimension.is_protection,
        dimension.key == "uncertainty" and len(dimension.labels) > _MAX_LINES,
        is_scale,
        dimension.key != "model",
        len(dimension.labels),
    )


def _fitness_as_lines(dimension: Dimension) -> tuple[bool, bool, int]:
    return dimension.key == "model", not dimension.is_circumstance, len(dimension.labels)
