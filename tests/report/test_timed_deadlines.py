"""The times of a plan with windows and breaks, against a traveller who lives through each day."""

import itertools
from dataclasses import dataclass

import numpy as np
import pytest

import opsw
from opsw._report.itinerary import Itinerary
from opsw.plugins import Sequential
from tests.report.test_deadlines import HAIR, SETS

STOPS = 5
PLANS = 24


class Undeclared(Sequential):
    """The sequential rule, which has to be probed."""

    name = "undeclared"
    checks = None
    heeds_windows = True


@dataclass
class Day:
    """The route 1, 2, ... of a random mission. Only the rows of its schedule come from opsw."""

    result: opsw.Result
    travel: np.ndarray
    deviation: np.ndarray
    service: np.ndarray
    home: np.ndarray
    breaks: list
    limit: float

    @property
    def places(self):
        return [row for row in self.result.schedule if row["role"] != "break"]

    def breaks_after(self, number):
        """Those that the plan takes on the way to the next stop."""
        rows = self.result.schedule
        before = [sum(r["role"] == "break" for r in rows[: rows.index(p)]) for p in self.places]
        return self.breaks[before[number] : before[number + 1]], self.breaks[before[number + 1] :]

    def gets_home(self, time, home, breaks):
        for length, first, last in breaks:
            if time + home <= last - length:
                break
            if max(time, first) > last - length:
                return False
            time = max(time, first) + length
        return time + home <= self.limit

    def travelled(self, number, time, travel, margin=None):
        """For each stop after `number`: arrival, begin, no window missed yet, check passed."""
        in_time = True
        for at in range(number, STOPS):
            now, ahead = self.breaks_after(at)
            for length, first, last in now:
                time = max(time, first) + length
                in_time &= time <= last
            row, service = self.places[at + 1], self.service[at]
            opens, closes = row["opens"] or 0, row["closes"] or np.inf
            arrival = seen = time + travel[at]
            if margin is not None:
                seen = time + self.travel[at] + margin * self.deviation[at]
            in_time &= max(arrival, seen, opens) + service <= closes
            time = max(arrival, opens) + service
            passes = in_time and self.gets_home(max(seen, opens) + service, self.home[at], ahead)
            yield arrival, time - service, in_time, passes

    def days(self, uncertainty):
        """For each stretch of legs, its worst days."""
        for first, last in itertools.combinations(range(STOPS + 1), 2):
            for zeta in SETS[uncertainty][1](self.deviation[first:last]):
                yield self.travel + np.pad(zeta, (first, STOPS - last)) * self.deviation


def random_day(seed, **settings):
    random = np.random.default_rng(seed)
    weights, service = random.uniform(4, 20, (STOPS + 1,) * 2), random.uniform(1, 5, STOPS + 1)
    deviations, budget = weights * random.random(weights.shape), random.uniform(130, 190)
    closing = budget - 10 if seed % 3 == 0 else np.inf
    hours = [[(0, closing)] if closing < np.inf else None]
    for stop in range(1, STOPS + 1):
        opens = 24 * stop + random.uniform(-25, 5)
        hours.append(
            [(0, 6), (opens, opens + random.uniform(35, 70))] if random.random() < 0.7 else None
        )
    breaks = [(6, 40, 85), (4, 95, 135)][: seed % 4]
    places = opsw.Instance(
        np.ones(STOPS + 1), weights, service=service, deviations=deviations, hours=hours
    )
    settings |= {"budget": budget, "evaluate": []}
    settings["breaks"] = [{"length": each[0], "between": each[1:]} for each in breaks]
    result = opsw.evaluate(places, range(2, STOPS + 2), **settings)
    legs = weights.diagonal(1), deviations.diagonal(1)
    return Day(result, *legs, service[1:], weights[1:, 0], breaks, min(budget, closing))


RULES = {
    "sequential": ("sequential", None),
    "skip": ("skip", None),
    "blind": ({"name": "blind", "margin": 1}, 1),
    "bold": ({"name": "replan", "margin": 0.3}, 0.3),
    "probed": (Undeclared(), None),
}


@pytest.mark.parametrize("uncertainty", SETS)
@pytest.mark.parametrize("rule", RULES)
def test_leaving_by_then_keeps_every_window_and_break_and_later_does_not(uncertainty, rule):
    (recourse, margin), tried = RULES[rule], 0
    for seed in range(PLANS // (3 if rule == "probed" else 1)):
        day = random_day(seed, uncertainty=SETS[uncertainty][0], recourse=recourse)
        firm, days = day.result.guaranteed_stops, list(day.days(uncertainty))

        def keeps(number, time, day=day, firm=firm, days=days):
            walks = (list(day.travelled(number, time, each, margin)) for each in days)
            return all(stop[3] for walk in walks for stop in walk[: firm - number])

        for number in range(rule == "probed", firm):
            latest = day.places[number]["latest_departure"]
            assert keeps(number, latest - HAIR) and not keeps(number, latest + HAIR), (seed, number)
            tried += 1
    assert tried >= 12


@pytest.mark.parametrize("uncertainty", SETS)
def test_under_concurrent_leaving_by_then_lets_some_check_from_the_last_sure_one_pass(uncertainty):
    tried = 0
    for seed in range(PLANS):
        day = random_day(seed, uncertainty=SETS[uncertainty][0], recourse="concurrent")
        firm, days = day.result.guaranteed_stops, list(day.days(uncertainty))
        days = [day.travel + 0.6 * day.deviation] if uncertainty == "box" else days

        def keeps(number, time, day=day, firm=firm, days=days):
            walks = (list(day.travelled(number, time, each)) for each in days)
            return all(any(stop[3] for stop in walk[firm - number - 1 :]) for walk in walks)

        for number in range(firm):
            if (latest := day.places[number]["latest_departure"]) is not None:
                assert keeps(number, latest - HAIR)
                assert uncertainty != "box" or not keeps(number, latest + HAIR)
                tried += 1
            assert latest is not None or uncertainty != "box"
    assert tried >= 40


@pytest.mark.parametrize("uncertainty", SETS)
def test_arrivals_and_begins_are_those_of_the_usual_and_of_the_worst_day(uncertainty):
    waits = 0
    for seed in range(PLANS):
        day = random_day(seed, uncertainty=SETS[uncertainty][0])
        usual = np.array(list(day.travelled(0, 0, day.travel)))[:, :2]
        worst = np.max([list(day.travelled(0, 0, each)) for each in day.days(uncertainty)], axis=0)
        for at, row in enumerate(day.places[1:-1]):
            assert [row["arrival"], row["begin"]] == pytest.approx(usual[at], abs=HAIR)
            assert row["wait"] == pytest.approx(np.ptp(usual[at]), abs=HAIR)
            sure = pytest.approx(worst[at, :2], abs=HAIR) if row["role"] != "tail" else [None] * 2
            assert [row["worst_arrival"], row["worst_begin"]] == sure
            waits += row["wait"] > 0
    assert waits >= 10


def test_the_latest_arrival_and_the_time_to_head_home_are_the_last_that_do():
    tried = 0
    for seed in range(PLANS):
        day = random_day(seed)
        for at, row in enumerate(day.places[1:-1]):
            ahead, service = day.breaks_after(at)[1], day.service[at]

            def passes(arrival, row=row, service=service, day=day, at=at, ahead=ahead):
                done = max(arrival, row["opens"] or 0) + service
                return done <= (row["closes"] or np.inf) and day.gets_home(
                    done, day.home[at], ahead
                )

            latest = row["latest_arrival"]
            assert not passes(0) if latest is None else passes(latest - HAIR)
            assert latest is None or not passes(latest + HAIR)
            if at + 1 >= day.result.guaranteed_stops:
                assert day.gets_home(row["latest_departure"] - HAIR, day.home[at], ahead)
                assert not day.gets_home(row["latest_departure"] + HAIR, day.home[at], ahead)
                tried += 1
    assert tried >= PLANS


@pytest.mark.parametrize("margin", [0, 1])
def test_the_blind_rule_goes_on_until_the_time_that_is_shown(margin):
    for seed in range(PLANS):
        day = random_day(seed, recourse={"name": "blind", "margin": margin})
        for number, row in enumerate(day.places[:STOPS]):

            def goes(time, day=day, number=number):
                return next(day.travelled(number, time, day.travel, margin))[3]

            until = row["go_on_until"]
            assert not goes(0) if until is None else goes(until - HAIR) and not goes(until + HAIR)


@pytest.mark.parametrize("seed", [1, 2, 3, 6])
def test_the_chances_and_the_departures_of_a_promise_hold_on_fresh_days(seed):
    day = random_day(seed, model="reliable", confidence=0.8)
    plan, last, random = Itinerary(day.result), day.result.promised_stops, np.random.default_rng(0)
    home = plan.problem.home_legs
    travels = day.travel + random.uniform(-1, 1, (2000, STOPS)) * day.deviation
    homes = home.expected[last] + random.uniform(-1, 1, 2000) * home.deviation[last]

    def share(number, time):
        ahead, fits = day.breaks_after(last - 1)[1], []
        for travel, way in zip(travels, homes, strict=True):
            _, begin, in_time, _ = list(day.travelled(number, time, travel))[last - number - 1]
            fits.append(in_time and day.gets_home(begin + day.service[last - 1], way, ahead))
        return np.mean(fits)

    assert last >= 2
    assert plan.chances.in_time[last] == pytest.approx(share(0, 0), abs=0.03)
    for number in (0, last - 1):
        latest = day.places[number]["latest_departure"]
        assert share(number, latest - HAIR) >= 0.77 and share(number, latest + 2) < 0.8
