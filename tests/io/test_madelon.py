"""Where the data comes from. Downloads are from a server on loopback."""

import hashlib
import io
import socket
import threading
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pandas as pd
import pytest

from aatgs_bench.errors import InputError
from aatgs_bench.io import madelon

FEATURES, LABELS = np.arange(12).reshape(4, 3), np.array([1, -1, 1, -1])
TEXTS = {
    "madelon_train.data": "0 1 2 \r\n3 4 5 \r\n6 7 8 \r\n9 10 11 \r\n",
    "madelon_train.labels": "1\n-1\n1\n-1\n",
}


@pytest.fixture
def miniature(monkeypatch, no_madelon):
    """Makes the 4 × 3 data above count as Madelon."""
    monkeypatch.setattr(madelon, "SHAPE", FEATURES.shape)
    monkeypatch.setattr(
        madelon, "SHA256", hashlib.sha256(np.append(FEATURES, LABELS).astype("<i8")).hexdigest()
    )


@pytest.fixture
def download_from(monkeypatch, miniature):
    def point_at(port):
        monkeypatch.setattr(madelon, "URL", f"http://127.0.0.1:{port}/madelon.zip")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("AATGS_BENCH_OFFLINE")

    return point_at


@pytest.fixture
def served(tmp_path, download_from):
    """The file that the download will get."""
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        download_from(server.server_port)
        yield tmp_path / "madelon.zip"
        server.shutdown()


def archive(texts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as members:
        for name, text in texts.items():
            members.writestr(f"MADELON/{name}", text)
    return buffer.getvalue()


def test_the_real_data_has_its_published_sum(real_madelon):
    features, labels = madelon.read(*real_madelon.values())
    assert (features.shape, features.sum(), labels.sum()) == ((2000, 500), 488083511, 0)


@pytest.mark.parametrize("stray", [None, ".DS_Store", "madelon_train.labels"])
def test_a_download_is_checked_and_kept(served, no_madelon, write, stray):
    if stray:
        write(no_madelon / stray, "1")
    served.write_bytes(archive(TEXTS))
    assert madelon.fetch() is None
    served.unlink()
    assert madelon.fetch() is None
    assert madelon.read(*madelon.locate().values())[0].tolist() == FEATURES.tolist()


@pytest.mark.parametrize(
    "content",
    [
        None,
        b"<html>",
        archive({}),
        archive(TEXTS)[:-30],
        archive(TEXTS | {"madelon_train.labels": "1\n1\n1\n1\n"}),
    ],
    ids=["404", "a page", "no members", "cut short", "other values"],
)
def test_a_bad_download_leaves_nothing_behind(served, no_madelon, content):
    if content:
        served.write_bytes(content)
    assert "the download failed" in madelon.fetch()
    assert not list(no_madelon.parent.iterdir())


def test_a_silent_server_times_out(download_from, monkeypatch):
    monkeypatch.setattr(madelon, "TIMEOUT", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        download_from(listener.getsockname()[1])
        assert "Timeout" in madelon.fetch()


def test_offline_forbids_the_download(served, monkeypatch):
    served.write_bytes(archive(TEXTS))
    monkeypatch.setenv("AATGS_BENCH_OFFLINE", "1")
    assert "AATGS_BENCH_OFFLINE forbids" in madelon.fetch()
    assert not madelon.locate()


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ("1\n-1\n1\n1\n", "checksum"),
        ("1\n-1\n", "checksum"),
        ("1\nx\n1\n-1", "'x'"),
        (None, "is missing"),
    ],
)
def test_data_that_is_present_but_corrupt_is_an_error(miniature, write, monkeypatch, labels, cause):
    write("data/madelon_train.data", TEXTS["madelon_train.data"])
    if labels:
        write("data/madelon_train.labels", labels)
    monkeypatch.setenv("AATGS_BENCH_DATA", "data")
    with pytest.raises(InputError, match=cause):
        madelon.read(*madelon.locate().values())


def test_the_stand_in_follows_the_recipe():
    features, labels = madelon.stand_in()
    assert (features.shape, set(labels)) == ((2000, 500), {-1, 1})
    related = (abs(np.corrcoef(features.T)) > 0.2).sum(axis=0) > 1
    singular = np.linalg.svd(features[:, related], compute_uv=False)
    assert related.sum() == 20
    assert singular[4] > 5 * singular[5]  # five informative directions


def test_the_stand_in_is_named_everywhere_and_never_compared(no_madelon, bench, tmp_path):
    assert "AATGS_BENCH_DATA" in bench("run", "eta_sweep", "--set", "stop.max_iterations=3")
    assert set(pd.read_parquet("results/eta_sweep/summary.parquet").dataset) == {"stand-in"}
    assert "not checked: stand-in data" in bench("verify")
    table = (tmp_path / "results/eta_sweep/eta_table.csv").read_text(encoding="utf-8")
    assert "stand-in" in table
    assert "(21)" not in table
