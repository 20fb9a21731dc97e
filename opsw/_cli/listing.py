"""`opsw plugins`."""

import json
from textwrap import fill
from typing import Any

from opsw._cli.console import console, print_json, stdout_reserved
from opsw._report.text import printable
from opsw.plugins._registry import catalogue

_HEADINGS = {
    "uncertainty_sets": "Uncertainty sets (config key: uncertainty)",
    "recourse_rules": "Recourse rules (config key: recourse)",
    "models": "Models (config key: model)",
    "constraints": "Constraints (config key: constraints)",
    "distributions": "Distributions (config key: distribution)",
    "evaluators": "Evaluators (config key: evaluate)",
    "backends": "Backends (config key: solver.backend)",
}


def plugins(as_json: bool) -> None:
    with stdout_reserved():
        listing = catalogue()
    if as_json:
        print_json(listing)
    else:
        _print(listing)


def _print(listing: dict[str, list[dict[str, Any]]]) -> None:
    screen = console()

    def detail(text: str, indent: int) -> None:
        first, later = " " * 4, " " * indent
        if text:
            width = min(screen.width, 100)
            screen.print(
                fill(printable(text), width, initial_indent=first, subsequent_indent=later)
            )

    for at, (kind, entries) in enumerate(listing.items()):
        screen.print("\n" * bool(at) + _HEADINGS[kind], style="bold")
        for entry in entries:
            name, package = printable(entry["name"]), printable(entry["package"])
            screen.print(f"  {name}", style="cyan", end="")
            screen.print(f"  from {package}", style="dim")
            detail(entry["description"], 4)
            for parameter in entry["parameters"]:
                detail(_parameter(parameter), 6)


def _parameter(parameter: dict[str, Any]) -> str:
    default = parameter["default"]
    need = "optional" if default is None else f"default {json.dumps(default)}"
    need = "required" if parameter["required"] else need
    return f"- {parameter['name']} ({parameter['type']}; {need}) {parameter['description']}"
