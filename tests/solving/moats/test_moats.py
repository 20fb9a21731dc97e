"""The moats' bound against trying every route, and against a proven optimum."""

from dataclasses import replace

import numpy as np
import pytest

import opsw
from opsw._solving.moats.field import Field, Part
from opsw._solving.moats.tree import moat_bounds
from opsw._solving.search import Search
from tests.reference import data_file, reference_rows
from tests.solving.search.test_search import awkward, best_score, endless, scattered, tour, unseen


def bound_of(plain, needed, branches=5):
    return min(moat_bounds(plain, needed, endless(), branches))


@pytest.mark.parametrize("seed", range(60))
def test_no_route_beats_the_bound(seed):
    plain = (unseen if seed % 5 == 0 else awkward)(seed)
    if best := best_score(plain):
        assert bound_of(plain, best * (0.3, 0.9, 1 - 1e-12)[seed % 3]) >= best * (1 - 1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_any_head_start_gives_a_bound_for_a_part(seed):
    plain, rng = replace(awkward(seed), every_check=False), np.random.default_rng(seed)
    stops = plain.candidates
    allowed = (rng.random(len(stops)) < 0.8) | np.isin(stops, plain.required)
    group = allowed & (rng.random(len(stops)) < 0.4)
    within = replace(plain, candidates=stops[allowed])
    entering = [replace(within, required=np.union1d(plain.required, [at])) for at in stops[group]]
    if best := max((best_score(each) or 0 for each in entering), default=0):
        field = Field(plain, best * rng.uniform(0.5, 1), endless())
        field.restrict(Part(allowed, (group,)))
        for multiplier in (0.1, 10.0, 1000.0):
            sets = field.lay(rng.normal(0, 5, len(stops) + 2), multiplier)
            assert field.bound(sets, multiplier) >= best * (1 - 1e-12)


def test_the_bound_is_close_on_places_spread_evenly():
    plain = scattered(300)
    score = plain.scores[Search(plain).run(endless(), 200_000)].sum()
    assert score <= bound_of(plain, score) <= 1.02 * score


def test_a_far_cluster_is_entered_or_not():
    rng = np.random.default_rng(0)
    points = rng.random((120, 2)) + np.repeat([[0, 0], [30, 0]], [40, 80], axis=0)
    plain = tour(np.linalg.norm(points[:, None] - points, axis=2), np.ones(120), 50.0)
    assert bound_of(plain, 30, branches=0) > 60
    assert 39 <= bound_of(plain, 30) < 41


def test_a_large_solve_states_a_small_gap():
    (row,) = (r for r in reference_rows("oplib_best.csv") if r["file"] == "att532-gen1-50.oplib")
    bare = {"tie_break": "none", "evaluate": [], "threads": 1, "iterations": 100_000}
    result = opsw.solve(data_file(row["file"]), model="deterministic", time_limit=600, **bare)
    assert result.objective <= float(row["score"]) <= result.bound <= 1.03 * result.objective
