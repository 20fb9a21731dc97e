"""Compiled code is used again exactly as long as nothing that went into it has changed."""

import importlib
import sys

import pytest

SOURCES = {
    "cached_constants": "STEP = 1\nFACTOR = 10\nUNUSED = 0\n",
    "cached_parts": """
from typing import NamedTuple
from cached_constants import STEP
from opsw.core._compiled import part

class Pair(NamedTuple):
    first: int
    second: int

@part
def advance(number):
    return number + STEP
""",
    "cached_kernel": """
import cached_constants
from cached_parts import advance
from opsw.core._compiled import kernel

@kernel
def run(pair):
    return advance(pair.first) * cached_constants.FACTOR + LAST

LAST = 0
""",
}


@pytest.fixture
def after(tmp_path, monkeypatch):
    """Edit a file, import all afresh, and return the kernel's answer and whether it compiled."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for name, source in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(source)

    def edit_and_run(name="cached_kernel", old="", new=""):
        path = tmp_path / f"{name}.py"
        path.write_text(path.read_text().replace(old, new))
        run = importlib.import_module("cached_kernel").run
        answer = run(sys.modules["cached_parts"].Pair(first=2, second=5))
        for module in SOURCES:
            del sys.modules[module]
        return answer, bool(run.stats.cache_misses)

    assert edit_and_run() == (30, True)
    return edit_and_run


def test_a_change_to_what_a_kernel_uses_takes_effect(after):
    assert after("cached_parts", "number + STEP", "number - STEP") == (10, True)
    assert after("cached_constants", "STEP = 1", "STEP = 4") == (-20, True)
    assert after("cached_constants", "FACTOR = 10", "FACTOR = 3") == (-6, True)
    assert after("cached_kernel", "LAST = 0", "LAST = 7") == (1, True)
    swapped = ("first: int\n    second: int", "second: int\n    first: int")
    assert after("cached_parts", *swapped) == (1, True)


def test_no_other_change_costs_a_compilation(after):
    assert after() == (30, False)
    assert after("cached_constants", "UNUSED = 0", "UNUSED = 1") == (30, False)
    assert after("cached_kernel", "@kernel", "# A comment.\n@kernel") == (30, False)
