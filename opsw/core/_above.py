"""Names for the types that a base class speaks of but cannot import.

A `Problem` holds its set, its planner and its constraints, and a `Tour` holds its problem. So
the base classes of those parts name their holders here, which keeps the imports out of circles.
"""

from typing import Any

Problem = Any
Scenarios = Any
Tour = Any
RecourseRows = Any
