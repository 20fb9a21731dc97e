"""The protocol of a backend: a solver of mixed-integer linear programs."""

import re
from abc import abstractmethod
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from importlib.util import find_spec
from typing import Any, ClassVar

from pydantic import Field

from opsw.backends._matrix import Answer, Matrix
from opsw.core._arrays import Floats
from opsw.core._errors import InputError
from opsw.core._plugin import Plugin

_LOOSENING = re.compile("gap|tol|eps|numerics|cutoff|obj|stop|lim|time|max", re.IGNORECASE)
"""Options whose names match can make a solver call something optimal that is not."""

_found: set[str] = set()


class Backend(Plugin):
    """A solver of mixed-integer linear programs. Only `solve` is needed.

    It runs in a process of its own, which is killed on Ctrl-C and soon after the time limit.
    """

    package: ClassVar[str | None] = None
    """The package that brings the solver, if it may be missing. Import it inside `solve`."""
    trusted: ClassVar[bool] = False
    """Whether its bounds count as proofs. If not, HiGHS has to confirm the one that ends a run."""

    _extra: ClassVar[str | None] = None  # The extra of opsw that installs the package.
    _error: ClassVar[float] = 0.0  # By how much its bounds may err, as a share of the objective.

    options: dict[str, Any] = Field(default_factory=dict)
    """The config's `solver.options`."""

    @abstractmethod
    def solve(self, matrix: Matrix, seconds: float, report: Callable[[Floats], None]) -> Answer:
        """Solve for at most this many seconds, on one thread and with no gap allowed.

        Pass solutions on the way to `report`, if the solver hands them out. Set `finished` only
        for a status that cannot also mean that the time ran out.
        """

    def check_options(self) -> None:
        """Raise `opsw.InputError` for an option that the solver does not take.

        The default takes none.
        """
        for name in self.options:
            raise unknown_option(self, name, [])


def is_installed(backend: type[Backend]) -> bool:
    # Only a find is remembered, so a package that is installed meanwhile is noticed.
    package = backend.package
    if package is not None and package not in _found and find_spec(package) is not None:
        _found.add(package)
    return package is None or package in _found


def how_to_install(backend: type[Backend]) -> str:
    return f"pip install {backend.package}"


def proves(backend: Backend) -> bool:
    """Whether the backend's word is a proof, with the options that it has."""
    return backend.trusted and not any(map(_LOOSENING.search, backend.options))


def unknown_option(backend: Backend, name: str, known: Iterable[str]) -> InputError:
    by_fold = {each.casefold(): each for each in known}
    near = get_close_matches(name.casefold(), by_fold, n=1, cutoff=0.75)
    fix = f"Did you mean {by_fold[near[0]]!r}?" if near else "Remove it, or see the solver's manual"
    cause = f"the backend {backend.name} has no option {name!r}"
    return InputError(cause, fix, key=f"solver.options.{name}")


def refused_value(backend: Backend, name: str, fix: str) -> InputError:
    cause = f"the backend {backend.name} refuses {backend.options[name]!r:.60} for {name!r}"
    return InputError(cause, fix, key=f"solver.options.{name}")
