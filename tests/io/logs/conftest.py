import pytest

import opsw


@pytest.fixture
def places(write):
    return write("p.csv", "id,score\nA,0\nB,1\nC,2\n")


@pytest.fixture
def read_log(write, places):
    """Reads a log between A, B and C. A leg holds both ways unless the log has both."""

    def read_log(text, **options):
        return opsw.read(places, history=write("t.csv", text), **{"symmetric": True} | options)

    return read_log
