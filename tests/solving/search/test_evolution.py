"""Children are routes with the length and score that they claim, and better than their parents."""

from dataclasses import replace

import numpy as np
import pytest

from opsw._solving.search import Search
from opsw._solving.search.chain import Found
from opsw._solving.search.constraints import read_only
from opsw._solving.search.neighbours import nearest_places
from opsw._solving.search.population import Population
from tests.solving.search.test_search import awkward, checked, endless, scattered


def random_route(plain, rng):
    some = plain.candidates[rng.random(len(plain.candidates)) < rng.random()]
    stops = rng.permutation(np.union1d(some, [*plain.required, plain.candidates[0]]))
    return Found(plain.scores[stops].sum(), plain.lengths(stops)[-1], stops)


@pytest.mark.parametrize("seed", range(48))
def test_every_heir_is_the_route_that_its_totals_say(seed):
    plain, rng = awkward(seed, size=(5, 12, 60)[seed % 3]), np.random.default_rng(seed)
    routes = [random_route(plain, rng) for _ in range(8)]
    near = nearest_places(plain, read_only(plain.cost), endless())[:, : (2, 40)[seed % 2]].copy()
    population = Population(plain, near, routes, rng.uniform(1, 30), 4, threads=1 + seed % 2)
    assert sum(population.breed(rng, map) for _ in range(12)) > 0
    for links, (length, score) in zip(population._links, population._totals, strict=True):
        stops = population._stops_of(links)
        assert set(plain.required) <= set(stops) <= set(plain.candidates)
        assert (links[:, 0] != np.arange(len(links))).sum() == len(set(stops)) + 2
        assert (plain.lengths(stops)[-1], plain.scores[stops].sum()) == pytest.approx(
            (length, score)
        )


@pytest.mark.parametrize("one_way", [False, True])
def test_breeding_beats_annealing_alone(one_way, monkeypatch):
    plain = scattered(600)
    if one_way:
        plain = replace(
            plain, cost=plain.cost * np.random.default_rng(0).uniform(1, 1.2, (600, 600))
        )
    bred = checked(plain, Search(plain).run(endless(), 250_000))
    monkeypatch.setattr("opsw._solving.search.driver.MANY_PLACES", 10_000)
    assert bred > checked(plain, Search(plain).run(endless(), 250_000))


def test_breeding_on_two_threads_can_be_repeated():
    plain = replace(scattered(200), required=np.array([7, 90]))
    first, second = (Search(plain, seed=3, threads=2).run(endless(), 40_000) for _ in range(2))
    assert checked(plain, first)
    assert first.tolist() == second.tolist()
