"""The breaks of a config, checked and counted from the departure."""

from opsw._api.timing.axis import Axis, ClockAxis
from opsw._api.timing.keys import GivenBreak
from opsw._io.units import parse_budget
from opsw.core._errors import InputError
from opsw.core._hours import Span, shown
from opsw.core._limits import BUDGET_TOLERANCE
from opsw.core._times import ClockTime
from opsw.core._timetable import Break


def breaks_of(
    given: list[GivenBreak], axis: Axis, unit: str | None, budget: float, notes: list[str]
) -> list[Break]:
    """Those that lie ahead, in their order. What had to be assumed is added to `notes`."""
    ahead = []
    for each in given:
        length, (opens, closes) = _length(each, unit), axis.once(each.between)
        name = "break between " + " and ".join(shown(time or 0.0) for time in each.between)
        dust = BUDGET_TOLERANCE * max(abs(opens), abs(closes))
        if opens + length > closes + dust:
            cause = f"the {name} is longer than the time between the two"
            raise InputError(cause, "Shorten it, or widen `between`", key=each.key)
        if isinstance(axis, ClockAxis) and not isinstance(each.length, str) and unit != "min":
            notes.append(f"The {name} lasts {length:g} {unit}, which is the unit of the weights.")
        if _wraps_far(each.between):
            notes.append(
                f"The {name} may fall in the night, since the second time is on the next day. "
                "Write the earlier time first, and the afternoon as 14:00 or 2pm."
            )
        if closes - length < -dust:
            notes.append(f"The {name} no longer fits after the departure, so it is not planned.")
            continue
        if opens + axis.day < budget:
            notes.append(f"The {name} is planned once, and not on each day.")
        earliest = max(opens, 0.0)
        ahead.append((Break(length, earliest, max(closes - length, earliest)), name, each.key))
    ahead.sort(key=lambda entry: (entry[0].latest, entry[0].earliest))
    free = 0.0
    for rest, name, key in ahead:
        if free > rest.latest * (1 + BUDGET_TOLERANCE):
            cause = f"the {name} does not fit after the breaks that are due before it"
            raise InputError(cause, "Shorten one, or widen its `between`", key=key)
        free = max(free, rest.earliest) + rest.length
    return [rest for rest, _, _ in ahead]


def _wraps_far(between: Span) -> bool:
    """Whether it runs past midnight for over half a day, as `12:00-2:00` does."""
    opens, closes = between
    if not (isinstance(opens, ClockTime) and isinstance(closes, ClockTime)) or closes.day:
        return False
    begin, end = opens.seconds or 0, closes.seconds or 0
    return 0 < end < begin < end + 12 * 3600


def _length(given: GivenBreak, unit: str | None) -> float:
    try:
        length = parse_budget(given.length, unit)
        if not length:
            raise InputError("a break takes some time", "Give a length above 0, or remove it")
    except InputError as error:
        raise InputError(error.cause, error.fix, key=f"{given.key}.length") from None
    return length
