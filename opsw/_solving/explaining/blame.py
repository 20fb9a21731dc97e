"""Which of a mission's constraints or times is at fault, in the user's words."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from opsw.core import Ints, Problem

HOURS, BREAKS, CLOSING = "the places' hours", "the breaks", "the end's closing time"


def keeping(problem: Problem, positions: Iterable[int]) -> Problem:
    """The problem with only the constraints at these positions."""
    return replace(problem, constraints=tuple(problem.constraints[at] for at in positions))


def broken(problem: Problem, stops: Ints, promised: int) -> list[int]:
    """The positions of the constraints that a route does not keep."""
    positions = range(len(problem.constraints))
    return [at for at in positions if not keeping(problem, [at]).allows(stops, promised)]


def named(problem: Problem, positions: list[int]) -> str:
    """The constraints at these positions, each by its config key and in words."""
    return " and ".join(f"constraints.{at} ({problem.constraints[at]})" for at in positions)


def parts_that_bind(problem: Problem) -> list[str]:
    """Those of `HOURS`, `BREAKS` and `CLOSING` that can matter within the budget."""
    if (timetable := problem.timetable) is None:
        return []
    binds = {
        HOURS: with_only(problem, [HOURS, CLOSING])._timed,
        BREAKS: any(each.latest < problem.limit for each in timetable._breaks),
        CLOSING: problem.limit < problem.budget,
    }
    return [part for part in binds if binds[part]]


def with_only(problem: Problem, parts: list[str]) -> Problem:
    """The problem without the other parts of its timetable."""
    assert problem.timetable is not None
    timetable = problem._untimed(windows=HOURS in parts).timetable
    assert timetable is not None
    timetable = replace(
        timetable,
        _breaks=problem.timetable._breaks if BREAKS in parts else (),
        _end=timetable._end if CLOSING in parts else np.inf,
    )
    return replace(problem, timetable=timetable, _origin=problem._origin or problem)


def listed(words: list[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
