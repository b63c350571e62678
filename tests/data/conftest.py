"""A stand-in for the download host, on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest

from hybridfc.data import network


class Host(ThreadingHTTPServer):
    """Serves `files` by path. `faults` lists what to do to the next requests instead.

    A fault that is a mapping holds the headers of an answer with status 429.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.faults, self.requests = {}, [], []

    def publish(self, source, path, content, ref=None):
        self.files[f"/{source.repository}/{ref or source.commit}/{path}"] = content


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        content = self.server.files.get(unquote(self.path))
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "hang up":
            return
        if isinstance(fault, dict):
            self.send_response(429)
            for name, value in (fault | {"Content-Length": "0"}).items():
                self.send_header(name, value)
            self.end_headers()
            return
        if content is None or fault == "busy":
            self.send_error(503 if fault else 404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write({"cut short": content[:3], "garbled": content[::-1]}.get(fault, content))

    def log_message(self, *_):
        pass


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty download cache, beside an empty store."""
    monkeypatch.setenv("HYBRIDFC_DATA", str(tmp_path / "cache"))
    monkeypatch.setenv("HYBRIDFC_STORE", str(tmp_path / "store"))
    return tmp_path / "cache"


@pytest.fixture
def host(cache, monkeypatch):
    with Host() as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        monkeypatch.setenv(network.URL_VARIABLE, f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(network, "PAUSES_BEFORE_RETRIES", (0, 0))
        monkeypatch.setattr(network, "_unreachable_until", {})
        monkeypatch.setattr(network, "_throttled_until", {})
        yield server
        server.shutdown()
        thread.join()
