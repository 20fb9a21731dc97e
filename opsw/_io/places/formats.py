"""Telling the format of a places file from its content, whatever the file is called."""

from functools import partial
from pathlib import Path

from opsw._io.benchmarks.chao import is_chao, is_team_file, read_chao, read_team_file
from opsw._io.benchmarks.solomon import is_cordeau, is_solomon, read_cordeau, read_solomon
from opsw._io.benchmarks.tsplib import is_tsplib, read_tsplib
from opsw._io.places.geojson import geojson_table
from opsw._io.places.gpx import gpx_table
from opsw._io.places.headers import rate_header, rate_strictly
from opsw._io.places.iof import read_iof
from opsw._io.places.kml import kml_table, unpack_kmz
from opsw._io.places.overpass import is_overpass, osm_table, overpass_table
from opsw._io.places.record import Places
from opsw._io.places.request import Request
from opsw._io.places.table import read_places
from opsw._io.tables.finding import Table, find_table
from opsw._io.tables.workbook import Sheets, is_workbook, read_sheets
from opsw._io.text import decode, is_json, parse_json, read_bytes
from opsw._io.xml_tree import declared_encoding, is_xml, parse_xml
from opsw.core._columns import folded
from opsw.core._errors import InputError
from opsw.core._numerals import Exact

_XML_TABLES = {"gpx": gpx_table, "kml": kml_table, "osm": osm_table}
"""The readers by the root element."""


def read_places_file(file: Path, request: Request) -> Places:
    """The places in a file of any format."""
    settings, content = request.settings, unpack_kmz(read_bytes(file), file)
    if is_workbook(content):
        return read_places(_table(read_sheets(content, file), file, request), request)
    text = decode(content, file, settings.encoding or declared_encoding(content))
    if is_xml(text):
        return _from_xml(text, file, request)
    if is_json(text, file):
        document = parse_json(text, file, Exact)
        read = overpass_table if is_overpass(document) else geojson_table
        return read_places(read(document, file, settings.decimal), request, is_map=True)
    if (places := _from_benchmark(text, file, request)) is None:
        return read_places(_table(text, file, request), request)
    if settings.columns:
        cause = f"{file} is in a benchmark format, which has no headers"
        raise InputError(cause, "Remove this key", key="instance.columns")
    if settings.times == "clock":
        cause = f"{file} is in a benchmark format, whose times are plain numbers"
        raise InputError(cause, "Remove this key", key="instance.times")
    return places


def _from_xml(text: str, file: Path, request: Request) -> Places:
    root = parse_xml(text, file)
    if root.tag == "CourseData":
        return read_iof(root, file, request)
    if root.tag not in _XML_TABLES:
        fix = "Give GPX, KML, OSM XML, or course data in IOF XML"
        raise InputError(f"this XML holds {root.tag!r:.60}, and no places", fix, file=file)
    table = _XML_TABLES[root.tag](root, file, request.settings.decimal)
    return read_places(table, request, is_map=True)


def _from_benchmark(text: str, file: Path, request: Request) -> Places | None:
    if is_tsplib(text):
        return read_tsplib(text, file, request)
    if is_team_file(text):
        return read_team_file(text, file)
    if is_cordeau(text):
        return read_cordeau(text, file)
    if is_chao(text):
        # Chao's rows may come below a comment that names their columns.
        table = find_table(text, file, request.settings, partial(rate_strictly, ()), "places")
        if not (table and len(table.header) < 3):
            return read_chao(text, file)
    return read_solomon(text, file) if is_solomon(text) else None


def _table(content: str | Sheets, file: Path, request: Request) -> Table:
    stated = {folded(header) for header in request.settings.columns.values() if header}
    # A workbook has other sheets too, so a clear header on one beats a likely one on another.
    for rate in (rate_header,) if isinstance(content, str) else (rate_strictly, rate_header):
        if table := find_table(content, file, request.settings, partial(rate, stated), "places"):
            return table
    fix = (
        "Begin with a header such as `id,x,y,score` or `id,lat,lon,score`, "
        "or name the headers in instance.columns"
    )
    raise InputError("no row is a header of places", fix, file=file, where="row 1")
