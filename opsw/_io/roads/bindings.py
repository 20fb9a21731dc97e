"""The package osrm-bindings: OSRM's library, its programs and its profiles."""

import os
import sys
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import Any

from opsw._late import LateModule
from opsw.core._errors import InputError

osrm: Any = LateModule("osrm")

_A_SERVER = "Or start an OSRM server and give its URL, which needs no extra"


@cache
def osrm_version() -> str:
    """The version that is installed. Without one, the error names the ways out."""
    try:
        return metadata.version("osrm-bindings")
    except metadata.PackageNotFoundError:
        cause = "routing on an extract needs the extra `roads`"
        fix = 'Run `pip install ".[roads]"` in opsw\'s folder'
        if sys.version_info < (3, 12):
            cause += ", which needs Python 3.12 or later, and this is 3.11"
            fix += " with a later Python"
        raise InputError(cause, f"{fix}. {_A_SERVER}", key="instance.roads") from None


def program(name: str) -> Path:
    """One of OSRM's programs, such as `extract`."""
    return _folder() / "bin" / f"osrm-{name}{'.exe' * (sys.platform == 'win32')}"


def profile_script(profile: str) -> Path:
    return _folder() / "share" / "profiles" / f"{profile}.lua"


def environment() -> dict[str, str]:
    """For the programs. On Windows their libraries lie beside the package."""
    libraries = _folder().parent / "osrm_bindings.libs"
    return os.environ | {"PATH": os.pathsep.join([str(libraries), os.environ.get("PATH", "")])}


def _folder() -> Path:
    spec = util.find_spec("osrm")
    assert spec and spec.origin
    return Path(spec.origin).parent
