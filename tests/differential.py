"""Solve awkward missions, and hold each result against trying every route.

Run `python -m tests.differential --help` in the source folder. A seed fixes the mission, the
model, the rule, the formulation and the backend, so `--first SEED --count 1` repeats one solve.
"""

import argparse
import gc
import sys
from collections import Counter
from dataclasses import dataclass

import numpy as np

import opsw
from opsw._api.run import prepare
from opsw._api.session import Session
from opsw._solving.check import model_value
from tests.awkward import add_windows, awkward_mission, pick
from tests.backends.harness import INSTALLED
from tests.brute_force import Mission
from tests.teams import TeamMission, awkward_team

VERDICTS = ["proven", "unproven", "WRONG"]


@dataclass
class Case:
    mission: Mission | TeamMission
    settings: dict

    def __str__(self):
        mission = self.mission
        return (
            f"{len(mission.scores)} places, end {mission.end}, {self.settings | mission.settings}"
        )

    def optimum(self):
        """By code that shares nothing with the package, where a closed form allows it."""
        mission, model, recourse = self.mission, self.settings["model"], self.settings["recourse"]
        adapts = (model, recourse) == ("two-stage", "concurrent")
        if model != "expected" and not (
            adapts and mission.settings["uncertainty"]["name"] != "box"
        ):
            return mission.optimum(model, recourse)
        task, best = prepare(mission.instance, mission.settings | self.settings).task, None
        for stops in sorted(mission.routes(), key=mission.score, reverse=True):
            if best is not None and mission.score(stops) <= best:
                break
            value = model_value(task, np.array(stops, dtype=np.int64))
            best = value if best is None or (value is not None and value > best) else best
        return best

    @property
    def resolution(self):
        """Whole scores are told apart exactly, and others down to a billionth of their sum."""
        scores = self.mission.scores
        exact = (scores % 1 == 0).all() and self.settings["model"] != "expected"
        return 0.0 if exact else 1.001e-9 * scores.sum()


def case_of(seed, backends=INSTALLED, presolve=False):
    rng = np.random.default_rng(seed)
    model = pick(rng, "deterministic", "one-stage", "static", "two-stage", "two-stage", "expected")
    formulation = pick(rng, *["tight"] * 6, "paper", "paper-relaxed")
    recourse = pick(rng, "sequential", "concurrent")
    slow = formulation != "tight" or model == "expected"
    size = pick(rng, 4, 4, 5) if slow else pick(rng, 4, 5, 5, 6, 6, 7)
    settings = {"model": model, "recourse": recourse, "formulation": formulation, "scenarios": 2}
    settings |= {"backend": backends[seed % len(backends)], "presolve": presolve, "threads": 1}
    mission = awkward_mission(rng, size)
    if seed % 7 == 0:
        settings["recourse"] = {"name": "blind", "margin": pick(rng, 0.0, 0.5, 1.0, rng.random())}
        settings["model"] = model if model == "expected" else pick(rng, "static", "two-stage")
        settings["formulation"] = "tight"
    if seed % 3 == 0:
        add_windows(rng, mission)
        settings["formulation"] = "tight"
        if rng.random() < 0.2 and settings["model"] in ("static", "two-stage"):
            settings["recourse"] = {"name": "blind", "margin": pick(rng, 0.0, 0.5, 1.0)}
    return Case(mission, settings)


def team_case_of(seed, backends=INSTALLED, presolve=False):
    """The case of this seed for unlike vehicles, under a model that enumeration can judge."""
    case = case_of(seed, backends, presolve)
    mission, settings = case.mission, case.settings
    adapts = settings["recourse"] == "concurrent" and mission.uncertainty["name"] != "box"
    if settings["model"] == "expected" or (adapts and settings["model"] == "two-stage"):
        settings["model"] = "static"
    return Case(awkward_team(np.random.default_rng([seed, 1]), mission), settings)


def judge(case, seconds=600):
    """One of `VERDICTS`, and the figures behind it."""
    settings = case.mission.settings | case.settings | {"time_limit": seconds, "tie_break": "none"}
    if "vehicles" in settings:
        result = opsw.solve(case.mission.instance, **settings, evaluate=[])
    else:
        session = Session(prepare(case.mission.instance, settings), None)
        session.optimise()  # The later steps of a solve prove nothing.
        result = session.result()
    optimum = case.optimum()
    figures = f"{result.status} at {result.objective}, bound {result.bound}, optimum {optimum}"
    faults = [note for note in result.notes if "fault" in note]
    proven = result.status in ("optimal", "infeasible")
    if optimum is None:
        right = result.objective is None
    elif result.status == "infeasible":
        right = False
    else:
        reached = -np.inf if result.objective is None else result.objective
        limit = reached if proven else result.bound
        right = reached - case.resolution <= optimum <= limit + case.resolution
    return VERDICTS[2 if not right else 0 if proven else 1], " ".join([figures, *faults]), faults


def main():
    parser = argparse.ArgumentParser("python -m tests.differential", description=__doc__)
    parser.add_argument("--count", type=int, default=10_000, help="how many solves")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--backends", nargs="+", default=INSTALLED, help="they take turns")
    parser.add_argument(
        "--presolve", action="store_true", help="the default path, not whole models"
    )
    parser.add_argument("--seconds", type=float, default=60, help="the time limit of each solve")
    parser.add_argument("--step", type=int, default=1, help="from seed to seed; 3 for windows only")
    parser.add_argument("--teams", action="store_true", help="two or three unlike vehicles")
    given = parser.parse_args()
    tally = Counter()
    for done, seed in enumerate(
        range(given.first, given.first + given.count * given.step, given.step), 1
    ):
        case = (team_case_of if given.teams else case_of)(seed, given.backends, given.presolve)
        try:
            verdict, figures, faults = judge(case, given.seconds)
        except Exception as error:
            verdict, figures, faults = "WRONG", repr(error), []
        if done == 20:
            gc.freeze()  # The libraries are loaded. Each collection would go through them again.
        tally[case.settings["backend"], verdict] += 1
        if verdict != "proven" or faults:
            print(f"seed {seed}: {verdict}: {figures} ({case})", flush=True)
        if done % 500 == 0 or done == given.count:
            for backend in given.backends:
                counts = ", ".join(f"{tally[backend, each]} {each}" for each in VERDICTS)
                print(f"after {done} solves, {backend}: {counts}", flush=True)
    return any(verdict == "WRONG" for _, verdict in tally)


if __name__ == "__main__":
    sys.exit(main())
