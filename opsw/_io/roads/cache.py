"""The folder that keeps prepared extracts and routers' answers between runs."""

import hashlib
import logging
import os
import time
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from opsw.core._writable import draft_in

SWITCH = "OPSW_CACHE"
_KEPT_SECONDS = 7 * 24 * 3600

Arrays = dict[str, Any]


def cache_folder() -> Path:
    """Anything in it may be deleted between runs."""
    named = os.environ.get(SWITCH)
    return (Path(named).absolute() if named else user_cache_path("opsw", False)) / "roads"


def digest(*parts: str | bytes) -> str:
    """A name for what these parts determine."""
    each = (hashlib.sha256(p.encode() if isinstance(p, str) else p).digest() for p in parts)
    return hashlib.sha256(b"".join(each)).hexdigest()[:32]


class Shelf:
    """Arrays by name. A damaged one counts as absent, and one that finds no room is not kept."""

    def __init__(self, name: str = "answers", seconds: float = _KEPT_SECONDS) -> None:
        self._folder, self._seconds = cache_folder() / name, seconds
        self._is_tidy = self._is_full = False

    def get(self, name: str) -> Arrays | None:
        file = self._folder / f"{name}.npz"
        with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile):
            if not self._is_old(file):
                with file.open("rb") as stream, np.load(stream) as stored:
                    return dict(stored)
        return None

    def put(self, name: str, arrays: Arrays) -> None:
        if self._is_full:
            return
        draft = draft_in(self._folder)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._tidy()
            # Nothing waits for the disk: the file's checksums show what a crash has damaged.
            with draft.open("xb") as stream:
                np.savez(stream, **arrays)
            draft.replace(self._folder / f"{name}.npz")
        except OSError as error:
            self._is_full = True
            message = "%s: nothing can be cached here (%s). Free some room, or set %s to a folder."
            logging.getLogger("opsw").warning(message, self._folder, error.strerror, SWITCH)
        finally:
            with suppress(OSError):
                draft.unlink()

    def _is_old(self, file: Path) -> bool:
        return time.time() - file.stat().st_mtime > self._seconds

    def _tidy(self) -> None:
        for file in () if self._is_tidy else self._folder.iterdir():
            with suppress(OSError):
                if self._is_old(file):
                    file.unlink()
        self._is_tidy = True
