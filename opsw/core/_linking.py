"""Compile what only kernels call no further than they need it.

Numba optimises each function and makes machine code of it, and does both again in every caller. A
part never runs on its own, so here it stays plain LLVM code until a kernel links it in.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

KNOWN_NUMBA = (0, 61) <= numba.version_info.short <= (0, 68)
"""The shortcuts rest on Numba's internals, so any other version goes its usual way."""


class _NoEngine:
    """A code generator that has no running code to hand an environment to."""

    def __init__(self, codegen: Any) -> None:
        self._real = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def set_env(self, name: str, environment: object) -> None:
        pass


class _OptimisedOnce(JITCodeLibrary):
    """Leaves out the passes over each function, which those over the whole module repeat."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _LinkOnly(_OptimisedOnce):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _PartCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: None, *others: Any) -> None:
        super().__init__(typing, target, _LinkOnly(_NoEngine(target.codegen()), "part"), *others)


class _KernelCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: None, *others: Any) -> None:
        library = _OptimisedOnce(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)


PartCompiler: type[Compiler] = _PartCompiler if KNOWN_NUMBA else Compiler
KernelCompiler: type[Compiler] = _KernelCompiler if KNOWN_NUMBA else Compiler
