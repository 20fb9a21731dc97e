"""What it costs to plan for a traveller who cannot see a leg's weight beforehand."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median
from typing import Any

from benchmarks.cases import Case, Run, oplib_case, paper_instance, solve, warm_up
from benchmarks.output import duration, markdown, progress, section, verdict

FILES = [
    f"{name}-gen{generation}-50.oplib"
    for name in ("rat99", "kroA100", "kroB100", "kroC100", "kroD100", "kroE100", "rd100", "eil101")
    for generation in (1, 2, 3)
]
SETS = [
    *({"name": "budget", "gamma": gamma} for gamma in (1, 3, 6)),
    *({"name": "ellipsoid", "omega": omega} for omega in (0.5, 1.5, 3)),
]
RULES = {
    "sequential": "sequential",
    "blind, margin 1": {"name": "blind", "margin": 1.0},
    "blind, margin 0": {"name": "blind", "margin": 0.0},
}
SECONDS = 20
TARGET = 2.0


def sections(quick: bool) -> Iterator[str]:
    warm_up()
    cases = [oplib_case(file) for file in FILES[:: 12 if quick else 1]]
    rows, ratios = _table(cases)
    yield section(
        "The blind rule at 100 places",
        f"The {len(cases)} OPLib files of 99 to 101 places. Two-stage, deviation 0.2, theta 0.5, "
        f"{SECONDS} s each. Tie-break and evaluation are off.",
        rows,
        f"Target: at most {TARGET:g} times the total of sequential: {verdict(ratios[1] <= TARGET)} "
        f"with the default margin, and {verdict(ratios[2] <= TARGET)} with margin 0.",
    )
    settings = {"budget": 80, "deviation": 0.2}
    cases = [
        Case(each["name"], paper_instance(), settings | {"uncertainty": each})
        for each in SETS[:: 5 if quick else 1]
    ]
    yield section(
        "The blind rule under the budget and ellipsoid sets",
        "The paper's instance with a budget of 80 and deviation 0.2, at gamma 1, 3 and 6 and at "
        "omega 0.5, 1.5 and 3.",
        _table(cases)[0],
    )


def _table(cases: list[Case]) -> tuple[str, list[float]]:
    """Each case under each rule in turn, and each rule's total time as a multiple of the first."""
    _solve(cases[0], RULES["blind, margin 1"], 0.5)  # Its kernels are its own.
    runs: dict[str, list[Run]] = {name: [] for name in RULES}
    for case in cases:
        for name, rule in RULES.items():
            runs[name].append(_solve(case, rule, SECONDS))
        progress(case.name, *(duration(own[-1].seconds) for own in runs.values()))
    rows, ratios, seeing = [], [], runs["sequential"]
    for name, own in runs.items():
        total, pairs = sum(run.seconds for run in own), list(zip(own, seeing, strict=True))
        ratios.append(total / sum(run.seconds for run in seeing))
        rows.append(
            [
                name,
                f"{sum(run.proven for run in own)} of {len(own)}",
                f"{sum(run.score / other.score for run, other in pairs) / len(own):.2%}",
                duration(total),
                f"{ratios[-1]:.2f}",
                f"{median(run.seconds / other.seconds for run, other in pairs):.2f}",
            ]
        )
    titles = ["rule", "proven", "guarantee", "total", "ratio of totals", "median ratio"]
    return markdown(titles, rows), ratios


def _solve(case: Case, rule: Any, seconds: float) -> Run:
    return solve(replace(case, settings=case.settings | {"recourse": rule}), time_limit=seconds)
