import hashlib
import http.server
import threading
from dataclasses import replace
from pathlib import Path

import platformdirs
import pytest

from harness._config import catalogue as named
from harness._config.catalogue import DATA_VARIABLE, NamedDataset, UnavailableError
from miners import InputError
from miners._tables.options import ReadOptions
from tests.helpers import cli, config, dataset, program, rows_of

CONTENT = b"a\tb\n1\t2\n3\t5\n"


@pytest.fixture
def served(monkeypatch, tmp_path):
    """An entry on a loopback server, and the paths that were asked for."""
    asked, done = [], threading.Event()

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            if self.path == "/stall":
                done.wait(30)
                return
            self.send_response(404 if self.path == "/absent" else 200)
            self.send_header("Content-Length", len(CONTENT))
            self.end_headers()
            self.wfile.write({"/cut": CONTENT[:5], "/other": CONTENT.upper()}.get(self.path, CONTENT))

        def log_message(self, *_):
            pass

    monkeypatch.setattr(platformdirs, "user_cache_dir", lambda _: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/"
        yield NamedDataset("tiny", "Tiny", "tiny.dat", hashlib.sha256(CONTENT).hexdigest(), "", "", url), asked
        done.set()
        server.shutdown()


def test_a_download_is_cached_and_a_damaged_copy_replaced(served):
    entry, asked = served
    assert entry.load(ReadOptions()).rows == entry.load(ReadOptions()).rows == 2 and len(asked) == 1
    entry.cached.write_bytes(CONTENT[:-2])
    assert entry.load(ReadOptions()).rows == 2 and len(asked) == 2


@pytest.mark.parametrize("path", ["absent", "cut", "other", "stall"])
def test_a_bad_download_is_unavailable_and_leaves_nothing(served, path, monkeypatch):
    monkeypatch.setattr(named, "_SECONDS", 0.5)
    entry = replace(served[0], url=served[0].url + path)
    with pytest.raises(UnavailableError, match=DATA_VARIABLE):
        entry.load(ReadOptions())
    assert not list(Path().rglob("*tiny*"))


def test_the_users_folder_comes_first_and_is_checked(served, monkeypatch):
    entry, asked = served
    monkeypatch.setenv(DATA_VARIABLE, ".")
    Path("tiny.dat").write_bytes(CONTENT)
    assert entry.load(ReadOptions()).rows == 2 and not asked
    Path("tiny.dat").write_bytes(CONTENT + b"4\t4\n")
    with pytest.raises(InputError, match="checksum"):
        entry.load(ReadOptions())


def test_offline_the_rest_still_runs(monkeypatch, tmp_path):
    monkeypatch.delenv(DATA_VARIABLE, raising=False)
    for variable in ("XDG_CACHE_HOME", "HOME"):
        monkeypatch.setenv(variable, str(tmp_path))
    datasets = [{"name": "airport", "min_support": ["80%", 1]}, {"name": "example", "min_support": 2}]
    done = cli("run", config([program("a")], datasets=datasets), "--out", "out")
    assert [row["status"] for row in rows_of().values()] == ["unavailable", "unavailable", "ok"]
    assert done.stderr.count("AP.dat") == 1
    assert "not here yet" in cli("list").stdout


@pytest.mark.parametrize(
    ("name", "shape"),
    {
        "bolts": (40, 8),
        "basketball": (96, 5),
        "airport": (135, 5),
        "ch": (209, 8),
        "lw": (189, 10),
        "cancer": (116, 9),
    }.items(),
)
def test_datasets_have_their_known_size(name, shape):
    table = dataset(name)
    assert (table.rows, len(table.names)) == shape
