"""Find out before any work is done whether its output can be written."""

import os
from os import PathLike
from pathlib import Path

from opsw.core._errors import InputError
from opsw.core._writable import try_writing


def writable_folder(folder: str | PathLike[str]) -> Path:
    """Make the folder if it is new, and try writing into it."""
    target = Path(os.path.expanduser(folder))  # noqa: PTH111, as pathlib's can raise
    try:
        try_writing(target)
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        cause = f"cannot write into this folder: {str(reason).lower()}"
        raise InputError(cause, "Choose another folder", file=target) from None
    return target
