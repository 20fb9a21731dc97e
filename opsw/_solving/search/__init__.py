"""A compiled heuristic for the plain orienteering problem.

`race` runs trials from the drafts of `regions`. A trial is one `chain` under `anneal`, whose moves
are `rebuild` (ruin and recreate), `reorder` (3-opt) and `segments` (segment removal). Beside the
length they heed the `constraints`: `loads` at a price, and `precedence` strictly.

With many places and no constraints, `evolution` comes before the race. It lets a `population` of
such trials' routes breed by `crossover`.
"""

from opsw._solving.search.driver import Search

__all__ = ["Search"]
