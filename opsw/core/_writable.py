"""Find out whether a folder takes new files."""

import secrets
from contextlib import suppress
from pathlib import Path


def draft_in(folder: Path) -> Path:
    """A name for a file of short life, which no other file has."""
    return folder / f".opsw-{secrets.token_hex(8)}.tmp"


def try_writing(folder: Path) -> None:
    """Make the folder if it is new, and raise `OSError` if no file can be made in it.

    This is one attempt. On Windows `tempfile` takes a refusal for a name in use, and in Python 3.11
    and 3.12 tries two billion others.
    """
    folder.mkdir(parents=True, exist_ok=True)
    (probe := draft_in(folder)).touch(exist_ok=False)
    with suppress(OSError):
        probe.unlink()
