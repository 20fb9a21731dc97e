"""What the outputs need of the roads, long after the weights were read."""

import numpy as np

from opsw._io.roads.cache import Shelf, digest
from opsw._io.roads.extract import Extract
from opsw._io.roads.router import Router
from opsw._io.roads.street_map import street_map
from opsw._io.text import warn
from opsw.core._arrays import Floats
from opsw.core._errors import InputError


class RoutedStreets:
    """No plan is lost for want of a drawing: a failure gives one warning and plainer output."""

    def __init__(
        self, source: str, router: Router, extract: Extract | None, points: Floats, snapped: Floats
    ) -> None:
        """`snapped` has the point on a road that the table used for each of the `points`."""
        self._source, self._router, self._extract = source, router, extract
        self._snapped = dict(zip(map(tuple, points.tolist()), snapped, strict=True))
        self._shelf, self._lines = Shelf(), dict[str, Floats | None]()
        self._has_failed = False

    def line(self, origin: Floats, destination: Floats) -> Floats | None:
        ends = np.array([self._snapped[tuple(place.tolist())] for place in (origin, destination)])
        name = digest(self._router.identity, ends.tobytes())
        if name not in self._lines:
            stored = self._shelf.get(name)
            self._lines[name] = self._ask(name, ends) if stored is None else stored["line"]
        return self._lines[name]

    def around(self, low: Floats, high: Floats) -> dict[str, list[Floats]]:
        try:
            return {} if self._extract is None else street_map(self._extract, low, high)
        except (OSError, RuntimeError, ImportError) as error:
            warn(self._source, f"no street map can be drawn from this ({error}).")
            self._extract = None
            return {}

    def _ask(self, name: str, ends: Floats) -> Floats | None:
        try:
            line = None if self._has_failed else self._router.line(*ends)
        except InputError as error:
            warn("instance.roads", f"legs are drawn as straight lines, since {error.cause}.")
            self._has_failed, line = True, None
        if line is not None:
            self._shelf.put(name, {"line": line})
        return line
