"""The placemarks of a KML or KMZ file, as a places table."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from opsw._io.limits import MAX_XML_BYTES, MEGABYTE
from opsw._io.places.features import Feature, feature_table
from opsw._io.places.shapes import Point, centre
from opsw._io.tables.finding import Table
from opsw._io.text import warn
from opsw._io.xml_tree import text_of
from opsw.core._errors import InputError


def unpack_kmz(content: bytes, file: Path) -> bytes:
    """The KML in a KMZ archive. Any other content comes back as it is."""
    if not content.startswith(b"PK\x03\x04"):
        return content
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return content
    members = [each for each in archive.infolist() if each.filename.lower().endswith(".kml")]
    if not members:
        return content
    member = min(members, key=lambda each: each.filename.count("/"))
    if member.file_size > MAX_XML_BYTES:  # zipfile never unpacks more than the stated size.
        cause = f"unpacked, the KML is larger than the limit of {MAX_XML_BYTES // MEGABYTE} MB"
        raise InputError(cause, "Export the places alone", file=file)
    try:
        return archive.read(member)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        cause = f"the KMZ archive is damaged or locked ({error!s:.80})"
        raise InputError(cause, "Export it again", file=file) from None


def kml_table(root: Element, file: Path, decimal: str | None) -> Table:
    """A row for each placemark, with its data and the name of its folder as columns."""
    if root.find(".//NetworkLink") is not None:
        cause, fix = "the KML links to other files, which are not read", "Export the data itself"
        if root.find(".//Placemark") is None:
            raise InputError(cause, fix, file=file)
        warn(file, f"{cause}.")
    features = (
        Feature(_properties(placemark, folder), _position(placemark, file, number))
        for number, (placemark, folder) in enumerate(_placemarks(root, ""), 1)
    )
    return feature_table(features, file, decimal, "placemark")


def _placemarks(parent: Element, folder: str) -> Iterator[tuple[Element, str]]:
    for child in parent:
        if child.tag == "Placemark":
            yield child, folder
        elif child.tag in ("Document", "Folder"):
            yield from _placemarks(
                child, text_of(child, "name") if child.tag == "Folder" else folder
            )


def _properties(placemark: Element, folder: str) -> dict[str, str]:
    fields = [(tag, text_of(placemark, tag)) for tag in ("name", "description", "address")]
    for data in placemark.iterfind("ExtendedData//*[@name]"):
        value = text_of(data, "value") if data.tag == "Data" else (data.text or "").strip()
        fields.append((data.get("name", "").strip().lower(), value))
    properties: dict[str, str] = {}
    for name, value in (*fields, ("folder", folder)):
        if value:
            properties.setdefault(name, value)
    return properties


def _position(placemark: Element, file: Path, number: int) -> Point | None:
    """A point if there is one, as a label's is, or else the centre of the outlines."""
    try:
        points, outlines = (
            [_corners(each.text or "") for each in placemark.iterfind(path)]
            for path in (".//Point/coordinates", ".//outerBoundaryIs/LinearRing/coordinates")
        )
        return centre(outlines) if len(points) != 1 else points[0][0]
    except (ValueError, IndexError):
        cause, fix = "the coordinates cannot be read", "Write them as `longitude,latitude`"
        raise InputError(cause, fix, file=file, where=f"placemark {number}") from None


def _corners(text: str) -> list[Point]:
    corners = [corner.split(",") for corner in re.sub(", ?", ",", " ".join(text.split())).split()]
    if any(len(corner) > 3 for corner in corners):  # These would be decimal commas.
        raise ValueError(text)
    return [(float(corner[0]), float(corner[1])) for corner in corners]
