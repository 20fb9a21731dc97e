"""Cuts break the point that they were found for, and no route."""

from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import null_space
from scipy.optimize import linprog

from opsw._solving.bounding.separation.blossom import blossom
from opsw._solving.bounding.separation.connectivity import connectivity
from opsw._solving.bounding.table import Table
from opsw.models._graph import Graph

STOPS = 6


def point_of(graph, path):
    point = np.zeros(graph.links + STOPS)
    for tail, head in pairwise([graph.start, *path, graph.end]):
        link = graph.link_between[tail, head]
        point[link if link >= 0 else graph.link_between[head, tail]] = 1
    point[graph.links + np.array(path, dtype=int)] = 1
    return point


def lp_vertex(graph, equations, totals, rng):
    """The best point at random prices that keeps the equations."""
    between = rng.uniform(size=(graph.end + 1, graph.end + 1))
    costs = np.append((between + between.T)[graph.tails, graph.heads], -rng.uniform(0, 5, STOPS))
    pairs = np.sort([graph.tails, graph.heads], axis=0).T
    one_way = np.pad((pairs[:, None] == pairs).all(axis=2), ((0, 0), (0, STOPS)))
    limits = one_way, np.ones(graph.links), equations, totals
    return linprog(costs, *limits, bounds=(0, 1)).x


def dense(rows, graph):
    shape = (rows.height, graph.links + STOPS)
    return sparse.csr_array((rows.values, rows.columns, rows.starts), shape=shape).toarray()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("separate", [connectivity, blossom])
def test_cuts_are_valid_and_the_same_in_both_forms(separate, directed):
    graph, rng = Graph.complete(np.arange(STOPS), directed=directed), np.random.default_rng(0)
    paths = (path for size in range(STOPS + 1) for path in permutations(range(STOPS), size))
    routes = np.array([point_of(graph, path) for path in paths]).T
    equations = null_space(np.cov(routes), 1e-9).T  # Those that all routes keep.
    found = 0
    for _ in range(100):
        point = lp_vertex(graph, equations, equations @ routes[:, 0], rng)
        cuts = separate(graph, point)
        inside, table = cuts.rows(graph), Table(*cuts.split(graph, 0))
        border = table.over(graph, np.arange(len(point)))
        slack = inside.upper[:, None] - dense(inside, graph) @ routes
        assert (slack >= 0).all()
        assert np.array_equal(slack, border.upper[:, None] - dense(border, graph) @ routes)
        assert (dense(inside, graph) @ point > inside.upper).all()
        weights = rng.normal(size=border.height)
        assert np.allclose(table.weighted_sum(graph, weights), weights @ dense(border, graph))
        found += border.height
    assert found >= 3
