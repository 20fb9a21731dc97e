"""Which of a mission's constraints is at fault, in the user's words."""

from collections.abc import Iterable
from dataclasses import replace

from opsw.core import Ints, Problem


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
