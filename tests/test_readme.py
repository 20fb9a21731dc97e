"""The README's Python, links and citation. `.ci/run` runs its shell commands."""

import re
import tomllib

import yaml

from tests.reference import ROOT

README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_python_example_runs_and_does_what_its_comments_say(monkeypatch):
    monkeypatch.chdir(ROOT)
    (code,) = re.findall(r"```python\n(.*?)```", README, re.DOTALL)
    exec(code, names := {})
    plan, bolder = names["plan"], names["bolder"]
    assert plan.status == "optimal"
    assert plan.config["return_leg"] == bolder.config["return_leg"] == "worst-case"
    assert 0 < plan.guaranteed_score < bolder.guaranteed_score
    assert plan.guaranteed_score <= plan.evaluations[0]["mean"] <= plan.planned_score


def test_every_link_into_the_repository_leads_to_a_file():
    links = re.findall(r"\]\((?!https://)([^)#]+)", README)
    assert "docs/assets/plan.svg" in links
    assert [link for link in links if not (ROOT / link).exists()] == []


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert (citation["title"], citation["version"]) == (project["name"], project["version"])
