"""The kept routes pass their verifier, and it refuses what is not so."""

import pytest

from benchmarks.records import FOLDER, verify
from tests.reference import data_file

RECORDS = sorted(FOLDER.glob("*.txt"))


def data_folder():
    return data_file("att48-gen1-50.oplib").parents[1]


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_a_record_beats_the_published_score(record):
    assert ", against " in verify.check(record, data_folder())


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("att48-gen1-50.oplib 2\n1 8 1", "31 is published"),
        ("att48-gen1-50.oplib 40\n1 8 1", "the score is 2"),
        ("att48-gen1-50.oplib 3\n1 8 8 1", "twice"),
        ("att48-gen1-50.oplib 2\n1 8 9", "depot"),
        (f"att48-gen1-50.oplib 48\n{' '.join(map(str, range(1, 49)))} 1", "the length is"),
        ("r101.txt 17\n0 1 2 0", "2 is reached late"),
    ],
)
def test_a_false_record_is_refused(text, fault, tmp_path):
    (record := tmp_path / "record.txt").write_text(text)
    with pytest.raises(ValueError, match=fault):
        verify.check(record, data_folder())
