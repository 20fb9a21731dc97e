"""`opsw init`."""

import os
import shlex
from importlib import resources
from pathlib import Path

from opsw._io.atomic import write_atomically
from opsw._report.folders import writable_folder
from opsw._report.text import printable
from opsw.core._errors import InputError

_FILES = ("mission.yaml", "places.csv")


def init(folder: Path) -> None:
    config, places = paths = [folder / name for name in _FILES]
    for path in filter(os.path.lexists, paths):
        cause = "this file exists, and init overwrites nothing"
        raise InputError(cause, "Choose another folder", file=path)
    writable_folder(folder)
    for path in paths:
        write_atomically(path, (resources.files(__package__) / "starter" / path.name).read_bytes())
    command = shlex.join(
        ["opsw", "solve", config.as_posix(), "--out", (folder / "plan").as_posix()]
    )
    print(printable(f"Wrote {config} and {places}. Plan the sample with:"))
    print(f"\n  {printable(command)}\n\nThen put your own places into {places.name}.")
