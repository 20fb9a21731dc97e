"""The rules that decide before a leg's weight shows."""

import numpy as np
import pytest

import opsw
from opsw._report.itinerary import Itinerary
from opsw._report.wording import turning_rule
from opsw.core import Scenarios
from opsw.plugins import Blind, Replan, Sequential, Skip
from opsw.testing import check_recourse_rule, small_instances
from tests.brute_force import random_mission
from tests.missions import on_a_line
from tests.plugins.recourse.test_replan import all_legs, inside_the_set, scattered_trial


@pytest.mark.parametrize(
    ("margin", "delays", "kept"),
    [(1, [0, 0, 0, 0], 3), (1, [1, 1, 1, 1], 3), (0, [0, 0, 0, 1], 4), (0, [0.1, 0, 0, -1], 3)],
)
def test_a_check_sees_the_legs_behind_and_not_the_one_ahead(margin, delays, kept):
    """At the expected weights the last check comes to 88, and each leg may stray by 2.5."""
    trial = on_a_line(budget=88)._trial
    days = Scenarios.given(trial.problem, trial.problem.route_legs(trial.stops), np.array(delays))
    assert (Blind(margin=margin).walk(trial.problem, trial.stops, days) >= 0).sum() == kept


@pytest.mark.parametrize("rule", [Blind(margin=0.3), Replan(margin=0.5)], ids=lambda r: r.name)
def test_the_rules_pass_the_checks_for_plugins(rule):
    check_recourse_rule(rule, list(small_instances())[:1])


def test_a_rule_that_peeks_fails_the_checks_for_plugins():
    class Peeking(Skip):
        def walk(self, problem, stops, scenarios):
            return Skip().walk(problem, stops, scenarios)

    with pytest.raises(AssertionError, match="weights behind it alone"):
        check_recourse_rule(Peeking(margin=1))


@pytest.mark.parametrize("margin", [0, 0.5, 1])
@pytest.mark.parametrize("name", ["blind", "skip"])
def test_no_day_within_the_deviations_overruns_the_reserve(name, margin):
    for seed in range(6):
        mission, rng = random_mission(seed, size=7), np.random.default_rng(seed)
        result = mission.solve(
            recourse={"name": name, "margin": margin}, tie_break="expected", scenarios=50
        )
        if not result.route:
            continue
        trial, legs = result._trial, all_legs(result._trial.problem)
        days = Scenarios.given(
            trial.problem, legs, rng.uniform(-1, 3, (300, len(legs))).clip(-1, 1)
        )
        walks = trial.recourse.walk(trial.problem, trial.stops, days)
        lengths = days.lengths(walks)[(walks >= 0).any(axis=1)]
        assert (lengths <= (mission.budget + result.return_reserve) * (1 + 1e-9)).all()
        if margin == 1 and mission.return_leg == "worst-case":
            assert result.return_reserve == 0


@pytest.mark.parametrize("uncertainty", ["box", "budget"])
def test_replan_with_a_margin_keeps_the_guarantee_of_blind(uncertainty):
    for seed in range(6):
        mission, margin = random_mission(seed, uncertainty, size=8), seed % 3 / 2
        result = mission.solve(recourse=Replan(margin=margin))
        assert result.objective == mission.solve(recourse=Blind(margin=margin)).objective
        if result.route:
            problem, stops = result._trial.problem, result._trial.stops
            days = inside_the_set(problem, stops, np.random.default_rng(seed), 40)
            walks = Replan(margin=margin).walk(problem, stops, days)
            assert problem.collected(walks).min() >= result.guaranteed_score - 1e-9


def test_a_tail_and_planning_again_gain_without_foresight():
    trial, bare = (scattered_trial(recourse="blind", tie_break=way) for way in ("expected", "none"))
    problem, days = trial.problem, next(trial.sample(200))

    def mean(rule, stops=trial.stops):
        return problem.collected(rule.walk(problem, stops, days)).mean()

    assert (
        mean(Blind(), bare.stops) < mean(Blind()) <= mean(Skip(margin=1)) < mean(Replan(margin=1))
    )
    assert mean(Blind()) < mean(Sequential())


def test_the_itinerary_gives_the_latest_departure_that_lets_one_go_on():
    result = on_a_line(budget=88, settings={"recourse": {"name": "blind", "margin": 0.4}})
    plan = Itinerary(result)
    # The next leg at 11, its service and the way home. The last stop has no next one.
    assert [plan.departures(s).going_on for s in plan.stops] == pytest.approx([55, 45, 35, None])
    assert result.return_reserve == pytest.approx(1.5 + 10)
    assert "only until the 'go on until' time" in turning_rule(plan)


def test_next_decides_from_the_weight_spent():
    instance = on_a_line()._trial.problem.instance
    settings = {"budget": 88, "deviation": 0.25, "theta": 0, "evaluate": [], "tie_break": "none"}
    for spent, stops in (33.5, ["D"]), (33.6, []):
        result = opsw.next_step(instance, list("ABC"), spent, recourse="blind", **settings)
        assert (result.status, result.route[1:-1]) == ("optimal", stops)


@pytest.mark.parametrize("name", ["blind", "skip", "replan"])
def test_a_margin_outside_its_range_is_refused(name):
    with pytest.raises(opsw.InputError, match="margin"):
        on_a_line(settings={"recourse": {"name": name, "margin": 1.5}})
