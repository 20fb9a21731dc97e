"""Data frames are matched to the places by their labels."""

import numpy as np
import pandas as pd
import pytest

import opsw

IDS = ["Yard", "Mill", "Dam"]
WEIGHTS = pd.DataFrame([[0, 1, 2], [3, 0, 4], [5, 6, 0]], index=IDS, columns=IDS)
SHUFFLED = WEIGHTS.iloc[[2, 0, 1], [1, 2, 0]]
PLACES = pd.DataFrame({"score": [0, 10, 20], "lat": [50, 51, 52], "lon": [7, 8, 9]}, index=IDS)


def is_in_order(matrix):
    return np.array_equal(matrix, WEIGHTS.to_numpy())


def test_every_argument_is_put_into_the_order_of_the_ids():
    back = PLACES.iloc[::-1]
    instance = opsw.Instance(
        back["score"],
        SHUFFLED,
        ids=IDS,
        names=pd.Series({"Dam": "The Dam", "Mill": None, "Yard": "The Yard"}),
        coordinates=back,
        geographic=True,
        service=back["lon"],
        deviations=SHUFFLED.T.T / 2,
        history=[SHUFFLED],
        columns=back[["lat"]],
    )
    assert (instance.scores.tolist(), instance.service.tolist()) == ([0, 10, 20], [7, 8, 9])
    assert is_in_order(instance.weights) and is_in_order(2 * instance.deviations)
    assert instance.coordinates.tolist() == [[7, 50], [8, 51], [9, 52]]
    assert instance.names == ("The Yard", "Mill", "The Dam")
    assert instance.columns == {"lat": ("50", "51", "52")}
    assert instance._trips.weights.tolist() == [1, 2, 3, 4, 5, 6]
    assert is_in_order(instance.replace(deviations=SHUFFLED).deviations)


def test_labels_are_the_names_where_no_ids_are_given():
    for scores, weights in [(PLACES["score"], SHUFFLED), ([0, 10, 20], WEIGHTS.iloc[:, ::-1])]:
        instance = opsw.Instance(scores, weights, start="Mill", required=[3])
        assert list(instance.names) == IDS and is_in_order(instance.weights)
        assert (instance.ids, instance.start, instance.required) == (("1", "2", "3"), "2", ("3",))


def test_labels_that_are_other_numbers_are_never_taken_for_the_places_numbers(caplog):
    keys = pd.Index([3, 1, 2], name="key")
    weights = WEIGHTS.set_axis(keys).set_axis(keys, axis=1).sort_index()
    instance = opsw.Instance(PLACES["score"].set_axis(keys), weights)
    assert is_in_order(instance.weights) and "Pass `ids`" in caplog.text
    assert is_in_order(instance.replace(deviations=weights).deviations)


def test_spans_of_time_are_not_taken_for_numbers():
    with pytest.raises(opsw.InputError, match="spans of time"):
        opsw.Instance(PLACES["score"], WEIGHTS, service=pd.to_timedelta(PLACES["lon"], unit="min"))


def test_repeated_labels_only_keep_a_table_together():
    twice = ["Yard", "Mill", "Mill"]
    places, weights = PLACES.set_axis(twice), WEIGHTS.set_axis(twice).set_axis(twice, axis=1)
    instance = opsw.Instance(places["score"], weights, service=places["lon"])
    assert is_in_order(instance.weights) and instance.service.tolist() == [7, 8, 9]


def test_a_matrix_may_have_its_labels_in_a_column_and_more_places():
    assert is_in_order(opsw.Instance([0, 1, 2], SHUFFLED.reset_index(), ids=IDS).weights)
    part = opsw.Instance(PLACES["score"], SHUFFLED, ids=["Dam", "Yard"])
    assert (part.scores.tolist(), part.weights.tolist()) == ([20, 0], [[0, 5], [2, 0]])


def test_row_numbers_tie_columns_together_and_name_no_place():
    table = pd.DataFrame({"id": [2, 0, 1], "score": [5, 6, 7]}).iloc[[1, 2, 0]]
    for scores in (table["score"], table["score"].sort_values()):
        assert opsw.Instance(scores, np.ones((3, 3)), ids=table["id"]).scores.tolist() == [6, 7, 5]
    plain = opsw.Instance(table["score"], pd.DataFrame(WEIGHTS.to_numpy()))
    assert plain.ids == ("1", "2", "3") and is_in_order(plain.weights)


@pytest.mark.parametrize(
    ("scores", "weights", "ids", "expected"),
    [
        ([0, 1, 2], WEIGHTS.rename(columns={"Dam": "Dan"}), IDS, "columns of weights: .* 'Dam'"),
        (PLACES["score"].rename({"Dam": "Dan"}), WEIGHTS, IDS, "scores: .* lack the place 'Dam'"),
        ([0, 1, 2], WEIGHTS, "ABC", "pass `.to_numpy\\(\\)`"),
        ([0, 1, 2], pd.DataFrame(WEIGHTS.to_numpy()), [2, 0, 1], "could be ids or positions"),
        ([0, 1], WEIGHTS.iloc[[0, 1, 1]], IDS[:2], "a label is repeated"),
    ],
)
def test_labels_that_do_not_fit_are_refused(scores, weights, ids, expected):
    with pytest.raises(opsw.InputError, match=expected):
        opsw.Instance(scores, weights, ids=ids)


def test_a_frame_of_deviations_is_matched_in_a_solve():
    instance = opsw.Instance(PLACES["score"], WEIGHTS)
    assert opsw.evaluate(instance, ["Mill"], budget=9, deviation=SHUFFLED).return_reserve == 3


def test_read_takes_frames_for_files():
    legs = WEIGHTS.stack().rename_axis(["from", "to"]).rename("weight").reset_index().iloc[::-1]
    for weights in (SHUFFLED, SHUFFLED.reset_index(), legs, legs.set_index(["from", "to"])):
        instance = opsw.read(PLACES, weights=weights)
        assert list(instance.ids) == IDS and is_in_order(instance.weights) and instance.geographic
    with pytest.raises(opsw.InputError, match=r"^places frame, row 3, column score: .* missing"):
        opsw.read(PLACES.assign(score=[0, None, 1]))
    with pytest.raises(opsw.InputError, match=r"opsw\.read\(frame\)"):
        opsw.solve(PLACES, budget=9)
