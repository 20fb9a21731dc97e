"""Which instances settings may be tuned on. The tables report on the others.

Settings for up to 150 places are older than this split, and were developed on the files reported.
"""

TUNING = {
    "oplib": (
        *("kroA200", "gr229", "pr299", "lin318"),
        *("pcb442", "att532", "p654", "u724", "pr1002", "rl1304", "fl1577", "u2152", "pcb3038"),
    ),
    "roads": ("n247", "n350"),
    "top": ("p7",),
    "toptw": tuple(f"pr{number}" for number in range(11, 21)),
}
"""By folder, a part of the files' names. In OPLib it covers all generations."""

TUNING_SEEDS = range(100)
"""Of made-up instances."""


def is_for_tuning(folder: str, file: str) -> bool:
    return bool(set(TUNING[folder]) & set(file.replace(".", "-").split("-")))
