"""A sweep's folder: its lock, its manifest, and results.jsonl with one line a combination."""

import json
import os
import time
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from io import FileIO
from pathlib import Path
from typing import Any

from opsw._io.atomic import write_atomically
from opsw._study.lock import locked
from opsw.core._errors import InputError

FORMAT = 1
"""The version of the folder's layout. A change to it needs a migration in `read_manifest`."""

MANIFEST, LINES, TABLE, REPORT = "sweep.json", "results.jsonl", "results.csv", "report.html"

_SYNC_SECONDS = 1.0  # The most work that a power cut can cost. A killed process costs none.
_MISSING = -1


@contextmanager
def locked_folder(path: Path, size: int) -> Iterator["Folder"]:
    """The folder for a sweep of `size` combinations. The lock ends with this process."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError("this is no folder", "Give a folder for the results", file=path) from None
    if (path / TABLE).exists() and not ((path / MANIFEST).exists() or (path / LINES).exists()):
        fix = "Move it away, or give another folder"
        raise InputError("this file is not a sweep's, and would be lost", fix, file=path / TABLE)
    with locked(path), closing(Folder(path, size)) as folder:
        yield folder


class Folder:
    """The files of a locked folder. Of a line, only its place in the file is kept in memory."""

    def __init__(self, path: Path, size: int) -> None:
        self.path = path
        self._offsets = array("q", [_MISSING]) * size
        self._appender: FileIO | None = None
        self._synced = time.monotonic()

    def has(self, number: int) -> bool:
        return self._offsets[number] != _MISSING

    def read_manifest(self) -> dict[str, Any]:
        file = self.path / MANIFEST
        try:
            manifest = json.loads(file.read_bytes())
            version = manifest["format"]
            if version == FORMAT:
                return {**manifest, "inputs": dict(manifest["inputs"])}
        except FileNotFoundError:
            return {"inputs": {}}
        except (ValueError, KeyError, TypeError):
            fix = "Restore it, or give another folder"
            raise InputError("this is not the manifest of a sweep", fix, file=file) from None
        cause = f"the folder has format {version!r}, and this opsw reads {FORMAT}"
        raise InputError(cause, "Upgrade opsw, or give another folder", file=file)

    def write_manifest(self, content: dict[str, Any]) -> None:
        write_atomically(self.path / MANIFEST, json.dumps({"format": FORMAT, **content}, indent=2))

    def resume(self, recognise: Callable[[dict[str, Any]], int]) -> None:
        """Take up the finished lines, and drop failures and a half-written last line.

        `recognise` gives a finished line's number, or raises. No byte changes until all lines pass.
        """
        dropped, offset, is_whole = set(), 0, True
        for at, text in self._texts():
            line = self._parse(text, at)
            if line is None or "result" not in line:
                dropped.add(at)
                continue
            try:
                number = recognise(line)
            except (KeyError, TypeError, AttributeError):
                raise self._damaged(at, "this is not a result") from None
            if self.has(number):
                raise self._damaged(at, "this combination is in the file twice")
            self._offsets[number], offset = offset, offset + len(text)
            is_whole = text.endswith(b"\n")
        if dropped:
            kept = (text for at, text in self._texts() if at not in dropped)
            write_atomically(self.path / LINES, kept)
        self._appender = FileIO(self.path / LINES, "a")
        if not is_whole:
            self._write(b"\n")

    def append(self, number: int, line: dict[str, Any]) -> None:
        self._offsets[number] = self._write(json.dumps(line).encode() + b"\n")

    def lines(self, numbers: Iterable[int]) -> Iterator[dict[str, Any]]:
        with (self.path / LINES).open("rb") as file:
            for number in numbers:
                file.seek(self._offsets[number])
                yield json.loads(file.readline())

    def close(self) -> None:
        if self._appender is not None:
            with self._appender, suppress(OSError):
                os.fsync(self._appender.fileno())

    def _write(self, content: bytes) -> int:
        """Append all of `content` or none of it, and return where it begins."""
        assert self._appender is not None
        file = self._appender.fileno()
        offset = os.fstat(file).st_size
        with _blaming(self.path / LINES):
            try:
                while content:
                    content = content[os.write(file, content) :]
            except OSError:
                with suppress(OSError):  # Else the next run mends it.
                    os.ftruncate(file, offset)
                raise
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(file)
                self._synced = time.monotonic()
        return offset

    def _texts(self) -> Iterator[tuple[int, bytes]]:
        with suppress(FileNotFoundError), (self.path / LINES).open("rb") as file:
            yield from enumerate(file, start=1)

    def _parse(self, text: bytes, at: int) -> dict[str, Any] | None:
        try:
            line = json.loads(text)
        except ValueError:
            if not text.strip() or not text.endswith(b"\n") or self._is_last(at):
                return None
            raise self._damaged(at, "this line is damaged") from None
        if not (isinstance(line, dict) and "settings" in line and {"result", "error"} & set(line)):
            raise self._damaged(at, "this is not a result")
        return line

    def _is_last(self, at: int) -> bool:
        return not any(text.strip() for later, text in self._texts() if later > at)

    def _damaged(self, at: int, cause: str) -> InputError:
        fix = "Delete the line, or give another folder"
        return InputError(cause, fix, file=self.path / LINES, where=f"line {at}")


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """A failed write does not say which file it was."""
    try:
        yield
    except OSError as error:
        error.filename = str(path)
        raise
