"""`solver.options`, and the check of a backend."""

import math

import numpy as np
import pytest

import opsw
from opsw import testing
from opsw.backends import Answer, Backend
from opsw.backends._solvers.highs import Highs
from opsw.plugins._backends import find_backend
from tests.backends.harness import INSTALLED

OPTIONS = {
    "HIGHS": ({"presolve": False, "random_seed": 3}, "random_sed", {"random_seed": -1}),
    "SCIP": ({"separating/maxrounds": 2}, "separating/maxround", {"separating/maxrounds": 0.5}),
    "GLPK_MI": ({"gmi_cuts": "GLP_ON"}, "gmi_cut", {"gmi_cuts": "on"}),
    "CBC": ({"maximumNodes": 999}, "maximumNode", {"maximumNodes": "many"}),
    "SCIPY": ({"presolve": False}, "presolv", {"presolve": "no"}),
}


def solve(size=6, **settings):
    rng = np.random.default_rng(size)
    points = rng.uniform(0, 10, (size, 2))
    instance = opsw.Instance(rng.integers(100, 999, size), coordinates=points, budget=18)
    bare = {"tie_break": "none", "evaluate": [], "time_limit": 600, "model": "deterministic"}
    return opsw.solve(instance, **bare | settings)


@pytest.mark.parametrize("backend", [*INSTALLED, "SCIPY"])
def test_options_are_taken_and_a_wrong_one_is_named(backend, capfd):
    good, misspelt, bad = OPTIONS[backend]
    result = solve(backend=backend, presolve=False, options=good)
    assert (result.status, result.objective) == ("optimal", solve().objective)
    assert result.config["solver"]["options"] == good
    near = "refuses the option" if backend == "SCIPY" else "Did you mean"
    with pytest.raises(opsw.InputError, match=rf"solver\.options\.{misspelt}: .*{near}"):
        solve(backend=backend, options={misspelt: 1})
    with pytest.raises(opsw.InputError, match=rf"solver\.options\.{next(iter(bad))}: .*refuses"):
        solve(backend=backend, options=bad)
    assert "rror" not in "".join(capfd.readouterr())


def test_a_gap_reaches_the_solver_and_leaves_the_plan_unproven():
    best = solve(14).objective
    result = solve(14, presolve=False, **{"solver.options.mip_rel_gap": 5})
    assert result.status == "feasible"
    assert result.objective <= best <= result.bound


def test_an_option_is_one_value_and_its_name_may_have_dots():
    with pytest.raises(opsw.InputError, match=r"solver\.options.*'threads' is \[1\]"):
        solve(options={"threads": [1]})
    with pytest.raises(opsw.InputError, match=r"no option 'mip\.tolerances\.mipgap'"):
        solve(**{"solver.options.mip.tolerances.mipgap": 0.1})


class Outside(Backend):
    """All that a backend needs."""

    def solve(self, matrix, seconds, report):
        return Highs().solve(matrix, seconds, report)


class Hasty(Outside):
    def solve(self, matrix, seconds, report):
        answer = super().solve(matrix, min(seconds, 0.2) if seconds < 1 else seconds, report)
        return answer if answer.finished else Answer(bound=-math.inf, finished=True)


class WithGap(Backend):
    def solve(self, matrix, seconds, report):
        loose = Highs(options={"mip_rel_gap": 0.5}).solve(matrix, seconds, report)
        return Answer(loose.values, finished=True)


def test_a_backend_takes_no_options_unless_it_says_so():
    with pytest.raises(opsw.InputError, match="outside has no option 'threads'"):
        solve(backend=Outside, options={"threads": 1})


@pytest.mark.parametrize("backend", [*INSTALLED, "SCIPY", Outside])
def test_sound_backends_pass_their_check(backend):
    testing.check_backend(find_backend(backend), testing.small_instances()[:1])


@pytest.mark.parametrize(("backend", "cause"), [(Hasty, "time limit"), (WithGap, "allow no gap")])
def test_the_check_names_what_a_backend_gets_wrong(backend, cause):
    with pytest.raises(AssertionError, match=cause):
        testing.check_backend(backend())
