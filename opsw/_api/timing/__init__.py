"""From the places' hours and the keys `depart`, `timezone` and `breaks` to a timetable."""
