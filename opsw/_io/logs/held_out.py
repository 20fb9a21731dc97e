"""The trips on which a config's backtests replay the plan. They are read before the solve."""

import logging
from contextlib import suppress

import numpy as np

from opsw._io.config import Config
from opsw._io.instance_settings import InstanceSettings
from opsw._io.logs.joining import mirrored
from opsw._io.logs.log import Log
from opsw._io.places.record import Places
from opsw._io.weights.record import Weighing
from opsw.core._errors import InputError
from opsw.core._history import LoggedHistory
from opsw.core._instance import Instance
from opsw.core._trips import DateRange, HeldOut, Trips
from opsw.plugins._evaluators.backtest import Backtest
from opsw.plugins._registry import find_evaluators


def held_out_days(config: Config) -> list[DateRange]:
    """The days of the instance's own log that planning must leave out."""
    ranges = [test._days for test in _backtests(config).values() if not test.trips]
    return [days for days in ranges if any(days)]


def read_held_out(instance: Instance, config: Config) -> dict[object, HeldOut]:
    """The trips of each backtest, by their source."""
    found: dict[object, HeldOut] = {}
    for key, test in _backtests(config).items():
        try:
            held_out = (_from_files if test.trips else _from_history)(test, instance, config)
        except InputError as error:
            error.key = error.key or (None if error.file else key)
            raise
        if held_out.planned_on:
            logging.getLogger("opsw").warning(
                "%s of the backtest's %s trips are ones that the plan is made from, so it will "
                "look better than it is. Keep them out of instance.history.",
                f"{held_out.planned_on:,}",
                f"{len(held_out.trips):,}",
            )
        found[test._source] = held_out
    return found


def _backtests(config: Config) -> dict[str, Backtest]:
    """By their config keys. What is wrong with `evaluate` is reported when a run is made of it."""
    specs, evaluators = config.data.get("evaluate"), []
    with suppress(InputError):
        evaluators = find_evaluators(specs) if specs else []
    return {
        f"evaluate.{at}" if isinstance(specs, list | tuple) else "evaluate": evaluator
        for at, evaluator in enumerate(evaluators)
        if isinstance(evaluator, Backtest)
    }


def _from_history(test: Backtest, instance: Instance, config: Config) -> HeldOut:
    history = instance._history
    if not any(test._days):
        fix = "Give another log in `trips`, or a range of instance.history in `since` and `until`"
        raise InputError("the backtest has no trips to replay", fix)
    if not isinstance(history, LoggedHistory):
        fix = "Give a log in instance.history, or one to replay in `trips`"
        raise InputError("the backtest's range needs a log with dates, and there is none", fix)
    trips = _in_range(history.left_out.followed_by(history.trips), test._days)
    return HeldOut(trips, int(history.trips.within(test._days).sum()))


def _from_files(test: Backtest, instance: Instance, config: Config) -> HeldOut:
    files = config.paths(test.trips or ())
    from_files = "file" in (config.data.get("instance") or {})
    settings = config.instance if from_files else InstanceSettings(file=str(files[0]))
    places = Places(
        list(instance.ids),
        instance.scores,
        instance.coordinates,
        instance.geographic,
        names=list(instance.names or instance.ids),
    )
    trips = Log(files, places, settings).trips_for(
        Weighing(files[0], instance.weights, instance.unit)
    )
    trips = _in_range(trips, test._days) if any(test._days) else trips
    trips = mirrored(trips, len(instance))[0] if settings.symmetric else trips
    return HeldOut(trips, _planned_on(trips, instance))


def _in_range(trips: Trips, days: DateRange) -> Trips:
    if trips.dates is None:
        cause = "the backtest has a range of days, but its trips have no clear dates"
        raise InputError(cause, "Give them a column `date`, written as in 2025-05-01")
    if not (chosen := trips.within(days)).any():
        dates = trips.dates[~np.isnat(trips.dates)]
        fix = f"The trips between the places run from {dates.min()} to {dates.max()}"
        raise InputError(f"the backtest has no trips {days}", f"{fix}: choose days among those")
    return trips.where(chosen)


def _planned_on(trips: Trips, instance: Instance) -> int:
    """How many trips are in the instance's own log too.

    Without dates, equal trips may be chance, so they count only if they are all, and in order.
    """
    if not isinstance(instance._history, LoggedHistory):
        return 0
    own, size = instance._history.trips, len(instance)
    if own.dates is None or trips.dates is None:
        known, replayed = (
            np.column_stack([each.keys(size), each.weights]).tobytes() for each in (own, trips)
        )
        return len(trips) * (replayed in known)
    known_trips, replayed_trips = (
        (each.dates.astype(np.int64) % 2**20 * size**2 + each.keys(size)) + 1j * each.weights
        for each in (own, trips)
        if each.dates is not None
    )
    return int(np.isin(replayed_trips, known_trips).sum())
