import datetime
import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest
from pyproj import Geod

import opsw
from opsw._io.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES

CLEAN = "id,x,y,score\n007,0,0,0\nCafé,3.5,-4,12.5\nNO,1200.25,2,7\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "split accent": CLEAN.replace("é", "e\u0301"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "title and gaps": "Places, by score\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "synonyms": CLEAN.replace("id,x,y,score", " Name , X ,Y,PROFIT"),
    "quoted commas": CLEAN.replace("3.5", '"3,5" ').replace("1200.25", '"1.200,25"'),
    "grouped": GERMAN.replace("1200", "1\u00a0200").replace("-", "−"),
    "markdown": f"```csv\n{CLEAN}```\n",
    "spaces": CLEAN.replace(",", "   "),
}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def points(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def point(lon, lat, /, **properties):
    return {"geometry": {"type": "Point", "coordinates": [lon, lat]}, "properties": properties}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_gives_the_same_instance_however_it_was_saved(write, way):
    clean = opsw.read(write("clean.csv", CLEAN))
    assert clean.ids == ("007", "Café", "NO")
    assert clean.weights[0, 1] == np.hypot(3.5, 4)
    assert opsw.read(write("saved.csv", SAVED[way])).digest == clean.digest


def test_a_guessed_code_page_is_reported_and_a_stated_one_is_used(write, caplog):
    file = write("p.csv", "id,x,y,score\nŁódź,0,0,1\n".encode("cp1250"))
    assert opsw.read(file, encoding="cp1250").ids == ("Łódź",)
    assert not caplog.text
    opsw.read(write("p.csv", SAVED["windows"]))
    assert "cp1252" in caplog.text and "Café" in caplog.text


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (CLEAN + "NO,1,1,1\n", "row 5, column id: the id 'NO' is repeated from row 4"),
        (CLEAN + "D,1,1,ten\n", "row 5, column score: 'ten' is not a number"),
        (CLEAN + "D,1,1,NaN\n", "row 5, column score: 'NaN' is not a number"),
        (CLEAN + "D,1,1,-3\n", "row 5, column score: -3 is negative"),
        (CLEAN + "D,,1,3\n", "row 5, column x: the number is missing"),
        (CLEAN + "D,1", "row 5: the row has 2 of the header's 4 cells"),
        (CLEAN + "D,1,5,2,3\n", "row 5: the row has 5 cells"),
        (CLEAN + '"D,1,1,3\nE,1,1,3\n', "row 5: the quotes do not pair up"),
        (CLEAN + "Total,1,1,19.5\n", "row 5: this is a row of totals"),
        ("id,x,y\nA,1,1\nTotal,1,1\n", "row 3: this is a row of totals"),
        ("name,x,y\nA,1,1\nA,2,2\n", "set `instance.columns.id` to `null` to number them"),
        ("id,lat,lon,score\nA,120,5,1\n", "row 2, column lat: 120 is no latitude"),
        ("id,lat,score\nA,12,1\n", "there is no column 'lon'"),
        ("id,x,y,prize,profit\nA,1,1,2,3\n", "'prize', 'profit' could each be 'score'"),
        ("id,x,y,score,required\nA,1,1,2,maybe\n", "column required: 'maybe' is neither"),
        ("id;x;y;score\nA;1;1;1.234\n", "1.234 could be 1.234 or 1234"),
        ('id,x,y,score\nA,1,1,"1,234"\n', "1,234 could be 1.234 or 1234"),
        ("id,score\nA,1\n", "no coordinates and no weights"),
        ("id,x,y,score\n", "there are no places"),
        ("", "the file is empty"),
        (CLEAN.encode() + b"Caf\xe9s,1,1,1\n", "line 5: the file is UTF-8 but for a letter"),
        (b"PK\x03\x04 cut", "damaged or cut off"),
        (points(point(1, 2, score=1))[:-9], "the JSON is broken or cut off"),
        (points({"geometry": {"type": "LineString"}}), "feature 1: this is not a point"),
        (points(point(1, 2, score=1), crs="EPSG:3857"), "not in WGS 84"),
        pytest.param("x,y,score\n" + "1,1,1\n" * 10_001, "limit of 10,000", id="too many"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(write, refusal, content, expected):
    message = refusal(write("p.csv", content))
    assert message.startswith("p.csv") and expected in message


def test_a_stated_decimal_mark_settles_a_number(write):
    file = write("p.csv", "x;y;score\n1;1;1.234\n")
    assert opsw.read(file, decimal=".").scores[0] == 1.234
    assert opsw.read(file, decimal=",").scores[0] == 1234


def test_doubtful_columns_and_rows_are_reported(write, caplog):
    instance = opsw.read(write("p.csv", "x,y,score,Zone,servce\n0,0,1,N,5\n1,1,2,S\n"))
    assert instance.ids == ("1", "2")
    assert instance.columns == {"zone": ("N", "S"), "servce": ("5", "")}
    assert "Did you mean 'service'?" in caplog.text and "row 3 is shorter" in caplog.text


def test_distances_are_geodesic_across_the_180th_meridian_and_speed_makes_minutes(write):
    text = "id,lat,lng,score,service\nA,16°30'S,179.9,0,\nB,-16.5,179.9 W,1,1 h 30 min\n"
    instance = opsw.read(write("p.csv", text), speed="30 km/h")
    metres = Geod(ellps="WGS84").inv(179.9, -16.5, -179.9, -16.5)[2]
    assert instance.weights[1, 0] == pytest.approx(metres / 500, rel=1e-12)
    assert (instance.unit, instance.service[1]) == ("min", 90)


def test_a_large_geodesic_matrix_has_pyproj_s_values():
    lon, lat = np.random.default_rng(0).uniform(-90, 90, (2, 320))
    instance = opsw.Instance(np.ones(320), coordinates=np.c_[lon, lat], geographic=True)
    metres = Geod(ellps="WGS84").inv(lon, lat, lon[::-1], lat[::-1])[2]
    assert np.fliplr(instance.weights).diagonal() == pytest.approx(metres / 1000, rel=1e-12)


def test_a_service_time_needs_weights_that_are_times(write, refusal):
    file = write("p.csv", "lat,lon,score,service (min)\n1,1,1,5\n")
    assert "instance.speed" in refusal(file)


def test_geojson_keeps_ids_as_typed_and_trusts_the_geometry(write):
    text = points(point(1, 2, name=1.25, score=0, lat=9), point(3, 4, Name="B", Score="2,5"))
    instance = opsw.read(write("p.geojson", text.replace("1.25", "1.10")))
    assert (instance.ids, instance.scores[1]) == (("1.10", "B"), 2.5)
    assert instance.coordinates.tolist() == [[1, 2], [3, 4]]


def test_a_workbook_gives_what_its_cells_show(write, refusal):
    rows = [["id", "x", "y", "score", "service"], [7, 1.234, 0, "2,5", datetime.time(0, 1, 30)]]
    book = workbook(Notes=[["hello"]], Monday=[["Title"], *rows], Tuesday=rows)
    book["Monday"]["A3"].number_format = "000"
    file = write("p.xlsx", saved(book))
    assert "'Monday', 'Tuesday' could each be the places" in refusal(file)
    instance = opsw.read(file, sheet="Monday", unit="min")
    assert (instance.ids, instance.scores[0], instance.service[0]) == (("007",), 2.5, 1.5)
    assert instance.coordinates[0, 0] == 1.234


def test_one_workbook_can_hold_places_weights_and_history(write):
    book = workbook(
        Sites=[["id", "score"], ["A", 0], ["B", 1]],
        Weights=[[None, "A", "B"], ["A", None, 4], ["B", 6, None]],
        History=[["from", "to", "weight"], ["A", "B", 8], ["A", "B", 12]],
    )
    file = write("all.xlsx", saved(book))
    assert opsw.read(file, weights=file, history=file).weights.tolist() == [[0, 10], [6, 0]]


def test_files_over_the_limits_are_refused(write, refusal, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert "larger than the limit" in refusal("huge.csv")
    with (
        zipfile.ZipFile("packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(101):
            member.write(bytes(MAX_UNPACKED_BYTES // 100))
    assert "unpacked, the workbook is over the limit" in refusal("packed.xlsx")


def test_a_missing_file_gets_the_nearest_name(write, refusal):
    write("places.csv", CLEAN)
    assert "Did you mean 'places.csv'?" in refusal("plases.csv")
