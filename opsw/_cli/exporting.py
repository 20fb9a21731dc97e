"""`opsw export`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from opsw._api.exporting import linear_program, place_names
from opsw._api.route_run import Run
from opsw._api.run import make_run
from opsw._api.teams.run import TeamRun
from opsw._cli.console import print_json, say, stdout_reserved
from opsw._io import reading
from opsw._io.atomic import write_output
from opsw._io.config import load_config
from opsw._report.folders import writable_folder
from opsw.backends._files import COMMENT_MARKS, as_file
from opsw.core._errors import InputError


def export(source: Path, overrides: dict[str, Any], out: Path, as_json: bool) -> None:
    with stdout_reserved():
        config = load_config(source, overrides)
        target = _writable_file(out, config.input_files())
        run = make_run(reading.load_instance(config), config)
        program = linear_program(run)
        target = write_output(target, as_file(program, out.suffix.lower(), list(_legend(run))))
    columns, rows = len(program.columns), len(program.rows)
    if as_json:
        print_json({"file": str(target), "columns": columns, "rows": rows})
    else:
        say(f"Wrote {target}, with {columns:,} columns and {rows:,} rows.")


def _writable_file(out: Path, inputs: Any) -> Path:
    if out.suffix.lower() not in COMMENT_MARKS:
        cause = "the file's name does not say which format to write"
        raise InputError(cause, "End it in .mps or .lp", file=out)
    target = writable_folder(out.parent) / out.name
    if target.is_dir() or (target.exists() and any(map(target.samefile, inputs))):
        what = "a folder" if target.is_dir() else "one of the run's inputs"
        raise InputError(f"this is {what}", "Choose another name", file=out)
    return target


def _legend(run: Run) -> Iterator[str]:
    model, ids = run.task.model, run.task.problem.instance.ids
    sense = "Minimise" if model.minimises else "Maximise"
    yield f"Written by opsw for the model {model.name!a}. {sense} the {model.measure}."
    yield "visit(A) is 1 if the route stops at A, and travel(A,B) if it goes straight from A to B."
    yield "finish(A) is 1 if it ends at A without a further leg. Lengths are shares of the budget."
    if isinstance(run, TeamRun):
        yield "Each of them has the vehicle as its first entry."
        for name, vehicle in zip(place_names(run.names), run.names, strict=True):
            yield f"{name} is the vehicle {vehicle!a}."
    for name, place in zip(place_names(ids), ids, strict=True):
        if name != place:
            yield f"{name} is the place {place!a:.150}."
