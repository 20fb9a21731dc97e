"""Write a result's files into a folder."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

from opsw._io.atomic import remove_output, write_output
from opsw._io.plans import read_plan
from opsw._report import geography, sheet
from opsw._report.folders import writable_folder
from opsw._report.itinerary import Itinerary
from opsw._report.report import report_html
from opsw._report.team_files import OF_A_VEHICLE, stems, team_contents
from opsw.core._errors import InputError
from opsw.core._late import LateModule
from opsw.core._result import Outcome

PathName = str | PathLike[str]

_calendar = LateModule("opsw._report.calendar")

_OF_A_ROUTE = {
    "plan.csv": sheet.SIGNATURE,
    "plan.ics": "PRODID:-//opsw//",
    "route.geojson": geography.GEOJSON_SIGNATURE,
    "route.gpx": geography.GPX_SIGNATURE,
}
"""The files that not every result has, each with the text by which opsw knows its own."""
_NAMES = ("result.json", *_OF_A_ROUTE, "report.html")
_SIGNATURE_BYTES = 200


def write_outputs(result: Outcome, folder: PathName, inputs: Iterable[PathName] = ()) -> list[Path]:
    """Write the files that the result has, remove an earlier run's others, and list the new ones.

    Nothing is written if that would replace a file that the result was made from, or one of
    `inputs`.
    """
    if result._of_a_team and not result._parts:
        cause = "a result that was read from a file does not hold the places"
        raise InputError(cause, "Use `opsw.evaluate(source, result)`, which does")
    plan = Itinerary(result) if result.route else None
    vehicles = [part._vehicle for part in result._parts]
    target = prepare_folder(folder, sources := [*result._inputs, *inputs], vehicles)
    earlier = _vehicles_files(_earlier_vehicles(target))
    written = {name: write_output(target / name, text) for name, text in _contents(result, plan)}
    for name, kind in [*zip(_OF_A_ROUTE, _OF_A_ROUTE, strict=True), *earlier.items()]:
        is_input = any(_same_file(target / name, source) for source in sources)
        if name not in written and not is_input and _begins_with(target / name, _OF_A_ROUTE[kind]):
            remove_output(target / name)
    return list(written.values())


def prepare_folder(
    folder: PathName, inputs: Iterable[PathName], vehicles: Sequence[str] = ()
) -> Path:
    """Make the folder, and make sure that the files can go there and would replace no input."""
    target, sources = writable_folder(folder), list(inputs)
    another = "Choose another folder for the output"
    for path in (target / name for name in (*_NAMES, *_vehicles_files(vehicles))):
        if path.is_dir():
            raise InputError("a folder has the name of an output file", another, file=path)
        if any(_same_file(path, source) for source in sources):
            raise InputError("the output would overwrite this input file", another, file=path)
    return target


def _contents(result: Outcome, plan: Itinerary | None) -> Iterator[tuple[str, str]]:
    """One at a time, so that the plan is on the disk before anything slow is drawn."""
    yield "result.json", result.to_json() + "\n"
    if result._of_a_team:
        yield from team_contents(result)
        return
    if plan is not None:
        yield "plan.csv", sheet.plan_csv(plan)
        if plan.has_timetable and plan.dial.clock.dated:
            yield "plan.ics", _calendar.plan_ics(plan)
        if plan.is_geographic:
            yield "route.geojson", geography.route_geojson(plan)
            yield "route.gpx", geography.route_gpx(plan)
    yield "report.html", report_html(result, plan)


def _vehicles_files(vehicles: Sequence[str]) -> dict[str, str]:
    """The files that these vehicles may have, each with the name of its kind."""
    return {
        form.format(stem): kind for stem in stems(vehicles) for kind, form in OF_A_VEHICLE.items()
    }


def _earlier_vehicles(folder: Path) -> list[str]:
    """Those of the result that the folder holds. A user's copy of a sheet is not theirs."""
    with suppress(InputError, OSError):
        if (folder / "result.json").is_file():
            earlier = read_plan(folder / "result.json")
            return [entry["vehicle"] for entry in earlier.routes if earlier._of_a_team]
    return []


def _same_file(path: Path, other: PathName) -> bool:
    with suppress(OSError):
        return path.samefile(other)
    return False


def _begins_with(path: Path, signature: str) -> bool:
    if path.is_file():
        with suppress(OSError), path.open("rb") as stream:
            return signature.encode() in stream.read(_SIGNATURE_BYTES)
    return False
