"""XML of bounded size and depth, in which no entity is expanded and nothing is fetched."""

import codecs
import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException

from opsw._io.limits import MAX_XML_BYTES, MAX_XML_DEPTH, MAX_XML_ELEMENTS, MEGABYTE
from opsw.core._errors import InputError
from opsw.core._late import LateModule

safe_xml: Any = LateModule("defusedxml.ElementTree")


def is_xml(text: str) -> bool:
    """Whether the text opens as XML does and no table's header would."""
    return bool(re.match(r"\s*<(\?xml|!|[\w:]+(\s+[\w:]+\s*=|\s*>\s*<))", text))


def declared_encoding(content: bytes) -> str | None:
    """The code page that an XML file names in its first line."""
    match = re.match(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]{1,40})", content)
    try:
        name = codecs.lookup(match[1].decode()).name if match else "utf"
        "a".encode(name)
    except (LookupError, UnicodeError):
        return None
    return None if name.startswith("utf") else name


def parse_xml(text: str, file: Path) -> Element:
    """The root element. Tags lose their namespaces, which differ between a format's versions."""
    if len(text) > MAX_XML_BYTES:
        cause = f"the XML is larger than the limit of {MAX_XML_BYTES // MEGABYTE} MB"
        raise InputError(cause, "Export the places alone, or as CSV", file=file)
    parser = safe_xml.XMLParser(target=_Builder(file))
    try:
        parser.feed(text.lstrip())
        return parser.close()
    except DefusedXmlException:
        cause = "the XML defines entities, which opsw does not expand"
        raise InputError(cause, "Remove the DOCTYPE, and write the text out", file=file) from None
    except ParseError as error:
        cause = f"the XML is broken or cut off ({str(error).partition(':')[0]})"
        line = error.position[0] + text[: len(text) - len(text.lstrip())].count("\n")
        fix = "Mend it or export it again"
        raise InputError(cause, fix, file=file, where=f"line {line}") from None


def text_of(element: Element, path: str) -> str:
    """The text of the first element at this path, or nothing."""
    return (element.findtext(path) or "").strip()


class _Builder:
    def __init__(self, file: Path) -> None:
        self._file, self._tree = file, TreeBuilder()
        self._depth = self._count = 0
        self.data, self.close = self._tree.data, self._tree.close

    def start(self, tag: str, attributes: dict[str, str]) -> Element:
        self._depth, self._count = self._depth + 1, self._count + 1
        if self._depth > MAX_XML_DEPTH:
            cause = f"the XML is nested deeper than the limit of {MAX_XML_DEPTH}"
            raise InputError(cause, "Export it again", file=self._file)
        if self._count > MAX_XML_ELEMENTS:
            cause = f"the XML has more elements than the limit of {MAX_XML_ELEMENTS:,}"
            raise InputError(cause, "Export the places alone, or as CSV", file=self._file)
        return self._tree.start(tag.rpartition("}")[2], attributes)

    def end(self, tag: str) -> Element:
        self._depth -= 1
        return self._tree.end(tag.rpartition("}")[2])
