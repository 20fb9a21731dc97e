"""The `reliable` model, against exact chances and against trying every route."""

from itertools import permutations, product

import numpy as np
import pytest
from pydantic import Field

import opsw
from opsw._api.run import prepare
from opsw._cli import main
from opsw._solving.chance import method
from opsw._solving.chance.rehearsal import rehearsed
from opsw.core import WeightDistribution
from opsw.core._clock import Clock
from opsw.core._trips import Trips

BARE = {"model": "reliable", "threads": 1, "evaluate": [], "time_limit": 600}
ENDS = (None, "2", "anywhere")


class Jam(WeightDistribution):
    """A leg takes its expected weight, or with some chance all of its deviation more."""

    chance: float = Field(default=0.2)

    def delays(self, legs, draws):
        return legs.deviation * (draws.own(legs) < self.chance)


def mission(seed, size=6, **keywords):
    """Asymmetric weights that break the triangle inequality, with service, and every end."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(2, 14, (size, size)).astype(float)
    return opsw.Instance(
        rng.integers(1, 40, size),
        weights,
        end=ENDS[seed % 3],
        budget=round(size * rng.uniform(4, 5.5)),
        service=rng.integers(0, 3, size),
        deviations=np.floor(weights * rng.uniform(0.3, 1, weights.shape)),
        columns={"load": [str(each) for each in rng.integers(1, 9, size)]},
        **keywords,
    )


def every_route(instance):
    """The stops, the score, and the tails and heads of the legs of each route."""
    end = None if instance.end == "anywhere" else instance.index(instance.end)
    free = [place for place in range(1, len(instance)) if place != end]
    for count in range(len(free) + 1):
        for stops in permutations(free, count):
            way = np.array([0, *stops, *([] if end is None else [end])])
            yield list(stops), instance.scores[np.unique(way)].sum(), way[:-1], way[1:]


def exact_chance(instance, stops, tails, heads, chance=0.2):
    jams = np.array(list(product([0, 1], repeat=len(tails))))
    calm = instance.weights[tails, heads].sum() + instance.service[stops].sum()
    fits = calm + jams @ instance.deviations[tails, heads] <= instance.budget
    return np.where(jams, chance, 1 - chance).prod(axis=1) @ fits


def clear_cut(chances, near):
    """A confidence of about `near` that no route's chance comes within a point of."""
    tried = sorted(np.arange(0.5, 0.99, 0.005), key=lambda share: abs(share - near))
    return next(float(c) for c in tried if np.abs(np.array(chances) - c).min() > 0.011)


def positions(instance, result):
    stops = result.route[1 : None if instance.end == "anywhere" else -1]
    return [instance.index(place) for place in stops]


@pytest.mark.parametrize("seed", range(12))
def test_on_a_discrete_distribution_it_equals_enumeration(seed):
    instance = mission(seed)
    routes = list(every_route(instance))
    chances = [exact_chance(instance, stops, *legs) for stops, _, *legs in routes]
    confidence = clear_cut(chances, (0.7, 0.8, 0.9, 0.95)[seed % 4])
    best = max(route[1] for route, p in zip(routes, chances, strict=True) if p >= confidence)
    result = opsw.solve(instance, distribution=Jam(), confidence=confidence, **BARE)
    assert (result.status, result.promised_score, result.bound) == ("optimal", best, best)
    promised = positions(instance, result)[: result.promised_stops]
    chance = chances[[route[0] for route in routes].index(promised)]
    low, high = result.on_time_interval
    assert low <= result.on_time <= high
    assert chance >= confidence and low - 0.003 <= chance <= high + 0.003
    assert any("sample only" in note for note in result.notes)


@pytest.mark.parametrize("seed", range(4))
def test_on_an_ample_log_of_discrete_trips_it_equals_enumeration(seed):
    instance = mission(seed)
    tails, heads = np.repeat(np.nonzero(~np.eye(6, dtype=bool)), 50, axis=1)
    jammed = np.arange(len(tails)) % 5 == 0
    trips = instance.weights[tails, heads] + jammed * instance.deviations[tails, heads]
    instance._trips = Trips(tails, heads, trips, None, np.zeros(len(trips), dtype=bool))
    routes = list(every_route(instance))
    chances = [exact_chance(instance, stops, *legs) for stops, _, *legs in routes]
    confidence = clear_cut(chances, 0.8)
    best = max(route[1] for route, p in zip(routes, chances, strict=True) if p >= confidence)
    result = opsw.solve(instance, confidence=confidence, **BARE)
    assert (result.status, result.promised_score) == ("optimal", best)


def best_on_the_sample(instance, keeps=lambda stops, sure: True, **settings):
    """By trying every route on the days that the plan is made on."""
    task = rehearsed(prepare(instance, BARE | settings).task, Clock(600))[0]
    size, needed = len(instance), task.model._needed(task.solver.scenarios)
    legs = task.problem.legs(*np.indices((size, size)).reshape(2, -1))
    days = task.training.weights(legs).reshape(-1, size, size)
    worst, home = instance.weights + instance.deviations + task.problem.service, task.problem.home
    scores = []
    for stops, score, tails, heads in every_route(instance):
        checks = np.cumsum(worst[tails, heads][: len(stops)]) + home[stops] <= instance.budget
        sure = stops[: np.logical_and.accumulate(checks).sum()]
        in_time = days[:, tails, heads].sum(axis=1) <= instance.budget * (1 + 1e-9)
        if in_time.sum() >= needed and keeps(stops, sure):
            scores.append(score)
    return max(scores, default=None)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_required_places_and_minimums_are_guaranteed_and_the_rest_holds_throughout(seed, presolve):
    instance = mission(seed + 20, required=["3"] * (seed % 2))
    load = np.array(instance.columns["load"], dtype=float)
    constraints = [
        {"name": "limit", "column": "load", "min": 6, "max": 15},
        {"name": "before", "first": "5", "then": "4"},
    ]

    def keeps(stops, sure):
        in_order = 3 not in stops or 4 in stops[: stops.index(3)]
        owed = load[sure].sum() >= 6 and (2 in sure or not instance.required)
        return in_order and owed and load[stops].sum() <= 15

    settings = {"distribution": "lognormal", "confidence": 0.7, "scenarios": 30}
    best = best_on_the_sample(instance, keeps, **settings)
    result = opsw.solve(instance, constraints=constraints, presolve=presolve, **settings, **BARE)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    if best is not None:
        stops = positions(instance, result)
        assert keeps(stops, stops[: min(result.guaranteed_stops, result.promised_stops)])


@pytest.mark.parametrize("seed", range(6))
def test_without_the_exhaustive_proof_the_search_finds_the_best_and_the_bound_holds(
    seed, monkeypatch
):
    monkeypatch.setattr(method, "exhaust", lambda *_: None)
    instance = mission(seed + 40, size=7)
    settings = {"distribution": {"name": "lognormal", "shock": 0.3}, "scenarios": 200}
    result = opsw.solve(instance, **settings, **BARE)
    assert result.objective == best_on_the_sample(instance, **settings) <= result.bound


def plane(size, seed=0, **keywords):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (size, 2))
    return opsw.Instance(rng.integers(1, 100, size), coordinates=points, **keywords)


LONG_TAIL = {"deviation": 0.5, "distribution": "lognormal", "budget": 300, "iterations": 3000}


@pytest.mark.parametrize("recourse", ["sequential", "concurrent", "skip"])
def test_the_promise_holds_on_an_evaluators_days_and_a_tail_adds_to_the_mean(recourse):
    instance, settings = plane(25), BARE | LONG_TAIL | {"confidence": 0.9, "recourse": recourse}
    result = opsw.solve(instance, **settings)
    assert result.guaranteed_score < result.promised_score < result.planned_score
    task, count = prepare(instance, settings).task, result.promised_stops
    legs = task.problem.route_legs(np.array(positions(instance, result)[:count]), to_end=True)
    factors = np.random.default_rng(1).lognormal(-0.125, 0.5, (50_000, len(legs)))
    share = (factors @ legs.deviation + (legs.expected - legs.deviation).sum() <= 300).mean()
    assert share >= 0.895 and result.on_time == pytest.approx(share, abs=0.01)
    again = opsw.evaluate(instance, result, **settings)
    assert (again.promised_stops, again.on_time) == (count, result.on_time)
    assert opsw.Result.from_dict(result.to_dict()).on_time_interval == result.on_time_interval


def test_a_required_place_far_out_is_guaranteed_on_a_larger_instance():
    instance = plane(40, 3)
    far = instance.ids[int(np.argsort(instance.weights[0])[-8])]
    result = opsw.solve(instance, required=[far], **BARE, **LONG_TAIL)
    robust = opsw.solve(instance, required=[far], **(BARE | LONG_TAIL | {"model": "one-stage"}))
    assert far in result.route[1 : 1 + min(result.guaranteed_stops, result.promised_stops)]
    assert result.promised_score > robust.objective


def test_the_rest_of_a_mission_never_promises_less_than_the_old_plan_still_does():
    instance, settings = plane(14), BARE | LONG_TAIL | {"budget": 220}
    plan = opsw.solve(instance, **settings)
    spent = 0.6 * instance.weights[0, instance.index(plan.route[1])]
    rest = opsw.next_step(instance, plan.route[1:2], spent, plan=plan, **settings)
    assert rest.route[0] == plan.route[1] and rest.promised_score >= plan.promised_score
    assert opsw.next_step(instance, plan.route[1:2], 500, **settings).promised_stops is None


def test_a_sweep_over_the_confidence_gives_less_score_for_more(tmp_path):
    settings = BARE | LONG_TAIL | {"budget": 220, "sweep": {"confidence": [0.5, "90%", 0.99]}}
    records = opsw.sweep(plane(9), out=tmp_path, jobs=1, report=False, **settings)
    scores = [record["promised_score"] for record in records]
    assert scores == sorted(scores, reverse=True) and scores[0] > scores[-1]


def test_where_no_promise_can_be_kept_the_budget_that_would_do_is_named():
    instance = opsw.Instance([0, 0], [[0, 10], [10, 0]], end="2")
    result = opsw.solve(instance, budget=12, deviation=1, distribution=Jam(), **BARE)
    assert result.status == "infeasible"
    assert "A budget of 20 would do" in " ".join(result.notes)


def with_a_log(seed, trips_per_leg, size=12):
    """Every leg takes 10, or three times as long on one trip in ten. The log shows some of it."""
    rng = np.random.default_rng(seed)
    instance = opsw.Instance(rng.integers(10, 20, size), np.full((size, size), 10.0))
    tails, heads = np.repeat(np.nonzero(~np.eye(size, dtype=bool)), trips_per_leg, axis=1)
    slow = rng.random(len(tails)) < 0.1
    weights = np.where(slow, 30, 10) + rng.uniform(-0.1, 0.1, len(tails))
    instance._trips = Trips(tails, heads, weights, None, slow)
    return instance


@pytest.mark.parametrize("seed", range(3))
def test_legs_that_never_had_a_delay_by_luck_are_not_trusted(seed):
    """Eight legs fit without a delay (43%), and six with one (89%). Many legs show none."""
    result = opsw.solve(with_a_log(seed, 10), budget=82, confidence=0.8, iterations=2000, **BARE)
    assert 3 <= result.promised_stops <= 5


def test_a_backtest_sets_the_promise_beside_what_it_achieved(tmp_path):
    """The leg to C takes 10 in January, and 30 on every other day of February."""
    (tmp_path / "places.csv").write_text("id,score\nA,0\nB,1\nC,5\n")
    rows = [
        f"{a},{b},{30 if b == 'C' and month == 2 and day % 2 else 10},2025-{month:02}-{day:02}\n"
        for month, day, (a, b) in product((1, 2), range(1, 29), permutations("ABC", 2))
    ]
    (tmp_path / "trips.csv").write_text("from,to,minutes,date\n" + "".join(rows))
    backtest = {"evaluate": [{"name": "backtest", "since": "2025-02"}], "confidence": 0.9}
    history = str(tmp_path / "trips.csv")
    result = opsw.solve(tmp_path / "places.csv", history=history, budget=35, **BARE | backtest)
    [record] = result.evaluations
    assert (result.promised_stops, result.on_time) == (2, 1)
    assert (record["promised_share"], record["promised_achieved"]) == (0.9, 0.5)


def test_a_thin_log_is_reported_with_its_legs():
    result = opsw.solve(with_a_log(0, 4, size=4), budget=95, **BARE)
    [note] = [note for note in result.notes if "too thin" in note]
    assert "fewer than 20 trips" in note and f"'1' to '{result.route[1]}' (4)" in note
    plenty = opsw.solve(with_a_log(0, 20, size=4), budget=95, **BARE)
    assert not any("too thin" in note for note in plenty.notes)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        *(({"confidence": value}, "above 0 and below 1") for value in (0, 1, -0.5, 1.5, "100%")),
        ({"confidence": 95}, "0.95 or 95%"),
        ({"confidence": "high"}, "number"),
        ({"confidence": float("nan")}, "above 0 and below 1"),
        ({"confidence": 0.9, "model": "two-stage"}, "model: reliable"),
        ({"confidence": 0.9, "model": {"name": "reliable", "confidence": 0.8}}, "one place"),
    ],
)
def test_a_confidence_that_cannot_be_used_gets_one_error(keywords, words):
    with pytest.raises(opsw.InputError, match=words) as caught:
        opsw.solve(mission(0), **BARE | keywords)
    assert caught.value.key == "confidence"


def test_the_terminal_and_the_report_state_the_promise(tmp_path, capfd):
    (tmp_path / "places.csv").write_text("id,x,y,score\nA,0,0,0\nB,3,0,5\nC,3,4,7\n")
    keys = ["model=reliable", "confidence=0.9", "deviation=0.2", "solver.threads=1"]
    command = [
        "solve",
        str(tmp_path / "places.csv"),
        "--budget",
        "14",
        "--out",
        str(tmp_path / "o"),
    ]
    assert main([*command, *(word for key in keys for word in ("--set", key))]) == 0
    promise = (
        "On 90% of days you can make both stops and reach the end within the budget, "
        "for a score of 12."
    )
    assert promise in " ".join(capfd.readouterr().out.split())
    assert promise in (tmp_path / "o" / "report.html").read_text()
