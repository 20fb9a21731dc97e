"""Compile kernels by calling them on next to nothing, with the types that a solve gives them."""

from collections.abc import Iterable

import numpy as np

from opsw._solving.bounding.rows import Rows
from opsw._solving.bounding.separation.blossom import blossom
from opsw._solving.bounding.separation.connectivity import connectivity
from opsw._solving.bounding.table import Table
from opsw._solving.mean.annealing import LEG, OUTCOME, PLACE, TERMS, TOTALS, Style, anneal
from opsw.core._hashing import uniform_draws
from opsw.models._graph import Graph


def compile_steps(steps: Iterable[str]) -> None:
    for step in steps:
        {"mean": _mean, "bounding": _bounding}[step]()


def _mean() -> None:
    row, table = np.zeros(0, dtype=np.int64), np.zeros((0, 0), dtype=np.int64)
    style = Style(1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, every_check=True, shortest=False)
    tables = np.zeros((0, 0), LEG), np.zeros(0, PLACE), table
    runs, totals = (np.zeros(0, TERMS), table, row), np.zeros(1, TOTALS)
    anneal(*tables, style, *runs, 1, 0, (row, row, row), totals, np.zeros(0, OUTCOME), None)
    uniform_draws(np.uint64(0), 0, 0, table)


def _bounding() -> None:
    """In the opposite order to a solve, so that the two processes meet only once."""
    graph = Graph.complete(np.arange(2), directed=False)
    graph, columns = graph.keep(np.arange(graph.links)), np.arange(graph.links + graph.start)
    point = np.zeros(len(columns))
    blossom(graph, point).rows(graph)
    connectivity(graph, point)
    table = Table.of(Rows.single([0], 1.0, 1.0), graph)
    table.weighted_sum(graph, np.ones(1))
    table.over(graph, columns)
