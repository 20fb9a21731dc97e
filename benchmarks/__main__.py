"""Measure opsw, and print Markdown tables. Progress goes to standard error."""

import argparse
import os
import time
import traceback
from importlib import import_module

from benchmarks import machine
from benchmarks.output import progress

NAMES = (
    "paper",
    "optima",
    "proofs",
    "large",
    "one_way",
    "limits",
    "backends",
    "sets",
    "blind",
    "search",
    "windows",
    "teams",
    "variants",
    "cost",
    "policies",
    "confidence",
    "ai4tsp",
    "sweeps",
    "roads",
    "logs",
    "release",
)
"""Each is a module with `sections(quick)`, which yields Markdown."""


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"default: {' '.join(NAMES)}")
    parser.add_argument("--quick", action="store_true", help="only try the scripts, on less work")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(NAMES):
        parser.error(f"there is no benchmark {name!r}. Choose from {', '.join(NAMES)}")
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"  # Before NumPy loads.

    _show(f"# Benchmarks\n\n{machine.describe()}")
    if arguments.quick:
        _show("**A quick run: samples and limits are cut down, and no figure counts.**")
    failed = [name for name in arguments.names or NAMES if not _run(name, arguments.quick)]
    if failed:
        progress("failed:", *failed)
    return 1 if failed else 0


def _run(name: str, quick: bool) -> bool:
    """Print one benchmark. A failure is shown in its place, and does not cost the others."""
    began = time.perf_counter()
    _show(f"## {name}")
    progress(f"{name}: starting")
    try:
        for section in import_module(f"benchmarks.{name}").sections(quick):
            _show(section)
    except Exception as error:
        traceback.print_exc()
        _show(f"**Failed.** {type(error).__name__}: {error}")
        return False
    progress(f"{name}: done in {time.perf_counter() - began:.0f} s")
    return True


def _show(text: str) -> None:
    print(text, end="\n\n", flush=True)


if __name__ == "__main__":
    raise SystemExit(main())
