"""Check the kept routes with Python's standard library alone: `python verify.py DATA_FOLDER`.

A record's first line has the instance's file and the score. Each further line is a route, by the
file's own ids. Lengths are added up in whole numbers.
"""

import csv
import math
import sys
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

HERE = Path(__file__).parent
Routes = list[list[int]]


def check(record: Path, data: Path) -> str:
    """What a record shows. It raises ValueError if that is not so."""
    (file, claimed), *lines = map(str.split, record.read_text().splitlines())
    routes = [list(map(int, line)) for line in lines]
    stops = [stop for route in routes for stop in route[1:-1]]
    family = "oplib" if file.endswith(".oplib") else "toptw"
    depot, scorer = (1, oplib_score) if family == "oplib" else (0, toptw_score)
    require(all(route[0] == route[-1] == depot for route in routes), "a route misses the depot")
    require(len({depot, *stops}) == len(stops) + 1, "a place is visited twice")
    score = scorer((data / family / file).read_text(), routes)
    require(score == int(claimed), f"the score is {score}")
    table = HERE.parent / "reference" / ("oplib_best.csv" if family == "oplib" else "toptw.csv")
    (published,) = (
        float(row["score"])
        for row in csv.DictReader(table.read_text().splitlines())
        if (row["file"], int(row.get("vehicles", 1))) == (file, len(routes))
    )
    require(score > published, f"{published:.0f} is published")
    return f"{record.stem}: {score}, against {published:.0f}"


def oplib_score(text: str, routes: Routes) -> int:
    parts: dict[str, list[str]] = {}
    for words in filter(None, map(str.split, text.replace(":", " ").splitlines())):
        if words[0][0].isalpha():
            parts[words[0]] = words[1:]
        else:
            parts[next(reversed(parts))] += words
    (route,), leg = routes, tsplib_weights(parts)
    length = sum(leg(a - 1, b - 1) for a, b in pairwise(route))
    require(length <= int(parts["COST_LIMIT"][0]), f"the length is {length}")
    return sum(int(parts["NODE_SCORE_SECTION"][2 * place - 1]) for place in route[1:])


def tsplib_weights(parts: dict[str, list[str]]) -> Callable[[int, int], int]:
    kind = parts["EDGE_WEIGHT_TYPE"][0]
    if kind == "EXPLICIT":
        require(parts["EDGE_WEIGHT_FORMAT"] == ["LOWER_DIAG_ROW"], "the matrix has another form")
        entries = parts["EDGE_WEIGHT_SECTION"]
        return lambda a, b: int(entries[max(a, b) * (max(a, b) + 1) // 2 + min(a, b)])
    numbers = list(map(float, parts["NODE_COORD_SECTION"]))
    points = list(zip(numbers[1::3], numbers[2::3], strict=True))

    def on_the_globe(a: int, b: int) -> int:
        (north, east), (up, right) = (
            [3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in points[at]] for at in (a, b)
        )
        p, q, r = math.cos(east - right), math.cos(north - up), math.cos(north + up)
        return int(6378.388 * math.acos(((1 + p) * q - (1 - p) * r) / 2) + 1)

    return {
        "EUC_2D": lambda a, b: int(math.dist(points[a], points[b]) + 0.5),
        "CEIL_2D": lambda a, b: math.ceil(math.dist(points[a], points[b])),
        "ATT": lambda a, b: math.ceil(math.dist(points[a], points[b]) / math.sqrt(10)),
        "GEO": on_the_globe,
    }[kind]


def toptw_score(text: str, routes: Routes) -> int:
    first, _, *lines = filter(None, map(str.split, text.splitlines()))
    unit = 10 if first[3] == "1" else 100  # Distances are cut off after one decimal, or two.
    rows = [[Fraction(word) * unit for word in line] for line in lines]
    for route in routes:
        time = 0
        for a, b in pairwise(route):
            square = (rows[a][1] - rows[b][1]) ** 2 + (rows[a][2] - rows[b][2]) ** 2
            time = max(time + rows[a][3] + math.isqrt(int(square)), rows[b][-2])
            require(time <= rows[b][-1], f"{b} is reached late")
    return sum(rows[stop][4] for route in routes for stop in route[1:-1]) // unit


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for path in sorted(HERE.glob("routes/*.txt")):
        try:
            print(check(path, Path(sys.argv[1])))
        except (ValueError, OSError) as error:
            sys.exit(f"{path.name}: {error}")
