"""The blind rule's plans and proofs, against trying every route."""

import numpy as np
import pytest

from opsw._api.run import prepare
from opsw._solving.bounding.rejection import worst_weights
from opsw._solving.search import Search
from opsw.models._graph import Graph
from opsw.models._tour import coefficient_tour
from tests.brute_force import constrained_mission, random_mission

SETS = ["box", "budget", "ellipsoid", "scenarios"]


def blind(seed):
    return {"name": "blind", "margin": [1, 0, 0.4, 1, 0.75][seed % 5]}


def assert_proven(mission, rule, **settings):
    result = mission.solve(recourse=rule, threads=1, **settings)
    optimum = mission.optimum("two-stage", rule)
    if optimum is None:
        assert result.status == "infeasible"
        return
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
    assert mission.allows(mission.stops_of(result)[: result.guaranteed_stops], "static", rule)


@pytest.mark.parametrize("uncertainty", SETS)
def test_the_bound_alone_finds_and_proves_the_optimum(uncertainty, monkeypatch):
    """Without the search, a row that cuts too deep loses the optimum."""
    monkeypatch.setattr(Search, "run", lambda *args, **kwargs: None)
    for seed in range(8):
        mission = (random_mission if seed % 4 else constrained_mission)(seed, uncertainty, size=7)
        assert_proven(mission, blind(seed))


@pytest.mark.parametrize("uncertainty", SETS)
@pytest.mark.parametrize(
    "way",
    [
        {},
        {"backend": "HIGHS"},
        {"presolve": False, "model": "static"},
        {"presolve": False},
        {"formulation": "paper"},
    ],
    ids=str,
)
def test_every_way_of_solving_proves_the_optimum(uncertainty, way):
    for seed in range(100, 102):
        assert_proven(random_mission(seed, uncertainty), blind(seed), **way)


@pytest.mark.parametrize("seed", range(3))
def test_the_best_mean_is_that_of_the_best_route(seed):
    mission = random_mission(seed, extras=False)
    result = mission.solve(recourse=blind(seed), model="expected", scenarios=50)
    task = prepare(
        mission.instance, mission.settings | {"recourse": blind(seed), "scenarios": 50}
    ).task
    lightest = mission.weights - mission.deviations
    best = max(
        task.mission.mean_score(np.array(stops, dtype=np.int64))
        for stops in mission.routes()
        if mission.fits(sum(lightest[leg] for leg in mission.legs(stops, to_end=True)))
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("uncertainty", SETS)
def test_the_length_row_of_any_point_holds_for_every_allowed_route(uncertainty):
    for seed in range(10):
        mission, rng = random_mission(seed, uncertainty), np.random.default_rng(seed)
        task = prepare(mission.instance, mission.settings | {"recourse": blind(seed)}).task
        graph = Graph.complete(task.problem.candidates, directed=True)
        tour, routes = coefficient_tour(task.problem, graph), list(mission.routes())[1:]
        taken = np.array([graph.taken(np.array(stops)) for stops in routes])
        allowed = np.array([mission.allows(stops, "static", blind(seed)) for stops in routes])
        for mixed in rng.integers(len(routes), size=(10, 3)):
            weights = worst_weights(task, tour, rng.dirichlet([0.5] * 3) @ taken[mixed])
            assert mission.fits(taken[allowed] @ weights).all()
            exact = taken[mixed[0]] @ worst_weights(task, tour, taken[mixed[0]])
            assert mission.fits(exact) == mission.blind_check(routes[mixed[0]], task.margin)
