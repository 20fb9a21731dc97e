"""`opsw sweep`."""

from pathlib import Path
from typing import Any

from typer import Exit

from opsw._cli.console import print_json, say, stdout_reserved
from opsw._cli.exits import ExitStatus
from opsw._cli.sweep_progress import progress_of
from opsw._report.text import counted, printable
from opsw._study import running
from opsw._study.folder import LINES, REPORT, locked_folder
from opsw._study.reference import Reference, read_reference
from opsw._study.reporting import write_report
from opsw._study.running import Tally
from opsw._study.study import Study
from opsw.core._errors import InputError


def sweep(
    config: Path,
    overrides: dict[str, Any],
    *,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    report: bool,
    dry_run: bool,
    json: bool,
) -> None:
    if out is None and not dry_run:
        raise InputError("a sweep needs a folder for its results", "Add --out DIR")
    running.check_workers(jobs, scheduler)
    with stdout_reserved(), running.each_warning_once():
        study = Study(config, overrides, command_line=True)
        reference = read_reference(study.config, study.grid)
        with progress_of("Checked", study.grid.size, quiet_at_first=True) as show:
            running.check_all(study, show)
        if out is not None and not dry_run:
            tally, table = _conduct(study, out, jobs, scheduler, report, reference)
    if out is None or dry_run:
        _print_count(study, json)
        return
    _print_summary(tally, table, report, json)
    if tally.failed:
        raise Exit(ExitStatus.FAILED)


def _conduct(
    study: Study,
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    report: bool,
    reference: Reference | None,
) -> tuple[Tally, Path]:
    with locked_folder(out, study.grid.size) as folder:
        tally = running.resume(study, folder)
        if tally.kept:
            say(f"Resuming: {tally.kept:,} of {counted(tally.total, 'combination')} are done.")
        try:
            with progress_of("Solved", tally.total, tally.kept) as show:
                running.solve_the_rest(
                    study, folder, tally, jobs, scheduler, lambda now: show(now.done, now.failed)
                )
            table = running.write_table(study, folder)
            if report:
                write_report(study, folder, tally, reference)
        except (KeyboardInterrupt, OSError):
            kept = f"{tally.done - tally.failed:,} of {counted(tally.total, 'combination')}"
            say(f"Stopped with {kept} kept in {out}. The same command goes on from there.")
            raise
    return tally, table


def _print_count(study: Study, json: bool) -> None:
    sizes = {axis.name: len(axis.values) for axis in study.grid.axes}
    if json:
        print_json({"combinations": study.grid.size, "values": sizes})
    else:
        product = " × ".join(f"{size:,} {printable(name)}" for name, size in sizes.items())
        print(f"{counted(study.grid.size, 'combination')}, all valid: {product}.")


def _print_summary(tally: Tally, table: Path, report: bool, json: bool) -> None:
    files = [
        str(table.with_name(name)) for name in (LINES, table.name, *([REPORT] if report else []))
    ]
    for combination, error in tally.failures:
        say(f"Failed: {combination}: {' '.join(error.split())}")
    if tally.failed:
        failed = counted(tally.failed, "combination")
        say(f"{failed} failed, with the errors in {files[0]}. The same command tries them again.")
    if json:
        counts = {"combinations": tally.total, "resumed": tally.kept, "failed": tally.failed}
        print_json({**counts, "statuses": dict(tally.statuses), "files": files})
    else:
        statuses = ", ".join(
            f"{count:,} {status}" for status, count in tally.statuses.most_common()
        )
        print(f"{counted(tally.total, 'combination')}: {statuses}.")
        print(printable(f"Wrote {', '.join(files)}"))
