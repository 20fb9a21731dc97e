"""What a route has to keep beside its length, as tables for the kernels.

A problem with nothing of the kind passes None instead. Numba then compiles kernels without the
code for it, so such a problem pays nothing.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from opsw._solving.plain.problem import Plain
from opsw.core._arrays import Floats, Ints

Limit = Any
"""One `LIMIT` record."""
Limits = Any
"""An array of `LIMIT` records."""
Ranks = Any
"""An array of `RANK` records."""

LIMIT = np.dtype(
    [
        ("capacity", "f8"),
        ("load", "f8"),
        ("kept_load", "f8"),  # Before this iteration.
        ("price", "f8"),  # The score that a unit of load costs at the capacity.
        ("usual_price", "f8"),  # The score of a unit, over all places that have a demand.
        ("surcharge", "f8"),  # These two are as for the length.
        ("stiffness", "f8"),
    ],
    align=True,
)
"""A maximum. A minimum is one too, on the negated demands, so its capacity is negative."""

RANK = np.dtype(
    [
        ("key", "f8"),  # Rises along the route.
        ("kept_key", "f8"),
        ("earlier", "i8"),  # Where the places that must come before it begin in `relatives`.
        ("later", "i8"),  # Where those begin that need it before them.
        ("end", "i8"),
    ],
    align=True,
)


class Constraints(NamedTuple):
    """One chain's own, since the kernels write to `limits`, `loads` and `ranks`."""

    limits: Limits
    demands: Floats
    """For each place and limit."""
    loads: Floats
    """For each position on the route and limit, up to that position."""
    ranks: Ranks
    """For each place."""
    relatives: Ints
    precedences: Ints
    check_cost: Floats
    check_factor: float
    """As in `Plain`, or 0 if a check charges a leg what it costs."""


def predecessors(plain: Plain) -> dict[int, set[int]]:
    """For each candidate that some route may visit, all places that must come before it."""
    fitting = np.ones(len(plain.scores), dtype=bool)
    for resource in plain.resources:
        fitting &= resource.demands <= resource.maximum
    direct, followers = defaultdict(set), defaultdict(set)
    for first, then in plain.precedences.tolist():
        direct[then].add(first)
        followers[first].add(then)
    usable = set(plain.candidates[fitting[plain.candidates]].tolist())
    found: dict[int, set[int]] = {}
    ready = sorted(usable - direct.keys())
    for place in ready:  # In topological order. Places on a cycle never get their turn.
        found[place] = direct[place].union(*(found[first] for first in direct[place]))
        ready += [then for then in followers[place] & usable if direct[then] <= found.keys()]
    return found


def narrowed(plain: Plain) -> Plain:
    """Without the places that no route may visit, and requiring what the required ones need."""
    if not plain.resources and not len(plain.precedences):
        return plain
    before = predecessors(plain)
    required = set(plain.required.tolist())
    required = required.union(*(before.get(place, ()) for place in required))
    candidates = np.array(sorted(before) if required <= before.keys() else [], dtype=np.int64)
    return replace(
        plain,
        candidates=candidates,
        required=np.array(sorted(required), dtype=np.int64),
        precedences=plain.precedences[np.isin(plain.precedences[:, 1], candidates)],
    )


def tables(plain: Plain, cost: Floats) -> Constraints | None:
    """The constraints of a `narrowed` problem, without the limits that no route can break."""
    stops, columns, capacities = plain.candidates, [], []
    for resource in plain.resources:
        column = np.zeros(len(cost))
        column[stops] = resource.demands[stops]
        for sign, capacity in (1, resource.maximum), (-1, -resource.minimum):
            if np.maximum(sign * column, 0).sum() > capacity:
                columns.append(sign * column)
                capacities.append(capacity)
    if not columns and not len(plain.precedences) and plain.check_cost is None:
        return None
    demands = np.array(columns).reshape(-1, len(cost)).T.copy()
    limits = np.zeros(len(capacities), LIMIT)
    limits["capacity"] = capacities
    scores = np.maximum(plain.scores, 0.1 * plain.scores[stops].mean() or 1.0)
    limits["usual_price"] = scores @ (demands != 0) / np.maximum(abs(demands).sum(axis=0), 1e-100)
    limits["price"] = 0.5 * limits["usual_price"]
    check_cost = cost if plain.check_cost is None else read_only(plain.check_cost)
    return Constraints(
        limits,
        demands,
        np.zeros((len(stops) + 2, len(limits))),
        *_ranks(plain),
        np.array(plain.precedences, dtype=np.int64, order="C"),
        check_cost,
        0.0 if plain.check_cost is None else float(plain.check_factor),
    )


def read_only(matrix: Floats) -> Floats:
    """A view, so that kernels compile for one type of matrix."""
    view = np.ascontiguousarray(matrix, dtype=np.float64).view()
    view.flags.writeable = False
    return view


def _ranks(plain: Plain) -> tuple[Ranks, Ints]:
    before = predecessors(plain) if len(plain.precedences) else {}
    after = defaultdict(list)
    for place, firsts in before.items():
        for first in firsts:
            after[first].append(place)
    ranks = np.zeros(len(plain.scores), RANK)
    relatives: list[int] = []
    for place in np.unique(plain.precedences).tolist():
        rank = ranks[place]
        rank["earlier"], rank["later"] = len(relatives), len(relatives) + len(before[place])
        relatives += sorted(before[place]) + sorted(after[place])
        rank["end"] = len(relatives)
    return ranks, np.array(relatives, dtype=np.int64)
