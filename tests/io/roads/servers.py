"""Servers on the loopback address: the real `osrm-routed`, and a relay that adds faults to it."""

import http.client
import socket
import subprocess
import threading
import time
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from opsw._io.roads import bindings

LOOPBACK = "127.0.0.1"


@contextmanager
def routed(base, *flags):
    """The URL of `osrm-routed` on a prepared map. Give `--port` to choose its port."""
    with socket.create_server((LOOPBACK, 0)) as free:
        port = flags[flags.index("--port") + 1] if "--port" in flags else free.getsockname()[1]
    flags = flags if "--port" in flags else (*flags, "--port", port)
    command = [bindings.program("routed"), base, "--ip", LOOPBACK, "-t", 1, "-l", "NONE", *flags]
    with subprocess.Popen(list(map(str, command)), env=bindings.environment()) as server:
        try:
            while not _listens(int(port)):
                assert server.poll() is None, "osrm-routed did not start"
                time.sleep(0.02)
            yield f"http://{LOOPBACK}:{port}"
        finally:
            server.kill()


def _listens(port):
    with suppress(OSError), socket.create_connection((LOOPBACK, port)):
        return True
    return False


def fetch(url, path):
    """The status and the body of one plain request."""
    with closing(http.client.HTTPConnection(url.removeprefix("http://"))) as connection:
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read()


@contextmanager
def serving(answer):
    """A server whose `requests` are those it got. `answer(request)` gives a status and a body."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(self)
            status, body, *headers = answer(self)
            with suppress(OSError):
                self.send_response(status)
                for name, value in ({"Content-Length": len(body)} | dict(*headers)).items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer((LOOPBACK, 0), Handler) as server:
        server.requests, server.url = [], f"http://{LOOPBACK}:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
