"""This tree against release 1, in turn on the same work."""

import io
import json
import math
import os
import subprocess
import sys
import tarfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from benchmarks.checking import WrongAnswer
from benchmarks.data import ROOT
from benchmarks.output import duration, markdown, noted, progress, section
from benchmarks.release_jobs import COLD, OUT, Job, groups

RELEASE = "a80056b79f4f8f241ae993c2fce1d9aa761f800b"
ROUNDS = 3
ALLOWED = 1.1
STRICTER = {"a solve": 1.0, "the first solve": 0.5}


@dataclass(frozen=True)
class Answer:
    seconds: float
    status: str | None = None
    objective: float | None = None


class Tree:
    """One version of opsw, with a process that stays ready for its calls."""

    def __init__(self, worker: subprocess.Popen[str], environment: dict[str, str]) -> None:
        assert worker.stdin and worker.stdout
        self._jobs, self._answers, self._environment = worker.stdin, worker.stdout, environment

    def do(self, job: Job, seed: int) -> Answer:
        if isinstance(job, list):
            return self._command(job)
        print(json.dumps(job | {"seed": seed}), file=self._jobs, flush=True)
        if not (line := self._answers.readline()):
            raise subprocess.SubprocessError(f"the worker ended on {job}")
        return Answer(**json.loads(line))

    def _command(self, arguments: list[str]) -> Answer:
        with TemporaryDirectory() as out:
            environment = self._environment | (
                {"NUMBA_CACHE_DIR": out} if COLD in arguments else {}
            )
            words = (out if word == OUT else word for word in arguments if word != COLD)
            command, began = [sys.executable, "-m", "opsw", *words], time.perf_counter()
            subprocess.run(command, cwd=out, env=environment, capture_output=True, check=True)
            return Answer(time.perf_counter() - began)


def sections(quick: bool) -> Iterator[str]:
    rounds = 1 if quick else ROUNDS
    with TemporaryDirectory() as name:
        _unpack(release := Path(name, "release"))
        with _tree(ROOT) as ours, _tree(release) as theirs:
            rows = [
                noted(group, len(jobs), *_compare(group, jobs, ours, theirs, rounds))
                for group, jobs in groups(Path(name), release, quick).items()
            ]
    header = ["group", "jobs", "this tree", "release 1", "ratio", "by round", "objectives"]
    yield section(
        "Against release 1",
        f"Times are totals of {rounds} rounds, and a ratio is bold if it is above {ALLOWED}, or "
        + ", or ".join(f"above {most:g} for {group}" for group, most in STRICTER.items())
        + ". The last column is the mean of this tree's objective over release 1's.",
        markdown(header, rows),
    )


def _compare(group: str, jobs: Sequence[Job], ours: Tree, theirs: Tree, rounds: int) -> list[str]:
    """Round 0 compiles and loads, and does not count. The two take turns in going first."""
    times, shares = [], []
    for seed in range(rounds + 1):
        progress(group, f"round {seed}")
        pairs = []
        for at, job in enumerate(jobs):
            order = (ours, theirs) if (seed + at) % 2 else (theirs, ours)
            answers = {tree: tree.do(job, seed) for tree in order}
            pairs.append((new := answers[ours], old := answers[theirs]))
            if new.objective is not None and old.objective:
                shares.append(share := new.objective / old.objective)
                if new.status == old.status == "optimal" and not math.isclose(share, 1):
                    raise WrongAnswer(f"{new.objective} and {old.objective} are proven for {job}")
        times.append([sum(answer.seconds for answer in side) for side in zip(*pairs, strict=True)])
    ratios = [new / old for new, old in times[1:]]
    now, then = map(sum, zip(*times[1:], strict=True))
    met = now / then <= STRICTER.get(group, ALLOWED)
    ratio = f"{now / then:.2f}" if met else f"**{now / then:.2f}**"
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    return [duration(now), duration(then), ratio, spread, f"{fmean(shares):.2%}" if shares else ""]


def _unpack(folder: Path) -> None:
    done = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if done.returncode:
        raise subprocess.SubprocessError(f"this needs a git clone that has commit {RELEASE[:7]}")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")


@contextmanager
def _tree(root: Path) -> Iterator[Tree]:
    environment = os.environ | {"PYTHONPATH": str(root)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # Else only one of the two might have it.
    command = [sys.executable, "-P", str(Path(__file__).with_name("release_worker.py"))]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, cwd=root, env=environment, stdin=pipe, stdout=pipe, text=True
    ) as worker:
        assert worker.stdout
        if not Path(loaded := json.loads(worker.stdout.readline())).is_relative_to(root):
            raise subprocess.SubprocessError(f"the worker for {root} loaded {loaded}")
        yield Tree(worker, environment)
