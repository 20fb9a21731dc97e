"""The controls of an orienteering event, from course data in IOF XML 3.0."""

from pathlib import Path
from xml.etree.ElementTree import Element

from opsw._io.places.features import Feature, feature_table
from opsw._io.places.record import Places
from opsw._io.places.request import Request
from opsw._io.places.table import read_places
from opsw._io.tables.numbers import plain_number
from opsw._io.text import listing, warn
from opsw._io.xml_tree import text_of
from opsw.core._errors import InputError, suggest

_NO_CONTROLS = ("CrossingPoint", "EndOfMarkedRoute")


def read_iof(root: Element, file: Path, request: Request) -> Places:
    """The controls of one course with its start, finish and scores, or else all controls."""
    races = root.findall("RaceCourseData")
    if not any(race.find("Control") is not None for race in races):
        fix = "Export the courses as IOF XML 3.0"
        raise InputError("this course data has no controls of version 3.0", fix, file=file)
    race, course = _chosen_course(races, file, request.settings.sheet)
    controls = race.findall("Control")
    kinds = {text_of(control, "Id"): control.get("type", "Control") for control in controls}
    scores: dict[str, str] = {}
    if course is not None:
        kinds, scores = _of_course(course, kinds, file)
        controls = [control for control in controls if text_of(control, "Id") in kinds]
    else:  # Course setting programs may give the type only where a course uses the control.
        for entry in race.iterfind("Course/CourseControl[@type]"):
            kinds[text_of(entry, "Control")] = entry.get("type", "")
    starts, ends = ([code for code in kinds if kinds[code] == kind] for kind in ("Start", "Finish"))
    for codes, key in ((starts, "start"), (ends, "end")):
        if len(codes) > 1 and not getattr(request.settings, key):
            cause = f"{listing(codes)} could each be the {key}"
            raise InputError(cause, f"Choose one with instance.{key}", file=file)
    controls = [each for each in controls if kinds[text_of(each, "Id")] not in _NO_CONTROLS]
    positions, axes = _positions(controls, race, file)
    features = []
    for control, position in zip(controls, positions, strict=True):
        code = text_of(control, "Id")
        properties = {"id": code, "name": text_of(control, "Name") or None}
        if scores or starts or ends:
            is_control = kinds[code] == "Control"
            properties["score"] = scores.get(code, "" if scores else "1") if is_control else "0"
        features.append(Feature(properties, position))
    if not scores and (starts or ends):
        warn(file, "the controls have no scores, so each counts 1.")
    table = feature_table(features, file, ".", "control", axes)
    start, end = (codes[0] if codes else None for codes in (starts, ends))
    return read_places(table, request, is_map=True, start=start, end=end)


def _chosen_course(
    races: list[Element], file: Path, wanted: str | None
) -> tuple[Element, Element | None]:
    courses = [(race, course) for race in races for course in race.iterfind("Course")]
    names = [text_of(course, "Name") for _, course in courses]
    if wanted is not None:
        if wanted not in names:
            cause = f"there is no course {wanted!r}"
            raise InputError(cause, suggest(wanted, names), file=file, key="instance.sheet")
        return courses[names.index(wanted)]
    scored = [each for each in courses if each[1].find("CourseControl/Score") is not None]
    if len(scored or courses) == 1:
        if len(courses) > 1:
            name = text_of(scored[0][1], "Name")
            warn(file, f"the course {name!r} is planned, as no other has scores.")
        return (scored or courses)[0]
    if scored or len(races) > 1:
        cause = f"the courses {listing(names)} could each be the one to plan"
        raise InputError(cause, "Choose one with instance.sheet", file=file)
    if courses:
        message = f"all controls of the courses {listing(names)} are the places"
        warn(file, f"{message}. Choose one course with instance.sheet.")
    return races[0], None


def _of_course(
    course: Element, known: dict[str, str], file: Path
) -> tuple[dict[str, str], dict[str, str]]:
    """The type and the score of each control on a course."""
    kinds: dict[str, str] = {}
    scores: dict[str, str] = {}
    for entry in course.iterfind("CourseControl"):
        code = text_of(entry, "Control")
        if code not in known:
            cause = f"the course has a control {code!r} without a position"
            raise InputError(cause, "Export the controls with the courses", file=file)
        if len(entry.findall("Control")) > 1:
            warn(file, f"other controls may be punched in place of {code!r}, and are left out.")
        kinds.setdefault(code, entry.get("type", known[code]))
        if score := text_of(entry, "Score"):
            scores[code] = score
    return kinds, scores


def _positions(
    controls: list[Element], race: Element, file: Path
) -> tuple[list[tuple[object, object]], tuple[str, str]]:
    """Degrees if all controls have them, or else metres from the millimetres of the map."""
    on_globe = [spot for control in controls if (spot := control.find("Position")) is not None]
    if len(on_globe) == len(controls):
        return [(spot.get("lng", ""), spot.get("lat", "")) for spot in on_globe], ("lon", "lat")
    scales = {plain_number(text_of(each, "Scale")) for each in race.iterfind("Map")}
    scale = scales.pop() if len(scales) == 1 else None
    positions: list[tuple[object, object]] = []
    for control in controls:
        spot = next(control.iterfind("MapPosition"), Element(""))
        x, y = (plain_number(spot.get(axis, "")) for axis in "xy")
        if not scale or x is None or y is None or spot.get("unit", "mm") != "mm":
            cause = f"the control {text_of(control, 'Id')!r} has no position on a map of one scale"
            fix = "Export the courses from a georeferenced map, or in millimetres with the scale"
            raise InputError(f"{cause}, and not all have one on the globe", fix, file=file)
        positions.append((x * scale / 1000, y * scale / 1000))
    return positions, ("x (m)", "y (m)")
