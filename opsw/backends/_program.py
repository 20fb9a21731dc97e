"""An integer program that grows between solves."""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from opsw.backends import _worker
from opsw.backends._assembly import Assembly
from opsw.backends._backend import Backend
from opsw.backends._compile import compile_block
from opsw.backends._matrix import Answer
from opsw.backends._running import run
from opsw.core._arrays import Floats
from opsw.core._clock import Clock, loading

_COMPILED_HERE = 20_000  # Variables. More take CVXPY long enough to need the killable process.


class Program:
    """Takes CVXPY constraints, compiles each of them once, and solves on a backend.

    Once the clock has run out it takes no more rows, and every solve ends with nothing known.
    """

    def __init__(self, backend: Backend, clock: Clock) -> None:
        self.backend, self.clock = backend, clock
        self._assembly = Assembly()
        self._complete = True
        _worker.warm_up()
        with loading:
            import_module("cvxpy")

    @property
    def stopped(self) -> bool:
        """Whether the time is up, or rows were lost."""
        return self.clock.expired or not self._complete

    def add(self, constraints: Sequence[Any], objective: Any = 0) -> None:
        """Add linear constraints, and add a term without a constant to the objective."""
        if self.stopped:
            return
        program = self._assembly.problem_of(constraints, objective)
        if not (variables := program.variables()):
            return
        if sum(variable.size for variable in variables) <= _COMPILED_HERE:
            self._assembly.place(compile_block(program), variables)
        elif (block := self._call(compile_block, program)) is not None:
            self._assembly.place(block, variables)
        else:
            self._complete = False

    def solve(
        self,
        on_solution: Callable[[], None] = lambda: None,
        *,
        relaxed: bool = False,
        quiet: bool = False,
    ) -> Answer:
        """Maximise, with `relaxed` over fractions too. With `quiet`, no proof is expected.

        Each solution on the way, and last the best, is put into the variables' `value` and
        announced by `on_solution`.
        """
        if self.stopped:
            return Answer()
        matrix = self._assembly.matrix()
        if relaxed:
            matrix = replace(matrix, integer=np.zeros_like(matrix.integer))

        def announce(values: Floats) -> None:
            self._assembly.assign(np.where(matrix.integer, np.rint(values), values))
            on_solution()

        deadline = time.time() + self.clock.remaining
        answer = self._call(run, self.backend, matrix, deadline, report=announce)
        if answer is None:
            return Answer()
        if answer.values is not None:
            announce(answer.values)
        early = self.clock.elapsed < 0.8 * self.clock.seconds
        if early and not (answer.finished or relaxed or quiet or self.backend.options):
            self._warn("it gave up early")
        return answer

    def value_of(self, values: Floats) -> float:
        """The objective at a solution."""
        return float(self._assembly.matrix().objective @ values)

    def _call(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        answer = _worker.call(function, *arguments, clock=self.clock, **options)
        if not isinstance(answer, _worker.NoAnswer):
            return answer
        if answer.crash is not None:
            self._warn(answer.crash)
        return None

    def _warn(self, cause: str) -> None:
        message = "The backend %s ended without a proof (%s). Try another `solver.backend`."
        logging.getLogger("opsw").warning(message, self.backend.name, cause)
