"""When a mission departs, on which day, and in which time zone."""

import re
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import Any

from opsw._api.timing.axis import ANY_DAY, Axis, ClockAxis, NumberAxis, Position, moments
from opsw._api.timing.keys import Keys
from opsw._io.units import SECONDS
from opsw.core._errors import InputError
from opsw.core._hours import times_in
from opsw.core._instance import Instance
from opsw.core._late import LateModule
from opsw.core._opening_rule import OpeningRule
from opsw.core._spelling import near_miss
from opsw.core._times import ClockTime
from opsw.core._wall_clock import WallClock

zoneinfo: Any = LateModule("zoneinfo")

_DATED = 'Give `depart` with its date, such as "2027-03-02 08:30"'


class Unsettled(InputError):
    """Hours that cannot be planned for until the config says more."""


def axis_of(instance: Instance, keys: Keys, zone_name: str | None, notes: list[str]) -> Axis:
    """The axis that begins at the departure. What had to be assumed is added to `notes`."""
    if not keys.by_the_clock:
        assert not isinstance(keys.depart, ClockTime)
        _check_no_zone(zone_name)
        return NumberAxis(keys.depart or 0.0)
    if instance.unit not in SECONDS:
        have = f"are in {instance.unit}" if instance.unit else "have no unit"
        fix = "Set instance.speed" + " for distances, or instance.unit for times" * (
            not instance.unit
        )
        cause = f"clock times need weights that are times, and these {have}"
        raise Unsettled(cause, fix, key="instance" if keys.depart is None else "depart")
    depart = keys.depart if isinstance(keys.depart, ClockTime) else ClockTime(None)
    spans = tuple(each.between for each in keys.breaks)
    times = [t for t in times_in([*(instance._hours or ()), spans]) if isinstance(t, ClockTime)]
    day = depart.day or _day(instance, depart, times, notes)
    if day is None:
        _check_no_zone(zone_name)
    zone = _zone(zone_name, depart, times)
    midnight = datetime.combine(day or ANY_DAY, time())

    def axis_from(departure: datetime) -> ClockAxis:
        return ClockAxis(WallClock(departure, SECONDS[str(instance.unit)], dated=bool(day)))

    if depart.seconds is not None:
        return axis_from(_moment(midnight + timedelta(seconds=depart.seconds), depart, zone))
    from_midnight = axis_from(midnight.replace(tzinfo=zone))
    opening, whose = _first_opening(instance, from_midnight)
    notes.append(
        f"The route departs at {from_midnight.written(opening)}, when {whose} opens. "
        "Set `depart` for another time."
    )
    return ClockAxis(from_midnight.clock.after(opening))


def position_of(instance: Instance, place: int) -> Position:
    """Where a place lies, if its hours depend on that."""
    hours = instance._hours and instance._hours[place]
    if not (isinstance(hours, OpeningRule) and hours.needs_position and instance.geographic):
        return None
    if instance.coordinates is None:
        return None
    lon, lat = instance.coordinates[place].tolist()
    return lat, (lon + 180) % 360 - 180


def _day(
    instance: Instance, depart: ClockTime, times: list[ClockTime], notes: list[str]
) -> date | None:
    """The day of a departure that names none, if the hours do."""
    if days := {each.day for each in times if each.day}:
        start = instance._hours and instance._hours[instance.index(instance.start)]
        own = {each.day for each in times_in([start or None]) if isinstance(each, ClockTime)}
        if depart.seconds is not None and (max(days) - min(days)).days > 1:
            cause = f"the hours have dates from {min(days)} to {max(days)}, and this has none"
            raise InputError(cause, _DATED, key="depart")
        day = min(filter(None, own), default=min(days))
        notes.append(f"The day of the departure is taken from the hours: {day}.")
        return day
    for place, hours in enumerate(instance._hours or ()):
        if isinstance(hours, OpeningRule) and hours.needs_date:
            cause = f"the hours of {instance._label(place)!r} depend on the day: {hours.text!r:.80}"
            raise Unsettled(cause, _DATED, key="depart")
    return None


def _check_no_zone(name: str | None) -> None:
    if name is not None:
        raise InputError("a time zone needs a date", f"{_DATED}, or remove it", key="timezone")


def _zone(name: str | None, depart: ClockTime, times: list[ClockTime]) -> tzinfo | None:
    if name is not None:
        return _named_zone(name)
    offsets = {each.offset for each in times}
    if depart.offset is None and offsets <= {None}:
        return None
    if depart.offset is None and (depart.seconds is not None or None in offsets):
        cause = "some times state their offset from UTC, and others do not"
        raise InputError(cause, "Name the others' zone, such as Europe/Paris", key="timezone")
    offset = times[0].offset if depart.offset is None else depart.offset
    return timezone(timedelta(seconds=offset or 0))


def _named_zone(name: str) -> tzinfo:
    try:
        if re.fullmatch(r"[\w+-]+(/[\w+-]+){0,2}", name):
            return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        pass
    names = sorted(zoneinfo.available_timezones())
    city = "/" + name.replace(" ", "_").casefold()
    near = next((each for each in names if f"/{each}".casefold().endswith(city)), None)
    near = near or near_miss(name, names)
    fix = f"Did you mean {near!r}?" if near else "Give a name such as Europe/Paris"
    raise InputError(f"there is no time zone {name!r:.60}", fix, key="timezone")


def _moment(wall: datetime, depart: ClockTime, zone: tzinfo | None) -> datetime:
    if depart.offset is not None:
        return wall.replace(tzinfo=timezone(timedelta(seconds=depart.offset))).astimezone(zone)
    first, *others = moments(wall, zone)
    if others:
        cause = f"the clocks change then in {zone}, so {depart} comes twice or never"
        fix = f'Add its offset from UTC, as in "{first.isoformat(" ", "minutes")}"'
        raise InputError(cause, fix, key="depart")
    return first


def _first_opening(instance: Instance, day: ClockAxis) -> tuple[float, str]:
    """The start's first opening on a day, and else the earliest of any place."""
    hours, tomorrow = instance._hours or (), day.spent(ClockTime(0.0), 1)
    start = instance.index(instance.start)
    for places, whose in (([start], "the start"), (range(len(hours)), "the first place")):
        kinds = {(hours[at], position_of(instance, at)) for at in places if hours}
        windows = (window for each, where in kinds for window in day.windows(each, 0.0, where))
        if openings := [opens for opens, _ in windows if 0 <= opens < tomorrow]:
            return min(openings), whose
    cause = "no place has an opening time on the day, from which the departure would follow"
    raise Unsettled(cause, 'Give the time, as in `depart: "08:30"`', key="depart")
