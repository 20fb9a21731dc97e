import math
import threading
from dataclasses import replace

import numpy as np
import pytest

import opsw
from opsw._solving.plain.problem import Plain
from opsw._solving.search import Search
from opsw._solving.search.neighbours import nearest_places
from opsw._solving.search.pace import Pace
from opsw.core import Resource
from opsw.core._clock import Clock
from tests.reference import data_file, reference_rows

NONE = np.empty(0, dtype=np.int64)


def endless():
    return Clock(math.inf)


def tour(cost, scores, limit, **changes):
    size = len(scores)
    cost, scores = np.asarray(cost, dtype=float), np.asarray(scores, dtype=float)
    plain = Plain(cost, np.zeros(size), cost[:, 0], scores, limit, 0, np.arange(1, size), NONE)
    return replace(plain, **changes)


def scattered(size, seed=0, share=0.5):
    rng = np.random.default_rng(seed)
    points = rng.random((size, 2))
    cost = np.linalg.norm(points[:, None] - points, axis=2)
    return tour(cost, rng.integers(1, 100, size), share * 0.75 * math.sqrt(size))


def awkward(seed, size=7):
    """Any mix of what a plain problem may have."""
    rng = np.random.default_rng(seed)
    cost = scattered(size, seed).cost * 14
    if seed % 4 == 1:
        cost *= rng.uniform(1, 1.5, cost.shape)
    if seed % 4 > 1:
        cost = rng.choice([0.0, 1, 2, 5, 9, 30], cost.shape)
    start, end, *others = rng.permutation(size)
    homes = [cost[:, start], cost[:, end], np.zeros(size), rng.choice([1.0, 12, 40], size)]
    return Plain(
        cost=cost,
        service=rng.uniform(0, 3, size) * (rng.random() < 0.5),
        home=homes[rng.integers(4)],
        scores=rng.random(size) * (rng.random(size) < 0.75),
        limit=rng.uniform(5, 35) * size / 7,
        start=int(start),
        candidates=np.sort([end, *others]),
        required=rng.choice(others, rng.choice([0, 0, 1, 3]), replace=False),
        every_check=bool(rng.random() < 0.5),
    )


def constrained(seed, size=7):
    """An awkward problem with any mix of maxima, minima and precedences, cycles included."""
    plain, rng = awkward(seed, size), np.random.default_rng([seed, 1])
    resources = []
    for _ in range(rng.integers(3)):
        demands = rng.choice([0, 0, 1, 2.5, 7], size)
        minimum, maximum = np.sort(rng.uniform(0, 0.7, 2) * demands.sum()).round()
        sides = [{"minimum": minimum}, {"maximum": maximum}]
        resources.append(Resource(demands, **[*sides, sides[0] | sides[1]][rng.integers(3)]))
    pairs = [rng.choice(plain.candidates, 2, replace=False) for _ in range(rng.integers(4))]
    precedences = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    return replace(plain, resources=tuple(resources), precedences=precedences)


def unseen(seed):
    """An awkward problem whose checks charge the leg to their stop more or less than it costs."""
    plain = awkward(seed) if seed % 3 else constrained(seed)
    factor = np.random.default_rng(seed).uniform(0.5, 2)
    return replace(plain, every_check=True, check_cost=plain.cost, check_factor=factor)


def best_score(plain):
    """By trying every route, without `Plain`'s methods. None if there is none."""

    def scores(stops, here, length, checked):
        fits = checked + plain.home[here] <= plain.limit
        loads = [(each, sum(each.demands[stop] for stop in stops)) for each in plain.resources]
        within = all(each.minimum <= load <= each.maximum for each, load in loads)
        if fits and within and stops >= set(plain.required):
            yield sum(plain.scores[stop] for stop in stops)
        if fits or not stops or (length <= plain.limit and not plain.every_check):
            for stop in set(plain.candidates) - stops:
                if any(then == stop and first not in stops for first, then in plain.precedences):
                    continue
                leg = charged = plain.cost[here, stop]
                if plain.check_cost is not None:
                    charged = plain.check_factor * plain.check_cost[here, stop]
                served = length + plain.service[stop]
                yield from scores(stops | {stop}, stop, served + leg, served + charged)

    return max(scores(set(), plain.start, 0.0, 0.0), default=None)


def checked(plain, stops):
    assert stops.dtype == np.int64
    assert len(set(stops)) == len(stops)
    assert set(stops) <= set(plain.candidates)
    assert plain.allows(stops)
    return plain.scores[stops].sum()


@pytest.mark.parametrize(("problem", "count"), [(awkward, 300), (constrained, 150), (unseen, 150)])
def test_small_problems_of_every_kind_get_a_route_and_nearly_always_the_best(problem, count):
    missed = []
    for seed in range(count):
        plain = problem(seed)
        stops, optimum = Search(plain, seed).run(endless(), 2000), best_score(plain)
        assert (stops is None) == (optimum is None), seed
        if stops is not None and checked(plain, stops) != pytest.approx(optimum):
            missed.append(seed)
    assert len(missed) <= 3


@pytest.mark.parametrize("size", [15, 60, 250])
def test_any_start_is_repaired_into_an_allowed_route(size):
    for seed in range(24):
        plain = awkward(seed, size)
        plain = replace(plain, limit=max(plain.limit, plain.lengths(plain.required).max()))
        start = np.random.default_rng(seed).integers(size, size=size)  # With repeats and the start.
        checked(plain, Search(plain, seed).run(endless(), 1000, start))


@pytest.mark.parametrize(("size", "iterations"), [(40, 0), (40, 2000), (700, 0), (700, 2000)])
def test_any_start_is_repaired_into_a_route_within_the_constraints(size, iterations):
    for seed in range(6):
        plain, rng = scattered(size, seed), np.random.default_rng(seed)
        load, rare = rng.uniform(0, 5, size), 1.0 * (np.arange(size) % 10 == 3)
        resources = Resource(load, maximum=0.2 * load.sum()), Resource(rare, minimum=size // 40)
        chain = rng.permutation(plain.candidates)[: size // 5]
        pairs = np.delete(np.column_stack([chain[:-1], chain[1:]]), np.s_[::4], axis=0)
        # Only annealing is sure to mend a minimum.
        plain = replace(plain, resources=resources[: 1 + bool(iterations)], precedences=pairs)
        start = rng.integers(size, size=size) if seed % 2 else None
        stops = Search(plain, seed).run(endless(), iterations, start)
        assert checked(plain, stops) > (0.25 if iterations else 0) * plain.scores.sum()


def test_a_binding_maximum_is_filled_as_well_as_a_knapsack_can_be():
    for seed in range(4):
        plain = scattered(60, seed, share=3)
        demands, best = np.random.default_rng([seed, 1]).integers(1, 30, 60), np.zeros(201)
        for place in plain.candidates:
            best[demands[place] :] = np.maximum(
                best[demands[place] :], best[: -demands[place]] + plain.scores[place]
            )
        plain = replace(plain, resources=(Resource(1.0 * demands, maximum=200),))
        assert checked(plain, Search(plain).run(endless(), 10_000)) >= 0.995 * best[-1]


@pytest.mark.parametrize("name", ["kroA100-gen2-50", "pr226-gen1-50", "fl417-gen2-50"])
def test_short_runs_come_close_to_published_scores(name):
    instance = opsw.read(data_file(f"{name}.oplib"))
    (row,) = (row for row in reference_rows("ea4op.csv") if row["file"] == f"{name}.oplib")
    plain = tour(instance.weights, instance.scores, instance.budget)
    score = checked(plain, Search(plain).run(endless(), 40_000)) + instance.scores[0]
    assert score >= 0.98 * float(row["score"])


def test_a_hidden_one_way_ring_is_found():
    size, rng = 50, np.random.default_rng(0)
    ring, cost = rng.permutation(size), rng.uniform(5, 20, (size, size))
    cost[ring, np.roll(ring, -1)] = 1
    plain = tour(cost, np.ones(size), size)
    assert checked(plain, Search(plain).run(endless(), 30_000)) == size - 1


def test_a_required_place_is_reached_through_places_without_score():
    cost = np.full((12, 12), 50.0)
    cost[[0, 7, 3, 9, 5], [7, 3, 9, 5, 0]] = 1
    plain = tour(cost, np.zeros(12), 5, required=np.array([9]))
    assert Search(plain).run(endless(), 3000).tolist() == [7, 3, 9, 5]


@pytest.mark.parametrize(
    ("cost", "limit", "expected"),
    [
        ([[0]], 0, []),
        ([[2]], 1, None),
        ([[0, 1], [1, 0]], 2, [1]),
        ([[0, 1], [1, 0]], 1.9, []),
        ([[0, 0], [0, 0]], 0, [1]),
        ([[9, 1], [1, 0]], 2, [1]),
        ([[9, 1], [1, 0]], 1, None),
        ([[0, 1], [1, 0]], math.inf, [1]),
    ],
)
def test_no_or_one_candidate(cost, limit, expected):
    stops = Search(tour(cost, np.ones(len(cost)), limit)).run(endless(), 50)
    assert (stops if stops is None else stops.tolist()) == expected


@pytest.mark.parametrize("iterations", [0, 1, 50, 500])
def test_an_allowed_start_is_never_made_worse(iterations):
    plain = scattered(150)
    search = Search(plain)
    start = search.run(endless(), 10_000)
    assert checked(plain, search.run(endless(), iterations, start)) >= checked(plain, start)


def test_a_full_route_is_shortened_only_on_request():
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    circle = np.exp(1j * angles)
    plain = tour(abs(circle[:, None] - circle), np.ones(40), 1000)
    start = np.random.default_rng(0).permutation(plain.candidates)
    assert Search(plain).run(endless(), start=start).tolist() == start.tolist()
    stops = Search(plain).run(endless(), 1000, start, shorten=True)
    assert plain.lengths(stops)[-1] == pytest.approx(40 * plain.cost[0, 1])


def test_a_target_ends_a_run_that_has_no_other_limit():
    plain = scattered(100)
    target = checked(plain, Search(plain).run(endless(), 300))
    assert checked(plain, Search(plain, seed=1).run(endless(), target=target)) >= target


@pytest.mark.parametrize("threads", [1, 3])
def test_the_same_seed_threads_and_calls_give_the_same_routes(threads):
    plain = scattered(200)

    def routes(seed, seconds):
        search = Search(plain, seed, threads)
        return [search.run(Clock(seconds), iterations).tolist() for iterations in (9000, 100)]

    assert routes(1, 600) == routes(1, 6000) != routes(2, 600)


def test_improvements_arrive_in_order_in_the_calling_thread():
    plain, seen = scattered(300), []

    def note(stops):
        assert threading.current_thread() is caller
        seen.append(checked(plain, stops))

    caller = threading.current_thread()
    stops = Search(plain, threads=2).run(endless(), 10_000, on_improve=note)
    assert seen == sorted(seen)
    assert seen[0] < seen[-1] == checked(plain, stops)


def test_a_search_can_run_again_after_ctrl_c():
    def interrupt(_):
        raise KeyboardInterrupt

    plain, before = scattered(100), threading.active_count()
    search = Search(plain, threads=2)
    with pytest.raises(KeyboardInterrupt):
        search.run(endless(), on_improve=interrupt)
    assert threading.active_count() == before
    checked(plain, search.run(endless(), 100))


@pytest.mark.parametrize(("seconds", "iterations"), [(0, None), (0.05, None), (0.05, 10**12)])
def test_a_short_clock_still_gives_a_fair_route(seconds, iterations):
    plain, clock = scattered(1000), Clock(seconds)
    score = checked(plain, Search(plain, clock=clock).run(clock, iterations))
    assert score > 0.35 * plain.scores.sum()


def test_neighbours_are_the_nearest_places_in_order():
    plain = scattered(120)
    near = nearest_places(plain, plain.cost, endless())
    assert (near == np.argsort(plain.cost, axis=1)[:, 1 : near.shape[1] + 1]).all()


def test_the_pace_follows_the_clock_only_when_the_iterations_cannot_fit(monkeypatch):
    quick, slow = Pace(Clock(10), 1000), Pace(Clock(10), 1000)
    monkeypatch.setattr(Clock, "elapsed", 5.0)
    quick.done, slow.done = 600, 100
    assert quick.left == 400
    assert 100 <= slow.left <= 300
