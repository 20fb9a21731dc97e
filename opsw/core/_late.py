"""Heavy packages, which load when they are first used and not when they are imported."""

from importlib import import_module
from typing import Any

from opsw.core._clock import loading


class LateModule:
    """Stands for a module until one of its names is needed. Loading it is kept off the clock."""

    def __init__(self, name: str) -> None:
        self.__name = name
        self.__module: Any = None

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__") and attribute != "__version__":
            raise AttributeError(attribute)  # Tools that look a module over must not load it.
        if self.__module is None:
            with loading:
                self.__module = import_module(self.__name)
        return getattr(self.__module, attribute)

    def __reduce__(self) -> tuple[Any, ...]:
        return LateModule, (self.__name,)


cvxpy: Any = LateModule("cvxpy")
hierarchy: Any = LateModule("scipy.cluster.hierarchy")
pyproj: Any = LateModule("pyproj")
sparse: Any = LateModule("scipy.sparse")
special: Any = LateModule("scipy.special")
