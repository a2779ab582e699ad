"""The download folder, against servers that misbehave."""

import gzip
import hashlib
import io
import os
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate

import pytest
import requests
from loopback import Server, closed_port, reply, stall, status

from shrinkcov.errors import InputError
from shrinkcov.reading.download import transfer
from shrinkcov.reading.download.cache import Cache, Remote
from shrinkcov.reading.integrity import open_unpacked

BODY = b"gene,a,b\n" + b"".join(b"g%d,%d,7\n" % (row, row**3) for row in range(20_000))
PACKED = gzip.compress(BODY, 1)
CHECKSUM = hashlib.sha256(BODY).hexdigest()
ENCODED = {"Content-Encoding": "gzip"}


@pytest.fixture
def server():
    with Server() as running:
        yield running


@pytest.fixture
def cache(tmp_path):
    return Cache(tmp_path / "downloads", tmp_path / "mirror")


@pytest.fixture
def index(monkeypatch):
    """Point pip at one index and nowhere else."""
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_CACHE_DIR", "1")
    return lambda url: monkeypatch.setenv("PIP_INDEX_URL", f"{url}/simple")


def served(server, answer, name="x.csv", checksum=None):
    server.files[name] = answer
    return Remote(f"study/{name}", checksum, url=f"{server.url}/{name}")


def contents(cache):
    """What the cache holds, apart from locks and receipts."""
    files = (path for path in cache.folder.rglob("*") if path.is_file())
    return sorted(path.name for path in files if path.suffix not in (".lock", ".json"))


def place(folder, content, name="study/x.csv"):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(content)


def test_a_file_is_downloaded_once(server, cache):
    remote = served(server, BODY, checksum=CHECKSUM)
    first = cache.fetch(remote)
    assert first == (remote.file, cache.folder / remote.file, CHECKSUM, remote.url)
    assert cache.fetch(remote) == first
    assert server.requests == ["x.csv"]


def test_the_mirror_comes_first_unless_its_copy_is_wrong(server, cache):
    remote = served(server, BODY, checksum=CHECKSUM)
    place(cache.mirror, BODY)
    assert cache.fetch(remote).origin.startswith("mirror")
    assert not server.requests
    place(cache.mirror, BODY[1:])
    place(cache.folder, b"")
    assert cache.fetch(remote).origin == remote.url


def test_a_new_copy_in_the_mirror_replaces_a_file_without_checksum(server, cache):
    remote = served(server, BODY)
    cache.fetch(remote)
    place(cache.mirror, BODY + b"new,1,2\n")
    assert cache.fetch(remote).path.read_bytes().endswith(b"new,1,2\n")


@pytest.mark.parametrize(
    ("name", "body", "checksum"),
    [("x.csv", BODY, CHECKSUM), ("x.csv", BODY, None), ("x.csv.gz", PACKED, None)],
    ids=["pinned", "plain", "gzip"],
)
def test_a_corrupt_cached_file_is_fetched_again(server, cache, caplog, name, body, checksum):
    remote = served(server, body, name, checksum)
    path = cache.fetch(remote).path
    path.write_bytes(body[:500] + b"9999" + body[504:])
    assert cache.fetch(remote).path.read_bytes() == body
    assert "again" in caplog.text


@pytest.mark.parametrize(
    ("name", "checksum", "failure"),
    [
        ("x.csv", None, status(403)),
        ("x.csv", None, status(429)),
        ("x.csv", None, status(503)),
        ("x.csv", None, reply(BODY, sent=1000)),
        ("x.csv", None, reply(BODY, sent=1000, length=False)),
        ("x.csv", CHECKSUM, reply(BODY, sent=9, length=False)),
        ("x.csv", None, reply(PACKED, headers=ENCODED, sent=1000, length=False)),
        ("x.csv.gz", None, reply(PACKED, sent=1000, length=False)),
        ("x.csv", None, stall(BODY)),
        ("x.csv", None, lambda *_: None),
    ],
)
def test_passing_failures_are_retried(server, cache, pauses, monkeypatch, name, checksum, failure):
    monkeypatch.setattr(transfer, "STALL_SECONDS", 1)
    body = PACKED if name.endswith("gz") else BODY
    remote = served(server, [failure, body], name, checksum)
    assert cache.fetch(remote).path.read_bytes() == body
    assert pauses[0] == 1
    assert contents(cache) == [name]


def test_retries_back_off_and_end(server, cache, pauses):
    with pytest.raises(InputError, match="503"):
        cache.fetch(served(server, [status(429, {"Retry-After": 7}), status(503)]))
    assert (len(server.requests), pauses) == (4, [7, 2, 4])


@pytest.mark.parametrize(("offset", "pause"), [(30, 30), (-30, 1), (3600, 60), (None, 1)])
def test_retry_after_may_be_a_date(server, cache, pauses, offset, pause):
    until = "soon" if offset is None else formatdate(time.time() + offset, usegmt=True)
    cache.fetch(served(server, [status(503, {"Retry-After": until}), BODY]))
    assert pauses == [pytest.approx(pause, rel=0.2)]


def test_a_connection_that_fails_is_tried_again(server, cache, pauses, monkeypatch):
    remote, get = served(server, BODY), requests.get
    with closed_port() as refusing:
        addresses = iter([refusing, refusing, remote.url])
        monkeypatch.setattr(requests, "get", lambda _, **options: get(next(addresses), **options))
        assert cache.fetch(remote).path.read_bytes() == BODY
    assert pauses == [1, 2]


@pytest.mark.parametrize(
    ("name", "checksum", "answer", "cause"),
    [
        ("x.csv", None, b"\n<!DOCTYPE html><html>Busy</html>", "web page"),
        ("x.gz", None, b'<?xml version="1.0"?><html/>', "web page"),
        ("x.gz", None, b"Service unavailable", "gzip"),
        ("x.csv", CHECKSUM, b"gene,a\n", "checksum"),
        ("x.csv", None, status(404), "404"),
    ],
)
def test_wrong_replies_are_refused_at_once(server, cache, name, checksum, answer, cause):
    remote = served(server, answer, name, checksum)
    with pytest.raises(InputError, match=f"(?s){cause}.*by hand.*{remote.url}"):
        cache.fetch(remote)
    assert (len(server.requests), contents(cache)) == (1, [])


@pytest.mark.parametrize(
    ("name", "sent", "stored"),
    [("x.csv", PACKED, BODY), ("x.gz", PACKED, PACKED), ("x.gz", gzip.compress(PACKED), None)],
    ids=["text", "labelled", "packed twice, unasked"],
)
def test_content_encoding(server, cache, name, sent, stored):
    checksum = stored and hashlib.sha256(stored).hexdigest()
    file = cache.fetch(served(server, reply(sent, headers=ENCODED), name, checksum))
    with open_unpacked(file.path) as stream:
        assert stream.read() == BODY


def test_a_file_over_the_limit_is_refused(server, cache, monkeypatch):
    monkeypatch.setattr(transfer, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="limit of 1,000 bytes"):
        cache.fetch(served(server, BODY))
    assert contents(cache) == []


def test_a_name_outside_the_folder_is_refused(cache):
    with pytest.raises(InputError, match="inside the download folder"):
        cache.fetch(Remote("../x.csv"))


def test_one_wheel_serves_several_members(server, cache, index):
    stream, name = io.BytesIO(), "madeup-1.0-py3-none-any.whl"
    with zipfile.ZipFile(stream, "w") as wheel:
        wheel.writestr("madeup/a.csv", BODY)
        wheel.writestr("madeup/b.csv", BODY)
        about = "Metadata-Version: 2.1\nName: madeup\nVersion: 1.0\nRequires-Dist: other\n"
        wheel.writestr("madeup-1.0.dist-info/METADATA", about)
        wheel.writestr("madeup-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
    page = reply(f'<a href="/{name}">{name}</a>'.encode(), headers={"Content-Type": "text/html"})
    server.files |= {"simple/madeup/": page, name: stream.getvalue()}
    index(server.url)
    remotes = [
        Remote(f, CHECKSUM, "madeup==1.0", f"madeup/{f}", server.url) for f in ("a.csv", "b.csv")
    ]
    assert [file.path.read_bytes() for file in cache.fetch_all(remotes)] == [BODY, BODY]
    assert server.requests == ["simple/madeup/", name]


def test_without_a_network_it_says_which_files_to_put_where(cache, index, pauses):
    with closed_port() as url:
        index(url)
        remotes = [Remote(f"s/{f}", CHECKSUM, "madeup==1.0", f, f"{url}/{f}") for f in ("a", "b")]
        with pytest.raises(InputError) as refusal:
            cache.fetch_all(remotes)
        for remote in remotes:
            assert f"{remote.url}\n    as {cache.folder / remote.file}" in str(refusal.value)
            place(cache.folder, BODY, remote.file)
        assert [file.origin for file in cache.fetch_all(remotes)] == ["placed by hand"] * 2
    assert pauses == [1, 2, 4]  # only the first file is waited for


def test_two_jobs_share_one_download(server, cache):
    remote = served(server, stall(BODY), checksum=CHECKSUM)
    with ThreadPoolExecutor() as pool:
        jobs = [pool.submit(cache.fetch, remote) for _ in range(2)]
        assert server.stalled.wait(60)
        server.release.set()
    assert jobs[0].result() == jobs[1].result()
    assert len(server.requests) == 1


def test_a_killed_download_leaves_nothing_that_counts(server, cache):
    remote = served(server, [stall(BODY), BODY])
    script = (
        "import pathlib, sys; from shrinkcov.reading.download.cache import Cache, Remote;"
        f"Cache(pathlib.Path(sys.argv[1])).fetch({remote!r})"
    )
    with subprocess.Popen([sys.executable, "-c", script, cache.folder]) as job:
        assert server.stalled.wait(120)
        while job.poll() is None and not contents(cache):
            server.release.wait(0.01)
        job.kill()
    assert contents(cache) == [f".x.csv.{job.pid}.partial"]
    assert cache.fetch(remote).sha256 == CHECKSUM
    assert contents(cache) == ["x.csv"]
