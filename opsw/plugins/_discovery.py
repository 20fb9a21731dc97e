"""Which plugins are installed, and which package each comes from."""

import inspect
import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from typing import Any

import pluggy

from opsw.backends import Backend
from opsw.core import Evaluator, RecourseRule, UncertaintySet, WeightDistribution, _hooks
from opsw.core._errors import InputError
from opsw.core._plugin import Plugin
from opsw.models import Constraint, Model
from opsw.plugins import _defaults

_log = logging.getLogger("opsw")


@dataclass(frozen=True)
class Kind:
    """A kind of plugin."""

    base: type[Plugin]
    noun: str
    hook: str
    default: str
    """What a mapping without a name asks for."""


SETS = Kind(UncertaintySet, "uncertainty set", "opsw_uncertainty_sets", "box")
RULES = Kind(RecourseRule, "recourse rule", "opsw_recourse_rules", "sequential")
EVALUATORS = Kind(Evaluator, "evaluator", "opsw_evaluators", "monte-carlo")
MODELS = Kind(Model, "model", "opsw_models", "two-stage")
CONSTRAINTS = Kind(Constraint, "constraint", "opsw_constraints", "limit")
DISTRIBUTIONS = Kind(WeightDistribution, "distribution", "opsw_distributions", "uniform")
BACKENDS = Kind(Backend, "backend", "opsw_backends", "auto")
KINDS = (SETS, RULES, MODELS, CONSTRAINTS, DISTRIBUTIONS, EVALUATORS, BACKENDS)


@dataclass(frozen=True)
class Entry:
    plugin: type[Plugin]
    package: str


@dataclass
class Installed:
    entries: dict[Kind, dict[str, Entry]] = field(default_factory=lambda: {k: {} for k in KINDS})
    broken: list[str] = field(default_factory=list)
    """The packages of which something could not be loaded."""

    def add(self, kind: Kind, entry: Entry) -> None:
        name = entry.plugin.name
        first = self.entries[kind].setdefault(name, entry)
        if first.plugin is not entry.plugin:
            raise InputError(
                f"the {kind.noun} {name!r} is defined twice, by the packages {first.package} "
                f"and {entry.package}",
                "Uninstall one of them, or rename its plugin",
            )

    def give_up_on(self, package: str, what: str, error: BaseException) -> None:
        self.broken.append(package)
        reason = " ".join(f"{type(error).__name__}: {error}".split())
        _log.warning("The plugin package %s is left out, as %s failed. %s", package, what, reason)


@cache
def installed() -> Installed:
    """Ask every package for its plugins, once. A package's failure stays its own."""
    found = Installed()
    for package, module, load in _providers():
        try:
            offered = list(_offers(load()))
        except (Exception, SystemExit) as error:
            if package == _hooks.PROJECT:
                raise
            found.give_up_on(package, f"loading {module}", error)
            continue
        for kind, plugin in offered:
            found.add(kind, Entry(plugin, package))
    return found


def _providers() -> Iterator[tuple[str, str, Callable[[], Any]]]:
    yield _hooks.PROJECT, _defaults.__name__, lambda: _defaults
    for point in sorted(metadata.entry_points(group=_hooks.PROJECT), key=lambda p: p.value):
        yield point.dist.name if point.dist else point.name, point.value, point.load


def _offers(provider: Any) -> Iterator[tuple[Kind, type[Plugin]]]:
    # A manager for each package tells whose answer, or whose error, it is.
    manager = pluggy.PluginManager(_hooks.PROJECT)
    manager.add_hookspecs(_hooks)
    manager.register(provider)
    manager.check_pending()
    if not manager.get_hookcallers(provider):
        raise TypeError("it has no function that is marked with @opsw.core.hookimpl")
    for kind in KINDS:
        for answer in getattr(manager.hook, kind.hook)():
            if not isinstance(answer, list | tuple):
                raise TypeError(f"{kind.hook} must return a list of classes, not {answer!r:.60}")
            for plugin in answer:
                yield kind, usable(kind, plugin)


def usable(kind: Kind, plugin: Any) -> type[Plugin]:
    """`plugin`, if it is a complete class of this kind. Else a `TypeError` says what it lacks."""
    if not (isinstance(plugin, type) and issubclass(plugin, kind.base)):
        package = kind.base.__module__.rpartition(".")[0]
        raise TypeError(f"{plugin!r:.60} is not a subclass of {package}.{kind.base.__name__}")
    if inspect.isabstract(plugin):
        missing = ", ".join(sorted(plugin.__abstractmethods__))
        raise TypeError(f"{plugin.__name__} does not define {missing}")
    plugin.model_rebuild()  # Parameters whose types make no sense fail here, and not in a listing.
    return plugin
