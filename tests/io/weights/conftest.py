import pytest


@pytest.fixture
def trio(write):
    """Three made-up places on a meridian, 1.1 km and 2.2 km apart."""
    return write("p.csv", "id,lat,lon,score\nA,50,8,0\nB,50.01,8,1\nC,50.03,8,2\n")
