"""The networks of all kinds of vehicle, over one set of nodes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from opsw._solving.team.team import Team
from opsw._solving.timed.lanes import Lanes
from opsw._solving.timed.network import Network
from opsw.core import Floats, Ints
from opsw.core._arrays import Bools
from opsw.core._compiled import inlined_part

_MATRICES = ("cost", "layers", "unseen")
_FILLERS = {
    **dict.fromkeys(("ready", "opens", "demands"), 0.0),
    **dict.fromkeys(("due", "check", "rests", "closes", "minima"), -np.inf),
    "maxima": np.inf,
    "firsts": -1,
}
"""The fields that each kind has for itself, and what stands for a window or break it lacks."""
_NODE_AXES = {"ready": 0, "due": 0, "check": 1, "opens": 0, "closes": 0, "demands": 1, "firsts": 0}


class Fleet(NamedTuple):
    """The stops are the first nodes. A start and an end for each kind follow.

    The fields are those of `Network`. From `ready` to `firsts` each has a row for each kind.
    """

    stops: int
    kinds: Ints
    """Of each vehicle."""
    cost: Floats
    layers: Floats
    unseen: Floats
    moves: Ints
    factors: Floats
    lanes: int
    ready: Floats
    due: Floats
    check: Floats
    rests: Floats
    opens: Floats
    closes: Floats
    simple: Bools
    demands: Floats
    minima: Floats
    maxima: Floats
    firsts: Ints
    scores: Floats
    bonus: float
    required: Ints
    plan_demands: Floats
    """A row for each limit on all routes together."""
    plan_minima: Floats
    plan_maxima: Floats

    @classmethod
    def of(cls, team: Team, lanes: Iterable[Lanes]) -> Fleet:
        """The kinds share their matrices, so the `lanes` of one at a time are held."""
        stops, size = len(team.stops), len(team.stops) + 2 * len(team.kinds)
        shared: dict[str, Floats] = {}
        own: dict[str, list[Any]] = {name: [] for name in (*_FILLERS, "simple")}
        for kind, net in enumerate(map(Network.of, lanes)):
            nodes = np.array([stops + 2 * kind, *range(stops), stops + 2 * kind + 1])
            for name in _MATRICES:
                shared[name] = _joined(shared.get(name), getattr(net, name), nodes, size)
            net = net._replace(firsts=np.maximum(net.firsts - 1, -1))
            for name, parts in own.items():
                parts.append(_spread(name, getattr(net, name), nodes, size))
        scores, required = np.zeros(size), np.zeros(size, dtype=np.int64)
        scores[:stops], required[:stops] = (
            team.scores[team.stops],
            np.isin(team.stops, team.required),
        )
        bonus, limits = 4 * float(scores.sum()) or 4.0, team.resources_of_stops
        stacked: dict[str, Any] = {name: _stacked(own[name], _FILLERS[name]) for name in _FILLERS}
        return cls(
            stops=stops,
            kinds=team.kind_of,
            cost=shared["cost"],
            layers=shared["layers"],
            unseen=shared["unseen"],
            moves=net.moves,
            factors=net.factors,
            lanes=net.lanes,
            simple=np.array(own["simple"], dtype=bool),
            scores=scores + bonus * required,
            bonus=bonus,
            required=required,
            plan_demands=np.array([each.demands for each in limits]).reshape(len(limits), stops),
            plan_minima=np.array([each.minimum for each in limits], dtype=np.float64),
            plan_maxima=np.array([each.maximum for each in limits], dtype=np.float64),
            **stacked,
        )

    @property
    def horizons(self) -> Floats:
        """How long the day of each kind is."""
        kinds = np.arange(len(self.closes))
        return self.closes[kinds, self.stops + 2 * kinds + 1]


@inlined_part
def network_of(fleet: Fleet, vehicle: int) -> Network:
    kind = fleet.kinds[vehicle]
    return Network(
        fleet.cost,
        fleet.layers,
        fleet.moves,
        fleet.factors,
        fleet.lanes,
        fleet.unseen,
        fleet.ready[kind],
        fleet.due[kind],
        fleet.check[kind],
        fleet.rests[kind],
        fleet.opens[kind],
        fleet.closes[kind],
        fleet.simple[kind],
        0.0,
        0,
        fleet.scores,
        fleet.bonus,
        fleet.required,
        fleet.demands[kind],
        fleet.minima[kind],
        fleet.maxima[kind],
        fleet.firsts[kind],
    )


def _joined(shared: Floats | None, own: Floats, nodes: Ints, size: int) -> Floats:
    """The shared matrix, or stack of them, with the legs from a kind's start and to its end."""
    if own.shape[-1] < len(nodes):  # It stands for none.
        return own
    if shared is None:
        shared = np.zeros((*own.shape[:-2], size, size))
        shared[..., : len(nodes) - 2, : len(nodes) - 2] = own[..., 1:-1, 1:-1]
    shared[..., nodes[0], nodes], shared[..., nodes, nodes[-1]] = own[..., 0, :], own[..., -1]
    return shared


def _spread(name: str, values: Any, nodes: Ints, size: int) -> Any:
    if (axis := _NODE_AXES.get(name)) is None:
        return values
    spread = np.full((*values.shape[:axis], size, *values.shape[axis + 1 :]), _FILLERS[name])
    np.moveaxis(spread, axis, 0)[nodes] = np.moveaxis(values, axis, 0)
    return spread


def _stacked(parts: Sequence[Any], filler: float) -> Any:
    stacked = np.full((len(parts), *np.max([part.shape for part in parts], axis=0)), filler)
    for at, part in enumerate(parts):
        stacked[at][tuple(map(slice, part.shape))] = part
    return stacked
