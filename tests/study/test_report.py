import csv
import random
from xml.etree import ElementTree

import pytest

import opsw
from opsw._report.study import panels
from opsw._report.study.findings import Dimension, Findings, Plan, Score
from opsw._report.study.frontier import frontier_of
from opsw._report.study.page import report_files
from opsw._study.axes import make_axis
from opsw._study.dimensions import dimension_of
from tests.browser import check_page

HOSTILE = r"=1+1 <img src=x onerror=alert(1)> $\input{a}$ |*_b_* 50% #&" + "\x1b" + "w" * 80


def table(file):
    return list(csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines()))


def plan(guaranteed, mean):
    scores = {"sequential": Score(mean, 1.0)}
    return Plan("optimal", guaranteed, guaranteed, scores, "sequential", "A", lambda: guaranteed)


def findings(dimensions, plan_at):
    return Findings(
        HOSTILE, dimensions, {"instance": HOSTILE}, {"optimal": 1}, [], plan_at, None, ""
    )


def scale(key, count):
    return Dimension(key, [str(at) for at in range(count)], list(range(count)))


def test_the_report_shows_the_results_and_passes_the_browser_test(finished):
    config, out = finished
    (config.parent / "theirs.csv").write_text("budget,model,objective,mean\n12.0,two-stage,7,6.5\n")
    (out / "figures").mkdir()
    for name in ("mean-9.svg", "mine.svg"):
        (out / "figures" / name).touch()
    records = opsw.sweep(config, out=out, reference={"file": "theirs.csv", "label": "last year"})

    rows = table(out / "tables" / "scores-1.csv")
    ours = [row for row in rows if row["source"] == "opsw"]
    swept = [r for r in records if (r["budget"], r["model"]) == (12, "two-stage")]
    assert [row["theta"] for row in ours] == ["0", "0.5", "1"]
    assert [float(row["two-stage sequential mean"]) for row in ours] == [r["mean"] for r in swept]
    assert (rows[1]["source"], rows[1]["two-stage sequential mean"]) == ("last year", "6.5")
    assert rows[1]["one-stage objective"] == ""

    for row in table(out / "tables" / "frontier-2.csv"):
        tried = opsw.evaluate(config, row["route"].split(" > "), budget=18, theta=1)
        assert float(row["guaranteed on the worst day"]) == tried.guaranteed_score

    names = {file.name for file in (out / "figures").iterdir()}
    assert names == {"mine.svg", *(f"{k}-{n}.svg" for k in ("mean", "frontier") for n in (1, 2))}
    assert len(list((out / "tables").iterdir())) == 12
    text = check_page(out / "report.html")
    assert all(words in text for words in ("budget 18", "0 of 3", "dominated"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("budgets,objective\n12,1\n", "Did you mean 'budget'"),
        ("budget,objective\n12,1\n12.0,2\n", "line 3: an earlier row"),
        ("budget,objective\n12,high\n", "line 2, column objective: 'high' is not a number"),
        ("budget,objective\n12\n", "does not have 2 cells"),
    ],
)
def test_bad_reference_figures_are_refused_before_the_sweep(config, text, message):
    (config.parent / "theirs.csv").write_text(text)
    with pytest.raises(opsw.InputError, match=message):
        opsw.sweep(config, reference="theirs.csv")


@pytest.mark.parametrize("key", ["uncertainty.theta", "budget"])
def test_a_plan_is_dominated_only_by_a_better_one_in_the_same_circumstances(key):
    draw = random.Random(1).randrange
    plans = {(step, line): plan(draw(6), draw(6)) for step in range(30) for line in range(3)}
    dimensions = [scale(key, 30), Dimension("model", list("abc"), None)]
    (panel,) = panels.Layout(findings(dimensions, lambda at: plans[tuple(at)])).panels()
    contenders = frontier_of(panel).contenders
    assert len(contenders) == 90
    for one in contenders:
        assert one.dominated == any(
            other.guaranteed >= one.guaranteed
            and other.mean >= one.mean
            and other.guaranteed + other.mean > one.guaranteed + one.mean
            for other in contenders
            if key != "budget" or other.point.step == one.point.step
        )


@pytest.mark.parametrize("key", ["confidence", "model.confidence"])
def test_a_sweep_over_confidence_charts_and_lists_the_promises(config, tmp_path, key):
    out = tmp_path / "out"
    mission = {"instance": str(config.parent / "places.csv"), "budget": 14, "deviation": 0.4}
    settings = {"model": {"name": "reliable"}, "tie_break": "none", "evaluate": []}
    records = opsw.sweep(mission | settings, {key: [0.9, 0.2]}, out=out, jobs=1)
    assert records[0]["promised_score"] < records[1]["promised_score"]
    for row, record in zip(table(out / "tables" / "scores-1.csv"), records[::-1], strict=True):
        assert record["on_time.low"] <= record["on_time"] <= record["on_time.high"]
        for field in ("promised_stops", "promised_score", "on_time"):
            assert float(row[field.replace("_", " ")]) == record[field]
    assert "promised score" in (out / "figures" / "promise-1.svg").read_text("utf-8")
    assert "confidence asked for" in (out / "figures" / "on-time-1.svg").read_text("utf-8")
    assert "<dt>confidence" not in (out / "report.html").read_text("utf-8")


def test_plans_without_rivals_have_no_frontier():
    files = dict(report_files(findings([scale("budget", 3)], lambda at: plan(at[0], at[0]))))
    assert not any("frontier" in name for name in files)
    assert "dominated" not in files["report.html"]


def test_equal_plans_share_a_row_on_the_page_and_not_in_the_file():
    dimensions = [scale("uncertainty.theta", 1), Dimension("model", ["a", "b"], None)]
    files = dict(report_files(findings(dimensions, lambda at: plan(3, 4))))
    assert "<td>a, b</td>" in files["report.html"]
    assert "No plan is dominated" in files["report.html"]
    assert len(files["tables/frontier-1.csv"].splitlines()) == 3


@pytest.mark.parametrize(
    ("dimension", "words"),
    [(scale("budget", 2), "Bands span"), (Dimension("model", ["a", "b"], None), "Bars span")],
)
def test_a_caption_names_what_is_drawn(dimension, words):
    page = dict(report_files(findings([dimension], lambda at: plan(3, 4))))["report.html"]
    assert words in page
    assert "below its guarantee" not in page


@pytest.mark.parametrize(
    ("key", "values", "heading", "numbers", "first"),
    [
        ("budget", [90, 120], "budget (min)", [90, 120], "budget 90 min"),
        ("budget", ["1.5 h", "2h"], "budget (h)", [1.5, 2], "budget 1.5 h"),
        ("budget", ["1 h 30 min", 45, "2 h"], "budget (min)", [90, 45, 120], "budget 90 min"),
        ("deviation", ["10%", "25 %"], "deviation (%)", [10, 25], "deviation 10%"),
        ("deviation", ["1.csv", "2.csv"], "deviation", None, "deviation 1.csv"),
        ("instance.speed", ["4 km/h"], "instance.speed (km/h)", [4], "instance.speed 4 km/h"),
        ("instance.start", ["1 a", "2 a"], "instance.start", None, "instance.start 1 a"),
    ],
)
def test_amounts_lie_on_a_scale_with_their_unit(key, values, heading, numbers, first):
    dimension = dimension_of(make_axis(key, key, values), "min")
    assert (dimension.heading, dimension.numbers, dimension.says(0)) == (heading, numbers, first)


def test_a_large_sweep_reads_only_the_panels_that_it_shows(monkeypatch):
    monkeypatch.setattr(panels, "MAX_PANELS", 2)
    asked = []
    dimensions = [scale("budget", 1000), scale("uncertainty.theta", 100)]
    files = dict(report_files(findings(dimensions, lambda at: asked.append(at) or Plan("unknown"))))
    assert len(asked) == 200
    assert "the first 2 of 1,000 panels" in files["report.html"]
    assert "40 more rows" in files["report.html"]
    assert files["tables/scores-2.csv"].count("unknown") == 100


def test_users_text_stays_text_in_every_format(tmp_path):
    dimensions = [
        Dimension("instance.file", [HOSTILE, "[b]", "c"], None),
        Dimension("model", ["_hidden", HOSTILE], None),
    ]
    files = dict(report_files(findings(dimensions, lambda at: plan(at[0], 5 - at[1]))))
    drawn = "".join(ElementTree.fromstring(files["figures/mean-1.svg"]).itertext())
    assert "_hidden" in drawn
    assert "=1+1 <img" in drawn
    assert "'=1+1" in files["tables/scores-1.csv"]
    markdown = files["tables/scores-1.md"]
    assert "<" not in markdown
    assert r"\|\*\_b\_\*" in markdown
    assert len({line.replace(r"\|", "").count("|") for line in markdown.splitlines()}) == 1
    latex = files["tables/scores-1.tex"].replace(r"\allowbreak{}", "")
    assert r"\$\textbackslash{}input\{a\}\$ \textbar{}{*}\_b\_{*} 50\% \#\&" in latex
    assert "\n{[}b{]}" in latex
    (tmp_path / "report.html").write_text(files["report.html"], encoding="utf-8")
    assert "<img src=x onerror=alert(1)>" in check_page(tmp_path / "report.html")
