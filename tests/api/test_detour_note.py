"""Where a detour is shorter than the way home, the result names the rule that gives more."""

import pytest

import opsw

WEIGHTS = [[0, 4, 9, 4], [4, 0, 3, 7], [9, 3, 0, 3], [4, 7, 3, 0]]
YARD = opsw.Instance([0, 10, 20, 40], WEIGHTS, ids=["Yard", "Mill", "Quarry", "Ferry"], budget=14)


@pytest.mark.parametrize(
    "result",
    [
        lambda: opsw.solve(YARD),
        lambda: opsw.solve(YARD, required=["Quarry"]),
        lambda: opsw.evaluate(YARD, ["Mill", "Quarry", "Ferry"]),
    ],
    ids=["solve", "infeasible", "evaluate"],
)
def test_the_note_names_the_stop_and_the_setting(result):
    note = result().notes[-1]
    assert "cannot promise 'Quarry'" in note and "(9)" in note and "is shorter (7)" in note
    assert note.endswith("`recourse: concurrent` checks only the last stop, and guarantees 70.")


def test_the_setting_gives_what_the_note_says():
    result = opsw.solve(YARD, recourse="concurrent")
    assert (result.guaranteed_score, result.notes) == (70, [])


@pytest.mark.parametrize("budget", [13, 16])
def test_there_is_no_note_where_the_other_rule_gives_no_more(budget):
    assert opsw.solve(YARD, budget=budget).notes == []
