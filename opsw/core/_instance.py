"""The places, and the weights between them."""

from __future__ import annotations

import copy
import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from opsw.core._arrays import Floats
from opsw.core._errors import InputError, suggest
from opsw.core._geometry import geodesic_distances, planar_distances
from opsw.core._history import History
from opsw.core._limits import BUDGET_TOLERANCE, MAX_NUMBER, MAX_PLACES
from opsw.core._trips import Trips
from opsw.core._ways import Passages

ANYWHERE = "anywhere"
"""The `end` of a route that stops at its last stop."""


class Instance:
    """Places with scores, and the expected weight of every directed leg.

    Parameters
    ----------
    scores
        One number of 0 or more for each place.
    weights
        A square matrix whose rows are "from". Default: the distances between the coordinates.
    ids
        What tells the places apart. Default: ``"1"``, ``"2"``, ...
    names
        What people call the places. Outputs show a name beside its id, and a name that only one
        place has can stand for the id. Default, also for a blank name: the id.
    coordinates
        One ``(x, y)`` for each place, or ``(lon, lat)`` if `geographic`.
    geographic
        Whether the coordinates are degrees on WGS 84. Their distances are in kilometres.
    start
        The id of the first place. Default: the first place.
    end
        The id of the last place, or ``"anywhere"``. Default: the start.
    budget
        The budget to use where a run gives none.
    service
        The certain weight spent at each place when it is a stop.
    required
        Ids of the places that must be among the guaranteed stops.
    deviations
        A matrix of how far each leg may stray, to use where a run gives no `deviation`.
    history
        Observed weight matrices, stacked, with NaN for a leg that was not observed.
    unit
        The unit of the weights, such as ``"min"``, or None if they have none.
    columns
        Further text about the places for plugins to use, such as ``{"zone": [...]}``.
    """

    def __init__(
        self,
        scores: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        ids: Iterable[object] | None = None,
        names: Iterable[object] | None = None,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        start: object = None,
        end: object = None,
        budget: float | None = None,
        service: ArrayLike | None = None,
        required: Iterable[object] = (),
        deviations: ArrayLike | None = None,
        history: ArrayLike | History | None = None,
        unit: str | None = None,
        columns: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        size = _count_places(scores)
        self.ids = _unique_ids(ids, size)
        self.names = _names(names, self.ids)
        self.scores = self._amounts("scores", scores, (size,))
        self.service = self._amounts(
            "service", np.zeros(size) if service is None else service, (size,)
        )
        self.geographic = geographic
        self.coordinates = None if coordinates is None else self._points(coordinates)
        self.unit = "km" if unit is None and weights is None and geographic else unit
        self.weights = self._matrix("weights", self._distances() if weights is None else weights)
        self.deviations = None if deviations is None else self._deviations(deviations)
        self.budget = budget
        self.columns = {name: tuple(values) for name, values in (columns or {}).items()}
        self._history = self._observations(history)
        self._trips: Trips | None = self._history.trips if self._history else None
        self._choose_places(start, end, required)
        self._inputs: tuple[Path, ...] = ()  # The files it was read from, which no output replaces.
        self._passages = Passages()
        self._settled: dict[str, str] = {}  # Keys of its config that reading had to choose.

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Instance of {len(self)} places, from {self.start!r} to {self.end!r}>"

    def index(self, place: object, key: str | None = None) -> int:
        """The position of the place with this id. An error blames the config key `key`."""
        try:
            return self._positions[str(place)]
        except KeyError:
            fix = suggest(str(place), self.ids)
            raise InputError(f"there is no place {str(place)!r}", fix, key=key) from None

    def replace(
        self,
        *,
        start: object = None,
        end: object = None,
        required: Iterable[object] | None = None,
        deviations: ArrayLike | None = None,
    ) -> Instance:
        """A copy with the given parts changed. A round trip stays one when its start moves."""
        other = copy.copy(self)
        other._choose_places(
            self.start if start is None else start,
            self.end if end is None and self.end != self.start else end,
            self.required if required is None else required,
        )
        if deviations is not None:
            other.deviations = other._deviations(deviations)
            other.__dict__.pop("_data_digest", None)
        return other

    @property
    def digest(self) -> str:
        """A SHA-256 of all that a plan depends on, whichever files it came from."""
        choices = (self.start, self.end, self.required, self.budget, self.unit)
        return hashlib.sha256(self._data_digest + repr(choices).encode()).hexdigest()

    @cached_property
    def _data_digest(self) -> bytes:
        digest = hashlib.sha256(repr(self.ids).encode())
        observed = (self._history.keys, self._history.values) if self._history else ()
        for array in (self.scores, self.service, self.weights, self.deviations, *observed):
            digest.update(b"|" if array is None else np.ascontiguousarray(array).data)
        return digest.digest()

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {place: position for position, place in enumerate(self.ids)}

    def _numbers(self, column: str) -> Floats:
        """A further column as numbers. A blank cell is 0."""
        numbers = np.zeros(len(self))
        for at, cell in enumerate(self.columns[column]):
            try:
                numbers[at] = float(str(cell).strip() or 0)
            except ValueError:
                numbers[at] = np.nan
            if not abs(numbers[at]) <= MAX_NUMBER:
                cause = f"{self._describe([at])} has {cell!r} in the column {column!r}"
                raise InputError(cause, f"Give a number of at most {MAX_NUMBER:g}")
        return numbers

    def _choose_places(self, start: object, end: object, required: Iterable[object]) -> None:
        self.start = self.ids[0 if start is None else self.index(start, "instance.start")]
        self.end = self.start if end is None else str(end)
        if self.end != ANYWHERE:
            self.index(self.end, "instance.end")
        elif ANYWHERE in self._positions:
            cause = f"{ANYWHERE!r} is both a place and the word for an open end"
            raise InputError(cause, "Rename the place", key="instance.end")
        places = [required] if isinstance(required, str) else required
        positions = {self.index(place, "instance.required") for place in places}
        self.required = tuple(self.ids[position] for position in sorted(positions))

    def _distances(self) -> Floats:
        if self.coordinates is None:
            raise InputError("the places have no weights", "Give weights or coordinates")
        return (geodesic_distances if self.geographic else planar_distances)(self.coordinates)

    def _points(self, coordinates: ArrayLike) -> Floats:
        points = _array("coordinates", coordinates, (len(self), 2))
        wrong = ~(np.abs(points) <= ([360, 90] if self.geographic else MAX_NUMBER)).all(axis=1)
        if wrong.any():
            at = int(wrong.argmax())
            fix = "Give (lon, lat) in degrees" if self.geographic else "Give finite numbers"
            cause = f"place {self.ids[at]!r} lies at {points[at].tolist()}"
            raise InputError(cause, fix, where="coordinates")
        return points

    def _amounts(self, what: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
        array = _array(what, values, shape)
        if not (array.min() >= 0 and array.max() <= MAX_NUMBER):
            at = np.argwhere(~((array >= 0) & (array <= MAX_NUMBER)))[0]
            cause = f"{self._describe(at)} has {array[tuple(at)]:g}"
            raise InputError(cause, f"Give a number from 0 to {MAX_NUMBER:g}", where=what)
        return array

    def _matrix(self, what: str, values: ArrayLike) -> Floats:
        matrix = _array(what, values, (len(self), len(self)))
        if matrix.diagonal().any():  # No route uses the diagonal, whatever stands there.
            matrix = matrix.copy()
            np.fill_diagonal(matrix, 0)
        return self._amounts(what, matrix, matrix.shape)

    def _deviations(self, values: ArrayLike) -> Floats:
        matrix = self._matrix("deviations", values)
        for origin, (row, weights) in enumerate(zip(matrix, self.weights, strict=True)):
            for to in np.flatnonzero(row > weights * (1 + BUDGET_TOLERANCE)):
                raise InputError(
                    f"{self._describe([origin, to])} has a deviation of {row[to]:g}, "
                    f"above its weight of {weights[to]:g}",
                    "Lower the deviation: a leg cannot take less than nothing",
                    where="deviations",
                )
        return matrix

    def _observations(self, history: ArrayLike | History | None) -> History | None:
        if history is None or isinstance(history, History):
            return history
        matrices = _array("history", history, (*np.shape(history)[:1], len(self), len(self)))
        if not len(matrices) or (matrices < 0).any() or (matrices > MAX_NUMBER).any():
            fix = "Give at least one matrix, of weights of 0 or more and NaN where unobserved"
            raise InputError("these are not observed weights", fix, where="history")
        return History.from_matrices(matrices)

    def _describe(self, at: Iterable[Any]) -> str:
        names = [repr(self.ids[position]) for position in at]
        return f"place {names[0]}" if len(names) == 1 else f"the leg from {names[0]} to {names[1]}"


def _array(what: str, values: ArrayLike, shape: tuple[int, ...] | None) -> Floats:
    try:
        array = np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(str(error), "Give numbers only", where=what) from None
    if shape is not None and array.shape != shape:
        raise InputError(f"the shape is {array.shape}", f"Give the shape {shape}", where=what)
    return array


def _count_places(scores: ArrayLike) -> int:
    size = len(_array("scores", scores, None))
    if not 1 <= size <= MAX_PLACES:
        raise InputError(f"there are {size:,} places", f"Give 1 to {MAX_PLACES:,}")
    return size


def _unique_ids(ids: Iterable[object] | None, size: int) -> tuple[str, ...]:
    names = tuple(map(str, range(1, size + 1) if ids is None else ids))
    if len(names) != size:
        raise InputError(f"there are {len(names)} ids for {size} scores", "Give one for each place")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"the id {name!r} is used {count} times", "Give each place its own id")
    return names


def _names(names: Iterable[object] | None, ids: tuple[str, ...]) -> tuple[str, ...]:
    if names is None:
        return ids
    texts = ["" if name is None else str(name) for name in names]
    if len(texts) != len(ids):
        cause = f"there are {len(texts)} names for {len(ids)} scores"
        raise InputError(cause, "Give one for each place")
    return tuple(name.strip() or place for name, place in zip(texts, ids, strict=True))
