"""A real export: Citi Bike's trips in Jersey City."""

import csv
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import pytest

import opsw
from tests.reference import data_file, data_files


def test_months_joined_as_they_are_give_a_plan_that_holds_in_the_others(write):
    logs = data_files("trips-2016-*.csv")
    minutes, departures = defaultdict(list), Counter()
    for log in logs[3:]:
        for row in csv.DictReader(log.read_text().splitlines()):
            leg = row["Start Station ID"], row["End Station ID"]
            minutes[leg].append(int(row["Trip Duration"]) / 60)
            departures[leg[0]] += 1
    header, *lines = data_file("stations.csv").read_text().splitlines()
    busiest = sorted(lines, key=lambda line: -departures[line.partition(",")[0]])[:12]
    result = opsw.solve(
        write("stations.csv", "\n".join([header, *busiest])),
        history=write("trips.csv", b"".join(log.read_bytes() for log in logs[:3])),
        budget="90 min",
        return_leg="worst-case",
        evaluate={"name": "backtest", "trips": logs[3:]},
        threads=1,
    )
    assert (result.unit, result.status) == ("min", "optimal") and result.guaranteed_stops >= 3
    random, route = np.random.default_rng(0), result.route
    legs = pairwise([*route[: result.guaranteed_stops + 1], route[-1]])
    in_time = (sum(random.choice(minutes[leg], 20_000) for leg in legs) <= 90).mean()
    assert in_time >= 0.93
    assert result.evaluations[0]["guaranteed_achieved"] == pytest.approx(in_time, abs=0.03)
