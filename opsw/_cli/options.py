"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from opsw._late import LateModule

_config = LateModule("opsw._io.config")

Source = Annotated[
    Path, Argument(metavar="SOURCE", help="A YAML config, or a places or benchmark file.")
]
Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a config key, as in --set instance.start=Base. May be repeated.",
    ),
]
Budget = Annotated[
    str | None,
    Option("--budget", metavar="AMOUNT", help='The most that a route may use: 80, or "90 min".'),
]
Deviation = Annotated[
    str | None,
    Option(
        "--deviation",
        metavar="SHARE",
        help="How far each leg may stray: 0.2 for 20% either way, or a matrix file.",
    ),
]
Theta = Annotated[
    str | None,
    Option(
        "--theta",
        metavar="SHARE",
        help="How much of the deviation the guarantee covers, from 0 (none) to 1 (all).",
    ),
]
TimeLimit = Annotated[
    str | None,
    Option("--time-limit", metavar="SECONDS", help="Return the best plan found by then."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Out = Annotated[
    Path | None,
    Option(
        "--out",
        metavar="DIR",
        help="Write result.json, plan.csv, report.html and, for places on Earth, the map files.",
    ),
]


def overrides(
    settings: list[str] | None,
    budget: str | None = None,
    deviation: str | None = None,
    theta: str | None = None,
    time_limit: str | None = None,
) -> dict[str, Any]:
    """`--set` and its short forms as overrides for `load_config`. The short forms win."""
    short = {
        "budget": budget,
        "deviation": deviation,
        "uncertainty.theta": theta,
        "solver.time_limit": time_limit,
    }
    given = (f"{key}={value}" for key, value in short.items() if value is not None)
    return dict(map(_config.parse_override, [*(settings or []), *given]))
