import io
import sys
import time

import numpy as np
import pytest
from rich.cells import cell_len

import opsw
from opsw._cli import progress
from opsw._cli.summary import print_summary
from opsw.core._result import Progress
from tests.missions import HOSTILE, on_a_line, with_hostile_names


@pytest.fixture
def shown(monkeypatch):
    def shown(result, columns=100, encoding="utf-8"):
        monkeypatch.setenv("COLUMNS", str(columns))
        monkeypatch.delenv("FORCE_COLOR", raising=False)
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        monkeypatch.setattr(sys, "stdout", stream)
        print_summary(result)
        return stream.buffer.getvalue().decode(encoding)

    return shown


def test_the_table_shows_where_the_guarantee_ends(shown):
    lines = [" ".join(line.split()) for line in shown(on_a_line()).splitlines()]
    at = lines.index("3 C 30 34.0 41.5 52.0 54.0 100%")
    assert "guarantee ends here" in lines[at + 1] and lines[at + 2].startswith("4 D 40 46.0")


def test_names_stay_text(shown):
    text = shown(with_hostile_names())
    assert all(name in text for name in [*HOSTILE[:4], HOSTILE[5], r"\x1b[31mred"])
    assert not {"\x1b", "\x07", "\x9b"} & set(text)


def test_a_name_that_the_terminal_cannot_encode_is_spelled_out(shown):
    assert r"\u6771\u4eac" in shown(with_hostile_names(), encoding="ascii")


@pytest.mark.parametrize("columns", [30, 50, 80])
def test_nothing_is_wider_than_the_terminal(shown, columns):
    text = shown(on_a_line("ABC", ids=["Home", *"ABC", "東" * 90], end="東" * 90), columns)
    assert max(map(cell_len, text.splitlines())) <= columns
    assert any("Place" in line and "Latest" in line for line in text.splitlines())


def test_a_long_name_gives_way_to_its_id(shown):
    places = opsw.Instance([0, 1], np.ones((2, 2)), ids=["0", "77"], names=["", "Mill " * 30])
    assert "... (77) " in shown(opsw.evaluate(places, ["77"], budget=9), 80)


def test_a_long_route_stays_short(shown):
    places = opsw.Instance(np.ones(500), coordinates=[(x, 0) for x in range(500)], end="anywhere")
    text = shown(opsw.evaluate(places, range(2, 501), budget=400, deviation=0.5))
    assert len(text.splitlines()) < 50
    assert "guarantee ends here" in text and text.count("more stops") == 2


def test_a_short_solve_shows_no_progress(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 3600)
    with progress.showing_progress() as update:
        update(Progress("solve", 1, 2, 0))
    assert capsys.readouterr() == ("", "")


def test_on_a_terminal_the_line_is_redrawn_without_news(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    with progress.showing_progress() as update:
        update(Progress("solve", 660, 700, 0))
        for _ in range(1000):
            if screen.getvalue().count("best score 660, bound 700") < 2:
                time.sleep(0.01)
    assert screen.getvalue().count("best score 660, bound 700") >= 2
    assert sys.stderr is screen
