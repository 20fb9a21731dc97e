"""Google's Distance Matrix API, and `computeRouteMatrix` of its Routes API."""

import re
from typing import Any

from opsw._io.weights.responses.record import SAME_ORDER, Grid, Response, dig, failure, listed
from opsw.core._errors import InputError

_SECONDS = re.compile(r"\d{1,15}(\.\d+)?s")


def distance_matrix_response(body: Any) -> Response | None:
    """Each `value` is in seconds or metres, whatever unit its `text` shows."""
    if not isinstance(dig(body, "rows"), list):
        return None
    if body.get("status", "OK") != "OK":
        raise failure("Google", body["status"], body.get("error_message"))
    rows = [listed(dig(row, "elements")) for row in body["rows"]]

    def amounts(unit: str, *names: str) -> Grid | None:
        values = [[_value(element, names) for element in row] for row in rows]
        given = any(value is not None for row in values for value in row)
        return Grid("rows", values, unit) if given else None

    return Response(amounts("s", "duration_in_traffic", "duration"), amounts("m", "distance"))


def route_matrix_response(body: Any, size: int) -> Response | None:
    """A list of elements in any order. A field that is 0 may be left out, an index too."""
    elements = listed(body)
    if not any(dig(each, "originIndex") or dig(each, "destinationIndex") for each in elements):
        return None
    by_leg = {}
    for number, element in enumerate(elements, 1):
        leg = tuple(dig(element, name) or 0 for name in ("originIndex", "destinationIndex"))
        if not all(type(index) is int and 0 <= index < size for index in leg):
            cause = f"the indices {leg!r:.60} are not those of {size:,} places"
            raise InputError(cause, SAME_ORDER, where=f"element {number}")
        by_leg[leg] = element
    if len(by_leg) != len(elements) or len(by_leg) < size * (size - 1):
        cause = f"{len(elements):,} elements give {len(by_leg):,} legs for {size:,} places"
        raise InputError(cause, SAME_ORDER)

    def amounts(unit: str, *names: str) -> Grid | None:
        name = next((name for name in names if any(dig(each, name) for each in elements)), None)
        if name is None:
            return None
        places = range(size)
        return Grid(
            name, [[_amount(by_leg.get((i, j)), name) for j in places] for i in places], unit
        )

    return Response(amounts("s", "duration", "staticDuration"), amounts("m", "distanceMeters"))


def _value(element: Any, names: tuple[str, ...]) -> Any:
    if dig(element, "status") not in ("OK", None):
        return None
    values = (dig(element, name, "value") for name in names)
    return next((value for value in values if value is not None), None)


def _amount(element: Any, name: str) -> Any:
    condition = dig(element, "condition")
    if dig(element, "status", "code") or condition not in ("ROUTE_EXISTS", None):
        return None
    value = dig(element, name)
    if value is None:  # Without the condition, it is more likely no route than a route of 0.
        return 0 if condition else None
    return float(value[:-1]) if isinstance(value, str) and _SECONDS.fullmatch(value) else value
