"""The embedded OSRM on the made-up town of `examples/streets`."""

import bz2
import json
import os
import re
import signal
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import opsw
from opsw._io.roads import bindings, preparing
from opsw._io.roads.embedded import Embedded
from tests.browser import check_page
from tests.reference import ROOT

READ = "import opsw; print(opsw.read('mission.yaml').weights.sum())"


def leg(instance, origin, destination):
    return instance.weights[instance.index(origin), instance.index(destination)]


@pytest.fixture
def fresh(osrm, tmp_path, monkeypatch):
    """The folder of prepared maps in a cache that is empty."""
    monkeypatch.setenv("OPSW_CACHE", str(tmp_path / "own"))
    return tmp_path / "own" / "roads" / "maps"


def folders(maps):
    return [entry for entry in maps.iterdir() if entry.is_dir()]


def test_each_profile_takes_its_own_roads(osrm):
    car, foot = (opsw.read("mission.yaml", profile=each, unit="km") for each in ("car", "foot"))
    assert 2.8 < leg(car, "Depot", "Market") < 3.3, "a car goes round by the north bridge"
    assert 1.5 < leg(foot, "Depot", "Market") < 1.8, "a walker takes the footbridge"
    assert leg(car, "School", "Depot") > leg(car, "Depot", "School") + 0.3, "one street is one-way"
    cycled = opsw.read("mission.yaml", profile="bicycle")
    assert cycled.unit == "min" and 5 < leg(cycled, "Depot", "Market") < 15


def test_the_budget_or_a_speed_asks_for_distances(osrm):
    result = opsw.evaluate("mission.yaml", ["Bakery"], budget="5 km")
    assert result.unit == result.config["instance"]["unit"] == "km"
    paced = opsw.read("mission.yaml", speed="6 min/km").weights
    assert paced == pytest.approx(6 * opsw.read("mission.yaml", unit="km").weights)


def test_places_off_the_map_or_cut_off_are_named_and_never_planned(osrm, caplog, refusal):
    assert not {"Island", "Lighthouse"} & set(opsw.read("mission.yaml").ids)
    assert "'Lighthouse' (2.0 km)" in caplog.text
    assert "by way of 'Island': dropped as unreachable" in caplog.text
    assert "needs 'Lighthouse'" in refusal("mission.yaml", start="Lighthouse")
    assert "the required 'Island'" in refusal("mission.yaml", required=["Island"])
    Path("places.csv").write_text(Path("places.csv").read_text().replace("lat,lon", "lon,lat"))
    assert "latitude and longitude are not swapped" in refusal("mission.yaml")


def test_a_log_corrects_the_legs_that_it_lacks(osrm, write):
    routed = opsw.read("mission.yaml")
    ratios = {("Depot", "Bakery"): 1.4, ("Bakery", "School"): 1.5, ("Mill", "Depot"): 1.8}
    rows = [
        f"{a},{b},{leg(routed, a, b) * ratio * day}\n"
        for (a, b), ratio in ratios.items()
        for day in (0.9, 1, 1.1)
    ]
    logged = opsw.read("mission.yaml", history=write("t.csv", "from,to,minutes\n" + "".join(rows)))
    for pair, ratio in (ratios | {("Market", "Clinic"): 1.5}).items():
        assert leg(logged, *pair) == pytest.approx(ratio * leg(routed, *pair))
    unseen = logged.index("Market"), logged.index("Clinic")
    assert 0.25 < logged.deviations[unseen] / logged.weights[unseen] < 0.3


def test_the_outputs_follow_the_streets(osrm):
    result = opsw.evaluate("mission.yaml", ["Market", "Station"], budget="7.1 km")
    result.save("plan")
    planned, guaranteed = json.loads(Path("plan/route.geojson").read_bytes())["features"][:2]
    line = np.array(planned["geometry"]["coordinates"])
    steps = opsw.Instance(np.ones(len(line)), coordinates=line, geographic=True).weights.diagonal(1)
    km = opsw.read("mission.yaml", unit="km")
    routed = sum(leg(km, a, b) for a, b in zip(result.route, result.route[1:], strict=False))
    assert steps.sum() == pytest.approx(routed, rel=0.03)
    assert "OpenStreetMap" in guaranteed["properties"]["attribution"]
    track = ElementTree.parse("plan/route.gpx").find("{*}trk").findall("{*}trkseg/{*}trkpt")
    assert [[float(point.get(axis)) for axis in ("lon", "lat")] for point in track] == line.tolist()
    assert "<image " in Path("plan/report.html").read_text(encoding="utf-8")
    assert "© OpenStreetMap contributors" in check_page("plan/report.html")


def test_an_extract_is_prepared_once_whatever_it_is_called(fresh, caplog, monkeypatch):
    first = opsw.read("mission.yaml").weights
    Path("town.osm").rename("download")
    Path("places.csv").write_text(Path("places.csv").read_text() + "Extra,40,-30,1\n")
    assert opsw.read("mission.yaml", roads="download").weights[:-1, :-1].tolist() == first.tolist()
    assert caplog.text.count("Preparing") == 1
    Path("packed").write_bytes(bz2.compress(Path("download").read_bytes()))
    assert opsw.read("mission.yaml", roads="packed").weights[:-1, :-1].tolist() == first.tolist()
    monkeypatch.delattr(Embedded, "table")
    assert len(opsw.read("mission.yaml", roads="download")) == len(first) + 1


def test_a_damaged_cache_mends_itself(fresh):
    first = opsw.read("mission.yaml").weights
    for file in [*fresh.glob("*/*.hsgr"), *fresh.parent.glob("answers/*")]:
        file.write_bytes(file.read_bytes()[:300])
    assert opsw.read("mission.yaml").weights.tolist() == first.tolist()


def test_answers_that_cannot_be_cached_cost_only_a_warning(osrm, cache, caplog):
    cache.mkdir(exist_ok=True)
    (cache / "answers").touch()
    try:
        assert len(opsw.read("mission.yaml")) == 9
    finally:
        (cache / "answers").unlink()
    assert caplog.text.count("nothing can be cached here") == 1


def test_runs_at_the_same_time_prepare_once(fresh):
    command = [sys.executable, "-c", READ]
    runs = [subprocess.Popen(command, stdout=-1, stderr=-1, text=True) for _ in range(3)]
    sums, messages = zip(*(run.communicate() for run in runs), strict=True)
    assert {float(each) for each in sums} == {opsw.read("mission.yaml").weights.sum()}
    assert "".join(messages).count("Preparing") == len(folders(fresh)) == 1


def test_an_interrupted_preparation_leaves_nothing(fresh, monkeypatch):
    class Interrupting(dict):
        def items(self):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(preparing, "_MILESTONES", Interrupting())
        opsw.read("mission.yaml")
    assert folders(fresh) == []


@pytest.mark.skipif(os.name != "posix", reason="uses signals and limits of POSIX")
def test_a_killed_run_and_a_full_disk_leave_no_broken_cache(fresh):
    def run(before):
        return subprocess.run([sys.executable, "-c", f"{before}; {READ}"], capture_output=True)

    dying = "import os, opsw._io.roads.preparing as p"
    dying += "; p._check_room = lambda *_: os.kill(os.getpid(), 9)"
    assert run(dying).returncode == -signal.SIGKILL and "draft" in folders(fresh)[0].name
    full = run("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))")
    assert b"(the disk is full). Free some room" in full.stderr and folders(fresh) == []
    assert len(opsw.read("mission.yaml")) == 9


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda text: text[:-700], "damaged or cut off"),
        (lambda text: re.sub("highway", "railway", text), "no roads for the profile car"),
        (lambda text: "id,score\n", "no OpenStreetMap extract"),
        (lambda text: "", "no OpenStreetMap extract"),
    ],
)
def test_a_bad_extract_gets_one_error(osrm, cache, refusal, change, expected):
    Path("town.osm").write_text(change(Path("town.osm").read_text()))
    message = refusal("mission.yaml")
    assert "town.osm" in message and expected in message
    assert not list(cache.glob("maps/*draft*"))


def test_a_sweep_compares_profiles(osrm):
    axes = {"profile": ["car", "foot"]}
    opsw.sweep("mission.yaml", axes, out="study", jobs=1, tie_break="none")
    lines = map(json.loads, Path("study/results.jsonl").read_text().splitlines())
    scores = {line["settings"]["profile"]: line["result"]["guaranteed_score"] for line in lines}
    assert scores["car"] > scores["foot"]


def test_the_tutorial_holds(osrm):
    tutorials = pytest.importorskip("docs._tools.tutorials", reason="needs mkdocs")
    page, _ = tutorials.follow("roads", (ROOT / "docs/tutorials/roads.md").read_text("utf-8"))
    assert page.count("Guaranteed score") == 3


def test_without_the_extra_the_ways_out_are_named(refusal, monkeypatch):
    def version(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", version)
    bindings.osrm_version.cache_clear()
    message = refusal("mission.yaml")
    assert '".[roads]"' in message and "OSRM server" in message
    assert ("Python 3.12" in message) == (sys.version_info < (3, 12))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"weights": "places.csv"}, "would both give the weights"),
        ({"roads": "none"}, "instance.profile: this needs instance.roads"),
        ({"profile": "boat"}, "'boat' is not a choice"),
        ({"snap": 300}, "such as 500 m"),
    ],
)
def test_keys_that_do_not_go_together_are_refused(refusal, keys, expected):
    assert expected in refusal("mission.yaml", **keys)


def test_straight_lines_are_said_to_be_so():
    (note,) = opsw.evaluate("places.csv", ["Mill"], budget=9).notes
    assert "straight lines" in note and "instance.roads" in note
    assert not opsw.evaluate("places.csv", ["Mill"], budget=9, roads="none").notes


def test_a_teams_report_and_tracks_follow_the_streets(osrm):
    result = opsw.evaluate("mission.yaml", [["Market"], ["School"]], vehicles=2)
    result.save("team")
    assert all(each["used"] for each in result.routes)
    assert all("<trkseg>" in Path(f"team/route-vehicle-{at}.gpx").read_text() for at in (1, 2))
    assert "<image " in Path("team/report.html").read_text(encoding="utf-8")
    assert "© OpenStreetMap contributors" in check_page("team/report.html")
