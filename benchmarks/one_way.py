"""Proofs on weights that are not distances: real one-way driving times, and random ones."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np

import opsw
from benchmarks.cases import Case, Run, box, solve_in_pairs
from benchmarks.data import DATA
from benchmarks.output import duration, markdown, section, verdict
from benchmarks.split import TUNING_SEEDS, is_for_tuning

SETS = {
    "box, theta 0.5": box(0.5),
    "budget, gamma 5": {"name": "budget", "gamma": 5},
    "ellipsoid, omega 2": {"name": "ellipsoid", "omega": 2},
}
MISSIONS = ((4, False), (8, False), (8, True))
"""The hours, and whether the file's service times count."""
TARGETS = {100: 1.0, 200: 0.8}
RANDOM_BUDGETS, DETOUR_BUDGETS = (100, 150, 200, 250), (35, 45, 60, 75)


def sections(quick: bool) -> Iterator[str]:
    files = [p for p in sorted(DATA.glob("roads/*.txt")) if not is_for_tuning("roads", p.name)]
    yield roads(files[: 1 if quick else None], 0.5 if quick else 30)
    seeds = range(TUNING_SEEDS.stop, TUNING_SEEDS.stop + (1 if quick else 2))
    yield random_weights(seeds, 0.5 if quick else 60)


def road_case(path: Path, places: int, hours: float, served: bool, uncertainty: Any) -> Case:
    """The depot and the first customers of a file. Their demands are the scores."""
    sections: dict[str, list[list[int]]] = {}
    for words in map(str.split, path.read_text().splitlines()):
        if words[0].isdigit():
            sections[next(reversed(sections))].append(list(map(int, words)))
        else:
            sections[words[0]] = []
    instance = opsw.Instance(
        scores=[row[1] for row in sections["DEMAND_SECTION"][:places]],
        weights=np.array(sections["EDGE_WEIGHT_SECTION"], dtype=float)[:places, :places],
        service=[row[1] * served for row in sections["SERVICE_TIME_SECTION"][:places]],
    )
    name = f"{path.stem.split('-')[-2]}, {places} places, {hours} h, {served=}, {uncertainty}"
    settings = {"budget": 3600 * hours, "deviation": 0.2, "uncertainty": uncertainty}
    return Case(name, instance, settings)


def random_case(seed: int, places: int, budget: float, symmetric: bool) -> Case:
    random = np.random.default_rng(seed)
    weights = random.integers(1, 101, (places, places)).astype(float)
    weights = np.triu(weights, 1) + np.tril(weights.T if symmetric else weights, -1)
    instance = opsw.Instance(scores=[0, *random.integers(1, 101, places - 1)], weights=weights)
    settings = {"budget": budget, "deviation": 0.2, "uncertainty": box(0.5)}
    return Case(f"seed {seed}, budget {budget}, {symmetric=}", instance, settings)


def detour_case(seed: int, places: int, budget: float) -> Case:
    random = np.random.default_rng(seed)
    weights = random.uniform(1, 12, (places, places)).round(2)
    weights[:, 0] = random.choice([2, 30], places)
    np.fill_diagonal(weights, 0)
    instance = opsw.Instance(scores=[0, *random.integers(1, 31, places - 1)], weights=weights)
    settings = {"budget": budget, "deviation": 0.2, "uncertainty": box(0.5)}
    return Case(f"seed {seed}, budget {budget}, detours", instance, settings)


def roads(files: Sequence[Path], seconds: float) -> str:
    rows = []
    for (places, target), (name, uncertainty) in product(TARGETS.items(), SETS.items()):
        cases = [road_case(path, places, *how, uncertainty) for path in files for how in MISSIONS]
        runs = solve_in_pairs(cases, time_limit=seconds)
        met = fmean(run.proven for run in runs) >= target
        rows.append([places, name, *_summary(runs), f"{target:.0%}: {verdict(met)}"])
    return section(
        "Real one-way driving times",
        f"The first places of {len(files)} ORTEC matrices, with the demands as scores. Each is "
        "planned for 4 and 8 hours of driving, and for 8 hours with its service times. Two-stage, "
        f"deviation 0.2, {seconds:g} s.",
        markdown(["places", "set", *_COLUMNS, "target"], rows),
    )


def random_weights(seeds: Sequence[int], seconds: float) -> str:
    drawn, detours = list(product(seeds, RANDOM_BUDGETS)), product(seeds, DETOUR_BUDGETS)
    families = {
        "1 to 12, and 2 or 30 home": [detour_case(seed, 50, budget) for seed, budget in detours],
        "1 to 100": [random_case(seed, 50, budget, False) for seed, budget in drawn],
        "1 to 100, the same both ways": [random_case(seed, 50, each, True) for seed, each in drawn],
    }
    rows = [
        [name, *_summary(solve_in_pairs(cases, time_limit=seconds))]
        for name, cases in families.items()
    ]
    return section(
        "Weights far from any distance",
        "50 made-up places with random weights and scores, at four budgets that allow about "
        "20 to 45 stops. Two-stage with sequential recourse, deviation 0.2, theta 0.5, "
        f"{seconds:g} s.",
        markdown(["weights", *_COLUMNS], rows),
    )


_COLUMNS = ("proven", "median time", "slowest", "largest gap")


def _summary(runs: Sequence[Run]) -> list[str]:
    times = [run.seconds for run in runs]
    proven = f"{sum(run.proven for run in runs)} of {len(runs)}"
    return [
        proven,
        duration(median(times)),
        duration(max(times)),
        f"{max(r.gap for r in runs):.1%}",
    ]
