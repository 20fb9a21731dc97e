"""A day by the clock, from its files through every command."""

import json
from pathlib import Path

import pytest

import opsw

PLACES = """id,x,y,score,service,open,close,hours
Depot,0,0,0,,9:00,15:00,
Clinic,20,0,1,10,9:00,10:00,
Market,20,20,2,10,,,"7:00-8:00, 12:00-12:45"
School,0,20,4,10,1pm,1:35pm,
"""
MISSION = """instance: {file: places.csv, unit: min}
budget: 7 h
breaks: [{length: 30 min, between: [12:00, 13:00]}]
solver: {threads: 1}
tie_break: none
evaluate: []
"""


@pytest.fixture
def mission(run):
    Path("places.csv").write_text(PLACES)
    Path("mission.yaml").write_text(MISSION)
    return "mission.yaml"


def test_a_plan_is_made_scored_and_kept_up(run, mission):
    plan = run("solve", mission, "--json").json
    assert plan["route"] == ["Depot", "Clinic", "Market", "School", "Depot"]
    assert plan["config"]["depart"] == "09:00" and "departs at 09:00" in " ".join(plan["notes"])
    assert opsw.solve(plan["config"]).input_digest == plan["input_digest"]
    Path("plan.json").write_text(json.dumps(plan))
    assert run("evaluate", mission, "--plan", "plan.json").status == 0
    later = run("evaluate", mission, "--plan", "plan.json", "--set", "depart=9.45", "--json")
    assert later.json["guaranteed_score"] == 0
    going_on = "next", mission, "--plan", "plan.json", "--visited", "Clinic", "--json"
    assert run(*going_on, "--now", "12:10").json["guaranteed_score"] == 5
    assert run(*going_on, "--now", "12:10", "--breaks-taken", "1").json["guaranteed_score"] == 7
    assert run(*going_on, "--now", "15:10").status == 3
    for wrong in (["--spent", "12:10:00"], [], ["--spent", "5", "--now", "12:10"]):
        status, _, error = run(*going_on, *wrong)
        assert status == 2 and "--now" in error


def test_a_sweep_over_departures_and_breaks_resumes_until_the_hours_change(run, mission):
    axes = "{depart: {from: 9.00, to: 10:00, step: 1 h}, breaks.length: [30 min, 1 h]}"
    Path(mission).write_text(f"{MISSION}sweep: {axes}\n")
    sweep = "sweep", mission, "--jobs", "1", "--out", "study"
    assert run(*sweep).status == 0
    stored = Path("study/results.jsonl").read_text()
    scores = {
        tuple(line["settings"].values()): line["result"]["objective"]
        for line in map(json.loads, stored.splitlines())
    }
    # The late departure rules out the clinic. An hour's lunch leaves only the school in reach.
    assert scores == {
        ("09:00", "30 min"): 7,
        ("09:00", "1 h"): 4,
        ("10:00", "30 min"): 6,
        ("10:00", "1 h"): 4,
    }
    assert run(*sweep).status == 0 and Path("study/results.jsonl").read_text() == stored
    assert run(*sweep, "--set", "instance.closing=start").status == 2
    assert run(*sweep, "--set", "breaks.between=[11:00, 13:00]").status == 2
