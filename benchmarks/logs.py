"""Plans from a real trip log, and reading a million rows.

`python -m benchmarks.logs` runs the study that the fence for outliers was chosen on.
"""

import logging
import sys
import tempfile
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import opsw
from benchmarks import citibike
from benchmarks.citibike import Mission
from benchmarks.commands import measure
from benchmarks.output import duration, markdown, megabytes, noted, section, verdict
from opsw._io.logs import estimates, outliers
from opsw.core._trips import ENOUGH_TRIPS

MINUTES, LEAST_STOPS, LEAST_SHARE = 90, 3, 0.93
TUNING_MONTHS, REPORTED_MONTHS = [2, 4, 6, 11], [1, 3, 5, 7, 12]

_OPSW = "import opsw, sys; print(len(opsw.read(sys.argv[1], history=sys.argv[2])._trips))"
_PANDAS = """
import pandas, sys
places = pandas.read_csv(sys.argv[1])["id"]
trips = pandas.read_csv(sys.argv[2], parse_dates=["Start Time", "Stop Time"])
leg = ["Start Station ID", "End Station ID"]
trips = trips[trips[leg].isin(set(places)).all(axis=1) & (trips[leg[0]] != trips[leg[1]])]
trips.groupby(leg)["Trip Duration"].agg(["mean", "min", "median", "max"])
print(len(trips))
"""


def sections(quick: bool) -> Iterator[str]:
    logger = logging.getLogger("opsw")
    with tempfile.TemporaryDirectory() as folder, mock.patch.object(logger, "disabled", True):
        yield _main_job(Path(folder), quick)
        yield _reading(Path(folder), quick)


def _solve(places: Path, log: Path, **settings: object) -> opsw.Result:
    budget = f"{MINUTES} min"
    return opsw.solve(places, history=log, budget=budget, return_leg="worst-case", **settings)


def _guaranteed_route(result: opsw.Result) -> tuple[str, ...]:
    return (*result.route[: result.guaranteed_stops + 1], result.route[-1])


def _meets_target(stops: float, share: float) -> bool:
    return stops >= LEAST_STOPS and share >= LEAST_SHARE


def _main_job(folder: Path, quick: bool) -> str:
    stations, count = citibike.busiest(REPORTED_MONTHS), 1 if quick else 16
    groups = {
        "drawn from the even ids": [station for station in stations if not station % 2],
        "drawn from the odd ids": [station for station in stations if station % 2],
        "drawn from all": stations,
    }
    missions = {
        name: citibike.missions(ids, REPORTED_MONTHS, count) for name, ids in groups.items()
    }
    missions["the twelve busiest"] = [
        Mission(stations[: citibike.STATIONS], [*months], sorted({*REPORTED_MONTHS} - {*months}))
        for months in combinations(REPORTED_MONTHS, 3)
    ][:count]
    rows, met = [], []
    for name, group in missions.items():
        stops, *shares = np.array([_outcome(mission, folder) for mission in group]).T
        met += (holds := list(map(_meets_target, stops, shares[-1])))
        figures = *(f"{each.mean():.1%}" for each in shares), f"{shares[-1].min():.1%}"
        spread = f"{stops.mean():.1f} ({stops.min():.0f} to {stops.max():.0f})"
        rows.append(noted(name, spread, *figures, f"{sum(holds)} of {len(holds)}"))
    header = ["stations", "guaranteed stops", "estimated", "backtest", "in time, mean"]
    return section(
        "Plans from Citi Bike's log",
        f"A dozen stations, {MINUTES} minutes, `return_leg: worst-case` and no other setting. A "
        "dozen is drawn from the busiest 14 or 20 stations of its kind. Each plan is made from "
        "three of the months 1, 3, 5, 7 and 12 of 2016, joined as they are, and replayed on the "
        "other two. *Estimated* is `guaranteed_on_time`. *In time* is from code that has nothing "
        "in common with opsw's `backtest`, and draws each leg's trip on its own.",
        markdown([*header, "in time, least", "target met"], rows),
        f"Target: each plan has at least {LEAST_STOPS} stops and is in time on {LEAST_SHARE:.0%} "
        f"of days: {verdict(all(met))}. {sum(met)} of {len(met)} plans reach it.",
    )


def _outcome(mission: Mission, folder: Path) -> tuple[float, ...]:
    """The guaranteed stops, and their share of days: estimated, backtested and checked."""
    others = [citibike.month_file(month) for month in mission.replayed_on]
    result = _solve(*mission.write(folder), evaluate={"name": "backtest", "trips": others})
    checked = citibike.share_in_time(mission, _guaranteed_route(result), MINUTES)
    achieved = result.evaluations[0]["guaranteed_achieved"]
    return result.guaranteed_stops, result.guaranteed_on_time, achieved, checked


def _fences(folder: Path) -> str:
    odd = [station for station in citibike.busiest(TUNING_MONTHS) if station % 2]
    missions = citibike.missions(odd, TUNING_MONTHS, 120)
    chosen, tail = outliers.FENCE, estimates.TRIPS_FOR_TAIL
    rules = [(fence, tail) for fence in (1.5, 6, chosen, 25)]
    rules += [(chosen, ENOUGH_TRIPS), (np.inf, ENOUGH_TRIPS)]
    outcomes = np.array([_under_each_rule(mission, rules, folder) for mission in missions])
    rows = []
    for (fence, enough), (stops, shares) in zip(rules, outcomes.transpose(1, 2, 0), strict=True):
        name = "`outliers: keep`" if fence == np.inf else f"{fence:g}"
        met = f"{sum(map(_meets_target, stops, shares))} of {len(missions)}"
        rows.append(noted(name, enough, f"{stops.mean():.1f}", f"{shares.mean():.1%}", met))
    header = ["fence, in interquartile ranges", "trips that are enough", "guaranteed stops"]
    return section(
        "Choosing the fence",
        f"The same job on the missions that the fence was chosen on: {len(missions)} dozens of the "
        "stations with odd ids, planned on two of the months 2, 4, 6 and 11, and replayed on the "
        f"other two. opsw uses a fence of {chosen:g} with {tail} trips.",
        markdown([*header, "in time, mean", "target met"], rows),
    )


def _under_each_rule(
    mission: Mission, rules: list[tuple[float, int]], folder: Path
) -> list[tuple[int, float]]:
    files, results = mission.write(folder, whole=False), []
    quickly = {"tie_break": "none", "evaluate": [], "threads": 1}
    for fence, enough in rules:
        with (
            mock.patch.object(outliers, "FENCE", fence),
            mock.patch.object(estimates, "TRIPS_FOR_TAIL", enough),
        ):
            kept = "keep" if fence == np.inf else "set-aside"
            results.append(_solve(*files, outliers=kept, **quickly))
    routes = list(map(_guaranteed_route, results))
    shares = {route: citibike.share_in_time(mission, route, MINUTES) for route in set(routes)}
    return [(len(route) - 2, shares[route]) for route in routes]


def _reading(folder: Path, quick: bool) -> str:
    count = 20_000 if quick else 1_000_000
    rows, met = [], True
    for kind, options in {"plain": {}, "every cell quoted": {"quoting": 1}}.items():
        files = _made_up_log(folder, count, options)
        ours, theirs = (measure([sys.executable, "-c", code, *files]) for code in (_OPSW, _PANDAS))
        if ours.stdout != theirs.stdout:
            raise AssertionError(f"opsw read {ours.stdout} trips, and pandas {theirs.stdout}")
        met &= ours.seconds < 10 and ours.peak_bytes < 1e9
        times = duration(ours.seconds), duration(theirs.seconds)
        sizes = megabytes(ours.peak_bytes), megabytes(theirs.peak_bytes)
        rows.append(noted(kind, *times, f"{ours.seconds / theirs.seconds:.1f}", *sizes))
    return section(
        "Reading a long log",
        f"{count:,} made-up trips in Citi Bike's columns, between 50 places that are all in the "
        "mission. Each figure is for a whole process. opsw builds the instance. pandas parses the "
        "file with its timestamps and sums up each leg, but checks nothing.",
        markdown(["file", "opsw", "pandas", "ratio", "opsw's memory", "pandas' memory"], rows),
        f"Target: under 10 s and 1 GB: {verdict(met)}.",
    )


def _made_up_log(folder: Path, count: int, options: dict[str, int]) -> list[str]:
    random = np.random.default_rng(0)
    points = random.uniform(0, 5, (50, 2))
    ends = random.integers(len(points), size=(2, count))
    lengths = np.linalg.norm(points[ends[0]] - points[ends[1]], axis=1)
    seconds = ((60 + 300 * lengths) * np.exp(0.2 * random.standard_t(5, count))).astype(int)
    began = np.datetime64("2025-01-01") + np.sort(random.integers(365 * 86_400, size=count)).astype(
        "timedelta64[s]"
    )
    trips = {"Trip Duration": seconds, "Start Time": began, "Stop Time": began + seconds}
    trips |= {"Start Station ID": 3000 + ends[0], "End Station ID": 3000 + ends[1]}
    places, log = folder / "places.csv", folder / "long.csv"
    pd.DataFrame({"id": 3000 + np.arange(len(points)), "score": 1}).to_csv(places, index=False)
    pd.DataFrame(trips).to_csv(log, index=False, **options)
    return [str(places), str(log)]


if __name__ == "__main__":
    logging.getLogger("opsw").disabled = True
    with tempfile.TemporaryDirectory() as scratch:
        print(_fences(Path(scratch)))
