"""What a run makes of its times, without solving it."""

import numpy as np

from opsw._api.run import prepare


def windows(source, place="B", **settings):
    """When the place's service may begin, counted from the departure."""
    problem = prepare(source, settings).task.problem
    at, timetable = problem.instance.index(place), problem.timetable
    both = np.column_stack([timetable.opens[at], timetable.closes[at]]).round(3).tolist()
    return [(opens, closes) for opens, closes in both if closes >= opens]


def notes(source, **settings):
    return " ".join(prepare(source, settings).notes)
