"""The problems that the tables share, and one timed and checked solve."""

import math
import multiprocessing
import time
from collections.abc import Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import opsw
from benchmarks.checking import check_against, check_result
from benchmarks.data import PAPER_INSTANCE, data_file, reference_rows
from benchmarks.output import duration, progress

SOLVE_ONLY: dict[str, Any] = {"tie_break": "none", "evaluate": [], "threads": 1}


@dataclass(frozen=True)
class Case:
    name: str
    instance: opsw.Instance
    settings: dict[str, Any]
    """The config keys that state the problem. The check of routes takes the same."""
    optimum: float = math.nan
    """NaN if it is not known."""


@dataclass(frozen=True)
class Run:
    result: opsw.Result
    seconds: float
    """The whole call of `opsw.solve`."""

    @property
    def proven(self) -> bool:
        return self.result.status == "optimal"

    @property
    def score(self) -> float:
        return self.result.objective or 0.0

    @property
    def gap(self) -> float:
        """The share of the bound that the score falls short of."""
        return 1 - self.score / self.result.bound if self.result.bound else 0.0


def solve(case: Case, **options: Any) -> Run:
    """Solve on one thread, with no tie-break and no evaluation unless `options` ask for them."""
    began = time.perf_counter()
    result = opsw.solve(case.instance, **(SOLVE_ONLY | case.settings | options))
    run = Run(result, time.perf_counter() - began)
    if result.status != "unknown":
        check_result(case.instance, result, **case.settings)
    if not math.isnan(case.optimum):
        check_against(result, case.optimum)
    return run


def solve_in_pairs(cases: Sequence[Case], **options: Any) -> list[Run]:
    """Solve two cases at a time, each in a process with one thread."""
    runs = []
    for case, run in zip(cases, _pair().map(partial(solve, **options), cases), strict=True):
        progress(case.name, run.result.status, run.score, f"{run.gap:.2%}", duration(run.seconds))
        runs.append(run)
    return runs


@cache
def _pair() -> Executor:
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), warm_up)


def box(theta: float) -> dict[str, Any]:
    return {"name": "box", "theta": theta}


@cache
def paper_instance() -> opsw.Instance:
    return opsw.read(data_file(PAPER_INSTANCE)).replace(end=1)


def paper_cases() -> list[Case]:
    """The 132 objectives of the paper's Tables 1 to 6."""
    return [
        Case(
            "{model}, budget {budget}, deviation {deviation}, theta {theta}".format(
                model=model, **row
            ),
            paper_instance(),
            _settings(row) | {"model": model},
            float(row[f"{model.replace('-', '_')}_objective"]),
        )
        for row in reference_rows("paper_tables.csv")
        for model in ("one-stage", "two-stage")
    ]


def optima_cases(*, tsiligirides: bool) -> list[Case]:
    """The Tsiligirides rows of optima.csv, or the others."""
    return [
        Case(
            Path(row["file"]).stem,
            opsw.read(data_file(row["file"])).replace(end=row["end"]),
            _settings(row) | {"model": row["model"], "recourse": "concurrent"},
            float(row["objective"]),
        )
        for row in reference_rows("optima.csv")
        if row["file"].startswith("tsiligirides") == tsiligirides
    ]


def oplib_case(file: str) -> Case:
    """A file at its own budget: two-stage, with deviation 0.2 and theta 0.5."""
    instance = opsw.read(data_file(file))
    settings = {"budget": instance.budget, "deviation": 0.2, "uncertainty": box(0.5)}
    return Case(Path(file).stem, instance, settings)


@cache
def warm_up() -> None:
    """Keep imports, and the compiling or loading of kernels, out of the times that follow."""
    for case in paper_cases()[:4]:
        solve(case)
    solve(oplib_case("st70-gen3-50.oplib"), time_limit=1)


def _settings(row: dict[str, str]) -> dict[str, Any]:
    numbers = {key: float(row[key]) for key in ("budget", "deviation")}
    return numbers | {"uncertainty": box(float(row["theta"]))}
