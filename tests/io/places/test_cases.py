"""The miniatures of real exports that are about places, each with its right result."""

import opsw


def test_names_are_kept_beside_ids(case):
    case("name-hidden-by-id")
    instance = opsw.read("places.csv")
    assert instance.ids == ("1", "2", "3", "4")
    assert instance.names == ("Yard", "Mill", "Quarry", "Ferry")
