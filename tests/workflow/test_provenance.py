"""The report describes the bytes and the software that made it."""

import hashlib
import json

import pytest
import yaml
from loopback import closed_port, geo_series, gz
from workflows import simulated_counts, snakemake

from shrinkcov.pipeline.fingerprints import version_of


@pytest.mark.long
def test_the_report_follows_a_file_replaced_in_the_mirror(tmp_path):
    counts, mirror = simulated_counts([f"g{i}" for i in range(12)]), tmp_path / "mirror"
    samples = {f"GSM{i + 1}": {"title": title} for i, title in enumerate(counts)}
    old, new = (gz(table.to_csv(sep="\t")) for table in (counts, counts[:-1]))
    mirror.mkdir()
    for path, content in geo_series("GSE5", samples, {"GSE5_counts.txt.gz": old}).items():
        (mirror / path.rpartition("/")[2]).write_bytes(content)
    study = {"kind": "holdout", "dataset": "mine", "splits": 2, "estimators": ["sample"]}
    facts, fetched = (f"results/datasets/mine/{name}.json" for name in ("dataset", "sources"))

    # Under conda, a job finds other libraries than the process that writes the page.
    other = tmp_path / "site/gensim-0.0.7.dist-info"
    other.mkdir(parents=True)
    (other / "METADATA").write_text("Name: gensim\nVersion: 0.0.7\n")

    with closed_port() as url:
        dataset = {"geo": "GSE5", "geo_url": url, "values": "counts"}
        config = {"run": ["mine"], "datasets": {"mine": dataset}, "studies": {"mine": study}}
        config |= {"mirror": "mirror", "figures": {"dpi": 40}}
        (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
        snakemake(tmp_path, fetched)
        (mirror / "GSE5_counts.txt.gz").write_bytes(new)
        snakemake(tmp_path, facts, PYTHONPATH=other.parent)
        snakemake(tmp_path, "--rerun-triggers", "mtime")

    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert json.loads((tmp_path / facts).read_bytes())["genes"] == 11
    for text in (page, (tmp_path / fetched).read_text(encoding="utf-8")):
        assert hashlib.sha256(new).hexdigest() in text
        assert hashlib.sha256(old).hexdigest() not in text
    assert "gensim 0.0.7" in page
    assert f"numpy {version_of('numpy')}" in page
