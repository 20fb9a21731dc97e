"""OPLib files of up to 100 places under one binding `limit`, against CP-SAT."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import geometric_mean

import numpy as np

import opsw
from benchmarks.cases import Case, oplib_case, solve
from benchmarks.data import reference_rows
from benchmarks.duel import METHOD, Duel, capped_note, duels
from benchmarks.output import duration, markdown, section

CAP = 20
SHARE = 0.7
"""The limit, as a share of the load of the best route without one."""


def sections(quick: bool) -> Iterator[str]:
    files = [row["file"] for row in reference_rows("ea4op.csv") if int(row["places"]) <= 100]
    cap = 2 if quick else CAP
    cases = [with_a_limit(file, seed) for seed, file in enumerate(files[1 :: 25 if quick else 4])]
    done = duels(cases, cap)
    proven = sum(duel.ours.proven for duel in done)
    mean = geometric_mean(duel.theirs.seconds / duel.ours.seconds for duel in done)
    last = ["**geometric mean**", "", f"{proven} of {len(done)} optimal", "", "", f"{mean:.1f}"]
    yield section(
        "With a binding limit",
        "Every fourth OPLib file of up to 100 places, two-stage with concurrent recourse, "
        "deviation 0.2 and theta 0.5. Each place has a made-up load from 1 to 20, and the limit is "
        f"{SHARE:.0%} of the load of the best route without one. {METHOD}",
        markdown(["file", "score", "status", "opsw", "CP-SAT", "ratio"], [*map(_row, done), last]),
        capped_note(done, cap),
    )


def with_a_limit(file: str, seed: int) -> Case:
    case = oplib_case(file)
    old, settings = case.instance, case.settings | {"model": "two-stage", "recourse": "concurrent"}
    loads = np.random.default_rng(seed).integers(1, 21, len(old))
    columns = {"load": list(map(str, loads))}
    instance = opsw.Instance(old.scores, old.weights, ids=old.ids, start=old.start, columns=columns)
    free = solve(replace(case, instance=instance, settings=settings)).result
    carried = sum(loads[instance.index(place)] for place in free.route[1:-1])
    limit = {"name": "limit", "column": "load", "max": int(SHARE * carried)}
    return Case(case.name, instance, settings | {"constraints": [limit]})


def _row(duel: Duel) -> list[object]:
    ours, theirs = duel.ours, duel.theirs
    at_least = "" if theirs.proven else "≥ "
    return [
        *(duel.case.name, f"{ours.score:g}", ours.result.status, duration(ours.seconds)),
        at_least + duration(theirs.seconds),
        f"{at_least}{theirs.seconds / ours.seconds:.1f}",
    ]
