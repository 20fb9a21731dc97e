"""A model from outside the package, which minimises something other than score."""

import numpy as np
import pytest

import opsw
from opsw import testing
from opsw.models import Model, ModelRows, every_check
from tests.brute_force import random_mission
from tests.missions import on_a_line


class Shortest(Model):
    """The shortest route that guarantees a score."""

    measure = "expected length"
    minimises = True

    score: float

    def value(self, mission, stops):
        problem = mission.problem
        if problem.score(stops) < self.score or not problem.robust_checks(stops).all():
            return None
        return problem.route_legs(stops, to_end=True).expected.sum()

    def rows(self, builder):
        tour = builder.tour
        return ModelRows(
            tour.legs.expected @ tour.used,
            [builder.score(tour) >= self.score],
            lambda weights: every_check(tour, weights),
        )

    def span(self, problem):
        return 0, problem.limit + problem.home[problem.start]


@pytest.mark.parametrize("seed", range(8))
def test_its_optimum_is_that_of_trying_every_route(seed):
    mission = random_mission(seed, ["box", "budget", "ellipsoid", "scenarios"][seed % 4], size=5)
    wanted = 0.55 * mission.scores.sum()
    lengths = [
        mission.calm(stops, to_end=True)
        for stops in mission.routes()
        if set(mission.required) <= set(stops)
        and mission.score(stops) >= wanted
        and all(mission.check(stops[: count + 1]) for count in range(len(stops)))
    ]
    result = mission.solve(model=Shortest(score=wanted), presolve=seed < 4, time_limit=600)
    assert result.status == ("optimal" if lengths else "infeasible")
    assert result.objective == result.bound == (pytest.approx(min(lengths)) if lengths else None)


def test_the_outputs_speak_in_its_terms(tmp_path):
    line = on_a_line()._trial.problem.instance
    seen = []
    result = opsw.solve(line, budget=99, model=Shortest(score=50), progress=seen.append)
    assert (result.objective, result.config["model"]) == (64, {"name": "shortest", "score": 50})
    assert all(0 <= each.bound <= 64 <= (each.score or 64) for each in seen)
    result.save(tmp_path)
    assert "64 is proven to be the lowest expected length" in (tmp_path / "report.html").read_text()


def test_it_keeps_the_constraints_and_says_what_budget_would_do():
    line = on_a_line()._trial.problem.instance
    settings = {"model": Shortest(score=40), "constraints": [{"name": "limit", "max": 1}]}
    assert opsw.solve(line, budget=99, **settings).route == ["Home", "D", "Home"]
    assert "A budget of 82 min would do" in opsw.solve(line, budget=70, **settings).notes[-1]


def variant(**parts):
    return type("Wrong", (Shortest,), {"__module__": __name__, **parts})(score=60)


def impossible(self, builder):
    return ModelRows(0, [builder.tour.visited.sum() <= -1])


def too_strict(self, builder):
    rows = Shortest.rows(self, builder)
    return ModelRows(rows.objective, [builder.tour.visited.sum() >= 4], rows.weighted)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"rows": too_strict}, "cuts them off"),
        ({"span": lambda self, problem: (0, 1)}, "outside its `span`"),
        ({"span": lambda self, problem: (0, np.inf)}, "two finite numbers"),
        ({"value": lambda self, mission, stops: None, "rows": impossible}, "every instance is"),
        ({"rows": lambda self, builder: []}, "Return an `opsw.models.ModelRows`"),
        ({"rows": lambda self, b: ModelRows(b.tour.used[0] ** 2)}, "not linear"),
    ],
)
def test_a_wrong_model_fails_the_check_with_the_cause(parts, message):
    with pytest.raises(AssertionError, match=message):
        testing.check_model(variant(**parts))


@pytest.mark.parametrize("name", ["deterministic", "one-stage", "static", "two-stage", "expected"])
def test_the_default_models_pass_the_check(name):
    testing.check_model(name, testing.small_instances(1))


def test_a_parameter_is_set_by_its_dotted_key():
    line = on_a_line()._trial.problem.instance
    result = opsw.solve(line, budget=99, model=Shortest(score=50), **{"model.score": 10})
    assert result.objective == 22
