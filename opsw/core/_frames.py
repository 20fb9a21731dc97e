"""Data frames and series of any library, put into the places' order by their labels."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from opsw.core._errors import InputError
from opsw.core._late import LateModule

narwhals: Any = LateModule("narwhals")

_AXES = (
    (("lon", "lng", "long", "longitude"), ("lat", "latitude")),
    (("x", "easting"), ("y", "northing")),
)
_ID_COLUMNS = ("id", "name", "place")


@dataclass(frozen=True)
class Labels:
    """The labels along one axis, as text."""

    texts: tuple[str, ...]
    row_numbers: bool = False
    """Whether they are whole numbers without a name, as sorting or filtering leaves behind."""

    @property
    def name_places(self) -> bool:
        """Whether they tell places apart, and do not merely keep a table's rows together."""
        return not self.row_numbers and len(set(self.texts)) == len(self.texts)

    @property
    def are_default(self) -> bool:
        """Whether they are what a library gives to data that came without labels."""
        return all(text in (str(at), f"column_{at}") for at, text in enumerate(self.texts))


def as_frame(value: Any) -> Any:
    """The value as a narwhals frame or series, or None if it is neither."""
    if type(value).__module__.partition(".")[0] in ("builtins", "numpy", "opsw"):
        return None
    if not getattr(getattr(value, "columns", None), "is_unique", True):
        return None  # pandas' headers may repeat, and then tell no places apart.
    frame = narwhals.from_native(value, eager_only=True, allow_series=True, pass_through=True)
    return frame if isinstance(frame, narwhals.DataFrame | narwhals.Series) else None


def index_of(value: Any) -> Labels | None:
    """The row labels of a frame or series, if its library has such."""
    frame = as_frame(value)
    index = None if frame is None else narwhals.maybe_get_index(frame)
    if index is None:
        return None
    return Labels(tuple(map(str, index)), index.name is None and index.dtype.kind in "iu")


def labels_in(scores: Any, weights: Any) -> Sequence[str] | None:
    """What labelled scores or weights call places that have no ids."""
    rows = index_of(scores)
    if rows is not None and rows.name_places:
        return rows.texts
    if (frame := as_frame(weights)) is None or not hasattr(frame, "columns"):
        return None
    origins, destinations, _ = _axes(frame, weights)
    labelled = not (origins.are_default and destinations.are_default)
    if labelled and rows is not None and set(rows.texts) == set(origins.texts):
        return rows.texts
    return origins.texts if labelled and not origins.row_numbers else None


class Aligner:
    """Puts the arguments of an instance into the order of its ids. Plain arrays stay as given."""

    def __init__(self, ids: Sequence[str], names: Sequence[str], rows: Labels | None) -> None:
        """`rows` is the index that came with the ids, or else with the scores."""
        self.ids, self.names, self.rows = ids, names, rows

    def column(self, what: str, values: Any) -> Any:
        """One value for each place."""
        if (frame := as_frame(values)) is None:
            return values
        cells = np.asarray(frame.to_numpy())
        cells = cells[:, 0] if cells.ndim == 2 and cells.shape[1] == 1 else cells
        return cells[self._order(what, index_of(values))]

    def texts(self, what: str, values: Any) -> Any:
        """One text for each place. A missing value is blank."""
        if not hasattr(frame := as_frame(values), "is_null"):
            return values
        cells = zip(frame.to_list(), frame.is_null().to_list(), strict=True)
        texts = np.array(["" if missing else str(cell) for cell, missing in cells], dtype=object)
        return texts[self._order(what, index_of(values))].tolist()

    def objects(self, what: str, values: Any) -> Any:
        """One object for each place, or with a frame one row. A missing value is None."""
        if (frame := as_frame(values)) is None:
            return values
        columns = [frame] if hasattr(frame, "is_null") else map(frame.get_column, frame.columns)
        cells = [
            [
                None if missing else cell
                for cell, missing in zip(each.to_list(), each.is_null().to_list(), strict=True)
            ]
            for each in columns
        ]
        rows = cells[0] if len(cells) == 1 else list(zip(*cells, strict=True))
        return [rows[at] for at in np.arange(len(rows))[self._order(what, index_of(values))]]

    def columns(self, columns: Any) -> dict[str, tuple[Any, ...]]:
        """The further columns, from a mapping or a frame."""
        if (frame := as_frame(columns)) is not None:
            columns = {name: frame.get_column(name).to_native() for name in frame.columns}
        given: Mapping[str, Any] = columns or {}
        return {name: tuple(self.texts(str(name), cells)) for name, cells in given.items()}

    def points(self, values: Any, geographic: bool) -> Any:
        """Coordinates, with the columns `lon, lat` or `x, y` wherever they stand."""
        if not hasattr(frame := as_frame(values), "columns"):
            return values
        headers = {str(name).strip().casefold(): name for name in frame.columns}
        labels, chosen = index_of(values), list(frame.columns)
        for pair in _AXES if geographic else _AXES[::-1]:
            found = [headers[name] for axis in pair for name in axis if name in headers]
            if len(found) == 2 and all(headers.keys() & axis for axis in pair):
                chosen = found
                if pair is _AXES[0] and not geographic:
                    message = "The coordinates are called %s and %s, but are taken as planar. %s"
                    logging.getLogger("opsw").warning(message, *found, "Pass geographic=True.")
                break
        if labels is None or labels.row_numbers:
            for name in (headers[name] for name in _ID_COLUMNS if name in headers):
                if set(self.ids) <= set(texts := _texts(frame.get_column(name))):
                    labels = Labels(texts)
                    break
        cells = np.column_stack([frame.get_column(name).to_numpy() for name in chosen])
        return cells[self._order("coordinates", labels)]

    def matrix(self, what: str, values: Any) -> Any:
        """A value for each leg. Rows are "from"."""
        if not hasattr(frame := as_frame(values), "columns"):
            return values
        origins, destinations, cells = _axes(frame, values)
        if origins.are_default and destinations.are_default:
            if set(self.ids) == set(origins.texts) and tuple(self.ids) != origins.texts:
                cause = "the labels 0, 1, ... could be ids or positions, and the two orders differ"
                fix = "Pass `frame.loc[ids, ids].to_numpy()`, or `frame.to_numpy()` for positions"
                raise InputError(cause, fix, where=what)
            return cells
        rows = self._order(f"the rows of {what}", origins, strict=True)
        return cells[rows][:, self._order(f"the columns of {what}", destinations, strict=True)]

    def _order(self, what: str, labels: Labels | None, *, strict: bool = False) -> Any:
        """Where each place stands among the labels. Only a matrix's must name the places."""
        if labels is None:
            return slice(None)
        own = () if self.rows is None else self.rows.texts
        if labels.texts == own and not labels.name_places and not strict:
            return slice(None)
        keys = [self.ids, self.names, own]
        if labels.row_numbers and not strict:
            keys = [own] if labels.are_default or set(own) == set(labels.texts) else keys
        positions = {text: at for at, text in enumerate(labels.texts)}
        for wanted in filter(None, keys):
            if len(set(wanted)) == len(wanted) and all(text in positions for text in wanted):
                if wanted is own and not labels.row_numbers and positions.keys() & set(self.ids):
                    break  # Labels that name some of the places were meant to name them all.
                if len(positions) < len(labels.texts):
                    raise InputError("a label is repeated", "Give each place one", where=what)
                return [positions[text] for text in wanted]
        if not strict and labels.row_numbers and (labels.are_default or not own):
            return slice(None)
        lacking = next(place for place in (*self.ids, "") if place not in positions or not place)
        cause = f"the labels {_some(labels.texts)} lack the place {lacking!r}"
        fix = "Label them with the places' ids, or pass `.to_numpy()` to go by position"
        raise InputError(cause, fix, where=what)


def _axes(frame: Any, native: Any) -> tuple[Labels, Labels, Any]:
    """The labels of a matrix's rows and of its columns, and its cells."""
    headers, origins = list(frame.columns), index_of(native)
    if len(headers) == len(frame) + 1 and (origins is None or origins.row_numbers):
        origins = Labels(_texts(frame.get_column(headers.pop(0))))
    destinations = Labels(tuple(map(str, headers)))
    if origins is None or (origins.are_default and set(origins.texts) != set(destinations.texts)):
        origins = destinations  # Rows without labels are in the order of the columns.
    elif destinations.are_default and set(origins.texts) != set(destinations.texts):
        destinations = origins
    cells = np.column_stack([frame.get_column(name).to_numpy() for name in headers] or [[]])
    if cells.shape != (len(origins.texts), len(destinations.texts)):
        cause = f"the frame has {cells.shape[0]} rows and {cells.shape[1]} columns"
        raise InputError(cause, "Give a row and a column for each place, labelled with its id")
    return origins, destinations, cells


def _texts(series: Any) -> tuple[str, ...]:
    return tuple(map(str, series.to_list()))


def _some(texts: Iterable[str]) -> str:
    shown = list(texts)
    return ", ".join(map(repr, shown[:3])) + (", ..." if len(shown) > 3 else "")
