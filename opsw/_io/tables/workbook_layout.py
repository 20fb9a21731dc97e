"""What a sheet holds beside its values: merged cells, hidden rows and formulas without a value."""

import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any

from opsw.core._late import LateModule

references: Any = LateModule("openpyxl.utils.cell")
safe_xml: Any = LateModule("defusedxml.ElementTree")

_OF_INTEREST = re.compile(rb"<(\w+:)?(f[\s/>]|mergeCell\b)|\bhidden\s*=\s*.(1|true)")
_TRUE = ("1", "true")


@dataclass
class SheetLayout:
    """Rows and columns count from 1."""

    hidden_rows: list[int] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    """The left column, top row, right column and bottom row of each merged range."""
    uncomputed: list[tuple[int, int]] = field(default_factory=list)
    """The row and column of each formula that no spreadsheet program has worked out."""


def sheet_layouts(archive: zipfile.ZipFile) -> dict[str, SheetLayout]:
    """The layout of each sheet, by its name. openpyxl's fast reader passes over all of this."""
    links = _links(archive, "")
    part = next(path for kind, path in links.values() if kind == "officeDocument")
    book, links = safe_xml.fromstring(archive.read(part)), _links(archive, part)
    # A program that writes formulas and cannot compute them saves 0, and asks for this.
    stale = any(each.get("fullCalcOnLoad") in _TRUE for each in book.iterfind("{*}calcPr"))
    layouts = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        if link in links and links[link][1] in archive.namelist():
            layouts[sheet.get("name")] = _layout(archive.read(links[link][1]), stale)
    return layouts


def _links(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    listed = safe_xml.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return {
        link.get("Id"): (
            link.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"),
        )
        for link in listed
    }


def _layout(content: bytes, stale: bool) -> SheetLayout:
    layout, row = SheetLayout(), 0
    for _, element in safe_xml.iterparse(BytesIO(content)) if _OF_INTEREST.search(content) else ():
        tag = element.tag.rpartition("}")[2]
        if tag == "mergeCell":
            layout.merged.append(references.range_boundaries(element.get("ref")))
        elif tag == "row":
            row, column = int(float(element.get("r", row + 1))), 0
            if element.get("hidden") in _TRUE:
                layout.hidden_rows.append(row)
            for cell in element:
                name = cell.get("r")
                column = references.coordinate_to_tuple(name)[1] if name else column + 1
                if cell.find("{*}f") is not None and _lacks_value(cell, stale):
                    layout.uncomputed.append((row, column))
            element.clear()
    return layout


def _lacks_value(cell: Any, stale: bool) -> bool:
    value = cell.findtext("{*}v")
    if cell.get("t") in ("str", "inlineStr"):  # The value of a formula may be the empty text.
        return stale and value == ""
    return not value or (stale and value == "0")
