"""What a team's session calls. It loads this module late, as one vehicle needs none of it."""

from opsw._solving.team.explaining import explain, left_out, unmet_duties
from opsw._solving.team.method import optimise
from opsw._solving.team.tie_break import break_tie

__all__ = ["break_tie", "explain", "left_out", "optimise", "unmet_duties"]
