"""The share of days in time that a log gives, against counting."""

from itertools import product

import numpy as np
import pytest

import opsw
from opsw._api.run import prepare
from opsw.core._replay import Replay


@pytest.fixture
def share(tmp_path):
    def share(rows, budget, header="from,to,weight"):
        (tmp_path / "p.csv").write_text("id,score,service\nA,0,0\nB,1,2\n")
        (tmp_path / "t.csv").write_text("\n".join([header, *rows]))
        given = {"history": tmp_path / "t.csv", "budget": budget, "evaluate": []}
        result = opsw.evaluate(tmp_path / "p.csv", ["B"], **given)
        assert result.guaranteed_stops == 1
        return result.guaranteed_on_time

    return share


@pytest.mark.parametrize("seed", range(3))
def test_outliers_count_as_often_as_they_happened(share, seed):
    random = np.random.default_rng(seed)
    out, back = ([*random.uniform(8, 12, 10), *random.uniform(40, 90, 2)] for _ in range(2))
    rows = [f"A,B,{weight}" for weight in out] + [f"B,A,{weight}" for weight in back]
    counted = np.mean([a + 2 + b <= 75 for a, b in product(out, back)])
    assert share(rows, 75) == pytest.approx(counted, abs=0.01)
    assert counted < 1


def test_the_legs_of_one_day_are_slow_together(share):
    rows = [f"{leg},{90 if day == 0 else 10},{day}" for day in range(10) for leg in ("A,B", "B,A")]
    assert share(rows, 30, "from,to,weight,day") == 0.9
    assert share(rows, 30, "from,to,weight,driver") == pytest.approx(0.81, abs=0.01)


def test_a_leg_with_few_trips_borrows_the_tail_of_the_others(share):
    rows = ["A,B,10"] * 27 + ["A,B,100"] * 3 + ["B,A,10"] * 3
    assert share(rows, 30) == pytest.approx(0.9 * (0.1 + 0.9 * 0.9), abs=0.01)


def test_without_a_log_there_is_no_share():
    instance = opsw.Instance([0, 1], [[0, 5], [5, 0]])
    assert opsw.evaluate(instance, ["2"], budget=20, evaluate=[]).guaranteed_on_time is None


def test_a_leg_that_a_backtest_lacks_takes_its_median_and_not_its_raised_weight(tmp_path):
    (tmp_path / "p.csv").write_text("id,score\nA,0\nB,1\n")
    planned = ["A,B,10"] * 5 + ["B,A,10"] * 9 + ["B,A,60"]  # That one raises the weight to 30.
    for name, rows in (("planned", planned), ("other", ["A,B,10"] * 5)):
        (tmp_path / f"{name}.csv").write_text("\n".join(["from,to,weight", *rows]))
    backtest = {"name": "backtest", "trips": tmp_path / "other.csv"}
    given = {"history": tmp_path / "planned.csv", "outliers": "keep", "deviation": 0}
    problem = prepare(
        tmp_path / "p.csv", {**given, "budget": 25, "evaluate": backtest}
    ).task.problem
    [held_out] = problem.instance._held_out.values()
    assert problem.instance.weights[1, 0] == 30
    assert Replay(problem, held_out.trips, 0).share_in_time(np.array([1]), 100) == 1
