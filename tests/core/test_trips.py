"""The trips that an instance keeps of its log."""

import pickle

import numpy as np

import opsw


def listed(trips):
    return list(zip(trips.origins, trips.destinations, trips.weights, trips.days, strict=True))


def test_each_observed_matrix_is_a_day_of_trips():
    matrices = [[[0, 4], [np.nan, 0]], [[0, 6], [5, 0]]]
    instance = opsw.Instance([0, 1], [[0, 5], [5, 0]], history=matrices)
    assert listed(instance._trips) == [(0, 1, 4, 0), (0, 1, 6, 1), (1, 0, 5, 1)]
    assert opsw.Instance([0, 1], [[0, 5], [5, 0]])._trips is None


def test_the_trips_of_a_file_survive_changes_and_pickling(tmp_path):
    (tmp_path / "p.csv").write_text("id,score\nA,0\nLost,1\nB,1\n")
    (tmp_path / "t.csv").write_text("from,to,weight,day\nA,B,4,Mon\nB,A,5,Mon\nA,B,6,Tue\n")
    instance = opsw.read(tmp_path / "p.csv", history=tmp_path / "t.csv")
    copy = pickle.loads(pickle.dumps(instance.replace(start="B")))
    assert listed(copy._trips) == [(0, 1, 4, 0), (1, 0, 5, 0), (0, 1, 6, 1)]
