"""The saved places that Google Takeout exports. They are GeoJSON, in an older and a newer form."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qs

from opsw._io.places.features import Feature
from opsw._io.places.shapes import plain_pair

_LINKS = ("google_maps_url", "google maps url")


def is_saved_place(properties: Mapping[str, Any]) -> bool:
    """Whether these are the properties of such a place."""
    lower = {key.lower(): value for key, value in properties.items()}
    return isinstance(lower.get("location"), dict) or any(link in lower for link in _LINKS)


def saved_place(properties: Mapping[str, Any], position: tuple[Any, Any]) -> Feature:
    """The place under its title. One at 0, 0 has its position in its link, or has none."""
    lower = {key.lower(): value for key, value in properties.items()}
    location = lower.get("location")
    inner = (
        {key.lower(): text for key, text in location.items()} if isinstance(location, dict) else {}
    )
    link = next((lower[key] for key in _LINKS if isinstance(lower.get(key), str)), "")
    query = parse_qs(link.partition("?")[2]).get("q", [""])[0]
    titles = [lower.get("title"), *map(inner.get, ("name", "business name", "address")), query]
    if "name" not in lower and not isinstance(location, str):
        title = next((text for text in titles if text and isinstance(text, str)), None)
        properties = {"name": title} | {k: v for k, v in properties.items() if k.lower() != "title"}
    if link and plain_pair(f"{position[0]} {position[1]}") == (0, 0):
        pair = plain_pair(query)
        return Feature(properties, pair[::-1] if pair else None)
    return Feature(properties, position)
