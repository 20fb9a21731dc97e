"""How sweeps scale: throughput with one and two workers, and memory as they grow."""

import json
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import yaml

import opsw
from benchmarks.cases import box
from benchmarks.checking import WrongAnswer, check_result
from benchmarks.output import duration, markdown, megabytes, noted, section, verdict

THETAS = [0, 0.25, 0.5, 0.75, 1]
DEVIATION = 0.3
TARGET = 1.7


@dataclass(frozen=True)
class Measurement:
    seconds: float
    parent_bytes: int
    worker_bytes: int
    """The peak resident memory of the largest worker."""


def measure(places: int, combinations: int, workers: int, *, report: bool) -> Measurement:
    with TemporaryDirectory() as folder:
        config = write_study(Path(folder), places, combinations)
        command = [sys.executable, "-m", "opsw", "sweep", config, "--out", Path(folder, "out")]
        command += ["--jobs", str(workers), *([] if report else ["--no-report"])]
        log, parent, worker = Path(folder, "log"), 0, 0
        began = time.perf_counter()
        with log.open("w") as said, psutil.Popen(command, stdout=said, stderr=said) as process:
            while True:
                with suppress(psutil.Error):  # A process may end while it is looked at.
                    parent = max(parent, process.memory_info().rss)
                    worker = max([worker, *(c.memory_info().rss for c in process.children())])
                with suppress(psutil.TimeoutExpired):
                    status = process.wait(0.2)
                    break
        seconds = time.perf_counter() - began
        if status:
            raise subprocess.SubprocessError(log.read_text())
        _check(Path(folder), combinations)
    return Measurement(seconds, parent, worker)


def sections(quick: bool) -> Iterator[str]:
    combinations, sizes = (20, [20]) if quick else (1_200, [1_000, 10_000])
    measure(30, len(THETAS), 1, report=False)  # Compiles the kernels, if that is still to do.
    rows, times = [], []
    for workers in (1, 2):
        times.append(seconds := measure(30, combinations, workers, report=False).seconds)
        pace = f"{combinations / seconds:.1f}", f"{times[0] / seconds:.2f}"
        rows.append(noted(workers, duration(seconds), *pace))
    yield section(
        "Throughput of a sweep",
        f"`opsw sweep` as a whole process, on {combinations:,} combinations of 30 made-up places.",
        markdown(["workers", "time", "combinations a second", "ratio"], rows),
        f"Target: {TARGET} times with two workers: {verdict(times[0] / times[1] >= TARGET)}.",
    )
    rows = []
    for size in sizes:
        run = measure(5, size, 2, report=True)
        peaks = map(megabytes, (run.parent_bytes, run.worker_bytes))
        rows.append(noted(f"{size:,}", duration(run.seconds), *peaks))
    yield section(
        "Memory of a sweep",
        "`opsw sweep` on 5 made-up places, with two workers and the report.",
        markdown(["combinations", "time", "peak of the parent", "peak of a worker"], rows),
    )


def _check(folder: Path, combinations: int) -> None:
    instance, seen = opsw.read(folder / "places.csv"), []
    with (folder / "out" / "results.jsonl").open() as lines:
        for record in map(json.loads, lines):
            budget, theta = (record["settings"][key] for key in ("budget", "uncertainty.theta"))
            result = opsw.Result.from_dict(record["result"])
            check_result(
                instance, result, budget=budget, deviation=DEVIATION, uncertainty=box(theta)
            )
            seen.append((budget, theta))
    if not len(seen) == len(set(seen)) == combinations:
        raise WrongAnswer(f"{len(seen)} results, {len(set(seen))} distinct, for {combinations}")


def write_study(folder: Path, places: int, combinations: int) -> Path:
    """Budgets against thetas. The grid gets finer as it grows, so the work per plan stays."""
    budgets, rest = divmod(combinations, len(THETAS))
    if rest or not budgets:
        raise ValueError(f"give a multiple of {len(THETAS)} combinations")
    draw = random.Random(0).randint
    rows = (f"{draw(0, 100)},{draw(0, 100)},{draw(1, 9)}\n" for _ in range(places))
    (folder / "places.csv").write_text("x,y,score\n" + "".join(rows))
    study = {
        "instance": {"file": "places.csv"},
        "deviation": DEVIATION,
        "tie_break": "none",
        "evaluate": [{"name": "monte-carlo", "scenarios": 200, "recourse": "sequential"}],
        "sweep": {
            "budget": {"from": 150, "to": 300 - 150 / budgets, "step": 150 / budgets},
            "uncertainty.theta": THETAS,
        },
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    return folder / "study.yaml"
