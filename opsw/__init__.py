"""Plan the route that collects the most score within a budget when travel weights are uncertain."""

from importlib import import_module

# Nothing slow is imported here, not even `typing`: until the command's `main` runs, Ctrl-C would
# give a traceback. Type checkers and editors read `__init__.pyi`.

__all__ = [
    "InputError",
    "Instance",
    "Interrupted",
    "Result",
    "cvxpy_problem",
    "evaluate",
    "next_step",
    "read",
    "solve",
    "sweep",
]

# Names load on first use, so that `opsw --help` does not wait for NumPy.
_HOMES = {
    "InputError": "core._errors",
    "Instance": "core._instance",
    "Interrupted": "_api.result",
    "Result": "_api.result",
    "cvxpy_problem": "_api.exporting",
    "evaluate": "_api.planning",
    "next_step": "_api.next_step",
    "read": "_io.reading",
    "solve": "_api.planning",
    "sweep": "_study.sweep",
}
_MODULES = ("backends", "core", "models", "plots", "plugins", "testing")


def __getattr__(name: str) -> object:
    if name in _MODULES:
        return import_module(f"opsw.{name}")
    if name == "__version__":
        return import_module("importlib.metadata").version("opsw")
    if name in _HOMES:
        return getattr(import_module(f"opsw.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'opsw' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
