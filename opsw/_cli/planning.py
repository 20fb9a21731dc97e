"""`opsw solve`, `opsw evaluate` and `opsw next`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from opsw._api import planning
from opsw._api.result import Interrupted, Result
from opsw._api.route_run import Run
from opsw._api.run import make_run
from opsw._api.session import OnProgress
from opsw._api.teams.run import TeamRun
from opsw._cli.console import print_json, say, stdout_reserved
from opsw._cli.exits import ExitStatus, ctrl_c_held
from opsw._cli.ids import split_ids
from opsw._cli.progress import showing_progress
from opsw._io import reading
from opsw._io.config import load_config
from opsw._io.plans import read_plan
from opsw._late import LateModule

_EXITS = {"infeasible": ExitStatus.INFEASIBLE, "unknown": ExitStatus.UNKNOWN}
_FILES_NAMED = 9

_files = LateModule("opsw._report.files")  # Matplotlib, for --out.
_next = LateModule("opsw._api.next_step")
_summary = LateModule("opsw._cli.summary")  # Rich, which --json does without.


def solve(source: Path, overrides: dict[str, Any], out: Path | None, as_json: bool) -> None:
    _plan(planning.solve_run, source, overrides, out, as_json)


def evaluate(
    source: Path,
    route: list[str] | None,
    plan: Path | None,
    overrides: dict[str, Any],
    out: Path | None,
    as_json: bool,
) -> None:
    def score(run: Run, _: OnProgress) -> Result:
        if plan is None and isinstance(run, TeamRun):
            return planning.evaluate_run(
                run, [split_ids([each], _known(run)) for each in route or []]
            )
        return planning.evaluate_run(run, _stored(plan) or split_ids(route, _known(run)))

    _plan(score, source, overrides, out, as_json, plan)


def next_step(
    source: Path,
    visited: list[str] | None,
    spent: str | None,
    now: str | None,
    breaks_taken: int | None,
    vehicle: str | None,
    plan: Path | None,
    overrides: dict[str, Any],
    out: Path | None,
    as_json: bool,
) -> None:
    def replan(run: Run, progress: OnProgress) -> Result:
        made = split_ids(visited, _known(run))
        present = {"spent": spent, "now": now, "breaks_taken": breaks_taken}
        return _next.next_run(run, vehicle, made, _stored(plan), progress, **present)

    _plan(replan, source, overrides, out, as_json, plan)


def _plan(
    work: Callable[[Run, OnProgress], Result],
    source: Path,
    overrides: dict[str, Any],
    out: Path | None,
    as_json: bool,
    stored_plan: Path | None = None,
) -> None:
    """Check everything, do the work, and hand over the result even after Ctrl-C."""
    try:
        with stdout_reserved():
            config = load_config(source, overrides)
            run = make_run(reading.load_instance(config), config)
            inputs = [*config.input_files(), *filter(None, [stored_plan])]
            if out is not None:
                _files.prepare_folder(out, inputs, run.names if isinstance(run, TeamRun) else ())
            with showing_progress() as progress:
                result = work(run, progress)
        status = _EXITS.get(result.status, ExitStatus.OK)
    except Interrupted as stop:
        result, status = stop.result, ExitStatus.INTERRUPTED
    with ctrl_c_held() as pressed:
        try:
            _show(result, as_json)
        finally:  # A closed pipe must not cost the files.
            if out is not None:
                _save(result, out, inputs)
    raise SystemExit(ExitStatus.INTERRUPTED if pressed.is_set() else status)


def _known(run: Run) -> list[str]:
    instance = run.task.problem.instance
    return [*instance.ids, *instance.names]


def _stored(path: Path | None) -> Result | None:
    return None if path is None else Result(**vars(read_plan(path)))


def _show(result: Result, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        _summary.print_summary(result)


def _save(result: Result, out: Path, inputs: list[Path]) -> None:
    with stdout_reserved():
        *others, report = _files.write_outputs(result, out, inputs)
    names = [path.name for path in others[:_FILES_NAMED]]
    more = f" and {len(others) - len(names)} more" if len(others) > len(names) else ""
    say(f"Wrote {report}, and beside it {', '.join(names)}{more}.")
