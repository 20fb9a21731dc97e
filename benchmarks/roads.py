"""What getting the weights from a map costs, beside OSRM alone."""

import csv
import http.client
import json
import logging
import os
import shutil
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, product
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np

import opsw
from benchmarks.checking import WrongAnswer
from benchmarks.data import data_file
from benchmarks.output import duration, markdown, noted, section, verdict
from opsw._io.config import load_config
from opsw._io.places.formats import read_places_file
from opsw._io.places.request import Request
from opsw._io.reading import load_instance
from opsw._io.roads import embedded
from opsw._io.roads.bindings import osrm, osrm_version
from opsw._io.roads.extract import open_extract
from opsw._io.roads.preparing import prepared
from opsw._io.weights.weighing import weigh
from tests.io.roads.servers import routed

TARGET = 1.5
PAGE = 100
SIZES = (100, 1000, 3000)


def sections(quick: bool) -> Iterator[str]:
    try:
        version = osrm_version()
    except opsw.InputError as error:
        yield f"**Not run:** {error.cause}."
        return
    logging.getLogger("opsw").setLevel(logging.ERROR)
    extract, rows, ratios = data_file("monaco.osm.pbf"), [], []
    with TemporaryDirectory() as folder, patch.dict(os.environ, OPSW_CACHE=folder):
        preparing, base = _timed(lambda: prepared(open_extract(extract), "car"))
        with routed(base) as url:
            for way, count in product(("embedded", "server"), (100, 300) if quick else SIZES):
                file, points = _write_places(Path(folder), count)
                roads, alone = (url, _by_pages) if way == "server" else (extract, _in_one_call)
                peer = (url if way == "server" else base, points)
                runs = [_measure(file, roads, alone, peer) for _ in range(max(1, 3000 // count))]
                own, first, cached, whole = map(statistics.median, zip(*runs, strict=True))
                ratios.append(first / own)
                times = (
                    duration(own),
                    duration(first),
                    f"{first / own:.2f}",
                    duration(cached),
                    duration(whole),
                )
                rows.append(noted(way, f"{count:,}", *times))
    logging.getLogger("opsw").setLevel(logging.NOTSET)
    yield section(
        "Weights from roads",
        f"Driving times in Monaco by OSRM {version}. Preparing the map took {duration(preparing)}.",
        markdown(
            ["way", "places", "OSRM alone", "opsw", "ratio", "cached", "all of `opsw.read`"], rows
        ),
        f"Target: at most {TARGET} times OSRM alone: {verdict(max(ratios) <= TARGET)}.",
    )


def _measure(file: Path, roads: object, alone: Callable, peer: tuple) -> tuple[float, ...]:
    """The seconds of OSRM alone, of opsw's weighing, of the same again, and of all reading."""
    config = load_config({"instance": {"file": file, "roads": roads, "snap": "5 km"}})
    places = read_places_file(file, Request.of(config))
    own, seconds = _timed(lambda: alone(*peer))
    times = [own]
    jobs = [partial(weigh, places, config)] * 2 + [partial(load_instance, config)]
    for job, is_first in zip(jobs, (True, False, True), strict=True):
        if is_first:
            shutil.rmtree(file.parent / "roads" / "answers", ignore_errors=True)
            embedded._load.cache_clear()
        taken, found = _timed(job)
        if not np.allclose(60 * found.weights, seconds.clip(0)):
            raise WrongAnswer(f"the weights of {len(seconds)} places are not OSRM's")
        times.append(taken)
    return tuple(times)


def _in_one_call(base: Path, points: list[tuple[float, float]]) -> np.ndarray:
    engine = osrm.OSRM(storage_config=str(base), algorithm="CH", use_shared_memory=False)
    rows = engine.Table(osrm.TableParameters(coordinates=points, generate_hints=False))["durations"]
    return np.fromiter(chain.from_iterable(rows), float, len(points) ** 2).reshape(len(points), -1)


def _by_pages(url: str, points: list[tuple[float, float]]) -> np.ndarray:
    texts, seconds = [f"{lon},{lat}" for lon, lat in points], np.empty((len(points),) * 2)
    sides = (";".join(map(str, range(first, first + PAGE))) for first in (0, PAGE))
    apart = "&sources={}&destinations={}".format(*sides)
    pages = [slice(first, first + PAGE) for first in range(0, len(points), PAGE)]
    with closing(http.client.HTTPConnection(url.removeprefix("http://"))) as connection:
        for count, (rows, columns) in enumerate(product(pages, pages), 1):
            if count % 500 == 0:  # osrm-routed hangs up after 512 requests.
                connection.close()
            places = ";".join(texts[rows] if rows == columns else texts[rows] + texts[columns])
            path = f"/table/v1/car/{places}?generate_hints=false{apart * (rows != columns)}"
            connection.request("GET", path, headers={"Connection": "keep-alive"})
            seconds[rows, columns] = json.load(connection.getresponse())["durations"]
    return seconds


def _write_places(folder: Path, count: int) -> tuple[Path, list[tuple[float, float]]]:
    """Made-up places, scattered around the real ones."""
    with data_file("monaco-places.csv").open(encoding="utf-8") as stream:
        real = [(float(row["lon"]), float(row["lat"])) for row in csv.DictReader(stream)]
    random = np.random.default_rng(0)
    points = (random.choice(real, count) + random.normal(0, 5e-4, (count, 2))).round(6).tolist()
    file = folder / "places.csv"
    file.write_text("lon,lat,score\n" + "".join(f"{lon},{lat},1\n" for lon, lat in points))
    return file, list(map(tuple, points))


def _timed(work: Callable):
    began = time.perf_counter()
    outcome = work()
    return time.perf_counter() - began, outcome
