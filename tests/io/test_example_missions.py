import opsw
from tests.reference import ROOT


def plan(example):
    result = opsw.solve(ROOT / "examples" / example / "mission.yaml")
    assert (result.status, result.unit) == ("optimal", "min")
    return result


def test_the_drone_has_a_tail_and_needs_no_reserve():
    result = plan("drone-survey")
    assert result.route[0] == result.route[-1] == "Base"
    assert result.guaranteed_score < result.evaluations[0]["mean"] <= result.planned_score
    assert not result.return_reserve


def test_the_day_of_visits_guarantees_the_clinic():
    result = plan("site-visits")
    assert "Clinic" in result.route[1 : 1 + result.guaranteed_stops]
    assert result.return_reserve > 0


def test_the_day_of_appointments_keeps_them_and_its_lunch():
    result = plan("appointments")
    rows = {"lunch" if row["role"] == "break" else row["id"]: row for row in result.schedule}
    for name, first, last in [("School", "09:30", "09:45"), ("lunch", "12:00", "13:30")]:
        assert first <= rows[name]["begin"][11:16] <= rows[name]["worst_begin"][11:16] <= last
    assert rows["Clinic"]["role"] == "guaranteed"
    assert {each["id"]: each["reason"] for each in result.left_out} == {
        "Dentist": "clash",
        "Museum": "closed",
        "Market": "too-short",
        "Theatre": "opens-late",
    }


def test_the_walk_leads_from_the_station_past_the_cathedral_to_the_hotel():
    result = plan("city-walk")
    assert (result.route[0], result.route[-1]) == ("Station", "Hotel")
    assert "Cathedral" in result.route[1 : 1 + result.guaranteed_stops]
    assert all(result.evaluations[0]["reach"].values()), "a planned stop is never reached"
