"""An OpenStreetMap extract, known by its content."""

import hashlib
import shutil
from dataclasses import dataclass
from pathlib import Path

from opsw._io.limits import MAX_EXTRACT_BYTES, MEGABYTE
from opsw._io.text import read_bytes
from opsw.core._errors import InputError

_SIGNATURES = {b"OSMHeader": "osm.pbf", b"BZh": "osm.bz2", b"\x1f\x8b": "osm.gz"}


@dataclass(frozen=True)
class Extract:
    file: Path
    format: str
    """The ending by which OSRM and osmium know the format, whatever the file is called."""
    digest: str

    def named_in(self, folder: Path) -> Path:
        """The file under a name that shows its format, which is made in `folder` if need be."""
        if self.file.name.endswith(f".{self.format}"):
            return self.file.absolute()
        alias = folder / f"source.{self.format}"
        try:
            alias.symlink_to(self.file.absolute())
        except OSError:  # Windows lets few users make links.
            shutil.copyfile(self.file, alias)
        return alias


def open_extract(file: Path) -> Extract:
    try:
        if not file.is_file():
            raise OSError(0, "it is no file")
        if file.stat().st_size > MAX_EXTRACT_BYTES:
            cause = f"the extract is larger than the limit of {MAX_EXTRACT_BYTES // MEGABYTE:,} MB"
            raise InputError(cause, "Cut out your area, as with `osmium extract`", file=file)
        with file.open("rb") as stream:
            kind = _format(stream.read(4096), file)
            stream.seek(0)
            return Extract(file, kind, hashlib.file_digest(stream, "sha256").hexdigest())
    except OSError as error:
        read_bytes(file, 0)  # It has the words for a file that is missing or locked.
        raise InputError(f"this cannot be read ({error.strerror})", file=file) from None


def _format(head: bytes, file: Path) -> str:
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature, 6 if kind == "osm.pbf" else 0):
            return kind
    if b"<osm" in head.replace(b"\0", b""):
        return "osm"
    fix = "Give a .osm.pbf, .osm, .osm.bz2 or .osm.gz file, or the URL of an OSRM server"
    raise InputError("this is no OpenStreetMap extract", fix, file=file)
