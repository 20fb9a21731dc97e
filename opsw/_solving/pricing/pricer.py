"""The ng-routes of one kind of vehicle that are worth most at the LP's prices."""

from __future__ import annotations

from collections.abc import Generator
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from opsw._solving.pricing.joining import Joints, Tails, join
from opsw._solving.pricing.master import Prices
from opsw._solving.pricing.subset_rows import MOST_ROWS
from opsw._solving.timed import guidance
from opsw._solving.timed.labels import BUCKETS, CYCLING, FULL, KEPT, PAUSED, Guide, Pass, extend
from opsw._solving.timed.lanes import Lanes
from opsw._solving.timed.network import Network
from opsw.core import Floats, Ints
from opsw.core._arrays import Bools

Outcome = TypeVar("Outcome")
Working = Generator[int, None, Outcome]
"""A computation that says now and then how much work it has done, and can be left there."""

Care = Literal["hasty", "short legs", "exact"]

_SHORT_LEGS = 10  # Of each stop.
_NEIGHBOURS, _MOST_NEIGHBOURS = 4, 24
_PATHS = 60  # That one pricing hands out.
_CHOOSINESS = 0.2
_SLICE = 5_000_000  # Of work.
_JOINS = 4_000  # Labels at a time.
_SETTING_UP = 200_000  # The work of a pass that has no labels.


class Priced(NamedTuple):
    best: float
    """No route is worth more, if the pricing was exact. It is infinite if nothing is known."""
    paths: list[list[int]]


class Passes:
    """The arrays of two passes. Kinds that fit the same ones share them."""

    def __init__(self) -> None:
        self._kept: dict[bool, tuple[tuple[int, ...], Pass]] = {}

    def fresh(self, net: Network, source: int) -> Pass:
        shape = net.rests.shape[1], net.lanes, len(net.maxima)
        known, run = self._kept.get(source > 0, ((), None))
        if run is None or known != shape:
            self._kept[source > 0] = shape, (run := Pass.start(net, source, MOST_ROWS))
        return run.again(net, source)


class Pricer:
    """Where one time says all, passes from both ends meet halfway. Else one runs all the way."""

    def __init__(self, lanes: Lanes, kind: int, passes: Passes) -> None:
        self._kind, self._passes = kind, passes
        self._take(lanes)
        net, size = self._forward, len(lanes.cost)
        shortest = guidance.shortest_paths(net.cost)
        self._reach = {
            True: guidance.reachable_until(net, shortest),
            False: guidance.reachable_until(self._backward, shortest.T),
        }
        self.usable = _within_reach(net, shortest)
        """The legs that some route can take."""
        self._ordered = np.isin(np.arange(size), net.firsts)
        apart = np.where(self.usable | self.usable.T, net.cost + net.cost.T, np.inf)
        apart[:, [0, -1]] = np.inf
        self._hoods = np.tile(self._ordered, (size, 1))
        np.put_along_axis(self._hoods, np.argsort(apart, kind="stable")[:, :_NEIGHBOURS], True, 1)
        self._turn = 0.5
        self._short = np.zeros_like(self.usable)
        np.put_along_axis(self._short, np.argsort(apart, kind="stable")[:, :_SHORT_LEGS], True, 1)
        self._short |= self._short.T
        self._short[0] = self._short[:, -1] = True

    def forbid_cycles(self, nodes: Ints) -> bool:
        """Rule out a route that comes to a stop twice, unless labels remember too much already."""
        hoods = self._hoods.copy()
        guidance.forbid_cycles(hoods, nodes.tolist())
        grown = hoods[(hoods != self._hoods).any(axis=1)]
        if fits := (grown & ~self._ordered).sum(axis=1).max(initial=0) <= _MOST_NEIGHBOURS:
            self._hoods = hoods
        return bool(fits)

    def heed(self, stops: Ints) -> None:
        """Add the scenarios in which the check found a route late, if there is room."""
        if (lanes := self._lanes.against(stops)) is not None:
            self._take(lanes)

    def price(self, prices: Prices, usable: Bools, floor: float, care: Care) -> Working[Priced]:
        """The routes over the `usable` legs that are worth more than the `floor`."""
        net, hasty = self._forward, care == "hasty"
        usable = usable & self._short if care == "short legs" else usable
        halfway = net.simple and not net.firsts.size
        turn = self._turn * net.closes[-1] if halfway else np.inf
        back_turn = (1 + 1e-11) * net.closes[-1] - turn if halfway else np.inf
        if hasty and not halfway:
            forward = yield from self._pass(prices, usable, True, hasty=True)
            return Priced(np.inf, []) if forward is None else _by_endings(*forward, floor)
        backward = yield from self._pass(prices, usable, False, hasty=hasty, turn=back_turn)
        if backward is None:
            return Priced(np.inf, [])
        ahead = None if halfway else backward[0].completions
        forward = yield from self._pass(prices, usable, True, ahead, floor, hasty=hasty, turn=turn)
        if forward is None:
            return Priced(np.inf, [])
        if not halfway:
            return _by_endings(*forward, floor)
        if not hasty:  # Each pass should have about as many labels.
            self._turn += 0.01 * np.sign(backward[0].counts[KEPT] - forward[0].counts[KEPT])
            self._turn = min(max(self._turn, 0.1), 0.9)
        joints = yield from self._join(*forward, backward[0], floor, turn, _CHOOSINESS)
        values, labels = joints.values.ravel(), joints.labels.reshape(-1, 2)
        found = np.flatnonzero(values > floor)
        best = labels[found[np.argsort(-values[found], kind="stable")[:_PATHS]]].tolist()
        paths = [forward[0].path(ours) + backward[0].path(theirs)[::-1] for ours, theirs in best]
        return Priced(float(values.max()), paths)

    def promising(self, prices: Prices, usable: Bools, floor: float) -> Working[Bools]:
        """Those of the `usable` legs that may lie on a route worth more than the `floor`."""
        if (backward := (yield from self._pass(prices, usable, False))) is None:
            return usable
        forward = yield from self._pass(prices, usable, True, backward[0].completions, floor)
        if forward is None:
            return usable
        joints = yield from self._join(*forward, backward[0], floor, -np.inf, 0.0)
        return joints.values > floor

    def _take(self, lanes: Lanes) -> None:
        self._lanes, self._forward = lanes, Network.of(lanes).lenient()
        self._backward = self._forward.reversed().lenient()

    def _pass(
        self,
        prices: Prices,
        usable: Bools,
        forwards: bool,
        completions: Floats | None = None,
        floor: float = -np.inf,
        *,
        hasty: bool = False,
        turn: float = np.inf,
    ) -> Working[tuple[Pass, Guide] | None]:
        """All labels from one end, or None if they are too many."""
        net = (self._forward if forwards else self._backward)._replace(scores=prices.profits)
        size, gains = len(net.cost), prices.gains.get(self._kind, np.zeros((0, 0)))
        source, sink = (0, size - 1) if forwards else (size - 1, 0)
        while True:
            hoods = guidance.bits(self._hoods | hasty), guidance.bits(prices.cuts.memories.T)
            guide = Guide(
                source,
                sink,
                np.hstack(hoods),
                guidance.bits(self._ordered[None] & forwards),
                self._reach[forwards],
                guidance.successors(usable if forwards else usable.T),
                np.full((size, BUCKETS + 2), np.inf) if completions is None else completions,
                float(turn),
                hasty,
                np.ascontiguousarray(gains if forwards else gains.T),
                guidance.bits(prices.cuts.members.T),
                prices.penalties,
            )
            run, state = self._passes.fresh(net, source), PAUSED
            yield _SETTING_UP
            while state == PAUSED:
                state, left = extend(net, guide, run, float(floor), _SLICE)
                yield _SLICE - left
            if state != CYCLING:
                return None if state == FULL else (run, guide)
            guidance.forbid_cycles(self._hoods, run.path(int(run.endings.max())))

    def _join(
        self, run: Pass, guide: Guide, backward: Pass, floor: float, turn: float, choosiness: float
    ) -> Working[Joints]:
        tails, joints = Tails.of(backward), Joints.above(float(floor), len(run.best))
        kept = run.kept[: run.counts[KEPT]]
        for first in range(0, len(kept), _JOINS):
            heads = kept[first : first + _JOINS]
            yield join(self._forward, guide, run, tails, joints, heads, float(turn), choosiness)
        return joints


def _by_endings(run: Pass, guide: Guide, floor: float) -> Priced:
    last = np.flatnonzero(run.endings >= 0)
    values = run.amounts[run.endings[last], 0] + (guide.gains[last, -1] if len(guide.gains) else 0)
    best = np.argsort(-values, kind="stable")[:_PATHS]
    paths = [run.path(label) for label in run.endings[last[best[values[best] > floor]]]]
    return Priced(float(values.max(initial=floor)), paths)


def _within_reach(net: Network, shortest: Floats) -> Bools:
    dust = 1e-12 * net.closes[-1]
    early = np.maximum(shortest[0], net.opens) - dust
    late = np.minimum(net.closes[-1] - shortest[:, -1], net.closes) + dust
    early[0], late[-1] = 0.0, net.closes[-1] + dust
    is_possible = (early <= late) & np.all(net.demands <= net.maxima[:, None], axis=0)
    is_possible[[0, -1]] = True
    usable = guidance.usable_legs(net, 0, len(shortest) - 1) & (early[:, None] + net.cost <= late)
    return usable & is_possible & is_possible[:, None]
