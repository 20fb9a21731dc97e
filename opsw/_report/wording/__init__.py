"""What the terminal, the sheet and the page say about a plan, for a reader without the theory."""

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
from opsw._report.wording.terms import called, plugin_words, unit_name
from opsw._report.wording.way import by_way_of

__all__ = [
    "advice",
    "assurance",
    "by_way_of",
    "called",
    "evaluations",
    "headline",
    "key_figures",
    "leaving",
    "pledge",
    "plugin_words",
    "reserve",
    "spread",
    "tail_begins",
    "times_key",
    "turning_rule",
    "unit_name",
    "verdict",
]
