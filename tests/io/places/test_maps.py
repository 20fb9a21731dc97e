"""GPX, KML, IOF XML, Overpass and Takeout. All content is made up."""

import io
import json
import zipfile

import numpy as np
import pytest

import opsw
from opsw._io import xml_tree

KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Map</name>
<Folder><name>Sights</name>
<Placemark><name>Yard</name><Point><coordinates> 10, 50 </coordinates></Point></Placemark>
<Placemark><name>Path</name><LineString><coordinates>1,1 2,2</coordinates></LineString></Placemark>
<Placemark><name><![CDATA[Mill & Co]]></name>
<ExtendedData><Data name="Score"><value>7.5</value></Data></ExtendedData>
<Polygon><outerBoundaryIs><LinearRing><coordinates>
10,50,0 10.2,50,0 10.2,50.2,0 10,50.2,0 10,50,0
</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Folder>
<Placemark><name>Dam</name><Point><coordinates>11,51</coordinates></Point><ExtendedData>
<SchemaData><SimpleData name="score">3</SimpleData></SchemaData></ExtendedData></Placemark>
</Document></kml>"""

SQUARE = [{"lon": lon, "lat": lat} for lon, lat in [(1, 1), (3, 1), (3, 3), (1, 3), (1, 1)]]


def gpx(body, head=""):
    return f'{head}<gpx xmlns="http://www.topografix.com/GPX/1/0" xmlns:e="urn:e">{body}</gpx>'


def waypoint(name, rest="", tag="wpt", lat=50):
    return f'<{tag} lat="{lat}" lon="10"><ele>312.5</ele><name>{name}</name>{rest}</{tag}>'


def iof(*courses):
    controls = "".join(
        f'<Control><Id>{code}</Id><MapPosition x="{x}" y="-4" unit="mm"/></Control>'
        for code, x in [("31", 30), ("S1", 0), ("32", 50), ("X", 9), ("F1", 10)]
    )
    return (
        '<CourseData xmlns="http://www.orienteering.org/datastandard/3.0"><RaceCourseData>'
        f"<Map><Scale>10000</Scale></Map>{controls}{''.join(courses)}</RaceCourseData></CourseData>"
    )


def course(name, **scores):
    def entry(code, kind, rest=""):
        return f'<CourseControl type="{kind}"><Control>{code}</Control>{rest}</CourseControl>'

    controls = [entry(code[1:], "Control", f"<Score>{n}</Score>") for code, n in scores.items()]
    entries = [entry("S1", "Start"), *controls, entry("X", "CrossingPoint"), entry("F1", "Finish")]
    return f"<Course><Name>{name}</Name>{''.join(entries)}</Course>"


def features(*pairs):
    listed = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": at}, "properties": facts}
        for at, facts in pairs
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def test_kml_gives_points_and_outlines_with_their_data_also_when_zipped(write, caplog):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", KML)
    for content in (KML, packed.getvalue()):
        instance = opsw.read(write("map", content))
        assert instance.ids == ("Yard", "Mill & Co", "Dam")
        assert instance.scores.tolist() == [0, 7.5, 3]
        assert instance.coordinates == pytest.approx(np.array([[10, 50], [10.1, 50.1], [11, 51]]))
        assert instance.columns["folder"] == ("Sights", "Sights", "")
    assert "left out, as lines or without a position: 'Path'" in caplog.text


def test_gpx_waypoints_may_share_a_name_and_carry_a_score(write, caplog):
    score = "<extensions><e:info><e:score>4</e:score></e:info></extensions>"
    body = waypoint("Hut") + waypoint("Café", score) + waypoint("Café", score) + waypoint("", score)
    content = gpx(body, '<?xml version="1.0" encoding="ISO-8859-1"?>').encode("latin-1")
    instance = opsw.read(write("w.gpx", content))
    assert instance.ids == ("Hut", "Café #2", "Café #3", "#4")
    assert instance.scores.tolist() == [0, 4, 4, 4] and "not UTF-8" not in caplog.text


def test_a_gpx_route_gives_each_place_once_and_a_height_is_no_score(write):
    points = [
        waypoint(name, tag="rtept", lat=lat) for name, lat in zip("ABA", (1, 2, 1), strict=True)
    ]
    instance = opsw.read(write("r.gpx", gpx(f"<rte>{''.join(points)}</rte>")))
    assert (instance.ids, instance.scores.tolist()) == (("A", "B"), [0, 1])


def test_a_score_course_has_its_start_finish_and_scores_in_metres(write, refusal):
    instance = opsw.read(write("c.xml", iof(course("Long", _31=30, _32=50))))
    assert (instance.start, instance.end, instance.unit) == ("S1", "F1", "m")
    assert dict(zip(instance.ids, instance.scores, strict=True)) == {
        "31": 30,
        "S1": 0,
        "32": 50,
        "F1": 0,
    }
    assert instance.weights[1].tolist() == [300, 0, 500, 100]
    write("c.xml", iof(course("Long", _31=30, _32=50), course("Short", _31=10)))
    assert "'Long', 'Short' could each be" in refusal("c.xml")
    assert opsw.read("c.xml", sheet="Short").scores.tolist() == [10, 0, 0]


def test_overpass_gives_nodes_and_outlines_in_each_of_its_forms(write, caplog):
    box = {"minlon": 1, "minlat": 1, "maxlon": 3, "maxlat": 3}
    shapes = [{"center": {"lon": 2, "lat": 2}}, {"geometry": SQUARE}, {"bounds": box}]
    shapes.append({"nodes": [10, 11, 12, 13, 10]})
    elements = [
        {
            "type": "node",
            "id": 1,
            "lon": 2,
            "lat": 2,
            "tags": {"name": "Garage", "service": "tyres"},
        }
    ]
    elements += [
        {"type": "way", "id": at, "tags": {"building": "yes"}, **shape}
        for at, shape in enumerate(shapes)
    ]
    elements += [{"type": "node", "id": 10 + at, **corner} for at, corner in enumerate(SQUARE[:4])]
    instance = opsw.read(write("e.json", json.dumps({"elements": elements, "remark": "timed out"})))
    assert instance.ids == ("node/1", "way/0", "way/1", "way/2", "way/3")
    assert instance.names[:2] == ("Garage", "way/0")
    assert instance.coordinates == pytest.approx(np.full((5, 2), 2))
    assert "may be incomplete" in caplog.text
    way = '<way id="7"><center lat="2" lon="3"/><nd ref="1"/><tag k="name" v="Mill"/></way>'
    instance = opsw.read(write("e.osm", f'<osm version="0.6">{way}</osm>'))
    assert (instance.names, instance.coordinates.tolist()) == (("Mill",), [[3, 2]])
    instance = opsw.read(write("e.csv", "@id\t@lat\t@lon\tname\n7\t2\t3\tMill\n"))
    assert (instance.ids, instance.names) == (("7",), ("Mill",))


def test_a_saved_place_at_0_0_lies_where_its_link_says_or_is_left_out(write, caplog):
    link = "http://maps.example/?q="
    content = features(
        ([10, 50], {"google_maps_url": link, "location": {"name": "Mill", "address": "1 Lane"}}),
        ([0, 0], {"google_maps_url": link + "50.5,10.5"}),
        ([0, 0], {"google_maps_url": link + "2+High+Street"}),
    )
    instance = opsw.read(write("Saved Places.json", content))
    assert instance.ids[0] == "Mill" and instance.coordinates.tolist() == [[10, 50], [10.5, 50.5]]
    assert "without a position: '2 High Street'" in caplog.text


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (gpx(waypoint("&a;"), '<!DOCTYPE gpx [<!ENTITY a "text">]>'), "defines entities"),
        (gpx(waypoint("&a;"), '<!DOCTYPE gpx [<!ENTITY a SYSTEM "w.xml">]>'), "defines entities"),
        (gpx("<a>" * 100 + "</a>" * 100), "nested deeper than the limit of 100"),
        (gpx("\n" + waypoint("A"))[:-3], "line 2: the XML is broken or cut off"),
        (gpx("<trk/>"), "has no waypoints"),
        (gpx(waypoint("A", lat="north")), "waypoint 1, column lat: 'north' is not a number"),
        (KML.replace("11,51", "11,5,51,5"), "placemark 4: the coordinates cannot be read"),
        ("<kml><NetworkLink/></kml>", "links to other files"),
        ("<CourseData><Control/></CourseData>", "IOF XML 3.0"),
        ("<?xml version='1.0'?><ResultList/>", "holds 'ResultList', and no places"),
        ('{"elements": [{"type": "way", "id": 1, "nodes": [2]}]}', "`out center`"),
        ('{"elements": [7]}', "not as Overpass writes them"),
    ],
)
def test_a_map_that_gives_no_places_is_refused_with_the_cause(write, refusal, content, expected):
    assert expected in refusal(write("w.xml", content))


@pytest.mark.parametrize("limit", ["MAX_XML_BYTES", "MAX_XML_ELEMENTS"])
def test_xml_has_a_limit_of_size(write, refusal, monkeypatch, limit):
    monkeypatch.setattr(xml_tree, limit, 10)
    assert "than the limit" in refusal(write("w.kml", KML))
