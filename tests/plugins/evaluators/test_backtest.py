"""The `backtest` evaluator, on made-up trips whose outcome can be counted."""

import csv
import json
from pathlib import Path

import pytest

import opsw
from opsw._cli import main
from opsw.plugins import Backtest

HEADER = "date,from,to,minutes\n"
MAY = "".join(f"2025-05-{day:02},{leg},10\n" for day in range(1, 11) for leg in ("A,B", "B,A"))
JUNE = "".join(
    f"2025-06-{day:02},{leg},{20 if day <= 2 else 11}\n"
    for day in range(1, 11)
    for leg in ("A,B", "B,A")
)
QUICK = {"budget": 30, "threads": 1, "tie_break": "none"}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.csv").write_text("id,score\nA,0\nB,5\n")
    for name, rows in {"may": MAY, "june": JUNE, "both": MAY + JUNE}.items():
        Path(f"{name}.csv").write_text(HEADER + rows)


def backtest(history, **parameters):
    result = opsw.solve("p.csv", history=history, evaluate=Backtest(**parameters), **QUICK)
    return result.evaluations[0]


@pytest.mark.parametrize(
    ("history", "parameters"),
    [
        ("may.csv", {"trips": Path("june.csv")}),
        ("may.csv", {"trips": ["may.csv", "j*.csv"], "since": "2025-06-01"}),
        ("both.csv", {"since": "2025-06", "until": "2025-06"}),
    ],
)
def test_the_slow_days_of_june_are_late(history, parameters):
    record = backtest(history, **parameters)
    assert (record["guaranteed_share"], record["guaranteed_achieved"]) == (1, 0.8)
    assert (record["trips"], record["days"], record["trips_planned_on"]) == (20, 10, 0)
    assert (record["first_day"], record["last_day"]) == ("2025-06-01", "2025-06-10")
    # With 20 spent, the check charges 10 for the way home, which then takes 20.
    assert (record["mean"], record["overrun_chance"]) == (5, 0.2)


def test_a_promise_is_held_against_the_other_trips():
    asked = {"model": "reliable", "confidence": 0.9, "evaluate": Backtest(since="2025-06")}
    (record,) = opsw.solve("p.csv", history="both.csv", **asked, **QUICK).evaluations
    assert [record[f"promised_{key}"] for key in ("stops", "share", "achieved")] == [1, 0.9, 0.8]


def test_planning_does_not_see_the_range():
    result = opsw.solve("p.csv", history="both.csv", evaluate=Backtest(since="2025-06"), **QUICK)
    assert result.input_digest == opsw.read("p.csv", history="may.csv").digest


def test_trips_that_were_planned_on_are_warned_of(caplog):
    assert backtest("both.csv", trips="june.csv")["trips_planned_on"] == 20
    instance = opsw.read("p.csv", history="both.csv")
    result = opsw.solve(instance, evaluate=Backtest(until="2025-05-03"), **QUICK)
    assert result.evaluations[0]["trips_planned_on"] == 6
    assert "6 of the backtest's 6 trips are ones that the plan is made from" in caplog.text


def test_a_plan_from_a_matrix_is_replayed_in_its_unit_and_a_leg_without_trips_borrows():
    Path("t.csv").write_text("from,to,seconds\nA,B,600\nA,B,600\nA,B,600\nA,B,1800\n")
    instance = opsw.Instance([0, 5], [[0, 10], [10, 0]], ids="AB", unit="min")
    (record,) = opsw.solve(instance, evaluate=Backtest(trips="t.csv"), **QUICK).evaluations
    assert record["guaranteed_achieved"] == pytest.approx(0.75**2, abs=0.02)
    assert (record["guaranteed_share"], record["guaranteed_legs_without_trips"]) == (None, 1)
    assert record["guaranteed_fewest_trips"] == 4


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"since": "2026-01-01"}, "no trips from 2026-01-01. The trips between the places run"),
        ({"trips": "june.csv", "until": "2025-05"}, "no trips until 2025-05-31"),
        ({"since": "2025"}, "none is left to plan on"),
        ({}, "has no trips to replay"),
        ({"trips": "undated.csv", "since": "2025-01"}, "its trips have no clear dates"),
        ({"trips": "july.csv"}, "there is no such file"),
        ({"since": "2025-06", "until": "2025-05"}, "before `since`"),
        ({"since": "1/6/2025"}, "write a day as in 2025-06-01"),
        ({"since": "2025-02-30"}, "day"),
    ],
)
def test_a_backtest_that_cannot_run_is_refused_before_the_solve(parameters, message):
    Path("undated.csv").write_text("from,to,minutes\nA,B,9\n")
    settings = {"history": "both.csv", "evaluate": {"name": "backtest", **parameters}, **QUICK}
    with pytest.raises(opsw.InputError, match=message):
        opsw.solve("p.csv", progress=pytest.fail, **settings)


def test_the_terminal_and_the_files_give_both_shares(capfd):
    Path("job").mkdir()
    config = "instance: {file: ../p.csv, history: ../may.csv}\nbudget: 30\ntie_break: none\n"
    Path("job/m.yaml").write_text(config)
    given = ["--set", "evaluate=[{name: backtest, trips: june.csv}]", "--out", "plan"]
    assert main(["solve", "job/m.yaml", *given]) == 0
    for text in (capfd.readouterr().out, Path("plan/report.html").read_text(encoding="utf-8")):
        words = " ".join(text.split())
        assert "fit the budget on an estimated 100% of days" in words
        assert "were in time on 80% of days, against 100% estimated" in words
    assert json.loads(Path("plan/result.json").read_text())["guaranteed_on_time"] == 1


def test_a_sweep_plans_anew_for_each_range_and_notices_a_changed_file():
    Path("s.yaml").write_text(
        "instance: {file: p.csv, history: [may.csv, june.csv]}\nbudget: 35\ntie_break: none\n"
        "sweep:\n  evaluate: [{name: backtest, since: 2025-06}, {name: backtest, until: 2025-05},"
        " {name: backtest, trips: both.csv}]\n"
    )
    opsw.sweep("s.yaml", out="out", jobs=1)
    assert "guaranteed in time by backtest" in Path("out/report.html").read_text(encoding="utf-8")
    with Path("out/results.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["backtest.guaranteed_achieved"]) for row in rows] == [0.8, 1, 0.9]
    assert [float(row["guaranteed_on_time"]) for row in rows] == [1, 0.8, 0.9]
    Path("both.csv").write_text(HEADER + JUNE)
    with pytest.raises(opsw.InputError, match=r"both\.csv changed"):
        opsw.sweep("s.yaml", out="out", jobs=1, report=False)
