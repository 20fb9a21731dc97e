"""Guaranteed against mean score: which plans no other beats on both."""

import itertools
import math
from dataclasses import dataclass

from opsw._report.study.panels import Panel, Point


@dataclass(frozen=True)
class Contender:
    point: Point
    guaranteed: float
    mean: float
    dominated: bool
    race: tuple[int, int]
    """The same for plans that are compared with each other."""


@dataclass(frozen=True)
class Frontier:
    contenders: list[Contender]
    """From the highest guarantee down, one circumstance after the other."""
    is_rescored: bool
    """Whether the guarantees are for the worst day, and not for each plan's own set."""
    circumstances: list[str]
    """The swept keys in which plans must agree to be compared."""

    @property
    def offers_a_choice(self) -> bool:
        """Whether any plan has a rival."""
        return len({each.race for each in self.contenders}) < len(self.contenders)

    @property
    def measure(self) -> str:
        return "guaranteed on the worst day" if self.is_rescored else "guaranteed score"


def frontier_of(panel: Panel) -> Frontier:
    """Compare the plans that have a mean.

    A guarantee for a small set is higher and worth less, so by their own guarantees the plans
    without protection would beat all others. Where the set varies, one set judges every plan.
    A larger budget is not a better plan either: only plans in equal circumstances compete.
    """
    swept = [each for each in (panel.across, panel.between) if each]
    is_rescored = any(each.is_protection for each in swept)
    entries = []
    for point in panel.points:
        plan = point.plan
        if plan.score and plan.guaranteed is not None and plan.on_the_worst_day:
            race = (
                point.step * panel.across.is_circumstance,
                point.line * bool(panel.between and panel.between.is_circumstance),
            )
            guaranteed = plan.on_the_worst_day() if is_rescored else plan.guaranteed
            entries.append((race, _level(guaranteed), _level(plan.score.mean), point))
    entries.sort(key=lambda entry: (entry[0], -entry[1], -entry[2]))
    contenders = []
    for race, rivals in itertools.groupby(entries, key=lambda entry: entry[0]):
        leader = (-math.inf, -math.inf)
        for _, guaranteed, mean, point in rivals:
            if mean > leader[1]:
                leader = (guaranteed, mean)
            contenders.append(
                Contender(point, guaranteed, mean, (guaranteed, mean) != leader, race)
            )
    return Frontier(contenders, is_rescored, [each.name for each in swept if each.is_circumstance])


def _level(score: float) -> float:
    """Scores that differ only by the order of summing are a tie."""
    return float(f"{score:.12g}")
