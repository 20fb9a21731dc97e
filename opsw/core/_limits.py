"""The tolerance on the budget, and the sizes that are refused."""

BUDGET_TOLERANCE = 1e-9
"""A length fits when it is at most the budget times (1 + this)."""

MAX_PLACES = 10_000
MAX_PLACES_FOR_A_PROMISE = 2_000
MAX_PLACES_WITH_WINDOWS = 5_000
MAX_PLACES_FOR_A_TEAM = 5_000
MAX_VEHICLES = 100
MAX_LEGS_OF_A_TEAM = 400_000_000
"""The different vehicles times the square of the places. Each has to have its legs worked out."""
MAX_VEHICLE_NAME = 80
MAX_WINDOWS = 32
"""Of one place, within the budget."""
MAX_BREAKS = 6
MAX_HOURS_CHARACTERS = 1_000
MAX_DAYS = 366
"""The budget of a mission whose times are by the clock."""
YEARS = range(1970, 2200)
MAX_SCENARIOS = 100_000_000
MAX_REPLAYS = 1_000_000
MAX_TRAINING_SCENARIOS = 100_000

MAX_NUMBER = 1e15
"""Above this a float no longer holds every whole number, and the solvers see infinity."""
MAX_CONSTRAINTS = 1_000
MAX_HISTORY_VALUES = 50_000_000
"""Observed legs times observed matrices."""
