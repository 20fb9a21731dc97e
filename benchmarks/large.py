"""OPLib above 150 places: proofs, scores against the best known, and the gap that is stated."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean, median

import opsw
from benchmarks import records
from benchmarks.cases import Case, solve, solve_in_pairs, warm_up
from benchmarks.checking import WrongAnswer
from benchmarks.data import data_file, reference_rows
from benchmarks.output import duration, markdown, noted, section, verdict
from benchmarks.split import is_for_tuning

SECONDS = 60
SAMPLE = 12
MOST_FOR_GAP = 4_500
CLUSTERED = ("fl417-gen1-50.oplib", "fl1400-gen2-50.oplib", "fl3795-gen3-50.oplib")
"""Drilling patterns in tight clusters. They are hard, and the even sample has none."""


def sections(quick: bool) -> Iterator[str]:
    warm_up()
    rows = sorted(reference_rows("oplib_best.csv"), key=lambda row: int(row["places"]))
    middle = [row for row in rows if 150 < int(row["places"]) <= 400]
    yield proofs(middle[:: 25 if quick else 1], 0.5 if quick else SECONDS)
    large = [r for r in rows if int(r["places"]) > 400 and not is_for_tuning("oplib", r["file"])]
    chosen = [row for row in large if row in sample(large) or row["file"] in CLUSTERED]
    yield scores(chosen[: 1 if quick else None], 1 if quick else SECONDS)


def sample(rows: Sequence[dict[str, str]]) -> list[dict[str, str]]:
    """Evenly spaced by size, from each generation in turn. The rule looks at no result."""
    chosen = []
    for number in range(SAMPLE):
        choices = [row for row in rows if f"-gen{1 + number % 3}-" in row["file"]]
        chosen.append(choices[(2 * number + 1) * len(choices) // (2 * SAMPLE)])
    return chosen


def proofs(rows: Sequence[dict[str, str]], seconds: float) -> str:
    runs = solve_in_pairs([_case(row) for row in rows], time_limit=seconds)
    groups: dict[str, list] = {"not tuned on": [], "tuned on": [], "**all**": runs}
    for row, run in zip(rows, runs, strict=True):
        groups["tuned on" if is_for_tuning("oplib", row["file"]) else "not tuned on"].append(run)
        _compare(row, run.result)
    lines = [
        [
            name,
            f"{sum(run.proven for run in group)} of {len(group)}",
            duration(median(run.seconds for run in group)),
            f"{max(run.gap for run in group):.2%}",
        ]
        for name, group in groups.items()
        if group
    ]
    return section(
        "OPLib, 151 to 400 places",
        f"Generations 1 to 3, deterministic, {seconds:g} s on one thread.",
        markdown(["files", "proven", "median time", "largest gap"], lines),
        f"Target: 95% proven: {verdict(fmean(run.proven for run in runs) >= 0.95)}.",
    )


def scores(rows: Sequence[dict[str, str]], seconds: float) -> str:
    lines, shares, gaps = [], [], []
    for row in rows:
        run, best = solve(_case(row), time_limit=seconds, threads=2), float(row["score"])
        _compare(row, run.result)
        shares.append(run.score / best)
        gaps += [run.gap] * (int(row["places"]) <= MOST_FOR_GAP)
        figures = f"{best:,.0f}", f"{run.score:,.0f}", f"{shares[-1]:.2%}", f"{run.gap:.2%}"
        lines.append(noted(Path(row["file"]).stem, *figures))
    lines.append(["**mean**", "", "", f"{fmean(shares):.2%}", f"{fmean(gaps):.2%}"])
    reached = sum(share >= 1 for share in shares)
    return section(
        "OPLib, above 400 places",
        f"Deterministic, {seconds:g} s on two threads. The files are evenly spaced by size among "
        "those not tuned on, and the `fl` files are added for their tight clusters. "
        f"The mean gap is that up to {MOST_FOR_GAP:,} places.",
        markdown(["file", "best known", "opsw", "share", "stated gap"], lines),
        f"Targets: the best known on two files in three: {verdict(3 * reached >= 2 * len(rows))}, "
        f"with {reached} of {len(rows)}. A mean of 100%: {verdict(fmean(shares) >= 1)}. "
        f"None under 99.5%: {verdict(min(shares) >= 0.995)}. "
        f"A mean gap of 3%: {verdict(fmean(gaps) <= 0.03)}.",
    )


def _case(row: dict[str, str]) -> Case:
    instance = opsw.read(data_file(row["file"]))
    return Case(row["file"], instance, {"budget": instance.budget, "model": "deterministic"})


def _compare(row: dict[str, str], result: opsw.Result) -> None:
    best = float(row["score"])
    if result.bound < best or (row["proven"] == "yes" and result.objective > best):
        raise WrongAnswer(f"{row['file']}: {result.objective} to {result.bound}, against {best}")
    if result.objective > best:
        records.keep(row["file"], result.objective, [result.route])
