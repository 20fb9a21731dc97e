"""What the terminal, the sheet and the page say about a plan, for a reader without the theory."""

from opsw._report.wording.clock import (
    break_remark,
    breaks,
    day,
    left_out,
    left_out_by_reason,
    no_calendar,
    times_in_words,
)
from opsw._report.wording.commitment import pledge, tail_begins
from opsw._report.wording.following import (
    advice,
    assurance,
    leaving,
    reserve,
    times_key,
    turning_rule,
)
from opsw._report.wording.numbers import evaluations, key_figures, spread
from opsw._report.wording.proof import headline, verdict
from opsw._report.wording.team import left_out_of_the_team, own_notes, team_figures, vehicle_rows
from opsw._report.wording.terms import amount, called, plugin_words, unit_name
from opsw._report.wording.way import by_way_of

__all__ = [
    "advice",
    "amount",
    "assurance",
    "break_remark",
    "breaks",
    "by_way_of",
    "called",
    "day",
    "evaluations",
    "headline",
    "key_figures",
    "leaving",
    "left_out",
    "left_out_by_reason",
    "left_out_of_the_team",
    "no_calendar",
    "own_notes",
    "pledge",
    "plugin_words",
    "reserve",
    "spread",
    "tail_begins",
    "team_figures",
    "times_in_words",
    "times_key",
    "turning_rule",
    "unit_name",
    "vehicle_rows",
    "verdict",
]
