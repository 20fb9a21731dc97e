"""The user's own OSRM server."""

import json
from typing import Any

import numpy as np

from opsw._io.roads.address import Address
from opsw._io.roads.cache import Shelf, digest
from opsw._io.roads.connection import Connection, Unavailable
from opsw._io.roads.router import Block, Measure
from opsw._io.text import warn
from opsw._io.weights.responses.osrm import waypoint
from opsw._io.weights.responses.record import dig, listed
from opsw.core._arrays import Floats
from opsw.core._errors import InputError
from opsw.core._geometry import geodesic_lengths

_NOT_THE_ROOT = "Give the address that comes before /table/v1/"
_OPTIONS = "Remove the URL's options, or use a later OSRM"
_CODES = {
    "InvalidUrl": ("it does not understand the path", _NOT_THE_ROOT),
    "InvalidService": ("it does not offer this service", _NOT_THE_ROOT),
    "InvalidVersion": ("it does not speak version 1 of the protocol", "Use OSRM 5 or later"),
    "InvalidQuery": ("it does not know an option", _OPTIONS),
    "InvalidOptions": ("it does not accept an option or a coordinate", _OPTIONS),
    "InvalidValue": ("it does not accept an option's value", _OPTIONS),
    "NoSegment": (
        "a place has no road near it",
        "Check the map, and the server's --default-radius",
    ),
    "NoTable": ("it found no routes", "Check that its map covers the places"),
    "TooBig": ("it takes not even one leg a request", "Raise the server's --max-table-size"),
    "NotImplemented": ("its version or algorithm cannot give this table", "Use a later OSRM"),
    "DisabledDataset": ("it was started without this data", "Drop --disable-feature-dataset"),
}
_PROFILES = {"driving": "car", "cycling": "bicycle", "pushing bike": "bicycle", "walking": "foot"}
_PROBED_PLACES = 5


class Server:
    page = 100
    """What `osrm-routed` takes by default: 100 origins times 100 destinations."""

    def __init__(self, address: Address, profile: str | None, points: Floats, shelf: Shelf) -> None:
        self._connection, self._profile, self._size = Connection(address), profile, self.page
        self.identity = self._identify(points, shelf)

    def table(self, origins: Floats, destinations: Floats, measure: Measure) -> Block:
        """A server that takes less than a page is asked for smaller and smaller parts."""
        if max(len(origins), len(destinations)) <= self._size:
            answer = self._ask_table(origins, destinations, measure)
            if answer["code"] != "TooBig" or len(origins) == len(destinations) == 1:
                return self._block(answer, origins, len(destinations), measure)
            self._size = max(len(origins), len(destinations)) // 2
        if len(origins) > self._size:
            parts = [self.table(half, destinations, measure) for half in np.array_split(origins, 2)]
            amounts, waypoints = zip(*((p.amounts, p.waypoints) for p in parts), strict=True)
            return Block(np.vstack(amounts), np.vstack(waypoints))
        parts = [self.table(origins, half, measure) for half in np.array_split(destinations, 2)]
        return Block(np.hstack([part.amounts for part in parts]), parts[0].waypoints)

    def line(self, origin: Floats, destination: Floats) -> Floats | None:
        answer = self._ask("route", [origin, destination], "overview=full", "geometries=geojson")
        if answer["code"] == "NoRoute":
            return None
        routes = listed(self._checked(answer).get("routes")) or [None]
        line = self._numbers(dig(routes[0], "geometry", "coordinates"), (-1, 2))
        if not (np.abs(line) <= 180).all():
            raise self._malformed()
        return line

    def _identify(self, points: Floats, shelf: Shelf) -> str:
        """One route shows whether the server has the map and profile of the cached answers."""
        name = digest(self._connection.address, self._profile or "", points.tobytes())
        known = shelf.get(name)
        try:
            probe = self._probe(points, patient=known is None)
        except Unavailable:
            if known is None:
                raise
            warn(self._connection.address, "the server does not answer, so the cache is used.")
            return str(known["identity"])
        self._check_profile(probe)
        seen = [probe["code"], probe.get("data_version"), probe.get("routes")]
        identity = digest(name, json.dumps(seen, sort_keys=True))
        if known is None or str(known["identity"]) != identity:
            shelf.put(name, {"identity": identity})
        return identity

    def _probe(self, points: Floats, *, patient: bool) -> dict[str, Any]:
        spread = points[np.linspace(0, len(points) - 1, _PROBED_PLACES).astype(int)]
        steps = "steps=true" if self._profile else "steps=false"  # Only steps show the profile.
        for stops in (spread, spread[:2], spread[[0, 0]]):
            answer = self._ask("route", stops, "overview=false", steps, patient=patient)
            if answer["code"] == "Ok":
                break
        return answer  # If the server routes nothing, its answer for the table will say why.

    def _check_profile(self, probe: dict[str, Any]) -> None:
        """A server has the one profile that it was prepared with, and ignores the one in a URL."""
        legs = [leg for route in listed(probe.get("routes")) for leg in listed(dig(route, "legs"))]
        modes = {str(dig(step, "mode")) for leg in legs for step in listed(dig(leg, "steps"))}
        profiles = {_PROFILES[mode] for mode in modes & _PROFILES.keys()}
        if self._profile and profiles and self._profile not in profiles:
            cause = f"the server routes for the profile {min(profiles)}, not {self._profile}"
            fix = "Name a server that was prepared with that profile, or remove instance.profile"
            raise self._connection.error(cause, fix)

    def _ask(
        self, service: str, points: Any, *options: str, patient: bool = True
    ) -> dict[str, Any]:
        places = ";".join(f"{lon:.7f},{lat:.7f}" for lon, lat in np.asarray(points).tolist())
        path = f"{service}/v1/{self._profile or 'driving'}/{places}"
        return self._connection.ask(path, [*options, "generate_hints=false"], patient=patient)

    def _ask_table(self, origins: Floats, destinations: Floats, measure: Measure) -> dict[str, Any]:
        if len(origins) > 1 and np.array_equal(origins, destinations):
            return self._ask("table", origins, f"annotations={measure}")
        indices = list(map(str, range(len(origins) + len(destinations))))
        return self._ask(
            "table",
            np.vstack([origins, destinations]),
            f"annotations={measure}",
            f"sources={';'.join(indices[: len(origins)])}",
            f"destinations={';'.join(indices[len(origins) :])}",
        )

    def _block(
        self, answer: dict[str, Any], origins: Floats, columns: int, measure: Measure
    ) -> Block:
        amounts = self._numbers(self._checked(answer).get(f"{measure}s"), (len(origins), columns))
        for row, column in self._numbers(answer.get("fallback_speed_cells") or [], (-1, 2)):
            amounts[int(row) % len(origins), int(column) % columns] = np.nan
        found = list(map(waypoint, listed(answer.get("sources"))))
        waypoints = self._numbers(found, (len(origins), 3))
        if (amounts < -100).any() or not (np.abs(waypoints[:, :2]) <= 180).all():
            raise self._malformed()
        for at in np.flatnonzero(np.isnan(waypoints[:, 2])):  # Before OSRM 5.20 it is not given.
            waypoints[at, 2] = 1000 * geodesic_lengths(origins[at], waypoints[at : at + 1, :2])[0]
        return Block(amounts, waypoints)

    def _checked(self, answer: dict[str, Any]) -> dict[str, Any]:
        if answer["code"] == "Ok":
            return answer
        meaning, fix = _CODES.get(answer["code"], ("that is no code of OSRM", "See its log"))
        said = f"{answer['code']}: {answer.get('message', 'no message')}"
        cause = (
            f"the server answered {self._connection.address.scrubbed(said)!r:.200}, so {meaning}"
        )
        raise self._connection.error(cause, fix)

    def _numbers(self, rows: Any, shape: tuple[int, int]) -> Floats:
        """An array of this shape, in which -1 stands for any number of rows."""
        try:
            array = np.array(rows, dtype=np.float64)
            shaped = array.reshape(shape)
        except (TypeError, ValueError, OverflowError):
            raise self._malformed() from None
        if array.size and array.shape != shaped.shape:
            raise self._malformed()
        return shaped

    def _malformed(self) -> InputError:
        cause = "the answer does not have the form of OSRM's"
        return self._connection.error(cause, "Check that this is an OSRM server")
