"""What a promise is judged by, once it is made."""

from typing import NamedTuple

from opsw.core._scenarios import SampledScenarios


class Outlook(NamedTuple):
    days: SampledScenarios
    """Days that the search never saw."""
    optimism: float
    """By how much these days overrate a chosen route's chance of being in time, in log-odds."""
