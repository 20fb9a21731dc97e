import itertools
import json
import os
import re
from dataclasses import fields
from pathlib import Path

import pytest
import typer.main

import opsw
from opsw._cli.app import app
from opsw._cli.ids import split_ids
from tests.missions import read_csv

ROOT = Path(__file__).parents[2]
THREE_STOPS = "A,Mill, Old,007"


def test_solve_prints_route_guarantee_proof_and_reserve(run, mission):
    status, out, _ = run("solve", mission)
    assert status == 0
    assert "Optimal plan. 60 is proven" in out
    assert re.search(r"Guaranteed score +60 ", out) and re.search(r"Budget +76 min", out)
    assert "in reserve" in out and "Home (end)" in out


def test_json_is_one_document_and_the_same_as_the_file(run, mission):
    outcome = run("solve", mission, "--json", "--out", "new/plan")
    assert outcome.json == json.loads(Path("new/plan/result.json").read_text())
    assert "report.html" in outcome.err


def test_short_forms_set_their_keys_and_win_over_set(run, mission):
    short = ["--budget", "1.5 h", "--deviation", 0.1, "--theta", 0.5, "--time-limit", 7]
    long = ["--set", "budget=5", "--set", "solver.seed=3"]
    config = run("evaluate", mission, "--route", "A", *short, *long, "--json").json["config"]
    assert (config["budget"], config["deviation"], config["uncertainty"]["theta"]) == (90, 0.1, 0.5)
    assert (config["solver"]["time_limit"], config["solver"]["seed"]) == (7, 3)


def test_a_budget_that_reaches_nothing_says_so(run, mission):
    status, out, _ = run("solve", mission, "--budget", 1, "--out", "plan")
    assert status == 0 and "reaches no stop" in out


def test_infeasible_exits_3_and_leaves_no_old_sheet(run, mission):
    run("evaluate", mission, "--route", "A", "--out", "plan")
    status, out, _ = run("solve", mission, "--set", "instance.required=[D]", "--out", "plan")
    assert status == 3 and "No plan is possible" in out
    assert sorted(os.listdir("plan")) == ["report.html", "result.json"]  # noqa: PTH208


def test_evaluate_takes_a_route_or_a_plan(run, mission):
    typed = run("evaluate", mission, "--route", THREE_STOPS, "--json", "--out", "plan").json
    assert typed["route"] == ["Home", "A", "Mill, Old", "007", "Home"]
    stored = run("evaluate", mission, "--plan", "plan/result.json", "--json").json
    assert stored["evaluations"] == typed["evaluations"]
    assert run("evaluate", mission, "--route", "D", "--budget", 10).status == 3


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["1, 2"], ["1", "2"]),
        (['"1,2",1'], ["1,2", "1"]),
        (["1,Mill, Old,2"], ["1", "Mill, Old", "2"]),
        (["Mill, Old", "1"], ["Mill, Old", "1"]),
        (["Mill, Old,typo"], ["Mill, Old", "typo"]),
        (['"The" Inn,1'], ['"The" Inn', "1"]),
        ([""], []),
    ],
)
def test_ids_may_hold_commas_and_quotes(texts, expected):
    assert split_ids(texts, ["1", "2", "1,2", "Mill, Old", '"The" Inn']) == expected


def test_next_goes_on_from_the_last_stop_with_what_is_left(run, mission):
    underway = ["next", mission, "--visited", "A,Mill, Old", "--spent", "16 min"]
    assert run(*underway, "--json").json["route"][0] == "Mill, Old"
    status, out, _ = run(*underway, "--out", "rest")
    assert status == 0 and "Budget left       60 min  16 min spent, of 76 min" in out
    assert read_csv(Path("rest/plan.csv"))[0]["id"] == "Mill, Old"


def test_next_over_the_budget_still_gives_advice(run, mission):
    status, out, _ = run("next", mission, "--visited", "A", "--spent", 99, "--out", "rest")
    assert status == 3 and "no more stops" in out


def test_plugins_lists_every_kind_with_package_and_parameters(run):
    listing = run("plugins", "--json").json
    kinds = "uncertainty_sets recourse_rules models constraints distributions evaluators backends"
    assert set(listing) == set(kinds.split())
    assert {"name": "HIGHS", "installed": True}.items() <= listing["backends"][0].items()
    assert re.search(r"box +from opsw.*theta", run("plugins").out, re.DOTALL)


def test_init_solves_as_it_is_and_overwrites_nothing(run):
    assert run("init", "my demo").status == 0
    assert run("solve", "my demo/mission.yaml", "--json").json["status"] == "optimal"
    Path("my demo/mission.yaml").unlink()
    Path("my demo/places.csv").write_text("mine")
    assert run("init", "my demo").status == 2
    assert [path.read_text() for path in Path("my demo").iterdir()] == ["mine"]


def test_the_commented_keys_of_init_work_together(run):
    run("init", "demo")
    config, left_out = Path("demo/mission.yaml"), "deviation|roads|weights"
    text = re.sub(r"(?m)^( *)# (?=[a-z]+:|  - )", r"\1", config.read_text())
    config.write_text(re.sub(rf"(?m)^ *({left_out}):.*\n", "", text))
    places = [row["id"] for row in read_csv(Path("demo/places.csv"))]
    trips = [
        f"2025-0{month}-01,{origin},{destination},{month + len(origin)}"
        for month in (4, 5, 6)
        for origin, destination in itertools.permutations(places, 2)
    ]
    Path("demo/trips.csv").write_text("\n".join(["date,from,to,minutes", *trips]))
    result = run("evaluate", config, "--route", "Old Mill,Market,Lock", "--json").json
    assert [each["route"][-1] for each in result["routes"]] == ["Harbour", "Harbour"]
    assert max(each["promised_stops"] for each in result["routes"]) == 3
    assert result["routes"][0]["evaluations"][-1]["first_day"] == "2025-06-01"
    assert len(result["config"]["constraints"]) == 2
    assert result["config"]["depart"] == "2027-03-02 11:30" and result["config"]["breaks"]


@pytest.mark.parametrize("example", ["drone-survey", "site-visits", "city-walk"])
def test_each_example_runs_as_documented(run, example):
    status, out, _ = run("solve", ROOT / "examples" / example / "mission.yaml", "--out", "plan")
    assert status == 0 and out.startswith("Optimal plan")
    result, rows = (
        json.loads(Path("plan/result.json").read_bytes()),
        read_csv(Path("plan/plan.csv")),
    )
    sure = [row for row in rows if row["guaranteed"] == "yes"]
    assert len(sure) == result["guaranteed_stops"] > 0
    assert all(float(row["worst_case_arrival"]) <= float(row["latest_arrival"]) for row in sure)
    assert Path("plan/report.html").exists()
    assert Path("plan/route.gpx").exists() == (example != "site-visits")


def test_the_manual_has_every_command_option_field_and_column(run, mission):
    commands = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("--")]
        assert [word for word in (f"opsw {name}", *flags) if f"`{word}" not in commands] == []
    outputs = (ROOT / "docs/reference/outputs.md").read_text(encoding="utf-8")
    result = run("evaluate", mission, "--route", "A", "--json", "--out", "plan").json
    names = [each.name for each in fields(opsw.Result) if not each.name.startswith("_")]
    names += [*result["evaluations"][0], *read_csv(Path("plan/plan.csv"))[0]]
    assert [name for name in names if f"`{name}`" not in outputs] == []
