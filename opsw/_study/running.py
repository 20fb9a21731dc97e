"""The steps of a sweep: check, resume, solve, write."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

from joblib import cpu_count

from opsw._io.atomic import write_output
from opsw._study.cluster import ClusterPool
from opsw._study.folder import TABLE, Folder
from opsw._study.pool import LocalPool, Pool, outcomes
from opsw._study.records import FAILED, csv_lines, describe, flat_record
from opsw._study.resuming import manifest_of, recognise
from opsw._study.study import Study
from opsw.core._errors import InputError

_FAILURES_KEPT = 10
_WARNINGS_KEPT = 1000

_log = logging.getLogger("opsw")


@dataclass
class Tally:
    """How far a sweep has come."""

    total: int
    kept: int = 0
    """Combinations that an earlier run finished."""
    statuses: Counter[str] = field(default_factory=Counter)
    failures: list[tuple[str, str]] = field(default_factory=list)
    """The first few, each a combination and its error."""
    units: set[str | None] = field(default_factory=set)
    """The units of the results' weights."""

    @property
    def done(self) -> int:
        return self.statuses.total()

    @property
    def failed(self) -> int:
        return self.statuses[FAILED]

    def add(self, line: dict[str, Any]) -> None:
        self.statuses[line["result"]["status"] if "result" in line else FAILED] += 1
        if "result" in line:
            self.units.add(line["result"].get("unit"))
        elif len(self.failures) < _FAILURES_KEPT:
            self.failures.append((describe(line["settings"]), line["error"]))


def check_workers(jobs: Any, scheduler: str | None) -> None:
    if jobs is not None and scheduler is not None:
        fix = "Leave it out: the cluster's workers set the pace"
        raise InputError("this is for a sweep on one machine", fix, key="jobs")
    if jobs is not None and not (isinstance(jobs, Integral) and (int(jobs) > 0 or jobs == -1)):
        fix = "Give a whole number of 1 or more, or leave it out to use every core"
        raise InputError(f"{jobs!r} is no number of workers", fix, key="jobs")


def check_all(study: Study, checked: Callable[[int], None] = lambda _: None) -> None:
    """Raise the first thing that is wrong with any combination."""
    for count, number in enumerate(study.grid.in_working_order(), start=1):
        study.check(number)
        checked(count)
    study.check_portable()


def resume(study: Study, folder: Folder) -> Tally:
    """Take up what earlier runs finished, or refuse a folder that is another study's."""
    tally, inputs = Tally(study.grid.size), folder.read_manifest()["inputs"]

    def keep(line: dict[str, Any]) -> int:
        number = recognise(line, study, inputs, folder.path)
        tally.add(line)
        return number

    folder.resume(keep)
    folder.write_manifest(manifest_of(study))
    tally.kept = tally.done
    return tally


def solve_the_rest(
    study: Study,
    folder: Folder,
    tally: Tally,
    jobs: int | None,
    scheduler: str | None,
    progress: Callable[[Tally], None],
) -> None:
    if tally.done == tally.total:
        return
    if jobs is None or jobs == -1:
        jobs = max(1, cpu_count() // study.threads)
    size = min(jobs, tally.total - tally.done)
    pool: Pool = LocalPool(size) if scheduler is None else ClusterPool(scheduler)
    missing = (number for number in study.grid.in_working_order() if not folder.has(number))
    with closing(pool):
        progress(tally)
        for number, outcome in outcomes(pool, study.jobs(missing)):
            line = {"settings": study.grid.settings(number), **outcome.entry}
            folder.append(number, line)
            tally.add(line)
            for warning in outcome.warnings:
                _log.warning("%s", warning)
            progress(tally)


def records(study: Study, folder: Folder) -> Iterator[dict[str, Any]]:
    """The flat records of a finished sweep, in the order of its lists."""
    return map(flat_record, folder.lines(range(study.grid.size)))


def write_table(study: Study, folder: Folder) -> Path:
    lines = csv_lines(partial(records, study, folder))
    return write_output(
        folder.path / TABLE, (line.encode(errors="backslashreplace") for line in lines)
    )


@contextmanager
def each_warning_once() -> Iterator[None]:
    """A warning about a file or a setting would else come with every combination."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        if (message := record.getMessage()) in seen:
            return False
        if len(seen) < _WARNINGS_KEPT:
            seen.add(message)
        return True

    _log.addFilter(is_new)
    try:
        yield
    finally:
        _log.removeFilter(is_new)
