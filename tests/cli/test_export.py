"""`opsw export`."""

import pytest

import opsw
from tests.api.test_export import by_highs, by_scip

PLACES = 'id,x,y,score\nHome,0,0,1\nOld Mill,3,0,5\nCafé,3,4,7\n"a\nENDATA",0,4,2\ninf,9,9,9\n'


@pytest.fixture
def places(tmp_path):
    (tmp_path / "places.csv").write_text(PLACES, encoding="utf-8")
    return tmp_path / "places.csv"


@pytest.mark.parametrize("name", ["model.mps", "new/MODEL.LP"])
def test_both_formats_give_the_optimum_in_highs_and_scip(run, places, name):
    out = places.parent / name
    said = run("export", places, "--budget", "14", "--deviation", "0.2", "--out", out, "--json")
    assert said.json["file"] == str(out)
    assert "travel(Home,Old_Mill)" in out.read_text(encoding="ascii")
    out = out.rename(out.with_suffix(out.suffix.lower()))
    best = opsw.solve(places, budget=14, deviation=0.2, backend="SCIPY", presolve=False).objective
    assert [by_highs(out), by_scip(out)] == pytest.approx([best, best]) == [13, 13]


@pytest.mark.parametrize(
    ("name", "more", "cause"),
    [
        ("model.txt", [], ".mps or .lp"),
        ("model.lp", ["--set", "uncertainty={name: ellipsoid, omega: 1}"], "opsw.cvxpy_problem"),
    ],
)
def test_a_refusal_is_one_error_and_writes_nothing(run, places, name, more, cause):
    out = places.parent / name
    said = run("export", places, "--budget", "14", "--deviation", "0.2", "--out", out, *more)
    assert (said.status, out.exists()) == (2, False)
    assert cause in " ".join(said.err.split())
