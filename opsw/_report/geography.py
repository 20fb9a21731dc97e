"""The map files: `route.geojson` by RFC 7946, and `route.gpx` by GPX 1.1."""

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from opsw._report import wording
from opsw._report.itinerary import Itinerary, Visit
from opsw._report.sheet import visit_record
from opsw._report.text import printable
from opsw._report.ways import CREDIT, CREDIT_LINK, line_through, passed_before
from opsw.core._arrays import Floats

GEOJSON_SIGNATURE = '"generator": "opsw"'
GPX_SIGNATURE = 'creator="opsw"'

Position = tuple[float, float]
"""Longitude and latitude."""

_DECIMALS = 7  # Of a degree: about a centimetre.


def route_geojson(*plans: Itinerary) -> str:
    """In a team's file each feature names its vehicle."""
    features = []
    for plan in plans:
        for feature in _features(plan):
            feature["properties"] |= {"vehicle": plan.result._vehicle} if plan.is_in_a_team else {}
            features.append(json.dumps(feature, ensure_ascii=False, allow_nan=False))
    listed = ",\n".join(features)
    return f'{{"type": "FeatureCollection", {GEOJSON_SIGNATURE}, "features": [\n{listed}\n]}}\n'


def _features(plan: Itinerary) -> list[dict[str, Any]]:
    """The whole route as a line, the route without its tail as another, and each place."""
    result = plan.result
    lines = [("planned", plan.visits, result.planned_score)]
    if plan.tail:
        score = result.promised_score if plan.is_promised else result.guaranteed_score
        lines.append((plan.firmness, plan.sure_route, score))
    facts = {"budget": plan.problem.budget, "unit": wording.unit_name(result)}
    facts |= {"attribution": CREDIT} if plan.problem.instance._streets else {}
    features = [
        _feature(_line(plan, visits), {"route": name, "score": score, **facts})
        for name, visits, score in lines
        if len({visit.place for visit in visits}) > 1
    ]
    for visit in plan.distinct_visits:
        point = {"type": "Point", "coordinates": _position(plan, visit)}
        record = {"name": visit.name, **visit_record(plan, visit)}
        if breaks := _breaks_at(plan, visit):
            record["breaks"] = [visit_record(plan, each) for each in breaks]
        features.append(_feature(point, record))
    return features


def route_gpx(plan: Itinerary) -> str:
    """Each place as a waypoint, and the whole route."""
    root = Element("gpx", version="1.1", creator="opsw", xmlns="http://www.topografix.com/GPX/1/1")
    for visit in plan.distinct_visits:
        _add_point(root, "wpt", plan, visit)
    route = SubElement(root, "rte")
    said = [wording.pledge(plan.result, plan), *plan.result.notes]
    said += [text for _, text in wording.advice(plan) + wording.assurance(plan)]
    advice = " ".join(filter(None, said))
    budget = f"Budget: {plan.problem.budget:g} ({wording.unit_name(plan.result)})."
    name = plan.result._vehicle if plan.is_in_a_team else "Route"
    _add_texts(route, name=f"{name} from {plan.visits[0].label}", desc=f"{budget} {advice}")
    for visit in plan.visits:
        _add_passed(route, plan, visit)
        _add_point(route, "rtept", plan, visit)
    if plan.problem.instance._streets:
        _add_tracks(root, plan)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def cut_at_antimeridian(positions: Sequence[Position]) -> list[list[Position]]:
    """A line in parts of which none crosses the 180th meridian. Each leg goes the short way."""
    parts = [[positions[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(positions):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180.0, lon)
            span = next_lon + 2 * edge - lon
            share = (edge - lon) / span if span else 0.0
            crossing = round(lat + share * (next_lat - lat), _DECIMALS)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((next_lon, next_lat))
    # A place on the meridian itself leaves parts of no length.
    return [part for part in parts if len(set(part)) > 1] or parts[:1]


def _line(plan: Itinerary, visits: Sequence[Visit]) -> dict[str, Any]:
    parts = cut_at_antimeridian(list(map(_wrapped, line_through(plan, visits))))
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _feature(geometry: dict[str, Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _position(plan: Itinerary, visit: Visit) -> Position:
    assert plan.problem.instance.coordinates is not None
    return _wrapped(plan.problem.instance.coordinates[visit.place])


def _wrapped(point: Floats) -> Position:
    """GPX wants a longitude from -180 up to, and not including, 180."""
    lon, lat = point.round(_DECIMALS).tolist()
    return round((lon + 180) % 360 - 180, _DECIMALS), lat


def _add_point(parent: Element, tag: str, plan: Itinerary, visit: Visit) -> None:
    point = _located(parent, tag, _position(plan, visit))
    description = visit.role.capitalize()
    if visit.is_stop:
        description = (
            f"Stop {visit.number}, {'on a good day' if visit.role == 'tail' else visit.role}"
        )
    if plan.has_timetable:
        rows = [visit, *_breaks_at(plan, visit)]
        description = " ".join(
            [f"{description}.", *(wording.times_in_words(plan, row) for row in rows)]
        ).rstrip()
    elif visit.is_stop:
        times = (f"{name.lower()} {at}" for name, at in plan.shown_times(visit).items() if at)
        description += (
            f". Arrival and departure in {wording.unit_name(plan.result)}: {', '.join(times)}."
        )
    _add_texts(point, name=visit.label, desc=description, type=visit.role)


def _breaks_at(plan: Itinerary, visit: Visit) -> list[Visit]:
    return [row for row in plan.rows if row.role == "break" and row.number == visit.number]


def _add_tracks(root: Element, plan: Itinerary) -> None:
    """The way along the streets, with and without the tail."""
    root.insert(0, metadata := Element("metadata"))
    _add_texts(SubElement(metadata, "copyright", author=CREDIT), license=CREDIT_LINK)
    routes = {"planned": plan.visits} | ({plan.firmness: plan.sure_route} if plan.tail else {})
    for name, visits in routes.items():
        _add_texts(track := SubElement(root, "trk"), name=f"The {name} route", type=name)
        segment = SubElement(track, "trkseg")
        for point in line_through(plan, visits):
            _located(segment, "trkpt", _wrapped(point))


def _add_passed(route: Element, plan: Itinerary, visit: Visit) -> None:
    instance = plan.problem.instance
    assert instance.coordinates is not None
    for place in passed_before(plan, visit):
        point = _located(route, "rtept", _wrapped(instance.coordinates[place]))
        _add_texts(point, name=instance._label(place), desc="On the way", type="passed")


def _located(parent: Element, tag: str, position: Position) -> Element:
    lon, lat = position
    return SubElement(parent, tag, lat=f"{lat:.{_DECIMALS}f}", lon=f"{lon:.{_DECIMALS}f}")


def _add_texts(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = printable(text)
