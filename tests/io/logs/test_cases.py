"""The miniatures of real exports that are about logs, each with its right result."""

import pytest

import opsw


def solve(history, budget, **settings):
    quick = {"threads": 1, "tie_break": "none", "evaluate": []}
    return opsw.solve("places.csv", history=history, budget=budget, **quick, **settings)


def test_a_trip_to_another_place_is_skipped_without_a_guess(case, caplog):
    case("history-has-other-places")
    assert solve("trips.csv", 60).objective == 30
    assert "skipped 1 trip to or from another place ('Mill 2')" in caplog.text
    assert "Did you mean" not in caplog.text


@pytest.mark.parametrize("file", ["trips.csv", "trips_ms.csv", "trips_s.csv"])
def test_seconds_are_not_read_as_minutes(case, caplog, file):
    case("history-seconds-as-minutes")
    assert solve(file, "60 min", speed="60 km/h").objective == 30
    assert ("So they are read as s. Set instance.history_unit" in caplog.text) == (
        file == "trips.csv"
    )


@pytest.mark.parametrize("file", ["stamps.csv", "stations.csv", "hmm.csv", "pandas.csv"])
def test_durations_come_from_timestamps_and_clocks(case, file):
    case("history-timestamps")
    assert solve(file, 30).objective == 10
    assert opsw.read("places.csv", history=file).weights.tolist() == [[0, 12], [14, 0]]
