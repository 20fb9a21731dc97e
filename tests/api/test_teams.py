"""The key `vehicles`, and a team in `evaluate`, `next_step`, sweeps and exports."""

import json

import cvxpy
import numpy as np
import pytest

import opsw
from opsw._report.wording import vehicle_rows
from tests.differential import team_case_of

PLACES = opsw.Instance(
    [0, 10, 20, 30, 40, 0],
    ids=["Depot", "A", "B", "C", "D", "Harbour"],
    coordinates=[(0, 0), (10, 0), (20, 0), (-10, 0), (-20, 0), (30, 0)],
    unit="min",
    budget=45,
)
VANS = [{"name": "East"}, {"name": "West"}]
LIMIT = {"name": "limit", "max": 3, "per": "plan"}


def routes(result):
    return {each["vehicle"]: each["route"] for each in result.routes}


@pytest.mark.parametrize(
    ("vehicles", "words"),
    [
        (101, "vehicles: there are 101 vehicles. Give 1 to 100."),
        (10**12, "Give 1 to 100"),
        (0, "there are 0 vehicles"),
        ([], "there are 0 vehicles"),
        (2.5, "Give a number, or a list"),
        (float("inf"), "Give a number, or a list"),
        (True, "Give a number, or a list"),
        (["Van A", "Van B"], "vehicles.0: 'Van A' is not a mapping"),
        ([{"name": "Van"}, {"name": "van "}], "vehicles.1.name: two vehicles are called 'van'"),
        ([{}, {"start": "Harbor"}], "vehicles.1.start: there is no place 'Harbor'"),
        ([{}, {"budjet": 3}], "vehicles.1.budjet: unknown key. Did you mean 'budget'?"),
        ([{}, {"budget": "3 km"}], "vehicles.1.budget"),
        ([{}, {"depart": "25:99"}], "vehicles.1.depart"),
        ([{}, {"breaks": [{"length": 3}]}], "vehicles.1.breaks.0.between"),
        ([{}, {"constraints": [LIMIT]}], "vehicles.1.constraints.0: this limit spans all routes"),
    ],
)
def test_a_wrong_team_gets_one_error_that_names_its_key(vehicles, words):
    with pytest.raises(opsw.InputError) as refusal:
        opsw.solve(PLACES, vehicles=vehicles)
    assert words in str(refusal.value)


@pytest.mark.parametrize("vehicles", [1, [{"name": "Solo"}]])
def test_a_team_of_one_has_every_field_of_a_single_route(vehicles):
    alone, team = (
        opsw.solve(PLACES, deviation=0.1),
        opsw.solve(PLACES, deviation=0.1, vehicles=vehicles),
    )
    differing = {key for key, value in alone.to_dict().items() if team.to_dict()[key] != value}
    assert differing <= {"seconds", "config", "routes"}
    assert [each["route"] for each in team.routes] == [alone.route]


def test_a_vehicle_takes_the_configs_end_and_else_returns_to_its_own_start():
    vehicles = [{}, {"start": "Harbour"}]
    ends = [
        opsw.solve(PLACES, vehicles=vehicles, **end).routes[1]["route"][-1]
        for end in ({}, {"end": "Depot"})
    ]
    assert ends == ["Harbour", "Depot"]


def test_own_constraints_replace_the_configs_but_not_a_limit_on_the_plan():
    one, closed = {"name": "limit", "max": 1}, {"name": "limit", "where": {"id": "A"}, "max": 0}
    vehicles = [{"name": "Free", "constraints": [closed]}, {}, {}]
    result = opsw.solve(PLACES, vehicles=vehicles, constraints=[one, LIMIT])
    assert (result.objective, set(routes(result)["Free"])) == (90, {"Depot", "C", "D"})
    assert "take the place of the config's" in result.routes[0]["notes"][0]


def test_a_stored_result_and_its_config_give_the_same_plan_again():
    vehicles = [{"name": "East", "start": "Harbour", "budget": "0.7 h", "depart": "8:00"}, {}]
    result = opsw.solve(PLACES, vehicles=vehicles, constraints=[LIMIT], deviation=0.1)
    stored = opsw.Result.from_dict(json.loads(result.to_json()))
    assert stored == result
    settings = {key: value for key, value in stored.config.items() if key != "instance"}
    again = opsw.evaluate(PLACES, stored, **settings)
    assert (again.objective, again.routes, again.config) == (
        result.objective,
        result.routes,
        result.config,
    )
    assert result.evaluations[0]["mean"] == sum(
        each["evaluations"][0]["mean"] for each in result.routes
    )


@pytest.mark.parametrize(
    "plan", [[["A", "B"], ["C"]], {"west": ["C"], "East": ["Depot", "A", "B", "Depot"]}]
)
def test_a_plan_is_scored_from_lists_or_by_names(plan):
    result = opsw.evaluate(PLACES, plan, vehicles=VANS)
    assert (result.status, result.objective, routes(result)["West"]) == (
        "feasible",
        60,
        ["Depot", "C", "Depot"],
    )


def test_a_plan_that_is_not_allowed_says_whose_route_or_which_duty_fails():
    result = opsw.evaluate(
        PLACES, [["B", "D"], ["A", "Harbour"]], vehicles=VANS, required="C", constraints=[LIMIT]
    )
    said = " ".join(result.notes)
    assert result.status == "infeasible" and "East: The two-stage model does not allow" in said
    assert (
        "No vehicle guarantees the required place 'C'" in said
        and "together break the limit" in said
    )


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (["A", "B"], "this is one route, and there are 2 vehicles"),
        ([["A"], ["B"], ["C"]], "3 routes for 2 vehicles"),
        ([["A"], ["A"]], "'A' is a stop of both 'East' and 'West'"),
        ({"Eest": ["A"]}, "Use one of: East, West"),
    ],
)
def test_a_plan_that_cannot_be_read_is_refused(plan, words):
    with pytest.raises(opsw.InputError, match=words):
        opsw.evaluate(PLACES, plan, vehicles=VANS)


def test_vehicles_plan_on_in_turn_and_keep_off_each_others_stops():
    plan = opsw.evaluate(PLACES, [["A", "B"], ["C"]], vehicles=VANS)
    late = opsw.next_step(PLACES, ["A"], 30, plan=plan, vehicle="East", vehicles=VANS)
    assert routes(late) == {"East": ["A", "Depot"], "West": ["Depot", "C", "Depot"]}
    late = opsw.Result.from_dict(json.loads(late.to_json()))
    early = opsw.next_step(PLACES, ["C"], 1, plan=late, vehicle="West", vehicles=VANS)
    assert routes(early) == {"East": ["A", "Depot"], "West": ["C", "D", "Depot"]}
    assert (late.guaranteed_score, early.guaranteed_score, early.objective) == (40, 80, 80)


def test_planning_on_keeps_the_limit_of_the_whole_plan():
    settings = {"vehicles": VANS, "constraints": [LIMIT]}
    plan = opsw.evaluate(PLACES, [["A", "B"], ["C"]], **settings)
    assert routes(opsw.next_step(PLACES, ["C"], 1, plan=plan, vehicle="West", **settings))[
        "West"
    ] == ["C", "Depot"]


def test_a_stop_that_another_vehicle_has_made_leaves_the_route():
    plan = opsw.evaluate(PLACES, [["A", "B"], ["C"]], vehicles=VANS)
    result = opsw.next_step(PLACES, ["A"], 35, plan=plan, vehicle="West", vehicles=VANS)
    assert routes(result)["East"] == [
        "Depot",
        "B",
        "Depot",
    ] and "no longer goes to 'A'" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("given", "words"), [({}, "Name the one"), ({"vehicle": "East"}, "--plan")]
)
def test_planning_on_needs_the_vehicle_and_the_plan(given, words):
    with pytest.raises(opsw.InputError, match=words):
        opsw.next_step(PLACES, ["A"], 10, vehicles=VANS, **given)


def test_a_sweep_shows_what_one_more_vehicle_earns_and_resumes(tmp_path):
    for _ in range(2):
        records = opsw.sweep(PLACES, {"vehicles": [1, 2, 4]}, deviation=0.1, out=tmp_path, jobs=1)
    assert [(each["objective"], each["vehicles_used"]) for each in records] == [
        (70, 1),
        (100, 2),
        (100, 2),
    ]
    header, *rows = (tmp_path / "tables/scores-1.csv").read_text().splitlines()
    assert header.endswith("gain per added vehicle")
    assert [row.rpartition(",")[2] for row in rows] == ["", "30.0", "0.0"]


@pytest.mark.parametrize("first", [200, 210])
def test_the_exported_model_has_the_optimum_of_enumeration(first):
    solved = 0
    for case in map(team_case_of, range(first, first + 10)):
        settings = case.mission.settings | case.settings | {"formulation": "tight"}
        if settings["uncertainty"]["name"] != "ellipsoid":
            model = opsw.cvxpy_problem(case.mission.instance, **settings)
            model.solve(cvxpy.HIGHS, mip_rel_gap=0, mip_feasibility_tolerance=1e-9)
            optimum, solved = case.optimum(), solved + 1
            assert model.value == pytest.approx(
                -float("inf") if optimum is None else optimum, rel=1e-6, abs=1e-5
            )
            assert {"visit_0", "travel_1"} <= model.var_dict.keys()
    assert solved >= 5


def test_a_required_place_that_one_vehicle_has_lost_does_not_cost_another_its_route():
    settings = {"vehicles": VANS, "required": "B"}
    plan = opsw.evaluate(PLACES, [["A", "B"], ["C", "D"]], **settings)
    late = opsw.next_step(PLACES, ["A"], 30, plan=plan, vehicle="East", **settings)
    other = opsw.next_step(PLACES, ["C"], 10, plan=late, vehicle="West", **settings)
    assert (late.status, other.status) == ("infeasible", "infeasible")
    assert routes(other)["West"] == ["C", "D", "Depot"]
    assert "No vehicle guarantees the required place 'B'." in other.notes


def test_ctrl_c_while_planning_on_keeps_the_old_plan():
    def interrupt(_):
        raise KeyboardInterrupt

    plan = opsw.evaluate(PLACES, [["A", "B"], ["C"]], vehicles=VANS)
    with pytest.raises(opsw.Interrupted) as stop:
        opsw.next_step(PLACES, [], 1, plan=plan, vehicle="West", vehicles=VANS, progress=interrupt)
    assert routes(stop.value.result) == routes(plan)


def test_a_required_end_that_no_vehicle_is_sure_to_reach_is_refused():
    with pytest.raises(opsw.InputError, match="'Harbour' is required, and is the end"):
        opsw.solve(PLACES, vehicles=[{}, {"end": "Harbour", "budget": 5}], required="Harbour")


def test_a_key_that_no_vehicle_takes_and_an_evaluator_that_does_not_add_up_are_named():
    hindsight = {"name": "hindsight", "scenarios": 1}
    result = opsw.solve(PLACES, vehicles=[{"budget": 20}] * 2, budget=99, evaluate=hindsight)
    assert "`budget` is not used" in result.notes[0] and "'hindsight' sees each" in result.notes[1]


def test_a_sweep_does_not_resume_after_a_vehicle_has_gained_a_key(tmp_path):
    settings = {"sweep": {"deviation": [0.1]}, "out": tmp_path, "jobs": 1, "report": False}
    opsw.sweep(PLACES, vehicles=VANS, **settings)
    with pytest.raises(opsw.InputError, match=r"vehicles\.1\.budget"):
        opsw.sweep(PLACES, vehicles=[VANS[0], VANS[1] | {"budget": 5}], **settings)


def test_each_vehicles_row_says_how_often_its_promise_holds_and_how_it_fared_in_a_backtest(
    tmp_path,
):
    (log := tmp_path / "later.csv").write_text("from,to,weight\nDepot,A,10\nA,B,10\nB,Depot,20\n")
    days = np.tile(PLACES.weights, (60, 1, 1))
    places = opsw.Instance(PLACES.scores, PLACES.weights, ids=PLACES.ids, history=days, budget=45)
    settings = {
        "model": "reliable",
        "confidence": 0.8,
        "evaluate": {"name": "backtest", "trips": log},
        "vehicles": VANS,
    }
    east, west = vehicle_rows(opsw.evaluate(places, [["A", "B"], []], **settings))
    assert east["On time"].endswith("%") and east["In backtest"].endswith("%")
    assert (west["On time"], west["In backtest"]) == ("", "")
    assert "On time" not in vehicle_rows(opsw.evaluate(PLACES, [["A"]], vehicles=VANS))[0]
