"""Rules without a guarantee, and the realised times by which an evaluator prices them."""

import numpy as np
import pytest

import opsw
from opsw import testing
from opsw.core import Evaluator, RecourseRule, Scenarios

HOURS = [None, [(12, 14)], [(0, 20), (24, 26)], None]


class Stubborn(RecourseRule):
    takes_risks = True

    def walk(self, problem, stops, scenarios):
        return np.tile(stops, (len(scenarios), 1))


def line(hours=HOURS, budget=100):
    """Four places, 10 apart, with a service of 1."""
    points = [(10 * place, 0) for place in range(4)]
    return opsw.Instance(
        [0, 1, 2, 4],
        coordinates=points,
        service=[1] * 4,
        budget=budget,
        hours=hours,
        closing="start",
    )


def journeys(instance, walks, zeta):
    """How these walks go when the legs from each place to the next stray by ζ times 5."""
    found = []

    class Probe(Evaluator):
        def evaluate(self, trial):
            legs = trial.problem.route_legs(trial.stops)
            days = Scenarios.given(trial.problem, legs, np.array(zeta, dtype=float))
            found.append(days.journeys(np.array(walks)))
            return []

    opsw.evaluate(instance, [2, 3, 4], deviation=0.5, evaluate=Probe())
    return found[0]


def test_journeys_wait_for_the_next_window_and_leave_a_closed_place_at_once():
    walks = [[1, 2, 3], [1, 2, 3], [1, 2, 3], [-1, 2, -1]]
    went = journeys(line(), walks, [[-1, -1, 0], [0, 0, 0], [1, 1, 0], [0, 0, 0]])
    done = [[13, 19, 30], [13, 25, 36], [15, 30, 41], [np.nan, 21, np.nan]]
    np.testing.assert_allclose(went.done, done)
    assert went.in_time.tolist() == [[True] * 3] * 2 + [[False, False, True], [False, True, False]]
    assert went.lengths == pytest.approx([60, 66, 71, 41])


@pytest.mark.parametrize(("hours", "last"), [(None, 33), ([None, None, None, [(0, 31)]], 32)])
def test_journeys_go_on_beyond_the_budget_where_a_window_may_still_close(hours, last):
    went = journeys(line(hours, budget=25), [[1, 2, 3]], [[0, 0, 0]])
    np.testing.assert_allclose(went.done, [[11, 22, last]])
    assert went.in_time.tolist() == [[True, True, last == 33]]


def test_monte_carlo_counts_no_score_for_a_late_stop():
    instance = line([None, [(0, 10)], None, None], budget=60)
    evaluator = {"name": "monte-carlo", "scenarios": 4000, "recourse": Stubborn()}
    [record] = opsw.evaluate(instance, [2, 3, 4], deviation=0.5, evaluate=evaluator).evaluations
    assert record["reach"] == {"2": pytest.approx(0.5, abs=0.03), "3": 1, "4": 1}
    assert record["mean"] == pytest.approx(6 + record["reach"]["2"])
    assert record["overrun_chance"] > 0.5


def test_no_plan_is_made_for_a_rule_that_takes_risks():
    class Boastful(Stubborn):
        at_least = "sequential"

    for rule in (Stubborn(), Boastful()):
        with pytest.raises(opsw.InputError, match=r"takes risks.*(\n.*)*evaluator's `recourse`"):
            opsw.solve(line(), recourse=rule)


def test_with_constraints_it_has_to_heed_them():
    evaluator = {"name": "monte-carlo", "recourse": Stubborn()}
    order = {"name": "before", "first": "2", "then": "3"}
    with pytest.raises(opsw.InputError, match="break a constraint"):
        opsw.evaluate(line(), [2, 3], constraints=[order], evaluate=evaluator)


class Dizzy(Stubborn):
    def walk(self, problem, stops, scenarios):
        return np.tile(stops, (len(scenarios), 2))


def test_its_walks_are_checked():
    testing.check_recourse_rule(Stubborn())
    with pytest.raises(AssertionError, match="no place may come twice"):
        testing.check_recourse_rule(Dizzy())
