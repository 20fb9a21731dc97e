"""Tests that need OSRM skip without it, unless OPSW_ROADS is set. `bash .ci/run roads` sets it."""

import os
import shutil

import pytest

import opsw
from opsw._io.roads import connection
from opsw._io.roads.bindings import osrm_version
from opsw._io.roads.extract import open_extract
from opsw._io.roads.preparing import prepared
from tests.io.roads.servers import routed
from tests.reference import ROOT

TOWN = ROOT / "examples" / "streets"


@pytest.fixture(scope="session")
def shared_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(autouse=True)
def cache(shared_cache, tmp_path, monkeypatch):
    """The tests share the prepared maps, and each begins without answers, in the made-up town."""
    monkeypatch.setenv("OPSW_CACHE", str(shared_cache))
    monkeypatch.setattr(connection, "PAUSES", (0, 0))
    shutil.rmtree(shared_cache / "roads" / "answers", ignore_errors=True)
    shutil.copytree(TOWN, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return shared_cache / "roads"


@pytest.fixture
def osrm():
    try:
        osrm_version()
    except opsw.InputError as error:
        (pytest.fail if os.environ.get("OPSW_ROADS") else pytest.skip)(error.cause)


@pytest.fixture
def prepare(osrm):
    return lambda file=TOWN / "town.osm", profile="car": prepared(open_extract(file), profile)


@pytest.fixture
def town_server(prepare):
    with routed(prepare()) as url:
        yield url
