"""Keep a second sweep out of a folder."""

import errno
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from opsw.core._errors import InputError

if sys.platform != "win32":
    import fcntl

_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)

_log = logging.getLogger("opsw")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold a lock that ends with this process. On a disk that has no locks, warn and go on."""
    lock = FileLock(file := folder / ".sweep.lock")
    try:
        _try_the_disk(file)
        lock.acquire(blocking=False)
    except Timeout:
        fix = "Wait until it ends, or give another folder"
        raise InputError("another sweep is writing to this folder", fix, file=folder) from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        _log.warning("%s is on a disk without file locks. Run one sweep at a time in it.", folder)
    try:
        yield
    finally:
        lock.release()


def _try_the_disk(file: Path) -> None:
    """Without `flock`, filelock would take the file that an earlier sweep left for a held lock."""
    if sys.platform != "win32":
        with file.open("ab") as stream:
            fcntl.flock(stream, fcntl.LOCK_UN)
