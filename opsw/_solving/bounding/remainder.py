"""What bounding leaves for a backend."""

from collections.abc import Callable
from dataclasses import dataclass

from opsw._solving.bounding.rows import Rows
from opsw.core._arrays import Floats
from opsw.models._graph import Graph


@dataclass(frozen=True, eq=False)
class Remainder:
    """An integer program that holds every route better than the incumbent, and perhaps others."""

    graph: Graph
    """The links that reduced costs did not rule out. None goes from the start to the end."""
    rows: Rows
    """The degree and length rows, and the cuts so far."""
    lower: Floats
    """Of each column: the links, then the stops."""
    upper: Floats
    cuts: Callable[[Floats], Rows] = lambda point: Rows.join([])
    """More rows that hold for every such route, against a point that fails a check."""
