"""Replace a file in one step, so that no reader and no crash ever sees half of it."""

import errno
import itertools
import logging
import os
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from opsw.core._writable import draft_in

Content = str | bytes | Iterable[bytes]

_IN_USE = (errno.EACCES, errno.EPERM, errno.EBUSY)
_PAUSES = (0.02, 0.2)  # Seconds. A virus scanner holds a file for a moment.

_log = logging.getLogger("opsw")


def write_atomically(path: str | PathLike[str], data: Content) -> None:
    """Write `data` to `path`, text as UTF-8 with its line ends as they are.

    What is too large for memory may come in parts. If this fails, the old file is untouched. A link
    at `path` is replaced, not written through.
    """
    with _drafted(target := Path(path), data) as draft:
        _replace(draft, target)


def write_output(path: Path, data: Content) -> Path:
    """Write a file that people open, as `write_atomically` does, and return where it went.

    On Windows a file that is open in Excel cannot be replaced. The new one then goes beside it,
    under a name that is free, with a warning.
    """
    with _drafted(path, data) as draft:
        try:
            _replace(draft, path)
            return path
        except OSError as error:
            if error.errno not in _IN_USE or not path.is_file():
                raise
        names = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
        draft.rename(beside := next(itertools.filterfalse(os.path.lexists, names)))
    message = "%s could not be replaced, and may be open in another program. The new one is %s."
    _log.warning(message, path, beside.name)
    return beside


def remove_output(path: Path) -> None:
    """Remove an earlier run's file, or warn that it stays."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        _log.warning(
            "%s is from an earlier run, and could not be removed: %s.", path, error.strerror
        )


@contextmanager
def _drafted(target: Path, data: Content) -> Iterator[Path]:
    """A whole file beside `target`, which is gone afterwards unless it was renamed."""
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    draft = draft_in(target.parent)
    try:
        with draft.open("xb") as stream:
            with suppress(OSError):  # There may be no old file, or no modes on this disk.
                shutil.copymode(target, draft)
            stream.writelines([content] if isinstance(content, bytes) else content)
            stream.flush()
            os.fsync(stream.fileno())
        yield draft
    except OSError as error:
        error.filename, error.filename2 = str(target), None  # The draft means nothing to a user.
        raise
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace(draft: Path, target: Path) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)
