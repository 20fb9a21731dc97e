"""Exported files and the CVXPY problem, solved by others and held against enumeration."""

from itertools import pairwise

import cvxpy as cp
import highspy
import numpy as np
import pytest

import opsw
from opsw._api.exporting import linear_program, place_names
from opsw._api.run import prepare
from opsw.backends._files import as_file
from tests.brute_force import random_mission
from tests.differential import Case
from tests.reference import mission_cases, mission_instance

WAYS = [
    ("deterministic", "sequential"),
    ("one-stage", "sequential"),
    ("static", "concurrent"),
    ("two-stage", "sequential"),
    ("two-stage", "concurrent"),
    ("expected", "sequential"),
    ("expected", "concurrent"),
]
LINEAR_CASES = [case for case in mission_cases() if case["uncertainty"]["name"] != "ellipsoid"]
CONSTRAINTS = [
    [],
    [{"name": "limit", "column": "load", "max": 7}, {"name": "limit", "min": 1}],
    [{"name": "before", "first": 3, "then": 2}],
]


def by_highs(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


def by_scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    assert model.getStatus() in ("optimal", "infeasible")
    return model.getObjVal() if model.getNSols() else None


def written(folder, suffix, instance, **settings):
    path = folder / f"model{suffix}"
    path.write_bytes(as_file(linear_program(prepare(instance, settings)), suffix, ["A comment."]))
    return path


def case_of(seed, uncertainty, model, recourse, formulation="tight"):
    mission = random_mission(seed, uncertainty, size=5)
    mission.loads, mission.constraints = np.arange(5.0) + 1, CONSTRAINTS[seed // 3 % 3]
    settings = {"model": model, "recourse": recourse, "formulation": formulation, "scenarios": 3}
    return Case(mission, settings)


@pytest.mark.parametrize("kind", range(3), ids=["box", "budget", "scenarios"])
@pytest.mark.parametrize(("turn", "way"), list(enumerate(WAYS)))
def test_a_file_has_the_optimum_of_its_config(tmp_path, kind, turn, way):
    case = case_of(3 * (turn + kind) + 2, ["box", "budget", "scenarios"][kind], *way)
    suffix, read = [".mps", ".lp"][turn % 2], [by_highs, by_scip][(turn // 2 + kind) % 2]
    path = written(
        tmp_path, suffix, case.mission.instance, **case.mission.settings, **case.settings
    )
    assert read(path) == pytest.approx(case.optimum())


@pytest.mark.parametrize(("turn", "way"), list(enumerate(WAYS[2:5])))
def test_the_papers_formulation_is_written_as_it_is(tmp_path, turn, way):
    case = case_of(turn + 3, "box", *way, formulation="paper")
    path = written(tmp_path, ".lp", case.mission.instance, **case.mission.settings, **case.settings)
    assert "MTZ_order_1" in path.read_text()
    assert by_highs(path) == pytest.approx(case.optimum())


@pytest.mark.parametrize("seed", range(6))
def test_a_file_has_the_optimum_of_the_reliable_model(tmp_path, seed):
    way = ["box", "budget", "scenarios"][seed % 3], "reliable", WAYS[3 + seed % 2][1]
    case = case_of(seed + 2, *way)
    settings = case.mission.settings | case.settings | {"scenarios": 40, "confidence": 0.7}
    path = written(tmp_path, ".mps", case.mission.instance, **settings)
    solved = case.mission.solve(time_limit=600, **settings)
    assert solved.status in ("optimal", "infeasible")
    assert by_highs(path) == pytest.approx(solved.objective)


@pytest.mark.parametrize(("turn", "case"), list(enumerate(LINEAR_CASES))[::3])
def test_a_file_has_the_optimum_of_a_reference_mission(tmp_path, turn, case):
    settings = {key: case[key] for key in ("deviation", "uncertainty", "constraints")}
    if case["margin"] is not None:
        settings["recourse"] = {"name": "blind", "margin": case["margin"]}
    path = written(tmp_path, [".mps", ".lp"][turn % 2], mission_instance(case), **settings)
    assert by_highs(path) == pytest.approx(case["objective"])


def test_two_stage_beats_static_in_a_file_too(tmp_path):
    # Check 1 is 9 + 2m and check 2 is 12 - 6m for a mix m of the days: never do both exceed 10.
    weights, deviations = np.full((3, 3), 100.0), np.zeros((3, 3))
    weights[[0, 1, 1, 2], [1, 0, 2, 0]], deviations[[0, 1], [1, 2]] = [4, 5, 4, 0], [2, 4]
    days = [weights + deviations * [0, 1, -1], weights + deviations * [0, 0, 1]]
    instance = opsw.Instance([0, 5, 7], weights, deviations=deviations, history=days, budget=10)
    for model, optimum in (("static", 0), ("two-stage", 5)):
        settings = {"model": model, "recourse": "concurrent", "uncertainty": "scenarios"}
        assert by_highs(written(tmp_path, ".mps", instance, **settings)) == pytest.approx(optimum)


@pytest.mark.parametrize(("turn", "way"), list(enumerate(WAYS[1:5])))
def test_the_ellipsoid_has_no_file_but_an_exact_cvxpy_problem(tmp_path, turn, way):
    pytest.importorskip("pyscipopt")
    case = case_of(turn + 2, "ellipsoid", *way)
    settings = case.mission.settings | case.settings
    with pytest.raises(opsw.InputError, match=r"no finite linear model.*opsw\.cvxpy_problem"):
        written(tmp_path, ".mps", case.mission.instance, **settings)
    problem = opsw.cvxpy_problem(case.mission.instance, **settings)
    assert problem.solve(solver="SCIP") == pytest.approx(case.optimum() or -np.inf, rel=1e-5)


def test_the_named_variables_spell_the_route_and_take_further_rows():
    weights = np.array([[0, 1, 5, 1], [5, 0, 1, 5], [1, 5, 0, 5], [1, 5, 5, 0]])
    problem = opsw.cvxpy_problem(opsw.Instance([2, 3, 4, 5], weights, budget=3), model="one-stage")
    travel, visit = problem.var_dict["travel"], problem.var_dict["visit"]
    assert problem.solve(solver="HIGHS") == pytest.approx(9)
    assert list(map(tuple, np.argwhere(travel.value > 0.5))) == list(pairwise([0, 1, 2, 0]))
    assert visit.value == pytest.approx([1, 1, 1, 0])
    without = cp.Problem(problem.objective, [*problem.constraints, travel[1, 2] == 0])
    assert without.solve(solver="HIGHS") == pytest.approx(7)


def test_places_keep_readable_names_that_stay_apart():
    ids = ["Old Mill", "Old-Mill", "Café", "東京", "a,b)\n*", "x" * 300]
    assert place_names(ids) == ["Old_Mill.1", "Old_Mill.2", "Cafe", ".4", "a_b", "x" * 40]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"formulation": "paper"}, "formulation: .*`formulation: tight`"),
        ({"model": "expected", "constraints": [lambda tour: [tour.visited[0] == 0]]}, "your own"),
        ({"model": "expected", "scenarios": 100_000}, r"fewer `solver\.scenarios`"),
    ],
)
def test_what_has_no_complete_model_is_refused_by_name(settings, cause):
    mission = random_mission(0, "budget", size=5, extras=False)
    with pytest.raises(opsw.InputError, match=cause):
        opsw.cvxpy_problem(mission.instance, **mission.settings | settings)
