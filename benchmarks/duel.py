"""opsw and CP-SAT on the same cases, in turn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.cases import Case, Run, solve, warm_up
from benchmarks.checking import WrongAnswer, check_against, checked_score
from benchmarks.output import duration, progress
from benchmarks.peers import cpsat_peer, own_process

METHOD = (
    "Tie-break and evaluation are off. CP-SAT has a circuit model, one worker and linearization "
    "level 2. Its time is that inside the solver; opsw's is the whole call of `opsw.solve`."
)


@dataclass(frozen=True)
class Duel:
    case: Case
    ours: Run
    theirs: cpsat_peer.Answer


def duels(cases: Sequence[Case], cap: float) -> list[Duel]:
    """opsw has its default time limit, and CP-SAT has `cap` seconds."""
    warm_up()
    done = []
    with own_process() as peer:
        peer.submit(cpsat_peer.solve, cases[0], 0.2).result()
        for case in cases:
            ours, theirs = solve(case), peer.submit(cpsat_peer.solve, case, cap).result()
            if theirs.route:
                score = checked_score(case.instance, theirs.route, **case.settings)
                if theirs.proven:
                    check_against(ours.result, score)
                if theirs.proven and not math.isnan(case.optimum) and score != case.optimum:
                    raise WrongAnswer(f"CP-SAT proves {score} on {case.name}, not {case.optimum}")
                if score > (ours.result.bound or math.inf):
                    raise WrongAnswer(f"CP-SAT finds {score} on {case.name}, above opsw's bound")
            progress(case.name, ours.result.status, *map(duration, (ours.seconds, theirs.seconds)))
            done.append(Duel(case, ours, theirs))
    return done


def capped_note(done: Sequence[Duel], cap: float) -> str:
    capped = sum(not duel.theirs.proven for duel in done)
    if not capped:
        return f"CP-SAT proved every case within its cap of {cap:g} s."
    return (
        f"CP-SAT reached its cap of {cap:g} s in {capped} of {len(done)} cases. They count at the "
        "cap, so the ratio is a lower bound."
    )
