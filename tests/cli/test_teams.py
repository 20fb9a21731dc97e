"""A team on the command line, and its files."""

import csv
import json
from pathlib import Path

import highspy
import pytest
from icalendar import Calendar

import opsw
from opsw.plots import plot_route, plot_scores, plot_timeline
from tests.browser import check_page
from tests.missions import HOSTILE

WEEK = Path(__file__).parents[2] / "examples" / "week" / "mission.yaml"


@pytest.fixture
def vans(mission):
    mission.write_text(
        mission.read_text() + "vehicles:\n- name: Van A\n- {name: 007, start: 007, budget: 30}\n"
    )
    return mission


def test_the_example_week_has_a_report_and_files_for_each_day(run, tmp_path):
    done = run("solve", WEEK, "--time-limit", 4, "--out", "week")
    result = json.loads((tmp_path / "week/result.json").read_text())
    assert done.status == 0 and "Van B Friday" in done.out and len(result["routes"]) == 10
    text = check_page(tmp_path / "week/report.html")
    assert "Plan for 10 vehicles" in text and "Oak Mill" in text and "None" not in text
    lifts = {
        row["id"]
        for row in csv.DictReader(WEEK.with_name("places.csv").open())
        if row["lift"] == "yes"
    }
    events = []
    for at, entry in enumerate(result["routes"]):
        stem = entry["vehicle"].lower().replace(" ", "-")
        sheet = csv.DictReader((tmp_path / f"week/plan-{stem}.csv").open(encoding="utf-8-sig"))
        assert [row["id"] for row in sheet if row["role"] != "break"] == entry["route"]
        assert entry["vehicle"] in (tmp_path / f"week/route-{stem}.gpx").read_text()
        own = Calendar.from_ical((tmp_path / f"week/plan-{stem}.ics").read_text()).walk("VEVENT")
        assert {event["dtstart"].dt.day for event in own} == {1 + at % 5}
        assert at < 5 or not lifts & set(entry["route"])
        events += own
    assert len({event["uid"] for event in events}) == len(events)
    features = json.loads((tmp_path / "week/route.geojson").read_text())["features"]
    assert len({each["properties"]["vehicle"] for each in features}) == 10


def test_evaluate_and_next_take_a_team(run, vans):
    assert "Vehicles in use" in run("solve", vans, "--out", "plan").out
    assert run("evaluate", vans, "--plan", "plan/result.json", "--json").json["objective"] == 100
    given = run("evaluate", vans, "--route", "A", "--route", "D", "--json").json
    assert [each["route"] for each in given["routes"]] == [
        ["Home", "A", "Home"],
        ["007", "D", "007"],
    ]
    later = ["next", vans, "--plan", "plan/result.json", "--visited", "A", "--spent", 60]
    assert "Name the one that is under way" in run(*later).err
    assert run(*later, "--vehicle", "van a", "--out", "later").status == 0
    assert json.loads(Path("later/result.json").read_text())["routes"][0]["route"] == ["A", "Home"]


def test_the_files_of_an_earlier_team_go_and_a_users_copy_stays(run, vans, tmp_path):
    run("solve", vans, "--out", "plan")
    (tmp_path / "plan/plan-kept.csv").write_bytes((tmp_path / "plan/plan-van-a.csv").read_bytes())
    run("solve", vans, "--set", "vehicles=1", "--out", "plan")
    assert sorted(path.name for path in tmp_path.glob("plan/*.csv")) == [
        "plan-kept.csv",
        "plan.csv",
    ]


def test_a_vehicles_sheet_never_replaces_an_input(run, vans, tmp_path):
    (tmp_path / "places.csv").rename(tmp_path / "plan-van-a.csv")
    done = run("solve", vans, "--set", "instance.file=plan-van-a.csv", "--out", ".")
    assert done.status and "would overwrite this input file" in done.err


def test_export_names_the_vehicles(run, vans, tmp_path):
    assert run("export", vans, "--out", "team.lp").status == 0
    solver = highspy.Highs()
    solver.readModel(str(tmp_path / "team.lp"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(100)
    assert "visit(Van_A,A)" in solver.getLp().col_names_


def test_hostile_names_stay_text_and_inside_the_folder(tmp_path):
    names = [*HOSTILE[:4], "../..", "a/b", "a b", "_hidden"]
    points = [(0, 0), *((at - 3.5, 9) for at in range(len(names)))]
    places = opsw.Instance([0, *[1] * len(names)], coordinates=points)
    settings = {"vehicles": [{"name": name} for name in names], "budget": 20, "depart": 0}
    result = opsw.evaluate(places, [[at + 2] for at in range(len(names))], **settings)
    files = result.save(tmp_path / "out")
    assert len(set(files)) == len(names) + 3 and {path.parent for path in files} == {
        tmp_path / "out"
    }
    text = check_page(tmp_path / "out/report.html")
    assert all(name in text for name in names) and "<script" not in result._repr_html_()
    assert len(plot_route(result).get_legend().get_texts()) == len(names) + 1
    assert plot_timeline(result, vehicle="a b").has_data()
    assert plot_scores(opsw.Result.from_dict(result.to_dict()), vehicle="a b").has_data()
    with pytest.raises(opsw.InputError, match="one route of the team"):
        plot_timeline(result)


def test_a_vehicle_that_is_out_of_time_is_told_so(run, vans):
    run("solve", vans, "--out", "plan")
    late = ["--plan", "plan/result.json", "--vehicle", "Van A", "--visited", "A", "--spent", 99]
    assert "Van A: Make no more stops." in run("next", vans, *late).out


def test_the_first_place_may_be_left_out_if_every_vehicle_starts_elsewhere(run, mission):
    team = ["--set", "vehicles=[{start: A}, {start: D}]", "--set", "instance.exclude=Home"]
    routes = ["--route", '"Mill, Old"', "--route", "007"]
    assert run("evaluate", mission, *team, *routes, "--json").json["objective"] == 100
