"""OSRM inside this process, on a prepared extract."""

from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from opsw._io.roads.bindings import osrm, osrm_version
from opsw._io.roads.cache import digest
from opsw._io.roads.extract import Extract
from opsw._io.roads.preparing import prepared
from opsw._io.roads.router import Block, Measure
from opsw.core._arrays import Floats
from opsw.core._errors import InputError


class Embedded:
    """The extract is prepared when the first answer is not in the cache."""

    page = 2000
    """A call of this size takes about a second, during which Ctrl-C waits."""

    def __init__(self, extract: Extract, profile: str) -> None:
        self.extract, self.profile = extract, profile
        self.identity = digest(extract.digest, profile, osrm_version())

    def table(self, origins: Floats, destinations: Floats, measure: Measure) -> Block:
        rows, columns = len(origins), len(destinations)
        is_square = rows > 1 and np.array_equal(origins, destinations)
        points = origins if is_square else np.vstack([origins, destinations])
        question = osrm.TableParameters(
            coordinates=_pairs(points),
            sources=range(rows),
            destinations=range(len(points) - columns, len(points)),
            annotations=[measure],
            generate_hints=False,
        )
        try:
            answer = self._engine().Table(question)
        except RuntimeError as error:
            fix = "Check that the extract covers the places"
            raise InputError(f"OSRM gave no table ({error})", fix, file=self.extract.file) from None
        amounts = np.fromiter(chain.from_iterable(answer[f"{measure}s"]), float, rows * columns)
        waypoints = [[*each["location"], each["distance"]] for each in answer["sources"]]
        return Block(amounts.reshape(rows, columns), np.array(waypoints))

    def line(self, origin: Floats, destination: Floats) -> Floats | None:
        question = osrm.RouteParameters(
            coordinates=_pairs(np.array([origin, destination])),
            geometries="geojson",
            overview="full",
            generate_hints=False,
        )
        try:
            route = self._engine().Route(question)["routes"][0]
        except RuntimeError:  # The bindings have no other way to say that there is no route.
            return None
        return np.array([list(point) for point in route["geometry"]["coordinates"]])

    def _engine(self) -> Any:
        base = prepared(self.extract, self.profile)
        return _load(base, base.parent.stat().st_mtime_ns)


@lru_cache(maxsize=2)
def _load(base: Path, _made: int) -> Any:
    try:
        return osrm.OSRM(storage_config=str(base), algorithm="CH", use_shared_memory=False)
    except (RuntimeError, ValueError) as error:
        cause = f"OSRM cannot open this prepared map ({error!s:.200})"
        raise InputError(cause, "Delete the folder, and run again", file=base.parent) from None


def _pairs(points: Floats) -> list[tuple[float, float]]:
    return [(lon, lat) for lon, lat in points.tolist()]
