"""How days are drawn, and who draws from what."""

import numpy as np
import pytest
from scipy import stats

import opsw
from opsw import testing
from opsw._api.run import prepare
from opsw.core import Distribution, WeightDistribution
from opsw.core._scenarios import SampledScenarios
from opsw.core._trips import Trips
from opsw.plugins import Lognormal
from opsw.plugins._registry import catalogue

QUICK = {"threads": 1, "tie_break": "none"}


def days_of(instance, distribution, count=20_000):
    """The weights of all legs, as days × origins × destinations."""
    task = prepare(instance, {"distribution": distribution, "budget": 1}).task
    size = len(instance)
    legs = task.problem.legs(*np.indices((size, size)).reshape(2, -1))
    drawn = SampledScenarios(task.problem, count, 3, task.distribution)
    return drawn.weights(legs).reshape(count, size, size)


def logged(trips, size=4):
    """An instance with these rows of origin, destination, weight and, if there are any, day."""
    origins, destinations, weights, *days = np.array(trips, dtype=float).T
    instance = opsw.Instance(np.ones(size), np.full((size, size), 10.0))
    ends, dates = (
        (origins.astype(int), destinations.astype(int)),
        days[0].astype(int) if days else None,
    )
    instance._trips = Trips(*ends, weights, dates, weights > 100)
    return instance


def plain(**keywords):
    weights = np.full((4, 4), 10.0)
    return opsw.Instance([0, 1, 2, 3], weights, deviations=0.4 * weights, budget=35, **keywords)


@pytest.mark.parametrize("name", [each["name"] for each in catalogue()["distributions"]])
@pytest.mark.parametrize("shock", [0, 0.3, 1])
def test_the_defaults_pass_the_check(name, shock):
    testing.check_distribution({"name": name, "shock": shock})


@pytest.mark.parametrize("shape", ["uniform", "triangular", "truncated-normal"])
def test_a_shape_draws_the_same_by_name_and_as_an_object(shape):
    by_name = days_of(plain(), {"name": shape, "shock": 0.2}, 50)
    assert np.array_equal(by_name, days_of(plain(), Distribution(shape=shape, shock=0.2), 50))


@pytest.mark.parametrize("shock", [0, 0.3])
def test_lognormal_has_the_expected_weight_as_its_mean_and_a_long_tail(shock):
    days = days_of(plain(service=[0, 2, 2, 2]), Lognormal(shock=shock))
    first, second = days[:, 0, 1], days[:, 1, 2]
    law = stats.lognorm(0.5, loc=8, scale=4 * np.exp(-0.125))
    assert law.mean() == pytest.approx(12)
    assert stats.kstest(first, law.cdf).pvalue > 0.01
    assert (first > 16).mean() == pytest.approx(0.05, abs=0.005)
    assert np.corrcoef(np.log(first - 8), np.log(second - 8))[0, 1] == pytest.approx(
        shock, abs=0.02
    )


def test_observed_draws_a_legs_own_trips_and_a_thin_leg_borrows():
    own = [8, 12] * 9 + [10, 500]
    days = days_of(logged([(0, 1, w) for w in own] + [(1, 2, 20), (1, 2, 40)]), "observed")
    values, counts = np.unique(days[:, 0, 1], return_counts=True)
    assert values.tolist() == [8, 10, 12, 500]
    assert counts / len(days) == pytest.approx([0.45, 0.05, 0.45, 0.05], abs=0.01)
    assert np.unique(days[:, 1, 2]) == pytest.approx([15, 20, 24, 30, 36, 40, 60, 1500])
    assert np.isin(days[:, 1, 2], [20, 40]).mean() == pytest.approx(0.2, abs=0.01)
    assert np.unique(days[:, 2, 3]) == pytest.approx([5, 8, 10, 12, 20, 500])
    assert not days[:, 2, 2].any()


@pytest.mark.parametrize("seen", [1.0, 0.3], ids=["daily", "now and then"])
@pytest.mark.parametrize("rain", [1.0, 2.0])
def test_observed_keeps_what_a_days_legs_have_in_common(seen, rain):
    rng, size = np.random.default_rng(0), 9
    trips = [
        (origin, to, (rain if day % 10 == 0 else 1) * rng.uniform(9, 11), day)
        for day in range(300)
        for origin in range(size)
        for to in range(size)
        if origin != to and rng.random() < seen
    ]
    totals = days_of(logged(trips, size), "observed", 4000).sum(axis=(1, 2)) / (size * size - size)
    if rain > 1:
        assert (totals > 15).mean() == pytest.approx(0.1, abs=0.015)
    else:
        assert totals.std() == pytest.approx((1 / 3 / 72) ** 0.5, rel=0.2)


def test_evaluators_draw_from_the_runs_distribution_unless_they_name_one():
    evaluate = [{}, {"shock": 0.9}, {"distribution": "uniform"}, {"distribution": Lognormal}]
    evaluate = [{"recourse": "sequential", "scenarios": 50, **each} for each in evaluate]
    distribution = {"name": "lognormal", "shock": 0.3}
    result = opsw.solve(plain(), distribution=distribution, evaluate=evaluate, **QUICK)
    drawn = [(each["distribution"], each["shock"]) for each in result.evaluations]
    assert drawn == [("lognormal", 0.3), ("lognormal", 0.9), ("uniform", 0), ("lognormal", 0)]
    config = {key: value for key, value in result.config.items() if key != "instance"}
    again = opsw.solve(plain(), **config)
    assert (again.config, again.evaluations) == (result.config, result.evaluations)


def test_a_history_is_drawn_from_by_default():
    instance = testing.small_instances(1)[0]
    result = opsw.solve(instance, **QUICK)
    assert result.config["distribution"]["name"] == "observed"
    assert {each["distribution"] for each in result.evaluations} == {"observed"}


def test_weights_beyond_the_deviation_reach_the_evaluators_and_the_expected_model():
    """The log is far lighter than the weights, and the deviation is 0."""
    instance = logged([(a, b, 1) for a in range(4) for b in range(4) if a != b] * 10)
    evaluate = ["monte-carlo", {"name": "hindsight", "scenarios": 2}]
    result = opsw.evaluate(instance, [2, 3, 4], budget=14, evaluate=evaluate, **QUICK)
    assert [each["mean"] for each in result.evaluations] == [4, 4, 4]
    heavy = logged([(a, b, 14) for a in range(4) for b in range(4) if a != b] * 10)
    for presolve in (True, False):
        result = opsw.solve(heavy, budget=40, model="expected", scenarios=3, presolve=presolve)
        assert (result.status, result.objective) == ("optimal", 3)


@pytest.mark.parametrize(
    ("keywords", "key", "words"),
    [
        ({"distribution": "observed"}, "distribution", "instance.history"),
        ({"evaluate": [{"distribution": "observed"}]}, "evaluate.0.distribution", "no log"),
        ({"distribution": "log-normal"}, "distribution", "lognormal"),
        ({"distribution": {"name": "lognormal", "sigma": 0}}, "distribution.sigma", "greater"),
        ({"distribution": {"sigma": 1}}, "distribution.sigma", "name: lognormal"),
    ],
)
def test_a_distribution_that_cannot_be_used_gets_one_error(keywords, key, words):
    with pytest.raises(opsw.InputError, match=words) as caught:
        opsw.solve(plain(), **keywords)
    assert caught.value.key == key


class Breakdown(WeightDistribution):
    fault: str = ""

    def delays(self, legs, draws):
        share = draws.own(legs)
        return {
            "": 30.0 * (share < 0.02),
            "repeat": np.random.default_rng().random(share.shape),
            "less than nothing": share - 100,
            "other legs": share / share.sum(axis=1, keepdims=True),
            "other days": share / len(draws),
            "shape": share[0],
        }[self.fault]


def test_the_check_passes_a_sound_distribution_and_names_each_fault():
    testing.check_distribution(Breakdown())
    for fault in ("repeat", "less than nothing", "other legs", "other days", "shape"):
        with pytest.raises(AssertionError, match=fault):
            testing.check_distribution(Breakdown(fault=fault))
