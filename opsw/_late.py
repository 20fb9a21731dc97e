"""Load a module when it is first used, and keep that time off the clock.

This stands outside `core` because importing `core` loads NumPy, which `opsw --help` does without.
"""

import threading
import time
from importlib import import_module
from typing import Any


class _Pause:
    """Adds up the time during which at least one thread is inside."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0

    def enter(self) -> None:
        with self._lock:
            if not self._depth:
                self._since = time.monotonic()
            self._depth += 1

    def leave(self) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._total += time.monotonic() - self._since

    def __enter__(self) -> None:
        self.enter()

    def __exit__(self, *_: object) -> None:
        self.leave()

    def now(self) -> float:
        """A time that stands still during the pauses."""
        with self._lock:
            return (self._since if self._depth else time.monotonic()) - self._total


loading = _Pause()
"""Enter it around a late import or a compilation, which is no work on the problem."""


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
