"""Long ways home against dynamic programming over the sets of stops."""

import numpy as np
import pytest

import opsw
from opsw._solving.bounding.phases import Phases


def best_score(weights, service, scores, required, budget):
    """Every leg is 10% slower than expected, and the way home is as expected."""
    earliest, best = {(frozenset(), 0): 0.0}, None if required else 0
    while earliest:
        later = {}
        for (made, here), time in earliest.items():
            for stop in set(range(1, len(scores))) - made:
                then, key = time + 1.1 * weights[here, stop] + service[stop], (made | {stop}, stop)
                if then + weights[stop, 0] <= budget * (1 + 1e-9):
                    later[key] = min(then, later.get(key, then))
        found = [sum(scores[list(made)]) for made, _ in later if required <= made]
        earliest, best = later, max([*found, *([] if best is None else [best])], default=None)
    return best


@pytest.mark.parametrize("seed", range(24))
def test_phases_alone_find_the_optimum(seed, monkeypatch):
    rng, size = np.random.default_rng(seed), 10
    weights = rng.choice([0, 1, 1.5, 2.25, 4, 7], (size, size))
    weights[:, 0] = rng.choice([[1, 14], [0, 3, 6, 9, 10, 12, 15, 40]][seed % 2], size)
    np.fill_diagonal(weights, 0)
    service = np.append(0, rng.choice([0, 0.5 * (seed % 3)], size - 1))
    scores, budget = np.append(0, rng.integers(0, 30, size - 1)), rng.uniform(12, 19)
    required = {int(rng.integers(1, size))} if seed % 4 == 3 else set()
    built = []
    monkeypatch.setattr(Phases, "are_needed", lambda plain: not built.append(plain))
    monkeypatch.setattr("opsw._solving.search.Search.run", lambda *args, **kwargs: None)
    monkeypatch.setattr("opsw._solving.timed.method.label", lambda *args: None)
    monkeypatch.setattr("opsw._solving.stages.explain", lambda *args: [])
    ids = [str(stop + 1) for stop in required]
    instance = opsw.Instance(scores, weights=weights, service=service, required=ids)
    bare = {"tie_break": "none", "evaluate": []}
    result = opsw.solve(instance, budget=budget, deviation=0.2, theta=0.5, **bare)
    best = best_score(weights, service, scores, required, budget)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    assert built or best is None


def test_forty_places_with_long_ways_home_are_proven():
    rng = np.random.default_rng(0)
    weights = rng.uniform(1, 12, (40, 40))
    weights[:, 0] = rng.choice([2, 30], 40)
    np.fill_diagonal(weights, 0)
    instance = opsw.Instance(rng.integers(1, 31, 40), weights=weights)
    result = opsw.solve(instance, budget=60, deviation=0.2, time_limit=600, tie_break="none")
    assert result.status == "optimal"
    assert result.guaranteed_stops > 20
