from opsw import _late
from opsw.core import _clock


def test_the_clock_stands_still_while_something_loads(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(_late, "time", type("Time", (), {"monotonic": lambda: now[0]}))
    monkeypatch.setattr(_clock, "loading", _late._Pause())
    clock = _clock.Clock(10)
    now[0] += 1
    with _clock.loading:
        now[0] += 100
    now[0] += 2
    assert (clock.elapsed, clock.expired) == (3, False)
