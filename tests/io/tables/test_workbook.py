import pytest

import opsw
from tests.io.places.test_files import saved, workbook

ROWS = [["id", "x", "y", "score", "note"], ["A", 0, 0, 0], ["B", 3, 0, 5], ["C", 0, 4, 7]]


def test_hidden_rows_are_read_and_reported(write, caplog):
    book = workbook(Sites=ROWS, Notes=[["name"], ["hidden too"]])
    book["Sites"].row_dimensions[3].hidden = book["Notes"].row_dimensions[2].hidden = True
    assert opsw.read(write("p.xlsx", saved(book))).ids == ("A", "B", "C")
    assert "sheet 'Sites' has hidden rows (3)" in caplog.text and "Notes" not in caplog.text


def test_a_merged_cell_counts_for_each_row_and_a_title_only_once(write):
    book = workbook(Sites=[["Score"], ROWS[0], [], *ROWS[1:]])
    book["Sites"]["E5"] = "north"
    for cells in ("A1:E1", "A2:A3", "E5:E6", "D5:D6"):
        book["Sites"].merge_cells(cells)
    instance = opsw.read(write("p.xlsx", saved(book)))
    assert instance.scores.tolist() == [0, 5, 5]
    assert instance.columns["note"] == ("", "north", "north")


def test_a_formula_without_a_value_is_a_fault_only_where_it_is_read(write, refusal):
    matrix = [[None, *"ABC"], ["A", 0, 1, "=1+1"], ["B", 1, 0, 1], ["C", 1, 1, 0]]
    book = workbook(Sites=ROWS, Weights=matrix)
    book["Sites"]["E3"] = "=D3*2"
    file = write("p.xlsx", saved(book))
    assert opsw.read(file).scores.tolist() == [0, 5, 7]
    assert "the formula in cell D2 has no saved value" in refusal(file, weights=file)
    limit = [{"name": "limit", "column": "note", "max": 1}]
    with pytest.raises(opsw.InputError, match="the formula in cell E3"):
        opsw.solve(file, budget=9, constraints=limit)
