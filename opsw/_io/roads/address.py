"""The address of a server, kept apart from the credentials in it."""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import unquote

NO_ROADS = "none"
"""The value of `instance.roads` which says that straight lines are meant."""

_ADDRESS = re.compile(r"\s*([a-z][a-z0-9+.-]+://|([^/\\]*@)?[\w.-]+:\d+($|[/?]))", re.IGNORECASE)
_OSRM_OPTIONS = ("exclude", "snapping")


class Address(str):
    """A URL whose text has no user, password or key, so that no output can show one.

    Whatever stands before `@` counts as a credential, and so does every query parameter but
    OSRM's own options.
    """

    user: str
    """The user and the password, as typed."""
    keys: list[str]
    """The other query parameters, as typed."""

    @classmethod
    def of(cls, url: str) -> "Address":
        if isinstance(url, cls):
            return url
        scheme, slashes, rest = url.strip().partition("://")
        if not slashes:
            scheme, rest = "", scheme
        user, _, after = rest.rpartition("@")
        if re.search(r"\?.*=", user):  # That `@` belongs to the query.
            path, _, query = rest.partition("?")
            user, _, path = path.rpartition("@")
        else:
            path, _, query = after.partition("?")
        parameters = list(filter(None, query.partition("#")[0].split("&")))
        options = [each for each in parameters if each.partition("=")[0] in _OSRM_OPTIONS]
        shown = scheme + slashes + path.partition("#")[0]
        address = cls(f"{shown}?{'&'.join(options)}" if options else shown)
        address.user, address.keys = user, [each for each in parameters if each not in options]
        return address

    def scrubbed(self, text: str) -> str:
        """A server's words without the credentials, should it repeat them."""
        secrets = [*self.user.split(":", 1), *(key.split("=", 1)[-1] for key in self.keys)]
        for secret in sorted({*secrets, *map(unquote, secrets)} - {""}, key=len, reverse=True):
            text = text.replace(secret, "***")
        return text


def is_address(value: object) -> bool:
    """Whether this is meant as a URL and not as a path, be it a right one or not."""
    return isinstance(value, Address) or (isinstance(value, str) and bool(_ADDRESS.match(value)))


def concealed(value: Any, key: str = "") -> Any:
    """A config's data, or its overrides, with each URL under `roads` as an `Address`."""
    if key.endswith("roads") and is_address(value):
        return Address.of(value)
    if key.endswith("roads") and isinstance(value, list | tuple | set | frozenset):
        return [concealed(entry, key) for entry in value]
    if key.startswith("sweep") and key.endswith("instance") and isinstance(value, list | tuple):
        return [concealed(entry, key) for entry in value]
    if isinstance(value, Mapping) and key.partition(".")[0] in ("", "instance", "sweep"):
        prefix = f"{key}." if key else ""
        return {name: concealed(entry, f"{prefix}{name}") for name, entry in value.items()}
    return value
