"""The links of a graph, by the places that they join."""

import numpy as np
import pytest

from opsw.models._graph import Graph


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("stops", [[0], [0, 1, 5], [2, 2, 3, 7, 7, 7]])
def test_links_between_the_same_two_places_are_one_pair(stops, directed):
    whole = Graph.complete(np.array(stops), directed=directed)
    for graph in (whole, whole.keep(np.arange(whole.links) % 3 != 1)):
        names = [*stops, "start", "end"]
        joined = [{names[a], names[b]} for a, b in zip(graph.tails, graph.heads, strict=True)]
        assert graph.pairs.tolist() == [joined.index(each) for each in joined]
