"""The weights, deviations and outliers that a log's trips give."""

import numpy as np
import pytest

import opsw
from opsw.core import _history

MATRIX = ",A,B,C\nA,0,1,2\nB,3,0,4\nC,5,6,0\n"


def log_of(**legs):
    rows = (f"{leg[0]},{leg[1]},{weight}\n" for leg, weights in legs.items() for weight in weights)
    return "from,to,minutes\n" + "".join(rows)


def test_legs_with_few_trips_borrow_the_typical_spread(write, places, caplog):
    trips = write("t.csv", "from,to,weight\nA,B,8\nA,B,10\nA,B,12\nB,C,20\n")
    instance = opsw.read(places, weights=write("w.csv", MATRIX), history=trips)
    legs = [0, 1, 2], [1, 2, 0]
    assert instance.weights[legs].tolist() == [10, 20, 5]
    assert instance.deviations[legs] == pytest.approx([2, 4, 1])
    assert "4 have no trips and 1 has fewer than 3" in caplog.text


@pytest.mark.parametrize("seed", range(5))
def test_every_trip_lies_within_its_leg_s_deviation(write, places, seed):
    random = np.random.default_rng(seed)
    trips = [(*random.permutation(3)[:2], random.lognormal(2, 1.5)) for _ in range(40)]
    rows = "".join(f"{'ABC'[i]},{'ABC'[j]},{weight}\n" for i, j, weight in trips)
    instance = opsw.read(places, history=write("t.csv", "from,to,weight\n" + rows), outliers="keep")
    assert ((instance.deviations >= 0) & (instance.deviations <= instance.weights)).all()
    for i, j, weight in trips:
        assert abs(weight - instance.weights[i, j]) <= instance.deviations[i, j]
        assert weight in instance._history.on(np.array([i]), np.array([j]))


def test_the_trips_of_one_day_make_one_observed_matrix(write, places):
    rows = "2025-03-03 08:10,A,B,4\n2025-03-04 08:00,B,C,7\n2025-03-04 09:00,A,B,6\n"
    trips = write("t.csv", "date,from,to,minutes\n" + rows)
    instance = opsw.read(places, history=trips, symmetric=True)
    observed = instance._history.on(np.array([0, 2]), np.array([1, 1]))
    np.testing.assert_array_equal(observed, [[4, np.nan], [6, 7]])
    assert (instance.unit, instance.weights[0, 2]) == ("min", 12)


@pytest.mark.parametrize("usual", [[9, 11], [10, 10, 10], [8, 9, 10, 11, 12]])
def test_a_long_lunch_is_set_aside_unless_it_is_to_be_kept(read_log, caplog, usual):
    clean, lunch = read_log(log_of(AB=usual)), read_log(log_of(AB=[*usual, 200]))
    assert lunch.weights[0, 1] == clean.weights[0, 1] == 10
    assert lunch.deviations[0, 1] == clean.deviations[0, 1] or len(usual) == 2
    assert f"outliers are set aside: 1 of {len(usual) + 1} trips, such as 200 min" in caplog.text
    assert 200 in lunch._trips.weights and 200 not in lunch._history.values
    assert lunch.digest != clean.digest
    kept = read_log(log_of(AB=[*usual, 200]), outliers="keep")
    assert (kept.weights[0, 1], kept.deviations[0, 1]) == (100, 100)


@pytest.mark.parametrize("trips", [[10, 10, 10, 10, 29], [10, 200], [5, 10, 15, 20, 25, 70]])
def test_a_slow_trip_is_no_outlier(read_log, caplog, trips):
    assert read_log(log_of(AB=trips)).digest == read_log(log_of(AB=trips), outliers="keep").digest
    assert "outlier" not in caplog.text


def test_in_a_log_with_outliers_a_few_alike_trips_do_not_make_a_leg_certain(read_log):
    legs = {"AB": [5, 10, 15] * 10, "BC": [20] * 8}
    assert read_log(log_of(**legs)).deviations[1, 2] == 0
    assert read_log(log_of(**legs | {"AB": [*legs["AB"], 500]})).deviations[1, 2] == 10


def test_a_log_has_the_digest_of_its_matrices(read_log, monkeypatch):
    monkeypatch.setattr(_history, "_VALUES_PER_BLOCK", 4)
    rows = "Tue,A,B,4\nMon,B,C,7\nTue,A,B,6\nMon,A,B,5\n"
    history = read_log("day,from,to,weight\n" + rows)._history
    by_hand = [[4, 4, np.nan, np.nan], [5, 5, 7, 7], [6, 6, np.nan, np.nan]]
    whole = np.array([1, 3, 5, 7]).tobytes() + np.array(by_hand).tobytes()
    parts = b"".join(part.tobytes() for part in history.contents())
    assert parts == whole


def test_only_the_set_of_scenarios_limits_the_matrices(read_log, refusal, monkeypatch):
    monkeypatch.setattr(_history, "MAX_HISTORY_VALUES", 3)
    instance = read_log(log_of(AB=[4, 5, 6]))
    assert opsw.evaluate(instance, ["B"], budget=20, evaluate=[]).guaranteed_score == 1
    assert "exceed 3 values" in refusal(
        instance, call=opsw.solve, budget=9, uncertainty="scenarios"
    )
