"""A real `osrm-routed`. A relay or a mock adds only the faults that it cannot be made to show."""

import base64
import json
import threading
from pathlib import Path

import pytest

import opsw
from opsw._cli import main
from opsw._io.roads import connection
from opsw._io.roads.address import Address
from opsw._io.roads.server import Server
from tests.io.roads.servers import fetch, routed, serving

SECRETS = ("alice", "s3cr@t/x", "s3cr%40t%2Fx", "k3y-k3y")


def read(url, **keys):
    return opsw.read("places.csv", roads=url, **keys)


def tables(server):
    return sum(request.path.startswith("/table") for request in server.requests)


@pytest.mark.parametrize("unit", ["min", "km"])
def test_a_server_with_a_small_limit_gives_the_embedded_weights(prepare, unit):
    with routed(prepare(), "--max-table-size", 3) as url:
        served = read(f"{url}/table/v1/driving/", unit=unit)
    embedded = read("town.osm", unit=unit)
    assert (served.ids, served.weights.tolist()) == (embedded.ids, embedded.weights.tolist())


def test_answers_are_cached_until_the_server_has_another_map(prepare, caplog):
    with routed(prepare()) as url:
        driven = read(url).weights
    assert read(url).weights.tolist() == driven.tolist()
    assert "does not answer, so the cache is used" in caplog.text
    with routed(prepare(profile="foot"), "--port", url.rpartition(":")[2]):
        assert read(url).weights.sum() > 2 * driven.sum()


def test_a_profile_that_the_server_lacks_is_refused(town_server, refusal):
    assert len(read(town_server, profile="car")) == 9
    assert "for the profile car, not foot" in refusal(town_server, profile="foot", call=read)


def test_error_codes_are_explained(prepare, refusal):
    with routed(prepare(), "--default-radius", 100) as url:
        assert "a place has no road near it" in refusal(url, call=read)
        assert "does not understand the path" in refusal(f"{url}/maps", call=read)
        assert "does not know an option" in refusal(f"{url}?colour=red", call=read)
    assert "does not answer (Connection refused)" in refusal(url, call=read)


def test_a_server_that_stops_halfway_is_asked_only_for_the_rest(town_server, refusal, monkeypatch):
    def answer(request):
        status, body = fetch(town_server, request.path)
        is_cut = is_failing and tables(relay) > 6
        return status, body[: 20 if is_cut else None], {"Content-Length": len(body)}

    monkeypatch.setattr(Server, "page", 4)
    with serving(answer) as relay:
        is_failing = True
        assert "does not answer (it broke off)" in refusal(relay.url, call=read)
        is_failing, relay.requests = False, []
        assert read(relay.url).weights.tolist() == read("town.osm").weights.tolist()
        assert tables(relay) == 3
        read(relay.url)
        assert tables(relay) == 3


def test_a_plan_is_saved_although_the_server_has_gone(prepare, caplog):
    with routed(prepare()) as url:
        result = opsw.evaluate("places.csv", ["Market"], roads=url, budget=30)
        result.save("up")
        later = opsw.evaluate("places.csv", ["Clinic", "Mill"], roads=url, budget=30)
    later.save("down")
    assert Path("up/route.gpx").read_text(encoding="utf-8").count("<trkpt") > 15
    assert Path("down/route.gpx").read_text(encoding="utf-8").count("<trkpt") == 4
    assert caplog.text.count("drawn as straight lines") == 1


def test_no_file_or_message_holds_a_credential(town_server, cache, tmp_path, capfd):
    def answer(request):
        pair = base64.b64encode(b"alice:s3cr@t/x").decode()
        if request.headers["Authorization"] != f"Basic {pair}" or "key=k3y-k3y" not in request.path:
            return 401, request.path.encode()
        return fetch(town_server, request.path.replace("&key=k3y-k3y", ""))

    def run(*arguments):
        return main(list(arguments))

    with serving(answer) as relay:
        url = relay.url.replace("//", "//alice:s3cr%40t%2Fx@") + "/?key=k3y-k3y"
        solve = ("solve", "places.csv", "--budget", "9", "--json", "--out", "out/plan", "--set")
        assert not run(*solve, f"instance.roads={url}")
        assert run(*solve, f"instance.roads={url.replace('alice', 'malice')}") == 2
        assert run(*solve, f"instance.roads={url.removeprefix('http://')}") == 2
        opsw.sweep("places.csv", {"roads": [url]}, out="out/axis", budget=9, jobs=1)
        opsw.sweep("places.csv", {"budget": [9]}, out="out/fixed", roads=url, jobs=1)
    files = [file for folder in (tmp_path / "out", cache) for file in folder.rglob("*")]
    everything = "".join([*capfd.readouterr(), *map(str, files)]).encode()
    everything += b"".join(file.read_bytes() for file in files if file.is_file())
    assert relay.url.encode() in everything and b"refuses access" in everything
    assert not [secret for secret in SECRETS if secret.encode() in everything]


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("https://alice:s3cr@t/x@osrm.example/foot", "https://osrm.example/foot"),
        ("http://osrm.example?key=k3y-k3y&exclude=toll", "http://osrm.example?exclude=toll"),
        ("http://alice@osrm.example/?mail=alice@example#k3y-k3y", "http://osrm.example/"),
    ],
)
def test_an_address_shows_without_its_credentials(url, shown):
    assert (Address.of(url), repr(Address.of(url))) == (shown, repr(shown))


@pytest.mark.parametrize("url", ["localhost:5000", "ftp://osrm.example", "http://", "http://a:b"])
def test_what_is_no_http_address_is_refused_before_any_request(refusal, url, monkeypatch):
    monkeypatch.delattr(connection.Connection, "ask")
    assert "no address of an HTTP server" in refusal(url, call=read)


def test_only_the_named_server_is_contacted(refusal, monkeypatch):
    with (
        serving(lambda _: (200, b"{}")) as other,
        serving(lambda _: (302, b"", {"Location": other.url})) as named,
    ):
        for variable in ("http_proxy", "HTTP_PROXY", "all_proxy"):
            monkeypatch.setenv(variable, other.url)
        assert "points to another address" in refusal(named.url, call=read)
    assert (len(named.requests), other.requests) == (1, [])


def test_a_busy_or_silent_server_gets_three_attempts(refusal, monkeypatch):
    with serving(lambda _: (503, b"")) as busy:
        assert "HTTP status 503" in refusal(busy.url, call=read)
    assert len(busy.requests) == 3
    monkeypatch.setattr(connection, "ANSWER_SECONDS", 0.05)
    ended = threading.Event()
    with serving(lambda _: ended.wait() and (200, b"")) as silent:
        assert "it took too long" in refusal(silent.url, call=read)
        ended.set()


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<html>Welcome</html>", "the answer is not OSRM's"),
        ({"code": "Ok", "durations": [[0]]}, "does not have the form of OSRM's"),
        ({"code": "Ok", "durations": [[1] * 11] * 11}, "does not have the form of OSRM's"),
        ({"code": "TooBig"}, "not even one leg"),
        ({"code": "Odd", "message": "key k3y-k3y is wrong"}, "key *** is wrong"),
    ],
)
def test_a_strange_answer_gets_one_error(refusal, body, expected):
    with serving(lambda _: (200, json.dumps(body).encode())) as server:
        assert expected in refusal(f"{server.url}?key=k3y-k3y", call=read)
