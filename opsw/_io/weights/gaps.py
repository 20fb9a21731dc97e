"""Legs that the files lack. A missing leg is NaN."""

from typing import Any

import numpy as np

from opsw._io.text import listing, warn
from opsw._io.weights.record import Weighing
from opsw._late import LateModule
from opsw.core._arrays import Bools, Floats, Ints
from opsw.core._errors import InputError
from opsw.core._instance import ANYWHERE
from opsw.core._limits import MAX_NUMBER
from opsw.core._ways import Passages

_sparse: Any = LateModule("scipy.sparse")
_csgraph: Any = LateModule("scipy.sparse.csgraph")

_OFF_ROAD_FIX = "Check the coordinates and the map, or accept a longer way with instance.snap"
_WORK_PER_CALL = 2_000_000
"""Legs looked at in one call of Dijkstra's algorithm, which Ctrl-C cannot interrupt."""


def close_gaps(
    found: Weighing, ids: list[str], start: str, end: str, required: list[str], excluded: Ints
) -> Bools:
    """Drop the places that no route can visit, fill the missing legs, and tell what was kept.

    Places go by their labels, since messages name them. Those at the positions `excluded` are
    dropped too, and no filled leg leads through them.
    """
    found.weights[excluded] = found.weights[:, excluded] = np.nan
    if not np.isnan(found.weights.max()):
        return np.ones(len(ids), dtype=bool)
    kept = reachable(found.weights, ids.index(start))
    if end != ANYWHERE:
        kept &= reachable(found.weights.T, ids.index(end))
    lost = [place for place, stays in zip(ids, kept, strict=True) if not stays]
    wanted = set(ids) - {ids[at] for at in excluded}
    dropped, lost = lost, [place for place in lost if place in wanted]
    way = f"no known legs lead from {start!r}" + ("" if end == ANYWHERE else f" to {end!r}")
    far = {ids[at]: length for at, length in found.off_road.items()}
    _check_needed(found, far, lost, [start, end, *required], way, is_alone=kept.sum() == 1)
    if lost and kept.sum() == 1:
        raise _no_way(found, f"{way} by way of any other place")
    if off_road := [f"{p!r} ({far[p]})" for p in lost if p in far]:
        cause = f"these places lie off the map or far from its roads: {', '.join(off_road)}"
        warn(found.file, f"{cause}. They are dropped. {_OFF_ROAD_FIX}.")
    if cut_off := [place for place in lost if place not in far]:
        warn(found.file, f"{way} by way of {listing(cut_off, len(ids))}: dropped as unreachable.")
    if dropped:
        among = np.ix_(kept, kept)
        found.weights = found.weights[among]
        found.deviations = None if found.deviations is None else found.deviations[among]
    if np.isnan(found.weights.max()):
        _fill(found, [place for place, stays in zip(ids, kept, strict=True) if stays])
    return kept


def _check_needed(
    found: Weighing,
    far: dict[str, str],
    lost: list[str],
    needed: list[str],
    way: str,
    *,
    is_alone: bool,
) -> None:
    """`needed` begins with the start."""
    missed = [place for place in needed if place in lost]
    for place in needed:
        # The start reaches itself, so it is not among the lost even if it has no legs.
        if place in far and (place in missed or is_alone):
            cause = f"the route needs {place!r}, which lies {far[place]} from a road"
            raise InputError(cause, _OFF_ROAD_FIX, file=found.file)
    if needed[0] in missed:
        raise _no_way(found, way)
    if missed:
        raise _no_way(found, f"{way} by way of the required {listing(list(dict.fromkeys(missed)))}")


def _no_way(found: Weighing, cause: str) -> InputError:
    fix = "Add the legs, or set `instance.symmetric: true` if each holds both ways"
    if found.streets:
        fix = "Check that the map has the roads between them, and that the profile may use those"
    return InputError(cause, fix, file=found.file)


def _fill(found: Weighing, ids: list[str]) -> None:
    origin, to = divmod(int(found.weights.argmax()), len(ids))  # The first NaN.
    filled, pathless = fill_by_shortest_paths(found.weights, found.deviations, found.passages)
    fates = [
        f"{filled:,} filled with the shortest path through known legs" if filled else "",
        f"{pathless:,} with no path, too heavy for any route" if pathless else "",
    ]
    example = f"such as from {ids[origin]!r} to {ids[to]!r}"
    warn(found.file, f"legs are missing, {example}: {'; '.join(filter(None, fates))}.")


def mirror(matrix: Floats) -> None:
    """Give each missing leg the amount of its reverse."""
    for origin, row in enumerate(matrix):
        missing = np.isnan(row)
        row[missing] = matrix[missing, origin]


def reachable(weights: Floats, place: int) -> Bools:
    """The places to which known legs lead from `place`."""
    reached, waiting = np.arange(len(weights)) == place, [place]
    while waiting and not reached.all():
        new = ~np.isnan(weights[waiting.pop()]) & ~reached
        reached |= new
        waiting += np.flatnonzero(new).tolist()
    return reached


def fill_by_shortest_paths(
    weights: Floats, deviations: Floats | None, passages: Passages
) -> tuple[int, int]:
    """Fill the missing legs, and count those with a path and those without one.

    A filled leg's deviation is the sum along its path. A leg without any path gets a weight
    far beyond that of any route.
    """
    origins = np.flatnonzero([np.isnan(row).any() for row in weights])
    graph = _graph(weights)
    no_way = min(MAX_NUMBER, max(1e9, 1e3 * len(weights) * graph.data.max(initial=0)))
    step = max(1, _WORK_PER_CALL // (graph.nnz + 10 * len(weights)))
    filled = pathless = 0
    for first in range(0, len(origins), step):
        block = origins[first : first + step]
        paths = _csgraph.dijkstra(graph, indices=block, return_predecessors=True)
        for origin, lengths, before in zip(block, *paths, strict=True):
            missing = np.isnan(weights[origin])
            weights[origin, missing] = np.minimum(lengths[missing], no_way)
            passages.add(int(origin), before, missing & np.isfinite(lengths))
            filled += int(missing.sum())
            pathless += int(np.isinf(lengths).sum())
            if deviations is not None:
                sums = np.minimum(_along_paths(deviations, before), weights[origin])
                deviations[origin, missing] = sums[missing]
    return filled - pathless, pathless


def _graph(weights: Floats) -> Any:
    """The known legs. SciPy's own conversion would take a weight of 0 for a missing leg."""
    heads = [np.flatnonzero(~np.isnan(row)).astype(np.int32) for row in weights]
    amounts = np.concatenate([row[known] for row, known in zip(weights, heads, strict=True)])
    starts = np.cumsum([0, *map(len, heads)], dtype=np.int32)
    return _sparse.csr_array((amounts, np.concatenate(heads), starts), shape=weights.shape)


def _along_paths(amounts: Floats, before: Any) -> Floats:
    """The sum of `amounts` on the way to each place of a shortest-path tree, by pointer jumping."""
    places = np.arange(len(before))
    ancestor = np.where(before < 0, places, before)
    sums = amounts[ancestor, places]
    while (ancestor[ancestor] != ancestor).any():
        sums, ancestor = sums + sums[ancestor], ancestor[ancestor]
    return sums
