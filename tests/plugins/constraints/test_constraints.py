"""`limit`, `before` and a user's own rows, from the config to the plan."""

from functools import partial
from itertools import pairwise

import numpy as np
import pytest

import opsw
from opsw import testing
from opsw._api.run import prepare
from opsw._solving.chance.method import admits, sample_of
from opsw._solving.chance.planning import Planning
from opsw._solving.chance.profiles import Profiles
from opsw._solving.guarantee.first_route import find_route
from opsw._solving.incumbent import Incumbent
from opsw.core._clock import Clock
from tests.brute_force import random_mission

BARE = {"tie_break": "none", "evaluate": [], "threads": 1, "time_limit": 600}
LOAD = {"name": "limit", "column": "load"}


def street(**parts):
    """Home, then a stop every 10 minutes."""
    spots = np.arange(5) * 10.0
    columns = {"load": ["", "4", "3", "2", "1"], "kind": ["", "shop", "park", "Shop", "park"]}
    given = {"ids": ["Home", *"ABCD"], "columns": columns, "budget": 100, "unit": "min"}
    return opsw.Instance([0, 10, 20, 30, 40], abs(spots[:, None] - spots), **given | parts)


def plan(*constraints, **settings):
    return opsw.solve(street(), constraints=list(constraints), **BARE | settings)


@pytest.mark.parametrize(
    ("constraint", "stops"),
    [
        (LOAD | {"max": 3}, "CD"),
        (LOAD | {"max": 0}, ""),
        ({"name": "limit", "max": 1}, "D"),
        ({"name": "limit", "where": {"kind": "shop"}, "max": 1}, "BCD"),
        ({"name": "limit", "where": {"Kind": ["shop", "park"]}, "max": 2}, "CD"),
        (LOAD | {"where": {"kind": "park"}, "max": 3}, "ACD"),
        (LOAD | {"min": 7, "max": 7}, "ACD"),
        (lambda tour: [tour.visits("C") + tour.visits("D") <= 1], "ABD"),
        (lambda tour: tour.column("load") @ tour.visited <= 3, "CD"),
    ],
)
def test_a_constraint_chooses_the_stops(constraint, stops):
    result = plan(constraint)
    assert (result.status, "".join(sorted(result.route[1:-1]))) == ("optimal", stops)


def test_an_order_is_kept_though_it_is_the_longer_way():
    order = [{"name": "before", "first": a, "then": b} for a, b in pairwise("DAC")]
    assert "C" not in plan(*order).route
    longer = plan(*order, budget=120).route
    assert longer.index("D") < longer.index("A") < longer.index("C")


def no_leg_upwards_twice(tour):
    upwards = (tour.legs.origins < tour.legs.destinations) & (tour.legs.origins > 0)
    return [upwards * 1.0 @ tour.used <= 1]


@pytest.mark.parametrize("seed", range(8))
def test_rows_on_legs_give_the_optimum_of_trying_every_route(seed):
    mission = random_mission(seed, ["box", "budget"][seed % 2], size=5)
    model = ["two-stage", "static", "one-stage", "deterministic"][seed // 2]
    allowed = [
        mission.score(stops)
        for stops in mission.routes()
        if set(mission.required) <= set(stops)
        and mission.allows(stops, model, "sequential")
        and sum(0 < a < b for a, b in mission.legs(stops, to_end=True)) <= 1
    ]
    result = mission.solve(model=model, constraints=no_leg_upwards_twice, time_limit=600)
    assert result.status == ("optimal" if allowed else "infeasible")
    assert result.objective == (pytest.approx(max(allowed)) if allowed else None)


@pytest.mark.parametrize(
    "constraint",
    [LOAD | {"min": 2, "max": 5}, {"name": "before", "first": "E", "then": "C"}],
    ids=["limit", "before"],
)
def test_the_default_constraints_pass_the_check(constraint):
    instances = testing.small_instances(2, columns={"load": ["1", "2.5", "0"]})
    testing.check_constraint(constraint, instances)


def test_rows_that_disagree_with_the_test_of_a_route_are_found_out():
    class Careless(opsw.models.Constraint):
        def rows(self, tour):
            return [tour.visited.sum() <= 2]

        def allows(self, problem, stops):
            return len(stops) <= 3

    with pytest.raises(AssertionError, match="refused by its rows, and allowed by `allows`"):
        testing.check_constraint(Careless())


def test_an_infeasible_mission_names_the_constraint_at_fault():
    harmless = {"name": "before", "first": "A", "then": "B"}
    result = plan(harmless, LOAD | {"min": 9}, budget=50)
    assert result.status == "infeasible"
    assert result.notes == [
        "No route within the budget keeps constraints.1 (the sum of load is at least 9).",
        "A budget of 60 min would do; it is 50 min.",
    ]


def test_constraints_that_contradict_each_other_are_named_together():
    result = plan(LOAD | {"min": 5}, LOAD | {"max": 99}, {"name": "limit", "max": 1})
    assert "constraints.0 (the sum of load is at least 5) and constraints.2 (" in result.notes[0]
    assert result.notes[1] == "No budget would be enough."


def test_a_constraint_is_not_blamed_for_a_place_out_of_reach():
    result = plan(LOAD | {"max": 9}, required=["D"], budget=50)
    assert "constraints" not in " ".join(result.notes)
    assert "required place 'D'" in result.notes[0]


def test_a_route_that_breaks_a_constraint_is_refused_with_its_name():
    order = {"name": "before", "first": "B", "then": "A"}
    result = opsw.evaluate(street(), ["A", "B"], constraints=[LOAD | {"max": 9}, order])
    assert result.status == "infeasible"
    assert "does not keep constraints.1 (A is visited only after B)" in result.notes[0]


def test_a_minimum_must_be_met_by_the_guaranteed_stops():
    settings = {"constraints": [LOAD | {"min": 9}], "deviation": 0.5}
    assert opsw.evaluate(street(), list("ABC"), budget=75, **settings).status == "feasible"
    assert opsw.evaluate(street(), list("ABC"), budget=74, **settings).status == "infeasible"


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize(
    "constraint",
    [LOAD | {"max": 6}, lambda tour: [tour.column("load") @ tour.visited <= 6]],
    ids=["limit", "rows"],
)
def test_the_next_step_counts_what_is_behind(constraint, presolve):
    result = opsw.next_step(street(), ["A"], 10, constraints=constraint, presolve=presolve, **BARE)
    assert (result.status, result.route) == ("optimal", ["A", "D", "Home"])


def test_the_next_step_counts_the_legs_behind():
    def only_one(tour):
        return [tour.travels("Home", "A") + tour.visits("D") <= 1]

    assert "D" not in opsw.next_step(street(), ["A"], 10, constraints=only_one, **BARE).route
    assert "D" in opsw.next_step(street(), ["B", "A"], 30, constraints=only_one, **BARE).route


def test_the_next_step_says_that_a_constraint_is_already_broken():
    result = opsw.next_step(street(), ["A", "B"], 20, constraints=[LOAD | {"max": 5}], **BARE)
    assert (result.status, result.route) == ("infeasible", ["B", "Home"])
    assert "already break constraints.0" in result.notes[-1]


def test_the_next_step_leaves_an_old_plan_that_a_constraint_now_forbids():
    settings = {"constraints": [LOAD | {"max": 6}], **BARE}
    old = opsw.solve(street(), **settings)
    assert set(old.route) == {"Home", *"BCD"}
    assert opsw.next_step(street(), ["A"], 10, plan=old, **settings).route == ["A", "D", "Home"]


def test_the_next_step_names_a_minimum_that_is_out_of_reach():
    result = opsw.next_step(street(), ["A"], 85, constraints=[LOAD | {"min": 7}], **BARE)
    assert result.status == "infeasible"
    assert "guarantees constraints.0 (the sum of load is at least 7)" in result.notes[-1]


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ({"name": "limit", "column": "laod", "max": 1}, r"constraints.0.column: .*'laod'.*'load'"),
        (
            {"name": "limit", "where": {"kind": "shops"}, "max": 1},
            r"constraints.0.where.kind: .*'shops'.*shop",
        ),
        (
            {"name": "limit", "where": {"sort": "shop"}, "max": 1},
            r"constraints.0.where.sort: .*no column 'sort'",
        ),
        ({"name": "limit", "column": "kind", "max": 1}, r"constraints.0.column: .*'A'.*'shop'"),
        (LOAD, "needs `min` or `max`"),
        (LOAD | {"min": 2, "max": 1}, "`min` is above `max`"),
        (LOAD | {"maximum": 1}, r"constraints.0.maximum: unknown key"),
        ({"name": "before", "first": "Hom", "then": "A"}, r"constraints.0.first: .*'Hom'.*'Home'"),
        ({"name": "before", "first": "A", "then": "A"}, "cannot come before itself"),
        ({"name": "before", "first": "A", "then": "Home"}, "is the start"),
        ({"name": "befor"}, r"no constraint 'befor'.*'before'"),
        (lambda tour: [tour.visits("E") == 1], r"constraints.0: there is no place 'E'"),
        (lambda tour: [True], "no CVXPY constraint"),
        (lambda tour: [tour.visited[0] * tour.visited[1] <= 0], "not linear"),
        (lambda tour: [tour.visits("A") < 1], r"constraints.0: .*<lambda>.* with <=, >= or =="),
        ({"max": 3}, "constraints.0: this constraint has no name"),
        ("rules.not_both", "or in Python a function"),
    ],
)
def test_a_wrong_constraint_gets_one_error_with_its_key(constraint, message):
    with pytest.raises(opsw.InputError, match=message):
        plan(constraint)


def test_a_rule_that_could_break_a_constraint_is_refused():
    class Wander(opsw.core.RecourseRule):
        at_least = "sequential"

        def walk(self, problem, stops, scenarios):
            return np.tile(stops, (len(scenarios), 1))

    with pytest.raises(opsw.InputError, match="heeds_constraints"):
        plan(LOAD | {"max": 3}, recourse=Wander())


def test_a_limit_is_a_sweep_axis(tmp_path):
    (tmp_path / "places.csv").write_text("id,x,y,score,load\nH,0,0,0,\nA,1,0,5,2\nB,2,0,7,3\n")
    config = {
        "instance": str(tmp_path / "places.csv"),
        "budget": 9,
        "constraints": [LOAD | {"max": 1}],
        "sweep": {"constraints.0.max": [2, 3, 5]},
    }
    rows = opsw.sweep(config, jobs=1)
    assert [row["objective"] for row in rows] == [5, 7, 12]


@pytest.mark.parametrize(
    ("where", "stops"),
    [
        ("zone: 1.10", "BCD"),
        ("zone: 1.1", "ACD"),
        ("zone: [07, 1.10]", "BD"),
        ("zone: 7.0", "AB"),
        ("roofed: true", "BD"),
        ("roofed: FALSE", "AC"),
        ("name: a", "BCD"),
    ],
)
def test_where_takes_a_value_as_it_is_written(tmp_path, where, stops):
    rows = "Home,,,,0\nA,1.10,yes,a,1\nB,1.1,no,b,2\nC,07,x,c,3\nD,7,,d,4".splitlines()
    table = "id,zone,roofed,name,x,y,score\n" + "".join(f"{row},0,1\n" for row in rows)
    (tmp_path / "places.csv").write_text(table)
    limit = f"{{name: limit, where: {{{where}}}, max: 0}}"
    (tmp_path / "m.yaml").write_text(f"instance: places.csv\nbudget: 9\nconstraints: [{limit}]")
    assert "".join(sorted(opsw.solve(tmp_path / "m.yaml", **BARE).route[1:-1])) == stops


def test_a_where_that_nothing_can_match_is_refused():
    with pytest.raises(opsw.InputError, match=r"where\.kind: the list is empty"):
        plan({"name": "limit", "where": {"kind": []}, "max": 1})
    with pytest.raises(opsw.InputError, match=r"no place that instance\.exclude leaves has"):
        plan({"name": "limit", "where": {"kind": "park"}, "max": 1}, exclude=["B", "D"])


@pytest.mark.parametrize("uncertainty", ["box", {"name": "budget", "gamma": 2}])
def test_the_search_mends_a_route_that_breaks_a_users_rows(uncertainty):
    rng = np.random.default_rng(0)
    places = opsw.Instance(rng.integers(1, 30, 40), coordinates=rng.uniform(0, 100, (40, 2)))
    settings = {"budget": 250, "deviation": 0.2, "uncertainty": uncertainty, **BARE}

    def searched(*constraints):
        best = Incumbent(prepare(places, settings | {"constraints": list(constraints)}).task)
        find_route(best, Clock(600), 1000)
        return best

    free = searched()
    first, second = (places.ids[stop] for stop in free.stops[[0, 1]])
    third, last = (places.ids[stop] for stop in free.stops[[-2, -1]])
    off = np.setdiff1d(free.task.problem.candidates, free.stops)
    outsider = places.ids[off[places.weights[0, off].argmin()]]
    mended = searched(
        lambda tour: [tour.visits(first) + tour.visits(second) <= 1],
        lambda tour: [tour.visits(third) + tour.visits(last) <= 1],
        lambda tour: [tour.visits(outsider) == 1],
    )
    visited = {places.ids[stop] for stop in mended.stops}
    assert outsider in visited and {first, second} - visited and {third, last} - visited
    assert mended.value >= 0.8 * free.value


def test_the_search_for_a_promise_mends_such_a_route_too():
    rng = np.random.default_rng(1)
    places = opsw.Instance(rng.integers(1, 30, 30), coordinates=rng.uniform(0, 100, (30, 2)))
    settings = {"budget": 250, "deviation": 0.2, "model": "reliable", "scenarios": 200}

    def searched(*constraints):
        task = prepare(places, settings | {"constraints": list(constraints)}).task
        planning = Planning(Profiles.of(sample_of(task), Clock(600)), partial(admits, task), 0)
        planning.round(1.0, Clock(600), 1000)
        return [places.ids[stop] for stop in planning.best], task.problem.score(planning.best)

    some = searched()[0][::3]
    stops, score = searched(lambda tour: sum(map(tour.visits, some)) <= 0)
    assert not set(some) & set(stops)
    assert score >= 0.9 * searched({"name": "limit", "where": {"id": some}, "max": 0})[1]
