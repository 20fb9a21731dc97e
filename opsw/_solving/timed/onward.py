"""Go on from the first stops of a route, at one weight for each leg."""

import numpy as np

from opsw._solving.timed.lanes import Lanes
from opsw._solving.timed.network import Network, nodes_of
from opsw._solving.timed.search import Search
from opsw.core import Ints
from opsw.core._clock import Clock

_ITERATIONS_PER_PLACE = 15
_MOST_ITERATIONS = 5_000


def onward(lanes: Lanes, head: Ints, clock: Clock, seed: int, effort: int = 1) -> Ints:
    """The stops `head`, and after them the best that a short search finds in lane 0."""
    problem, net = lanes.problem, Network.of(lanes)
    if len(head):
        nodes, schedule = nodes_of(problem, head), problem._schedule(head)
        done = schedule.times(lanes.cost[np.append(0, nodes[:-1]), nodes]).done
        net = net.after(nodes, done[-1], schedule.taken[-1])
    iterations = effort * min(_ITERATIONS_PER_PLACE * len(net.cost), _MOST_ITERATIONS)
    tail = Search(net, seed).run(clock, iterations)
    return head if tail is None else np.append(head, problem.candidates[tail - 1])
