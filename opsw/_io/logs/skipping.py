"""The rows of a log that are no trips of the mission."""

from collections import Counter
from dataclasses import dataclass, field

from opsw._io.logs.naming import PlaceFinder
from opsw._io.text import listing

_REASONS = {
    "other": ("trip to or from another place", "trips to or from other places"),
    "round": ("trip from a place to itself", "trips from a place to itself"),
    "blank": ("blank or incomplete row", "blank or incomplete rows"),
    "backwards": ("trip that ends before it begins", "trips that end before they begin"),
    "header": ("repeated header", "repeated headers"),
}
_MOST_NAMED = 3


@dataclass
class Skipped:
    """How many rows were skipped, by their reason."""

    counts: Counter[str] = field(default_factory=Counter)
    other_places: Counter[str] = field(default_factory=Counter)

    def __bool__(self) -> bool:
        return bool(self.counts.total())

    def describe(self) -> str:
        """A clause such as `1 trip to or from another place ('Dam'), 2 repeated headers`."""
        others = [f"{name:.60}" for name, _ in self.other_places.most_common()]
        return ", ".join(
            f"{count:,} {words[count > 1]}"
            + (f" ({listing(others, _MOST_NAMED)})" if reason == "other" else "")
            for reason, words in _REASONS.items()
            if (count := self.counts[reason])
        )

    def hint(self, finder: PlaceFinder) -> str:
        """A question about each name that is nearly a place's. Empty if there is none."""
        near = finder.near_misses([name for name, _ in self.other_places.most_common()])
        pairs = list(near.items())[:_MOST_NAMED]
        return " ".join(f"Did you mean {place!r} for {name!r:.60}?" for name, place in pairs)
