"""The places that a config names, by id or by name."""

from typing import NamedTuple

import numpy as np

from opsw._io.instance_settings import InstanceSettings
from opsw._io.places.record import Places, listed_places
from opsw.core._arrays import Ints
from opsw.core._directory import Directory
from opsw.core._errors import InputError
from opsw.core._instance import ANYWHERE


class Choice(NamedTuple):
    """Ids, but for the positions of the excluded places."""

    start: str
    end: str
    required: list[str]
    excluded: Ints
    left_out: Directory
    """All excluded places, also those that the places lack already."""


def choose_places(places: Places, settings: InstanceSettings) -> Choice:
    """The start, the end, and the required and the excluded places."""
    ids, names = places.ids, places.names or places.ids
    everyone = Directory([*ids, *places.unplaced.ids], [*names, *places.unplaced.names])

    def find(name: str, key: str) -> int:
        try:
            return everyone.index(name, f"instance.{key}", [ANYWHERE] * (key == "end"))
        except InputError as error:
            error.cause += f" in {settings.file}"
            raise

    start = find(settings.start or places.start or ids[0], "start")
    last = settings.end or places.end or everyone.ids[start]
    end = None if last == ANYWHERE else find(last, "end")
    required = [find(name, "required") for name in listed_places(settings.required, everyone)]
    required += map(everyone.index, places.required)
    excluded = sorted({find(name, "exclude") for name in listed_places(settings.exclude, everyone)})
    roles = dict.fromkeys(required, "required") | {end: "the end", start: "the start"}
    for at in excluded:
        if at in roles:
            cause = f"{everyone.label(at)!r} is {roles[at]}, so it cannot be left out"
            raise InputError(cause, "Change one of the two", key="instance.exclude")
    return Choice(
        ids[start],
        ANYWHERE if end is None else ids[end],
        [ids[at] for at in required],
        np.array([at for at in excluded if at < len(ids)], dtype=np.int64),
        Directory([everyone.ids[at] for at in excluded], [everyone.names[at] for at in excluded]),
    )
