"""Keep compiled code on disk under a digest of everything that was compiled into it.

Numba's own cache watches only the file of the cached function, though the machine code also holds
the functions it calls and the constants it reads. This one follows those, wherever they stand. It
ignores the rest of their files and the files' times, so no other edit costs a compilation.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from glob import escape
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.core.sigutils import normalize_signature
from numba.extending import is_jitted

from opsw.core._linking import KNOWN_NUMBA
from opsw.core._writable import try_writing

_LIBRARIES = sys.stdlib_module_names | {"llvmlite", "numba", "numpy"}
_PLAIN = (bool, int, float, complex, str, bytes, type(None), np.generic, np.dtype, Enum)


class _OneAttempt:
    """For Numba's locators, whose own test of a read-only folder can take hours on Windows."""

    get_cache_path: Callable[[], str]

    def ensure_cache_path(self) -> None:
        try_writing(Path(self.get_cache_path()))


class _Storage(CompileResultCacheImpl):
    _locator_classes = tuple(
        type(locator.__name__, (_OneAttempt, locator), {})
        for locator in CompileResultCacheImpl._locator_classes
    )


class KernelCache(FunctionCache):
    """One pair of files for each version of a kernel and each signature.

    Since a name never stands for two contents, processes that compile at once cannot mix them up.
    """

    _impl_class = _Storage

    def __init__(self, dispatcher: Any) -> None:
        function = dispatcher.py_func
        super().__init__(function)
        self._dispatcher = dispatcher
        name = f"{function.__module__.rpartition('.')[2]}.{function.__qualname__}"
        self._stem = f"{name.replace('<locals>.', '')}.{sys.implementation.cache_tag}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        self._select(sig, target_context.codegen())
        if not KNOWN_NUMBA:
            return super().load_overload(sig, target_context)
        # Numba would first load all that it needs to compile, which takes a quarter of a short run.
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        current = self._select(sig, data.codegen)
        with suppress(OSError):  # A full disk costs the next run a compilation, and no more.
            super().save_overload(sig, data)
            if not self._dispatcher.py_func.__closure__:  # Closures share a name, and all are live.
                self._remove_all_but(current)

    @property
    def is_empty(self) -> bool:
        return not any(Path(self.cache_path).glob(f"{escape(self._version())}-*.nbi"))

    def _version(self) -> str:
        # Not before the first call, when the names below the kernel in its file are defined too.
        return f"{self._stem}-{_digest(_describe(self._dispatcher, {}))}"

    def _select(self, signature: Any, codegen: Any) -> str:
        """Point at the files for `signature`, and return how this version's file names begin."""
        current = self._version()
        machine = (codegen.magic_tuple(), numba.__version__, numba.config.BOUNDSCHECK)
        variant = _digest(_describe((machine, normalize_signature(signature)[0]), {}))
        self._cache_file = IndexDataCacheFile(self.cache_path, f"{current}-{variant}", None)
        return current

    def _remove_all_but(self, current: str) -> None:
        for path in Path(self.cache_path).glob(f"{escape(self._stem)}-*.nb[ic]"):
            if not path.name.startswith(current):
                path.unlink(missing_ok=True)


def awaits_compiling(function: Any) -> bool:
    """Whether a kernel has a cache on disk, and no code either there or in this process."""
    cache = getattr(function, "_cache", None)
    return isinstance(cache, KernelCache) and not function.overloads and cache.is_empty


def _digest(parts: Iterator[object]) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:16]


def _describe(value: Any, seen: dict[Callable[..., Any], int]) -> Iterator[object]:
    """Yield what the compiler takes from `value`, in terms that are the same in every process."""
    yield type(value).__name__
    if isinstance(value, _PLAIN):
        yield value
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, tuple | list):
        yield len(value), getattr(value, "_fields", None)
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, set | frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, dict):
        yield from _describe(list(value.items()), seen)
    elif isinstance(value, numba.types.Type):
        yield str(value)
        if isinstance(value, numba.types.BaseTuple):  # Its name leaves out the fields' names.
            yield from _describe((getattr(value, "instance_class", None), value.types), seen)
    elif isinstance(value, type):
        yield value.__module__, value.__qualname__, getattr(value, "_fields", None)
        members = list(value) if issubclass(value, Enum) else None
        yield from _describe((getattr(value, "_field_defaults", None), members), seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _describe(value.co_consts, seen)
    elif is_jitted(value):
        yield from _describe((value.targetoptions, value.locals), seen)
        yield from _describe_function(value.py_func, seen)
    elif callable(value):
        yield from _describe_extension(getattr(value, "__wrapped__", value), seen)


def _describe_function(function: Any, seen: dict[Callable[..., Any], int]) -> Iterator[object]:
    if function in seen:
        yield seen[function]
        return
    seen[function] = len(seen)
    yield function.__module__, function.__qualname__
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _describe((function.__code__, function.__defaults__, cells), seen)
    names = sorted(_names(function.__code__))
    yield from _describe(list(_look_up(names, function.__globals__, set())), seen)


def _describe_extension(function: Any, seen: dict[Callable[..., Any], int]) -> Iterator[object]:
    """A library's function, or one that `numba.extending` implements somewhere in its file."""
    module = getattr(function, "__module__", None) or "builtins"
    yield getattr(function, "__name__", None)
    if isinstance(function, FunctionType) and module.partition(".")[0] not in _LIBRARIES:
        yield from _describe_function(function, seen)
        with suppress(OSError):
            yield Path(function.__code__.co_filename).read_bytes()


def _names(code: CodeType) -> set[str]:
    """The globals and attributes that `code` mentions."""
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _look_up(names: list[str], scope: dict[str, Any], opened: set[str]) -> Iterator[object]:
    """The values of `names` in `scope`, and in those of its modules that are no library's."""
    for name in names:
        value = scope.get(name)
        if not isinstance(value, ModuleType):
            if name in scope:
                yield name, value
        elif value.__name__.partition(".")[0] not in _LIBRARIES and value.__name__ not in opened:
            opened.add(value.__name__)
            yield from _look_up(names, vars(value), opened)
