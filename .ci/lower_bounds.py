"""Print the oldest versions that pyproject.toml lets a user install, as constraints for pip."""

import re
import tomllib
from pathlib import Path

TOOLS = ("benchmarks", "docs", "lint", "test")
"""The extras for work on opsw, which take the newest versions."""

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
extras = [needs for name, needs in project["optional-dependencies"].items() if name not in TOOLS]
for needs in (project["dependencies"], *extras):
    for requirement in needs:
        if requirement.startswith("opsw["):
            continue
        found = re.fullmatch(r"([\w.-]+)(?:\[.*\])?[^;]*>=\s*([\w.]+)[^;]*(;.*)?", requirement)
        if found is None:
            raise SystemExit(f"{requirement} has no lower bound. Give it one in pyproject.toml.")
        print(f"{found[1]}=={found[2]}{found[3] or ''}")
