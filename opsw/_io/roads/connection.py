"""Requests to the one server that the user named. No proxy is asked, and no redirect followed."""

import base64
import http.client
import json
import re
import ssl
import time
from contextlib import suppress
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from opsw._io.limits import MAX_ANSWER_BYTES
from opsw._io.roads.address import Address
from opsw.core._errors import InputError

CONNECT_SECONDS, ANSWER_SECONDS = 5.0, 60.0
PAUSES = (0.5, 2.0)
"""Seconds before the second attempt and before the third, which is the last."""

_TRY_AGAIN = (408, 429, 500, 502, 503, 504)
_AS_TYPED = "%/=&,;:@+!$'()*"


class Unavailable(InputError):
    """The server gave no answer, and might give one later."""


class Connection:
    def __init__(self, address: Address) -> None:
        self.address = address
        try:
            parts = urlsplit(address)
            self._host, self._port = (parts.hostname or "").encode("idna").decode(), parts.port
        except ValueError:
            self._host = ""
        if not re.fullmatch(r"[!-~]+", self._host) or parts.scheme not in ("http", "https"):
            fix = "Give one such as http://localhost:5000, or the path of an extract"
            raise self.error("this is no address of an HTTP server", fix)
        self._is_secure = parts.scheme == "https"
        # People paste the address of a service, as in /table/v1/driving/.
        self._path = re.sub(r"/(table|route|nearest)/v1(/.*)?$", "", parts.path).rstrip("/")
        self._options = [*filter(None, [parts.query]), *address.keys]
        self._open: http.client.HTTPConnection | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Connection, (self.address,)

    def __del__(self) -> None:
        with suppress(AttributeError):
            self.close()

    def close(self) -> None:
        if self._open:
            self._open.close()
        self._open = None

    def error(self, cause: str, fix: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.address}: {cause}", fix, key="instance.roads")

    def ask(self, path: str, options: list[str], *, patient: bool = True) -> dict[str, Any]:
        """OSRM's answer, which has a `code`."""
        query = "&".join([*options, *self._options])
        target = f"{quote(self._path, _AS_TYPED)}/{path}?{quote(query, _AS_TYPED)}"
        # The server may have closed a connection that was kept, which is no fault of its own.
        for pause in (0, *(0,) * bool(self._open), *(PAUSES if patient else ())):
            time.sleep(pause)
            try:
                status, body = self._exchange(target)
            except ssl.SSLError as error:
                self.close()
                fix = "Check the server's certificate, and whether it speaks https or http"
                raise self.error(f"the connection is not secure ({error.reason})", fix) from None
            except (OSError, http.client.HTTPException) as error:
                self.close()
                trouble = _trouble(error)
            else:
                if status not in _TRY_AGAIN:
                    return self._answer(status, body)
                trouble = f"HTTP status {status}"
        fix = "Check that it is running, and run again: what it has answered so far is cached"
        raise self.error(f"the server does not answer ({trouble})", fix, Unavailable)

    def _exchange(self, target: str) -> tuple[int, bytes]:
        if self._open is None or self._open.sock is None:
            kind = http.client.HTTPSConnection if self._is_secure else http.client.HTTPConnection
            self._open = kind(self._host, self._port or kind.default_port, timeout=CONNECT_SECONDS)
            self._open.connect()
            self._open.sock.settimeout(ANSWER_SECONDS)
        deadline, body = time.monotonic() + ANSWER_SECONDS, bytearray()
        self._open.request("GET", target, headers=self._headers())
        with self._open.getresponse() as response:
            while chunk := response.read1(2**20):
                body += chunk
                if time.monotonic() > deadline:
                    raise TimeoutError
                if len(body) > MAX_ANSWER_BYTES:
                    self.close()
                    raise self.error("the answer has no end", "Check that this is an OSRM server")
            if response.length:
                raise http.client.IncompleteRead(b"")
            return response.status, bytes(body)

    def _headers(self) -> dict[str, str]:
        headers = {"User-Agent": "opsw", "Accept": "application/json", "Connection": "keep-alive"}
        if self.address.user:
            user, _, password = map(unquote, self.address.user.partition(":"))
            pair = base64.b64encode(f"{user}:{password}".encode()).decode()
            headers["Authorization"] = f"Basic {pair}"
        return headers

    def _answer(self, status: int, body: bytes) -> dict[str, Any]:
        if status in (413, 414, 431):
            return {"code": "TooBig"}
        if status in (401, 403, 407):
            fix = "Give the user and password, or the key, in the URL. A result does not store them"
            raise self.error(f"the server refuses access (HTTP status {status})", fix)
        if 300 <= status < 400:
            cause = f"the server points to another address (HTTP status {status})"
            raise self.error(cause, "Give that address, if you trust it")
        with suppress(ValueError, RecursionError):
            answer = json.loads(body)
            if isinstance(answer, dict) and isinstance(answer.get("code"), str):
                return answer
        cause = f"the answer is not OSRM's (HTTP status {status})"
        raise self.error(cause, "Give the address that comes before /table/v1/")


def _trouble(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "it took too long"
    return getattr(error, "strerror", None) or "it broke off"
