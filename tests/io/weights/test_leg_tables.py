"""Lists of legs as GIS programs export them, and matrices without ids. All are made up."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import opsw

KM = np.array([[0, 1.5, 4], [1.75, 0, 2.5], [4.25, 3, 0]])


def legs(header, row):
    pairs = ((i, j) for i in range(3) for j in range(3) if i != j)
    rows = (row.format(a="ABC"[i], b="ABC"[j], i=3 - i, j=3 - j, km=KM[i, j]) for i, j in pairs)
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("InputID,TargetID,Distance", "{a},{b},{km}"),
        (
            "origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost",
            "{a},{b},1,1,1,{km}",
        ),
        ("FROM_ID,TO_ID,DURATION_H,DIST_KM", "{a},{b},9,{km}"),
        ("OBJECTID,IN_FID,NEAR_FID,NEAR_DIST,NEAR_RANK", "1,{a},{b},{km},1"),
        ("start_vid,end_vid,agg_cost", "{a},{b},{km}"),
        ("u,v,key,length", "{a},{b},0,{km}"),
        (
            "OriginOID,OriginName,DestinationOID,DestinationName,Total_Time,Total_Distance,Shape_Length",
            "{i},{a},{j},{b},7,{km},0.1",
        ),
    ],
)
def test_a_gis_list_is_read_as_exported(write, trio, header, row):
    instance = opsw.read(trio, weights=write("w.csv", legs(header, row)), unit="km")
    assert instance.weights.tolist() == KM.tolist()


def test_the_budget_chooses_between_time_and_distance(write, trio, caplog, refusal):
    file = write("w.csv", legs("from,to,minutes,km", "{a},{b},9,{km}"))
    units = [opsw.solve(trio, weights=file, budget=budget).unit for budget in ("1 h", "9 km")]
    assert units == ["min", "km"] and "those of 'km'. Not used: 'minutes'" in caplog.text
    assert opsw.read(trio, weights=file, speed="30 km/h").weights[0, 1] == 3
    assert "Give the budget with its unit" in refusal(trio, weights=file)


def test_pgrouting_edges_have_a_cost_each_way(write):
    places = write("p.csv", "id,score\n1,0\n2,1\n3,1\n")
    edges = "source,target,cost,reverse_cost\n1.0,2.0,4,5\n1,2,9,-1\n2,3,1,-1\n3,1,2,-1\n"
    weights = opsw.read(places, weights=write("w.csv", edges)).weights
    assert weights.tolist() == [[0, 4, 5], [5, 0, 1], [2, 6, 0]]


def test_names_may_stand_for_ids(write):
    places = write("p.csv", "id,name,score\n7,A,0\n8,B,1\n9,C,1\n")
    file = write("w.csv", legs("from,to,weight", "{a},{b},{km}"))
    assert opsw.read(places, weights=file).weights.tolist() == KM.tolist()


@pytest.mark.parametrize("ids", ["ABC", "123", "312"])
@pytest.mark.parametrize("form", ["numpy", "frame", "columns", "shuffled", "r", "workbook"])
def test_a_matrix_without_ids_follows_the_places(write, ids, form, caplog):
    places = write("p.csv", "id,score\n" + "".join(f"{place},1\n" for place in ids))
    if form == "numpy":
        np.savetxt("w", KM)
    elif form == "shuffled":
        pd.DataFrame(KM, columns=list(ids)).iloc[::-1, ::-1].to_csv("w", index=False)
    elif form == "r":
        pd.DataFrame(KM, ["V1", "V2", "V3"], ["V1", "V2", "V3"]).to_csv("w", index_label=False)
    elif form == "workbook":
        book = openpyxl.Workbook()
        for (row, column), value in np.ndenumerate(KM):
            book.active.cell(row + 3, column + 2, value)
        book.save("w")
    else:
        pd.DataFrame(KM).to_csv("w", index=form == "frame")
    assert opsw.read(places, weights="w").weights.tolist() == KM.tolist()
    assert "rows have no ids" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "0;1,5;4,0\n1,75;0;2,5\n4,25;3;0\n",
        ",1.5,4\n1.75,,2.5\n4.25,3,\n",
        "C,A,B\n4,0,1.5\n2.5,1.75,0\n0,4.25,3\n",
    ],
)
def test_the_diagonal_shows_how_a_bare_matrix_lies(write, trio, text):
    assert opsw.read(trio, weights=write("w.csv", text)).weights.tolist() == KM.tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,#REF!,4\n1,0,2\n4,3,0\n", "row 1, column B: '#REF!' is not a number"),
        ("A,B,C\n1,1,4\n1,1,2\n4,3,1\n", "the rows have no ids"),
    ],
)
def test_a_fault_in_a_bare_matrix_is_named(write, trio, refusal, text, expected):
    assert expected in refusal(trio, weights=write("w.csv", text))


def test_numbers_that_are_ids_are_never_taken_for_positions(write, refusal):
    places = write("p.csv", "id,score\n2,0\n0,1\n1,1\n")
    labelled = write("w.csv", pd.DataFrame(KM).to_csv())
    assert opsw.read(places, weights=labelled).weights[0, 1] == KM[2, 0]
    assert "no column for '2'" in refusal(places, weights=write("w.csv", ",0,1\n0,0,5\n1,5,0\n"))
    of_others = write("w.csv", pd.DataFrame(KM, [1, 2, 3], [1, 2, 3]).to_csv())
    assert "'3' is not among the places" in refusal(places, weights=of_others)


@pytest.mark.parametrize(
    "rows", ["0,1,2\n3,0,4\n", "0,1,2\n3,0,4\n5,6,0\n7,8,9\n1,1,1\n", "0,1\n1,0\n"]
)
def test_a_bare_matrix_of_another_size_is_refused(write, trio, refusal, rows):
    assert "no bare matrix of 3 rows" in refusal(trio, weights=write("w.csv", rows))
