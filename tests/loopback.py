"""A web server on the loopback interface, and a made-up GEO to put on it."""

import gzip
import io
import socket
import tarfile
import threading
from contextlib import contextmanager, suppress
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pandas as pd

FTP = "ftp://ftp.ncbi.nlm.nih.gov/geo"  # as SOFT files spell addresses; never contacted


class Server:
    """Answers a path in `files` with its bytes, or with a reply such as `status(503)`.

    A list gives one answer per request and repeats its last. `requests` lists the paths asked for.
    """

    def __init__(self, files=None):
        self.files = dict(files or {})
        self.requests = []
        self.stalled = threading.Event()
        self.release = threading.Event()

    def __enter__(self):
        outer = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                with suppress(ConnectionError):
                    outer._answer(unquote(self.path).lstrip("/"))(self, outer)

            def log_message(self, *_):
                pass

        self._http = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._http.server_port}"
        threading.Thread(target=self._http.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        """Refuse connections from now on."""
        self.release.set()
        self._http.shutdown()
        self._http.server_close()

    def _answer(self, path):
        answer = self.files.get(path, status(404))
        if isinstance(answer, list):
            answer = answer[min(self.requests.count(path), len(answer) - 1)]
        self.requests.append(path)
        return reply(answer) if isinstance(answer, bytes) else answer


def reply(body, code=200, headers=None, *, length=True, sent=None):
    """A reply of which only `sent` bytes arrive. Without `length`, none is announced."""

    def answer(handler, _):
        handler.send_response(code)
        announced = {"Content-Length": len(body)} if length else {}
        for name, value in (announced | (headers or {})).items():
            handler.send_header(name, str(value))
        handler.end_headers()
        handler.wfile.write(body[:sent])

    return answer


def status(code, headers=None):
    return reply(b"", code, headers)


def stall(body):
    """Send half of `body`, set the server's `stalled`, and send the rest on its `release`."""

    def answer(handler, server):
        reply(body, sent=len(body) // 2)(handler, server)
        server.stalled.set()
        server.release.wait(120)
        handler.wfile.write(body[len(body) // 2 :])

    return answer


@contextmanager
def closed_port():
    """The address of a loopback port that refuses connections, as with no network."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{reserved.getsockname()[1]}"


def geo_path(accession, folder, name):
    """Where GEO keeps a file, below its base URL."""
    tree = {"GSE": "series", "GSM": "samples", "GDS": "datasets", "GPL": "platforms"}[accession[:3]]
    return f"{tree}/{accession[:3]}{accession[3:-3]}nnn/{accession}/{folder}/{name}"


def soft_path(accession):
    return geo_path(accession, "soft", f"{accession}_family.soft.gz")


def gz(text):
    return gzip.compress(text.encode(), compresslevel=1, mtime=0)


def tar(members):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return stream.getvalue()


def geo_series(accession, samples, files=None, about=(), *, pack=False):
    """The served files of a made-up series.

    `samples` maps GSM ids to their SOFT attributes, and optionally to `files` (name to bytes) and a
    `table`. `files` are the series' own, `about` its further SOFT lines. `pack` adds a RAW.tar.
    """
    own = {name: data for s in samples.values() for name, data in s.get("files", {}).items()}
    files = {**(files or {}), **({f"{accession}_RAW.tar": tar(own)} if pack else {})}
    served = {geo_path(accession, "suppl", name): data for name, data in files.items()}
    lines = [f"^SERIES = {accession}", "!Series_title = Made up for a test", *about]
    lines += [f"!Series_sample_id = {name}" for name in samples]
    lines += [f"!Series_supplementary_file = {FTP}/{path}" for path in served]
    for name, sample in samples.items():
        lines.append(f"^SAMPLE = {name}")
        attributes = {"platform_id": "GPL1", "series_id": accession, **sample}
        paths = {
            geo_path(name, "suppl", f): data for f, data in attributes.pop("files", {}).items()
        }
        table = attributes.pop("table", None)
        attributes["supplementary_file_1"] = [f"{FTP}/{path}" for path in paths] or "NONE"
        for key, values in attributes.items():
            lines += [
                f"!Sample_{key} = {v}" for v in ([values] if isinstance(values, str) else values)
            ]
        if table is not None:
            lines += ["!sample_table_begin", table.strip(), "!sample_table_end"]
        served |= paths
    return {soft_path(accession): gz("\n".join(lines) + "\n"), **served}


@cache
def gse96870_counts(mirror):
    """The real counts, genes by samples. Reading them takes several seconds."""
    from shrinkcov.reading.tables.formats import read_r_table

    path = mirror / "gse96870/GSE96870_se.rds"
    return read_r_table(path, "assays/data/listData/counts", "table").values.astype(int)


def stand_in_gse80345(counts, layout):
    """Files for a `Server` whose URL, as `geo_url`, lets the built-in `gse80345` run.

    All metadata are made up: the 45 columns of `counts`, such as `gse96870_counts(mirror)`, are
    called 15 controls from each of three regions. Six more samples, which the data set must leave
    out, repeat the first columns. `layout` is `per_sample` or `merged`.
    """
    regions = [r for r in ("Amygdala", "Frontal Cortex", "Hypothalamus") for _ in range(15)]
    design = [(region, "Control") for region in regions] + [(r, "Intruder") for r in regions[::8]]
    samples, columns = {}, {}
    for index, (region, condition) in enumerate(design):
        name, title = f"GSM99{index:05}", f"madeup_{region[:3]}_{condition}_{index + 1}"
        columns[title] = counts.iloc[:, index % 45]
        samples[name] = {
            "title": title,
            "source_name_ch1": "made-up metadata",
            "characteristics_ch1": [f"brain region: {region}", f"exposure: {condition}"],
            "library_strategy": "RNA-Seq",
        }
        if layout == "per_sample":
            text = columns[title].to_csv(sep="\t", header=False) + "__no_feature\t123456\n"
            samples[name]["files"] = {f"{name}_{title}.txt.gz": gz(text)}
    if layout == "per_sample":
        return geo_series("GSE80345", samples, pack=True)
    merged = pd.DataFrame(columns).iloc[:, ::-1].to_csv(sep="\t", index_label="gene")
    return geo_series("GSE80345", samples, {"GSE80345_madeup_counts.txt.gz": gz(merged)})
