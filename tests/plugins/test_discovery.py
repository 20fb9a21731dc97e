import pytest

import opsw
from opsw.plugins._registry import catalogue, find_rule, find_set, guarantor_of

SOURCE = '''
from opsw.core import UncertaintySet, hookimpl

class Mine(UncertaintySet):
    """Half of it.

    More about it.
    """
    name = "{name}"
    share: float = 0.5
    """How much."""

    def constraints(self, zeta, legs):
        return [zeta <= self.share]

@hookimpl
def opsw_uncertainty_sets():
    return [Mine]
'''
HALF = SOURCE.format(name="half")


def test_an_installed_plugin_is_found_validated_and_listed(install):
    install("opsw-half", "half", HALF)
    assert find_set({"name": "half", "share": "0.2"}).share == 0.2
    with pytest.raises(opsw.InputError, match=r"uncertainty.shar: .* Did you mean 'share'"):
        find_set({"name": "half", "shar": 1})
    [entry] = [entry for entry in catalogue()["uncertainty_sets"] if entry["name"] == "half"]
    assert (entry["package"], entry["description"]) == ("opsw-half", "Half of it.")
    assert entry["parameters"][0]["description"] == "How much."


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (None, "No module named 'faulty'"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("", "no function that is marked"),
        (HALF.replace("return [Mine]", "raise KeyError('gone')"), "gone"),
        (HALF.replace("return [Mine]", "return Mine"), "must return a list"),
        (HALF.replace("return [Mine]", "return [Mine()]"), "not a subclass"),
        (HALF.replace("uncertainty_sets", "evaluators"), "subclass of opsw.core.Evaluator"),
        (HALF.replace("uncertainty_sets", "sets"), "unknown hook 'opsw_sets'"),
        (HALF.replace("def constraints", "def constraint"), "does not define constraints"),
        (HALF.replace("share: float", "share: 'Missing'"), "Missing"),
        (HALF.replace("name =", "name: str ="), "without a type"),
    ],
    ids=range(12),
)
def test_a_broken_plugin_is_named_once_and_stops_nothing_else(install, caplog, source, reason):
    install("opsw-faulty", "faulty", source)
    install("opsw-sound", "sound", SOURCE.format(name="sound"))
    assert [find_set(name).name for name in ("box", "sound")] == ["box", "sound"]
    [warning] = caplog.messages
    assert "opsw-faulty" in warning
    assert reason in warning
    with pytest.raises(opsw.InputError, match="opsw-faulty, which failed to load"):
        find_set("half")


@pytest.mark.parametrize(("name", "other"), [("half", "opsw-half"), ("box", "opsw")])
def test_two_plugins_with_one_name_are_an_error_that_names_both(install, name, other):
    install("opsw-half", "half", HALF)
    install("opsw-twin", "twin", SOURCE.format(name=name))
    with pytest.raises(opsw.InputError, match=f"'{name}' .* packages {other} and opsw-twin"):
        find_set(name)


def test_one_class_from_two_packages_is_no_clash(install):
    install("opsw-half", "half", HALF)
    install("opsw-bundle", "bundle", "from half import opsw_uncertainty_sets")
    assert find_set("half").share == 0.5


def test_rules_that_rely_on_each_other_are_refused(install):
    source = """
from opsw.core import hookimpl
from opsw.plugins import Skip

class Hen(Skip):
    at_least = "egg"

class Egg(Skip):
    at_least = "hen"

@hookimpl
def opsw_recourse_rules():
    return [Hen, Egg]
"""
    install("opsw-farm", "farm", source)
    with pytest.raises(opsw.InputError, match="circle: hen → egg → hen"):
        guarantor_of(find_rule("hen"))


def test_a_package_adds_a_backend_by_name(install):
    source = (
        "from opsw.backends._solvers.highs import Highs\n"
        "from opsw.core import hookimpl\n"
        "class Fifth(Highs): name = 'FIFTH'\n"
        "@hookimpl\n"
        "def opsw_backends(): return [Fifth]\n"
    )
    install("opsw-fifth", "opsw_fifth", source)
    instance = opsw.Instance([0, 4, 9], [[0, 1, 1], [1, 0, 1], [1, 1, 0]], budget=2)
    result = opsw.solve(instance, backend="fifth", presolve=False, evaluate=[])
    assert (result.status, result.objective, result.backend) == ("optimal", 9, "FIFTH")
    assert catalogue()["backends"][-1]["package"] == "opsw-fifth"
