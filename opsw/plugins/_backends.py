"""From `solver.backend` and `solver.options` to a backend that is ready for use."""

from collections.abc import Mapping
from typing import Any, cast

from opsw.backends._backend import Backend, how_to_install, is_installed
from opsw.backends._catalogue import default_backend
from opsw.backends._running import check_options
from opsw.core._errors import InputError, suggest
from opsw.plugins._discovery import BACKENDS, installed, usable

_KEY = "solver.backend"


def find_backend(spec: Any, options: Mapping[str, Any] | None = None) -> Backend:
    """The backend for a name in any letter case, a class or an object, with its options checked."""
    backend = spec if isinstance(spec, Backend) else _class_of(spec)()
    if not is_installed(type(backend)):
        fix = f"Run `{how_to_install(type(backend))}`"
        if backend._extra:
            fix += f', or `pip install ".[{backend._extra}]"` in the folder of opsw\'s source'
        raise InputError(f"the backend {backend.name} is not installed", fix, key=_KEY)
    backend = backend.model_copy(update={"options": {**backend.options, **(options or {})}})
    check_options(backend)
    return backend


def _class_of(spec: Any) -> type[Backend]:
    if isinstance(spec, type):
        try:
            return cast(type[Backend], usable(BACKENDS, spec))
        except TypeError as error:
            raise InputError(str(error), "Give a complete backend", key=_KEY) from None
    if spec.casefold() == BACKENDS.default:
        return type(default_backend())
    entries = installed().entries[BACKENDS]
    for name, entry in entries.items():
        if name.casefold() == spec.casefold():
            return cast(type[Backend], entry.plugin)
    fix = suggest(spec, [BACKENDS.default, *entries])
    if broken := installed().broken:
        fix = f"If it comes from {' or '.join(broken)}, which failed to load, mend that. {fix}"
    raise InputError(f"there is no backend {spec!r}", fix, key=_KEY)
