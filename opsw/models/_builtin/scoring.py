"""What the package's own models share: they collect score within a limit on the length."""

from abc import abstractmethod
from typing import ClassVar

from opsw.core import Ints, Problem
from opsw.models._mission import Mission
from opsw.models._model import Model


class Scoring(Model):
    """The value is the score of the promised stops, if the whole route's `length` fits."""

    measure = "guaranteed score"
    collects_score = True
    _formula: ClassVar[str] = r"\max \sum_{v \in N} s_v\, y_v"
    _weights: ClassVar[str]  # What a refusal calls the weights of `length`.

    @abstractmethod
    def length(self, problem: Problem, stops: Ints) -> float:
        """The length of the whole route, at the weights under which it has to fit."""

    def value(self, mission: Mission, stops: Ints) -> float | None:
        problem = mission.problem
        if not problem.fits(self.length(problem, stops)):
            return None
        promised = self.promised_stops(mission, stops)
        if self.turns_home and not promised and not problem._direct_fits:
            return None  # Turning home at once has to be possible, too.
        return problem.score(stops[:promised])

    def span(self, problem: Problem) -> tuple[float, float]:
        return problem.score(problem.candidates[:0]), problem.score(problem.candidates)

    def refusal(self, mission: Mission, stops: Ints) -> str:
        problem, length = mission.problem, self.length(mission.problem, stops)
        if problem.fits(length):
            return "no stop is guaranteed, and the way from the start to the end does not fit"
        budget = f"and the budget is {problem.budget:g}"
        return f"it takes {length:.6g} at the {self._weights} weights, {budget}"


class WithRecourse(Scoring):
    """The guaranteed stops are promised. A tail may follow, if it fits on the best of days."""

    turns_home = True
    _weights: ClassVar[str] = "lightest"

    def length(self, problem: Problem, stops: Ints) -> float:
        return lightest_length(problem, stops)

    def promised_stops(self, mission: Mission, stops: Ints) -> int:
        return mission.guaranteed_stops(stops)


def lightest_length(problem: Problem, stops: Ints) -> float:
    """The length of a whole route on the best of days."""
    legs = problem.route_legs(stops, to_end=True)
    return float((legs.expected - legs.deviation).sum())


def way_home(problem: Problem, stops: Ints) -> float:
    """What is charged for the last leg of a route."""
    return float(problem.home[stops[-1] if len(stops) else problem.start])
