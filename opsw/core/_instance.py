"""The places, and the weights between them."""

from __future__ import annotations

import copy
import hashlib
import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from opsw.core._arrays import Floats
from opsw.core._directory import Directory
from opsw.core._errors import InputError, suggest
from opsw.core._frames import Aligner, as_frame, index_of, labels_in
from opsw.core._geometry import geodesic_distances, planar_distances
from opsw.core._history import GivenHistory, History
from opsw.core._hours import Hours, given_hours, times_in
from opsw.core._limits import BUDGET_TOLERANCE, MAX_NUMBER, MAX_PLACES
from opsw.core._numerals import Exact, Mark, possible_values, shown_mark
from opsw.core._settings import Closing
from opsw.core._times import ClockTime
from opsw.core._trips import HeldOut, Trips
from opsw.core._ways import Passages, Streets

ANYWHERE = "anywhere"
"""The `end` of a route that stops at its last stop."""


class ColumnUse(NamedTuple):
    """Which columns of a file served for what."""

    line: str
    complete: bool
    """Whether all served for something. If not, the line was a warning when the file was read."""


class Instance:
    """Places with scores, and the expected weight of every directed leg.

    Arrays are in the order of the ids. Data frames and series are matched to the places by their
    labels. Without `ids` and `names`, those labels are the names.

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
    hours
        When each place is open: None for always, a pair ``(open, close)``, a list of pairs, or a
        text such as ``"9:00-12:00, 14:00-18:00"`` or ``"Mo-Fr 08:00-16:30"``. A pair holds
        numbers, texts, times or datetimes, and None for no limit. A mapping from ids or names
        may leave places out.
    closing
        Whether a visit must ``"finish"`` by the closing time, or only ``"start"`` by then.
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
        hours: Iterable[Any] | Mapping[Any, Any] | None = None,
        closing: Closing = "finish",
    ) -> None:
        size = _count_places(scores) if ids is None or index_of(scores) is None else None
        labels = _unique_ids(labels_in(scores, weights) if ids is None else ids, size)
        size, rows = len(labels), index_of(ids) or index_of(scores)
        self.ids = _unique_ids(None, size) if ids is None else labels
        self.names = _names(Aligner(labels, (), rows).texts("names", names), labels)
        if labels != self.ids and set(labels) & set(self.ids):
            message = "The places are numbered from 1, and their labels are other numbers. %s"
            logging.getLogger("opsw").warning(message, "Pass `ids` to call them by their labels.")
        self._frame_labels = dict(zip(self.ids, labels, strict=True))
        frames = Aligner(labels, self.names, rows)
        weights, deviations = (
            frames.matrix("weights", weights),
            frames.matrix("deviations", deviations),
        )
        coordinates = frames.points(coordinates, geographic)
        if isinstance(history, list | tuple):
            history = [frames.matrix("history", matrix) for matrix in history]
        self.scores = self._amounts("scores", frames.column("scores", scores), (size,))
        service = np.zeros(size) if service is None else frames.column("service", service)
        self.service = self._amounts("service", service, (size,))
        self.geographic = geographic
        self.coordinates = None if coordinates is None else self._points(coordinates)
        self.unit = "km" if unit is None and weights is None and geographic else unit
        self.weights = self._matrix("weights", self._distances() if weights is None else weights)
        self.deviations = None if deviations is None else self._deviations(deviations)
        self.budget = budget
        self.columns = frames.columns(columns)
        self._hours, self._closing = self._opening_hours(hours, frames), _checked_closing(closing)
        self._incidental_hours: dict[str, str] = {}  # Their columns, if nobody asked for them.
        self._decimal: Mark = None  # Of the table that the columns came from.
        self._column_use: ColumnUse | None = None
        self._excluded = Directory(())
        self._history = self._observations(history)
        self._held_out: dict[object, HeldOut] = {}  # The trips of each backtest, by their source.
        self._choose_places(start, end, required)
        self._inputs: tuple[Path, ...] = ()  # The files it was read from, which no output replaces.
        self._passages = Passages()
        self._as_the_crow_flies = False
        self._vehicles = 1  # How many its file asks for, where a run does not say.
        self._streets: Streets | None = None
        self._settled: dict[str, Any] = {}  # Keys of its config that reading had to choose.

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Instance of {len(self)} places, from {self.start!r} to {self.end!r}>"

    def index(self, place: object, key: str | None = None) -> int:
        """The position of the place with this id or name. An error blames the config key `key`."""
        if self._is_excluded(place):
            cause = f"the place {str(place)!r} is left out by instance.exclude"
            raise InputError(cause, "Take it off that list, or name another place", key=key)
        return self._directory.index(str(place), key)

    def replace(
        self,
        *,
        start: object = None,
        end: object = None,
        required: Iterable[object] | None = None,
        deviations: ArrayLike | None = None,
        hours: Iterable[Any] | Mapping[Any, Any] | None = None,
        closing: Closing | None = None,
    ) -> Instance:
        """A copy with the given parts changed. A round trip stays one when its start moves."""
        other = copy.copy(self)
        other._choose_places(
            self.start if start is None else start,
            self.end if end is None and self.end != self.start else end,
            self.required if required is None else required,
        )
        if closing is not None:
            other._closing = _checked_closing(closing)
        if hours is not None:
            other._hours = self._opening_hours(hours, self._aligner())
            other._incidental_hours = {}
        if deviations is not None:
            frames = self._aligner()
            other.deviations = other._deviations(frames.matrix("deviations", deviations))
            other.__dict__.pop("_data_digest", None)
        return other

    @property
    def digest(self) -> str:
        """A SHA-256 of all that a plan depends on, whichever files it came from."""
        choices = (self.start, self.end, self.required, self.budget, self.unit)
        hours = "" if self._hours is None else ascii((self._hours, self._closing))
        return hashlib.sha256(self._data_digest + (repr(choices) + hours).encode()).hexdigest()

    @cached_property
    def _data_digest(self) -> bytes:
        digest = hashlib.sha256(repr(self.ids).encode())
        observed = self._history.contents() if self._history else ()
        for array in (self.scores, self.service, self.weights, self.deviations):
            digest.update(b"|" if array is None else np.ascontiguousarray(array).data)
        for part in observed:
            digest.update(np.ascontiguousarray(part).data)
        return digest.digest()

    @cached_property
    def _trips(self) -> Trips | None:
        return self._history.trips if self._history else None

    @cached_property
    def _directory(self) -> Directory:
        return Directory(self.ids, self.names)

    def _label(self, place: int) -> str:
        """The place as outputs and messages call it: `Old Mill (7)`, or the id alone."""
        return self._directory.label(place)

    def _quoted(self, place: object) -> str:
        """The label of the place with this id, as it stands in a sentence."""
        return repr(place if place == ANYWHERE else self._label(self.index(place)))

    def _is_excluded(self, place: object) -> bool:
        text = str(place)
        if text in self._excluded.ids:
            return True
        return bool(self._excluded.matches(text)) and not self._directory.matches(text)

    def _without(self, places: Iterable[object]) -> Instance:
        """A copy that lacks these places. The legs between the others stay as they are."""
        key = "instance.exclude"
        gone = sorted({self.index(place, key) for place in places if not self._is_excluded(place)})
        if not gone:
            return self
        roles = dict.fromkeys(self.required, "required") | {self.end: "the end"}
        roles[self.start] = "the start"
        for at in gone:
            if role := roles.get(self.ids[at]):
                cause = f"{self._describe([at])} is {role}, so it cannot be left out"
                raise InputError(cause, "Change one of the two", key=key)
        kept = ~np.isin(np.arange(len(self)), gone)

        def rest(texts: Sequence[str]) -> tuple[str, ...]:
            return tuple(compress(texts, kept))

        other = copy.copy(self)
        if (passages := self._passages.among(kept)) is None:
            cause = "legs between other places lead through a place that is to be left out"
            raise InputError(
                cause, "Give `exclude` to `opsw.read`, which finds other ways", key=key
            )
        other._passages = passages
        for cached in ("_data_digest", "_directory", "_trips"):
            other.__dict__.pop(cached, None)
        other.ids, other.names = rest(self.ids), rest(self.names)
        other.scores, other.service = self.scores[kept], self.service[kept]
        other.coordinates = None if self.coordinates is None else self.coordinates[kept]
        other.weights = self.weights[np.ix_(kept, kept)]
        other.deviations = None if self.deviations is None else self.deviations[np.ix_(kept, kept)]
        other.columns = {name: rest(texts) for name, texts in self.columns.items()}
        other._hours = _unless_always_open(compress(self._hours or (), kept))
        other._history = None if self._history is None else self._history.among(kept)
        other._excluded = Directory(
            [*self._excluded.ids, *compress(self.ids, ~kept)],
            [*self._excluded.names, *compress(self.names, ~kept)],
        )
        return other

    def _numbers(self, column: str) -> Floats:
        """A further column as numbers, with the decimal mark of its table. A blank cell is 0."""
        cells = [
            cell if isinstance(cell, Exact) else "" if cell is None else str(cell).strip()
            for cell in self.columns[column]
        ]
        mark = self._decimal if self._decimal in (".", ",") else shown_mark(cells) or self._decimal
        if len(cells) != len(self):
            cause = f"the column {column!r} has {len(cells)} values for {len(self)} places"
            raise InputError(cause, "Give one for each place")
        numbers = np.zeros(len(self))
        for at, cell in enumerate(cells):
            values = possible_values(cell or "0", mark)
            if len(values) != 1 or not abs(values[0]) <= MAX_NUMBER:
                cause = f"{self._describe([at])} has {cell!r:.80} in the column {column!r}"
                if len(values) > 1:
                    cause += f", which could be {values[0]:g} or {values[1]:g}"
                    raise InputError(cause, 'Set instance.decimal to "." or ","')
                raise InputError(
                    cause, f"Give a plain number, without a unit, up to {MAX_NUMBER:g}"
                )
            numbers[at] = values[0]
        return numbers

    def _choose_places(self, start: object, end: object, required: Iterable[object]) -> None:
        self.start = self.ids[0 if start is None else self.index(start, "instance.start")]
        self.end = self.start if end is None else str(end)
        if self.end != ANYWHERE:
            self.end = self.ids[self.index(self.end, "instance.end")]
        if self.end == ANYWHERE and ANYWHERE in self.ids:
            cause = f"{ANYWHERE!r} is both a place and the word for an open end"
            raise InputError(cause, "Rename the place", key="instance.end")
        places = [required] if isinstance(required, str) else required
        positions = {self.index(place, "instance.required") for place in places}
        self.required = tuple(self.ids[position] for position in sorted(positions))

    def _aligner(self) -> Aligner:
        return Aligner([self._frame_labels[place] for place in self.ids], self.names, None)

    def _opening_hours(self, given: Any, frames: Aligner) -> tuple[Hours, ...] | None:
        if given is None:
            return None
        if isinstance(given, Mapping):
            named = {self._directory.index(str(key), "hours"): each for key, each in given.items()}
            given = [named.get(place) for place in range(len(self))]
        given = frames.objects("hours", given)
        listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
        if len(listed) != len(self):
            cause = f"there are hours for {len(listed)} of {len(self)} places"
            raise InputError(cause, "Give a list with one entry for each place", where="hours")
        hours = []
        for place, each in enumerate(listed):
            try:
                hours.append(given_hours(each))
            except InputError as error:
                where = f"hours of {self._describe([place])}"
                raise InputError(error.cause, error.fix, where=where) from None
        if len({isinstance(time, ClockTime) for time in times_in(hours)}) > 1:
            cause = "some hours are clock times, and others plain numbers"
            raise InputError(cause, "Write all in the same way", where="hours")
        return _unless_always_open(hours)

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
            cause = f"{self._describe([at])} lies at {points[at].tolist()}"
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
        return GivenHistory.from_matrices(matrices)

    def _describe(self, at: Iterable[Any]) -> str:
        names = [repr(self._label(position)) for position in at]
        return f"place {names[0]}" if len(names) == 1 else f"the leg from {names[0]} to {names[1]}"


def _array(what: str, values: ArrayLike, shape: tuple[int, ...] | None) -> Floats:
    if isinstance(values, np.ndarray) and values.dtype.kind == "m":
        fix = 'Give numbers in the unit of the weights, as from `times / np.timedelta64(1, "m")`'
        raise InputError("these are spans of time", fix, where=what)
    try:
        array = np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(str(error), "Give numbers only", where=what) from None
    if shape is not None and array.shape != shape:
        raise InputError(f"the shape is {array.shape}", f"Give the shape {shape}", where=what)
    return array


def _unless_always_open(hours: Iterable[Hours]) -> tuple[Hours, ...] | None:
    listed = tuple(hours)
    return None if all(each is None for each in listed) else listed


def _checked_closing(closing: Closing) -> Closing:
    if closing not in get_args(Closing):
        fix = suggest(str(closing), get_args(Closing))
        raise InputError(f"{closing!r:.60} is not a choice", fix, key="instance.closing")
    return closing


def _count_places(scores: ArrayLike) -> int:
    size = len(_array("scores", scores, None))
    if not 1 <= size <= MAX_PLACES:
        raise InputError(f"there are {size:,} places", f"Give 1 to {MAX_PLACES:,}")
    return size


def _plain(values: Iterable[object]) -> Iterable[object]:
    series = as_frame(values)
    return series.to_list() if hasattr(series, "to_list") else values


def _unique_ids(ids: Iterable[object] | None, size: int | None) -> tuple[str, ...]:
    """`size` is None where labelled scores may cover more places than these."""
    names = tuple(map(str, range(1, (size or 0) + 1) if ids is None else _plain(ids)))
    if size is None:
        _count_places(np.zeros(len(names)))
    elif len(names) != size:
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
