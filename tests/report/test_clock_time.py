"""The outputs of a mission with a timetable."""

import json
from datetime import UTC, datetime
from xml.etree import ElementTree

import numpy as np
import pytest
from icalendar import Calendar
from matplotlib.figure import Figure

import opsw
from opsw import plots
from opsw._cli.summary import print_summary
from opsw._report import wording
from opsw._report.itinerary import Itinerary
from tests.browser import browser, check_page  # noqa: F401
from tests.missions import HOSTILE, on_a_line, read_csv

HOURS = [None, "9:00-10:00", None, "10:30-16:00", "6:00-7:00"]
LUNCH = [{"length": "30 min", "between": ["10:00", "11:00"]}]


def day(route="ABC", hours=HOURS, budget=240, instance=None, **settings):
    return on_a_line(route, budget, {"depart": "08:30"} | settings, hours=hours, **instance or {})


def column(rows, name):
    return [row[name] for row in rows]


def events(folder):
    return Calendar.from_ical((folder / "plan.ics").read_bytes()).walk("VEVENT")


def test_the_sheet_gives_windows_waits_and_breaks_in_clock_time(tmp_path):
    day(breaks=LUNCH).save(tmp_path)
    rows = read_csv(tmp_path / "plan.csv")
    assert column(rows, "id") == ["Home", "A", "B", "B", "C", "Home"]
    assert column(rows, "role")[3] == "break"
    assert column(rows, "opens") == ["", "09:00", "", "10:00", "10:30", ""]
    assert column(rows, "closes") == ["", "10:00", "", "11:00", "16:00", ""]
    assert column(rows, "expected_arrival") == ["", "08:40", "09:12", "09:14", "10:40", "11:12"]
    assert column(rows, "expected_wait") == ["", "20", "0", "46", "0", ""]
    assert column(rows, "worst_case_begin") == ["", "09:00", "09:14", "10:00", "10:42", ""]
    assert column(rows, "latest_departure") == ["09:45", "10:15", "10:30", "11:00", "12:00", ""]


def test_the_terminal_speaks_in_clock_time(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    print_summary(day(breaks=LUNCH))
    said = " ".join(capsys.readouterr().out.split())
    assert "09:00-10:00 08:40 20 min 09:00" in said and "Break (30 min) 10:00-11:00" in said
    assert "Take the break of 30 min after B." in said
    assert "Closed from the departure until time is up: D." in said


def test_a_result_keeps_its_schedule_and_one_without_a_timetable_has_none():
    stored = json.loads(day().to_json())
    assert column(stored["schedule"], "begin") == [None, "09:00:00", "09:12:00", "10:30:00", None]
    assert opsw.Result.from_dict(stored).to_dict() == stored
    assert not {"schedule", "left_out"} & on_a_line().to_dict().keys()


def test_numbers_are_on_the_axis_of_the_departure(tmp_path):
    result = day("A", [None, [(520, 600)], None, None, None], depart=500)
    assert [result.schedule[1][key] for key in ("arrival", "wait", "begin")] == [510, 10, 520]
    assert "plan.ics" not in [path.name for path in result.save(tmp_path)]
    assert read_csv(tmp_path / "plan.csv")[1]["latest_departure"] == "730"


def test_a_finished_day_does_not_wait_for_its_lunch():
    result = day("AB", budget=900, breaks=LUNCH)
    assert "break" not in column(result.schedule, "role")
    assert result.schedule[-1]["arrival"] == "09:34:00"
    assert "day is over before the break" in wording.breaks(Itinerary(result))


@pytest.mark.parametrize(
    ("depart", "begin", "back"), [("10:06", None, "10:28:00"), ("10:10", "10:22:00", "11:02:00")]
)
def test_a_break_may_fall_due_only_on_the_way_home(depart, begin, back):
    result = day("A", None, depart=depart, breaks=[{"length": 30, "between": ["10:15", "11:00"]}])
    *_, rest, end = result.schedule
    assert (rest["role"], rest["begin"], end["arrival"]) == ("break", begin, back)
    assert rest["worst_begin"] is not None and end["worst_arrival"] > "11:00"
    assert "only if you would not be at Home by 10:30" in wording.breaks(Itinerary(result))


def test_the_reserve_holds_a_break_that_a_slow_way_home_makes_due():
    result = day("A", None, 125, breaks=LUNCH, deviation=0.5, depart="08:30")
    # Leaving A at 10:20 is in time without the break. A slow way then needs it, and ends at 11:05.
    assert result.return_reserve == pytest.approx(30, abs=1e-3)


def test_the_closing_of_the_end_is_what_the_times_go_by():
    result = day("A", ["8:00-10:00", None, None, None, None])
    assert result.schedule[1]["latest_departure"] == "09:50:00"
    assert "after Home closes" in wording.reserve(Itinerary(result))


def test_times_go_on_past_midnight():
    result = day("AB", None, depart="23:45")
    assert column(result.schedule, "arrival") == [None, "23:55:00", "24:07:00", "24:29:00"]
    plan = Itinerary(result)
    assert plan.shown_times(plan.stops[1])["Arrive"] == "00:07+1"


@pytest.mark.parametrize(
    ("depart", "stored", "shown", "utc"),
    [
        ("2027-03-28 01:45", "2027-03-28T03:07:00+02:00", "03:07 CEST", (2027, 3, 28, 1, 7)),
        ("2027-10-31T02:45+02:00", "2027-10-31T02:07:00+01:00", "02:07 CET", (2027, 10, 31, 1, 7)),
    ],
)
def test_the_clocks_may_change_on_the_way(depart, stored, shown, utc, tmp_path):
    result = day("AB", None, depart=depart, timezone="Europe/Paris")
    plan = Itinerary(result)
    assert result.schedule[2]["arrival"] == stored
    assert plan.shown_times(plan.stops[1])["Arrive"] == shown
    assert "The clocks change" in wording.times_key(plan)
    result.save(tmp_path)
    assert events(tmp_path)[2]["dtstart"].dt == datetime(*utc, tzinfo=UTC)


def test_the_calendar_has_each_stop_and_break_and_keeps_its_uids(tmp_path):
    day(depart="2027-03-02 08:30", breaks=LUNCH).save(tmp_path)
    first = {str(event["summary"]): event for event in events(tmp_path)}
    assert list(first) == ["Leave Home", "A", "B", "Break", "C", "Arrive at Home"]
    spans = [first["Break"][key].dt.isoformat() for key in ("dtstart", "dtend")]
    assert spans == ["2027-03-02T10:00:00", "2027-03-02T10:30:00"]
    assert len({event["uid"] for event in first.values()}) == len(first)
    day("AC", depart="2027-03-02 08:45", breaks=LUNCH).save(tmp_path)
    assert all(event["uid"] == first[event["summary"]]["uid"] for event in events(tmp_path))
    day(depart="2027-03-03 08:30").save(tmp_path)
    assert all(event["uid"] != first[event["summary"]]["uid"] for event in events(tmp_path))


def test_a_stop_of_the_tail_is_tentative(tmp_path):
    day("ABCD", None, 84, depart="2027-03-02 08:30").save(tmp_path)
    assert column(events(tmp_path), "status") == [*["CONFIRMED"] * 4, "TENTATIVE"]


def test_a_calendar_of_an_earlier_run_goes_and_a_strangers_stays(tmp_path):
    day(depart="2027-03-02 08:30").save(tmp_path)
    day().save(tmp_path)
    assert not (tmp_path / "plan.ics").exists()
    (tmp_path / "plan.ics").write_text("BEGIN:VCALENDAR\nPRODID:-//other//EN")
    day().save(tmp_path)
    assert (tmp_path / "plan.ics").exists()


def test_names_stay_text_in_the_calendar(tmp_path):
    names = ["Home", "C:\\New, a;b", "x\r\nEND:VEVENT", "東京" * 40, "D"]
    day(names[1:4], instance={"ids": names}, depart="2027-03-02 08:30").save(tmp_path)
    lines = (tmp_path / "plan.ics").read_bytes().split(b"\r\n")
    assert max(map(len, lines)) <= 75 and lines.count(b"END:VEVENT") == 5
    assert b"SUMMARY:C:\\\\New\\, a\\;b" in lines and b"SUMMARY:x\\\\r\\\\nEND:VEVENT" in lines
    assert events(tmp_path)[3]["summary"] == names[3]


def test_the_map_files_give_clock_times_and_the_breaks(tmp_path):
    on_earth = {"coordinates": [(5 + at / 100, 52) for at in range(5)], "geographic": True}
    day(instance=on_earth, breaks=LUNCH, depart="2027-03-02 08:30").save(tmp_path)
    assert b"GEO:52.000000;5.010000" in (tmp_path / "plan.ics").read_bytes()
    day(instance=on_earth, breaks=LUNCH).save(tmp_path)
    points = column(json.loads((tmp_path / "route.geojson").read_text())["features"], "properties")
    assert (points[2]["opens"], points[2]["expected_arrival"]) == ("09:00:00", "08:40:00")
    assert points[3]["breaks"][0]["expected_begin"] == "10:00:00"
    said = [
        each.text for each in ElementTree.parse(tmp_path / "route.gpx").iterfind("{*}wpt/{*}desc")
    ]
    assert "Window 09:00-10:00, arrive 08:40" in said[1] and "Break of 30 min" in said[2]


def test_the_timeline_draws_each_visit_where_it_lies():
    axes = plots.plot_timeline(day(), Figure().add_subplot())
    bars = {(bar.get_center()[1], bar.get_x(), bar.get_width()) for bar in axes.patches}
    assert {(1, 30, 2), (1, 10, 20), (3, 120, 2)} <= {tuple(np.round(bar)) for bar in bars}
    ticks = dict(
        zip((text.get_text() for text in axes.get_xticklabels()), axes.get_xticks(), strict=True)
    )
    assert ticks["09:00"] == 30
    with pytest.raises(opsw.InputError, match="no windows"):
        plots.plot_timeline(on_a_line(), axes)


def many_stops():
    points = np.random.default_rng(0).random((150, 2))
    hours = [None, *([(0.5 * at, 0.5 * at + 30)] for at in range(149))]
    places = opsw.Instance(np.ones(150), coordinates=points, hours=hours)
    return opsw.evaluate(places, range(2, 140), budget=90, deviation=0.2)


PAGES = {
    "lunch": (
        lambda: day(breaks=LUNCH),
        ["The timeline", "10:00-11:00", "Closed from the departure"],
    ),
    "blind": (lambda: day(breaks=LUNCH, recourse="blind"), ["Go on until", "really come within"]),
    "promise": (lambda: day(model="reliable"), ["on time and reach the end by 12:30"]),
    "closed": (lambda: day("AD"), ["closed", "guarantee ends here"]),
    "empty": (lambda: day(""), ["Set out from Home at 08:30"]),
    "open-end": (lambda: day(instance={"end": "anywhere"}, breaks=LUNCH), ["to be done at"]),
    "hostile": (lambda: day(HOSTILE[1:4], instance={"ids": HOSTILE[:5]}), HOSTILE[:4]),
    "many": (many_stops, ["138 stops"]),
}


@pytest.mark.parametrize("case", PAGES)
def test_the_report_reads_well_in_a_browser(case, tmp_path, browser):  # noqa: F811
    make, expected = PAGES[case]
    (result := make()).save(tmp_path / case)
    text = check_page(tmp_path / case / "report.html", browser)
    assert [words for words in expected if words not in text] == []
    assert "None" not in text and "None" not in result._repr_html_()


@pytest.mark.parametrize("depart", [None, 0])
def test_a_promise_from_a_log_is_expected_at_its_usual_times_and_not_at_its_slowest(depart):
    days = np.tile(10.0 * (1 - np.eye(3)), (200, 1, 1))
    days[::50] *= 9
    places = opsw.Instance([0, 1, 1], 45 * (1 - np.eye(3)), history=days, budget=40)
    result = opsw.evaluate(places, [2, 3], model="reliable", confidence=0.8, depart=depart)
    plan = Itinerary(result)
    assert result.promised_stops == 2
    assert [plan.arrivals(visit).expected for visit in plan.visits] == pytest.approx(
        [0, 10, 20, 30]
    )
