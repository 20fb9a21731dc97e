"""The unit of a log's amounts, held against its timestamps, the weights and the coordinates."""

import numpy as np

from opsw._io.logs.log_file import LogFile
from opsw._io.places.record import Places
from opsw._io.text import warn
from opsw._io.units import METRES, SECONDS
from opsw._io.weights.plausibility import Doubt, doubt_about_unit
from opsw.core._arrays import Floats
from opsw.core._errors import InputError

_SETTLE = "instance.history_unit"
_AGREEMENT = 1.5
"""The factor within which durations and timestamps agree. A duration may leave out the halts."""
_USUAL_RATIO, _CREDIBLE_RATIO = 3.0, 10.0
"""The factors within which trips usually match the given weights, and within which they may."""


def settle_by_timestamps(log: LogFile) -> bool:
    """Give the amounts their unit, and tell whether the timestamps were what showed it."""
    if log.seconds is None or log.unit in METRES:
        return False
    if not (telling := (log.seconds > 0) & (log.amounts > 0)).any():
        return False
    size = float(np.median(log.seconds[telling] / log.amounts[telling]))
    shown = next((unit for unit, own in SECONDS.items() if _near(size / own, _AGREEMENT)), None)
    column = repr(log.header[log.columns.amount or 0])
    if shown in ("min", "s") and log.guesses.any():
        if shown == "s":
            log.read_guesses_as_minutes()
        log.guesses[:] = False
    elif shown and not log.unit and (log.columns.is_duration or _near(size / SECONDS[shown], 1.02)):
        log.unit = shown
        return True
    elif shown and log.unit and shown != log.unit:
        cause = f"{column} is given in {log.unit}, but the timestamps show that it is in {shown}"
        raise InputError(cause, f"Name the right unit in {_SETTLE}", file=log.file)
    elif not shown and (log.unit or log.columns.is_duration):
        cause = f"{column} does not match the timestamps, by which 1 is {size:.3g} s"
        warn(log.file, f"{cause}. The column is used. Confirm its unit in {_SETTLE}.")
    return False


def unit_by_coordinates(log: LogFile, places: Places) -> str | None:
    """The only unit of time in which the trips have a usual speed, if the coordinates show one."""
    legs = places, log.origins, log.destinations, log.amounts
    doubts = filter(None, (doubt_about_unit(*legs, unit) for unit in SECONDS))
    fitting = next((doubt.units for doubt in doubts), [])
    return fitting[0] if len(fitting) == 1 else None


def checked_unit(
    log: LogFile, places: Places, weights: Floats, unit: str | None, speed: str | None
) -> str | None:
    """The unit to read the amounts in, where the `weights` so far are in `unit`.

    Amounts that state none are in that of the weights, unless only another one can be meant.
    """
    taken = log.unit or unit
    legs = places, log.origins, log.destinations, log.amounts
    doubt = doubt_about_unit(*legs, taken, speed) if taken else None
    doubt = doubt or _doubt_by_weights(log, weights, taken, unit)
    if log.guesses.any():
        seconds = bool(doubt and doubt.units == ["s"])
        larger = "minutes:seconds" if seconds else "hours:minutes"
        other = "h" if seconds else "min"
        warn(log.file, f"durations are read as {larger}. If that is wrong, set {_SETTLE}: {other}.")
        if seconds:
            log.read_guesses_as_minutes()
            return taken
    if doubt and not log.unit and len(doubt.units) == 1:
        cause = f"the trips state no unit, and {doubt.cause}. So they are read as {doubt.units[0]}"
        warn(log.file, f"{cause}. Set {_SETTLE} to confirm that.")
        return doubt.units[0]
    if doubt:
        guess = f" They would fit as {' or '.join(doubt.units)}." if doubt.units else ""
        cause = f"the trips' unit is in doubt: {doubt.cause}.{guess}"
        warn(log.file, f"{cause} Name the right one in {_SETTLE}.")
    return taken


def _doubt_by_weights(
    log: LogFile, weights: Floats, taken: str | None, unit: str | None
) -> Doubt | None:
    given = weights[log.origins, log.destinations]
    sizes = SECONDS if unit in SECONDS else METRES
    if not (telling := (given > 0) & (log.amounts > 0)).any():
        return None
    ratio = float(np.median(log.amounts[telling] / given[telling]))
    ratios = {name: ratio * size / sizes[unit] for name, size in sizes.items()} if unit else {}
    ratio = ratios.get(taken or "", ratio if taken == unit else 1.0)
    if _near(ratio, _CREDIBLE_RATIO):
        return None
    cause = f"read as {taken}, they are" if taken else "they are"
    fitting = [name for name, other in ratios.items() if _near(other, _USUAL_RATIO)]
    return Doubt(f"{cause} {ratio:,.3g} times the weights of their legs", fitting)


def _near(ratio: float, factor: float) -> bool:
    return 1 / factor <= ratio <= factor
