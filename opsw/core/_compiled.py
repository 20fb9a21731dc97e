"""Compile hot loops once, keep them on disk, and keep that time off the clock."""

import gc
import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import is_jitted

from opsw.core._clock import loading
from opsw.core._kernel_cache import KernelCache
from opsw.core._linking import KernelCompiler, PartCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("opsw.compile")


def kernel(function: Function) -> Function:
    """Compile `function` with Numba on first use. It runs without the interpreter lock.

    Each further kind of array that kernels make adds up to 0.2 s to a first run, so those that
    every solve needs are handed most of theirs.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**options, pipeline_class=KernelCompiler)(function)
    try:
        # The code is kept beside the source, or in the user's cache if that is read-only.
        dispatcher._cache = KernelCache(dispatcher) if is_jitted(dispatcher) else None
    except RuntimeError:
        _say("No folder is writable for compiled code, so each run compiles. Set NUMBA_CACHE_DIR.")
    return cast(Function, dispatcher)


def part(function: Function, **options: bool) -> Function:
    """Mark what only kernels call. It compiles sooner, but Python must never call it."""
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiler = numba.njit(error_model="numpy", pipeline_class=PartCompiler, **options)
    return cast(Function, compiler(function))


def lean_part(function: Function) -> Function:
    """A `part` that makes no array. It counts no references, which tuples of arrays make dear."""
    return part(function, _nrt=False)


def inlined_part(function: Function) -> Function:
    """A `lean_part` for the innermost loops, where even passing its tuples of arrays costs much."""
    return part(function, _nrt=False, forceinline=True)


def announce_compiling() -> None:
    _say("Compiling for this machine. This is done once and takes some seconds.")


@cache
def _say(message: str) -> None:
    _log.warning(message)


class _StopTheClock(event.Listener):
    def on_start(self, _: event.Event) -> None:
        loading.enter()

    def on_end(self, _: event.Event) -> None:
        loading.leave()


class _WhileCompiling(event.Listener):
    """Says so, and rests the garbage collector, which would take a good part of the time."""

    def __init__(self) -> None:
        self._collecting: list[bool] = []  # Compilations nest, under one lock.

    def on_start(self, started: event.Event) -> None:
        self._collecting.append(gc.isenabled())
        if started.data["dispatcher"].py_func.__module__.startswith("opsw."):
            announce_compiling()
            gc.disable()

    def on_end(self, _: event.Event) -> None:
        if self._collecting and self._collecting.pop():
            gc.enable()


event.register("numba:compiler_lock", _StopTheClock())
event.register("numba:compile", _WhileCompiling())
