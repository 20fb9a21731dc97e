"""Amounts held against the straight lines between the places, which shows a wrong unit or order."""

from dataclasses import dataclass

import numpy as np

from opsw._io.places.record import Places
from opsw._io.units import METRES, SECONDS, parse_speed
from opsw.core._arrays import Floats, Ints

_EARTH_RADIUS_KM = 6371.0
_SAMPLED_PLACES = 500
_LEAST_KM = 0.05
"""Below this the coordinates' own errors outweigh the distance."""

_Range = tuple[float, float]
# For each comparison, what is usual and what is still credible.
_DETOUR: tuple[_Range, _Range] = (0.9, 3.0), (0.85, 10.0)
_SHARE_OF_SPEED: tuple[_Range, _Range] = (0.2, 2.0), (0.1, 6.0)
_KM_PER_HOUR: tuple[_Range, _Range] = (2.0, 120.0), (0.8, 200.0)
_FLIGHT_KM, _FLIGHT_KM_PER_HOUR = 100.0, 1100.0

_LEAST_LEGS_FOR_ORDER = 40
_LEAST_CORRELATION = 0.3


@dataclass(frozen=True)
class Doubt:
    """Why amounts cannot be in the unit that they were taken in."""

    cause: str
    """A clause such as "read as min, they mean 0.4 km/h in a straight line"."""
    units: list[str]
    """The units of the same kind in which the amounts would be usual."""


def straight_lines(places: Places, origins: Ints, destinations: Ints) -> Floats:
    """The length of these legs, in km if the coordinates have a unit."""
    assert places.coordinates is not None
    tails, heads = places.coordinates[origins], places.coordinates[destinations]
    if not places.geographic:
        return np.linalg.norm(heads - tails, axis=-1) * METRES.get(places.unit or "", 1000) / 1000
    tails, heads = np.radians(tails), np.radians(heads)
    halves = np.sin((heads - tails) / 2) ** 2
    haversine = halves[..., 1] + np.cos(tails[..., 1]) * np.cos(heads[..., 1]) * halves[..., 0]
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def doubt_about_unit(
    places: Places,
    origins: Ints,
    destinations: Ints,
    amounts: Floats,
    unit: str,
    speed: str | None = None,
) -> Doubt | None:
    """The doubt that the coordinates, and a stated `speed`, cast on the unit of these legs."""
    if places.coordinates is None or not _has_scale(places):
        return None
    lines = straight_lines(places, origins, destinations)
    if not (telling := (lines > _LEAST_KM) & (amounts > 0)).any():
        return None
    per_km = float(np.median(amounts[telling] / lines[telling]))
    if unit in METRES:
        figures = {name: per_km * metres / 1000 for name, metres in METRES.items()}
        (usual, credible), meaning = _DETOUR, "are {} times the straight lines"
    else:
        figures = {name: 3600 / (per_km * seconds) for name, seconds in SECONDS.items()}
        (usual, credible), meaning = _KM_PER_HOUR, "mean {} km/h in a straight line"
        if speed:
            per_minute, length = parse_speed(speed)
            stated = 60 * per_minute * METRES[length] / 1000
            usual, credible = ((low * stated, high * stated) for low, high in _SHARE_OF_SPEED)
            meaning += f", where the speed is {speed}"
        elif np.median(lines[telling]) > _FLIGHT_KM:
            credible = credible[0], _FLIGHT_KM_PER_HOUR
    if credible[0] <= figures[unit] <= credible[1]:
        return None
    fitting = [name for name, figure in figures.items() if usual[0] <= figure <= usual[1]]
    shown = f"{figures[unit]:,.0f}" if figures[unit] >= 10 else f"{figures[unit]:.2g}"
    return Doubt(f"read as {unit}, they {meaning.format(shown)}", fitting)


def known_legs(matrix: Floats) -> tuple[Ints, Ints, Floats]:
    """The origins, destinations and amounts of a matrix's legs. Of a large one, a sample."""
    rows = np.arange(0, len(matrix), max(1, len(matrix) ** 2 // _SAMPLED_PLACES**2))
    at, destinations = np.nonzero(matrix[rows] > 0)
    return rows[at], destinations, matrix[rows[at], destinations]


def doubts_about_matrix(places: Places, matrix: Floats, unit: str | None) -> list[str]:
    """What speaks against a matrix, in sentences: its unit, its order, or single legs."""
    if places.coordinates is None:
        return []
    origins, destinations, amounts = legs = known_legs(matrix)
    lines = straight_lines(places, origins, destinations)
    if unit and (doubt := doubt_about_unit(places, *legs, unit)):
        guess = f" They would fit as {' or '.join(doubt.units)}." if doubt.units else ""
        fix = "Correct the unit in instance.unit, or in the file if it states one"
        return [f"the weights do not fit the coordinates: {doubt.cause}.{guess} {fix}."]
    if _unrelated(lines, amounts, len(matrix)):
        cause = "the weights do not grow with the distances between the coordinates"
        return [f"{cause}. Check that both files are for the same places, in the same order."]
    if unit in METRES and _has_scale(places):
        shortfall = 0.8 * lines - amounts * METRES[unit] / 1000
        if (short := shortfall > 0.5).any():
            worst = int(shortfall.argmax())
            leg = (
                f"from {places.labels[origins[worst]]!r} to {places.labels[destinations[worst]]!r}"
            )
            return [
                f"legs are shorter than the straight line ({short.sum():,} of {len(short):,} "
                f"checked), such as {amounts[worst]:g} {unit} {leg}, which lie "
                f"{lines[worst]:,.1f} km apart. Check those weights and coordinates."
            ]
    return []


def _has_scale(places: Places) -> bool:
    return places.geographic or places.unit in METRES


def _unrelated(lines: Floats, amounts: Floats, size: int) -> bool:
    """By rank correlation. A list of near neighbours alone has too little spread to tell."""
    sampled = min(size * (size - 1), _SAMPLED_PLACES**2)
    if len(lines) < max(_LEAST_LEGS_FOR_ORDER, sampled / 3) or not np.ptp(lines) * np.ptp(amounts):
        return False
    ranks = np.array([np.sort(values).searchsorted(values) for values in (lines, amounts)])
    return bool(np.corrcoef(ranks)[0, 1] < _LEAST_CORRELATION)
