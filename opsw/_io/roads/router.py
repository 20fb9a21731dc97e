"""What the embedded OSRM and a server have in common."""

from dataclasses import dataclass
from typing import Literal, Protocol

from opsw.core._arrays import Floats

Measure = Literal["duration", "distance"]


@dataclass(frozen=True)
class Block:
    """A part of OSRM's table."""

    amounts: Floats
    """Seconds or metres, with NaN where there is no route."""
    waypoints: Floats
    """For each origin, the longitude and latitude of its point on a road, and the metres to it."""


class Router(Protocol):
    """Answers in OSRM's own units, for `(lon, lat)` points. It can be pickled."""

    page: int
    """The most origins, and the most destinations, to ask for at once."""
    identity: str
    """Changes when the answers could. It holds no credential."""

    def table(self, origins: Floats, destinations: Floats, measure: Measure) -> Block:
        """The amounts of the best routes from each origin to each destination."""

    def line(self, origin: Floats, destination: Floats) -> Floats | None:
        """The points of the best route, or None if there is none."""
