"""Paths, standard input, and URLs served on loopback."""

import hashlib
import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from svcli.data.loading import load_series, read_table
from svcli.data.readers import fetching
from svcli.errors import InputError, SvcliWarning
from svcli.spec.data import Source

CONTENT = b"date,a,S&P: b\n2000,1,3\n2001,2,4\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.server.path = self.path
        if self.path == "/slow":
            self.server.finished.wait(5)
            return
        self.send_response(self.server.status)
        lengths = {"/huge": 2**40, "/cut": 999}
        self.send_header("Content-Length", str(lengths.get(self.path, len(CONTENT))))
        self.end_headers()
        self.wfile.write(CONTENT)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("SVCLI_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.finished = 0, 200, threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.finished.set()
        server.shutdown()


def test_a_damaged_copy_is_downloaded_again(server, tmp_path):
    source = Source(path=f"{server.url}/data.csv")
    read_table(source, [])
    (kept,) = (tmp_path / "downloads").iterdir()
    kept.write_bytes(kept.read_bytes()[:-3])
    assert read_table(source, []).digest == hashlib.sha256(CONTENT).hexdigest()
    assert server.requests == 2


def test_a_download_is_hashed_cached_and_outlives_its_server(server, monkeypatch):
    source = Source(path=f"{server.url}/data.csv")
    assert read_table(source, []).digest == hashlib.sha256(CONTENT).hexdigest()
    assert load_series(f"{source.path}:a", []).tolist() == [1, 2]
    assert server.requests == 1
    monkeypatch.setattr(fetching, "CACHE_SECONDS", -1)
    server.status = 503
    with pytest.warns(SvcliWarning, match="503"):
        assert len(read_table(source, []).frame) == 2


@pytest.mark.parametrize(
    ("path", "message"), [("slow", "timed out"), ("huge", "limit"), ("cut", "bytes arrived")]
)
def test_failed_downloads(server, monkeypatch, path, message):
    if path == "slow":
        monkeypatch.setattr(fetching, "TIMEOUT_SECONDS", 0.1)
    with pytest.raises(InputError, match=message):
        read_table(Source(path=f"{server.url}/{path}"), [])


@pytest.mark.parametrize("typed", ["ch\u00f4mage 1.csv?a=\u00e9", "ch%C3%B4mage%201.csv?a=%C3%A9"])
def test_an_address_may_have_accents(server, typed):
    assert len(read_table(Source(path=f"{server.url}/{typed}"), []).frame) == 2
    assert server.path == "/ch%C3%B4mage%201.csv?a=%C3%A9"


def test_so_may_its_host():
    assert fetching._ascii_url("http://b\u00fccher.test:80/a") == "http://xn--bcher-kva.test:80/a"


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CONTENT)))
    assert read_table(Source(path="-"), []).frame["a"].tolist() == [1, 2]


def test_paths_and_references(tmp_path):
    (tmp_path / "macro.csv").write_bytes(CONTENT)
    folders = [tmp_path / "elsewhere", tmp_path]
    assert load_series("macro.csv:S&P: b", folders).tolist() == [3, 4]
    with pytest.raises(InputError, match="several series"):
        load_series("macro.csv", folders)
    with pytest.raises(InputError, match=r"Did you mean 'macro\.csv'"):
        load_series("marco.csv:a", folders)


def test_bundled_data():
    assert load_series("builtin:fred-md:unrate", [])["2020-04"] > 14
    assert load_series("builtin:nber-recessions", [])["2008":"2009"].sum() == 18
