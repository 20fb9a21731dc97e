"""A sample of each group's work, as jobs that both this tree and release 1 can do.

A job is either the keywords of one call in `release_worker.py`, or a command's arguments.
"""

from pathlib import Path
from typing import Any

from benchmarks.backends import BACKENDS
from benchmarks.cases import SOLVE_ONLY, box
from benchmarks.data import PAPER_INSTANCE, data_file, reference_rows
from benchmarks.sets import MISSIONS, SETS
from benchmarks.sweeps import write_study

Job = dict[str, Any] | list[str]

OUT = "<out>"
"""In a command, this stands for a new folder."""
COLD = "<cold>"
"""A command with this word runs with an empty cache of compiled code."""

_ROBUST = {"deviation": 0.2, "uncertainty": box(0.5)}


def groups(folder: Path, release: Path, quick: bool) -> dict[str, list[Job]]:
    """Files are written into `folder`. The example is release 1's, so both read the same."""
    study = write_study(folder, 30, 5 if quick else 100)
    example = release / "examples" / "drone-survey" / "mission.yaml"
    everything: dict[str, list[Job]] = {
        "search": _search(2_000 if quick else 200_000),
        "proofs": _proofs(),
        "sets": _sets(),
        "backends": _backends(),
        "policies": _policies(),
        "sweeps": [["sweep", str(study), "--jobs", "1", "--no-report", "--out", OUT]],
        "help": [["--help"]] * 5,
        "a solve": [["solve", str(example)]] * 3,
        "the first solve": [["solve", str(example), *[COLD] * (not quick)]],
    }
    return {
        name: [jobs[0], jobs[-1]][: len(jobs)] if quick else jobs
        for name, jobs in everything.items()
    }


def _job(file: str = PAPER_INSTANCE, **keywords: Any) -> Job:
    return {"file": str(data_file(file)), **SOLVE_ONLY, **keywords}


def _paper(every: int, **keywords: Any) -> list[Job]:
    return [
        _job(**{key: float(row[key]) for key in ("budget", "deviation", "theta")}, **keywords)
        for row in reference_rows("paper_tables.csv")[every // 2 :: every]
    ]


def _search(iterations: int) -> list[Job]:
    plain = ("rat575-gen1-50.oplib", "pcb1173-gen2-50.oplib", "rl1889-gen3-50.oplib")
    return [
        *(_job(file, model="deterministic", iterations=iterations) for file in plain),
        _job("pr1002-gen2-50.oplib", **_ROBUST, iterations=iterations),
    ]


def _proofs() -> list[Job]:
    files = [row["file"] for row in reference_rows("ea4op.csv") if int(row["places"]) <= 107]
    paper = [*_paper(3, model="one-stage"), *_paper(3, model="two-stage")]
    return [*(_job(file, **_ROBUST) for file in files[::4]), *paper]


def _sets() -> list[Job]:
    simulation = [{"name": "monte-carlo", "scenarios": 10**6, "recourse": "sequential"}]
    route = [str(place) for place in range(2, 32)]
    return [
        *(_job(**MISSIONS[0], uncertainty=each) for each in SETS[::2]),
        _job(call="evaluate", arguments=[route], budget=300, deviation=0.5, evaluate=simulation),
    ]


def _backends() -> list[Job]:
    whole = {"first": 12, "budget": 30, "presolve": False, "time_limit": 10, **_ROBUST}
    return [
        job
        for backend in BACKENDS
        for job in (*_paper(11, backend=backend), _job(backend=backend, **whole))
    ]


def _policies() -> list[Job]:
    replan = [{"name": "monte-carlo", "scenarios": 500, "recourse": "replan"}]
    return [
        *_paper(22, tie_break="expected", evaluate=replan),
        *_paper(33, tie_break="expected", model="expected"),
        *_paper(66, evaluate=[{"name": "hindsight", "scenarios": 20}]),
        *_paper(33, tie_break="expected", call="next_step", visited=["22"], spent=5),
    ]
