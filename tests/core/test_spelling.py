import pytest

from opsw.core._errors import InputError, suggest
from opsw.core._spelling import near_miss


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("budgte", "budget"),
        ("TIME-LIMIT", "time_limit"),
        ("Cathdrale Square", "Cathedral Square"),
        ("OldMill", "Old Mill"),
        ("mill", "Old Mill Road"),
        ("7", "007"),
    ],
)
def test_a_slip_or_a_part_is_a_near_miss(typed, name):
    assert near_miss(typed, ["Harbour", name]) == name


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("Mill 2", ["Mill"]),
        ("3184", ["3185"]),
        ("Gate A", ["Gate B"]),
        ("North Station", ["South Station"]),
        ("PRIZE_SECTION", ["DEPOT_SECTION"]),
        ("ill", ["Old Mill Road"]),
        ("Hall", ["Hill", "Hull"]),
        ("", ["A"]),
    ],
)
def test_another_name_is_none_and_the_choices_are_listed(typed, names):
    assert suggest(typed, names) == "Use one of: " + ", ".join(names)


def test_a_long_list_of_choices_says_how_many_it_leaves_out():
    error = InputError("unknown", suggest("other", map(str, range(25))))
    assert str(error).endswith("18, 19 and 5 more.")
    assert str(InputError("unknown", "Give one of: a, b, ...")).endswith("b, ...")
