"""Faults that are really provoked. Read-only and full disks need root: see tests/deployment."""

import hashlib
import os
import resource
import shutil
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest
from loopback import Server, stall
from workflows import LOSSES, command, environment, own_project, pending, snakemake, write_config

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("faults")]
STUDY = {"splits": 40, "batch": 20}
CACHED = "downloads/study/counts.tsv"


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = own_project(tmp_path_factory.mktemp("undisturbed"), **STUDY)
    snakemake(folder, LOSSES)
    return folder


def kill_when(folder, happened):
    """Start the workflow, and kill it and its jobs with SIGKILL once `happened()` is true."""
    with subprocess.Popen(
        command(LOSSES),
        cwd=folder,
        env=environment(),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as process:
        try:
            deadline = time.monotonic() + 300
            while not happened():
                assert process.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.01)
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def test_kills_during_a_download_and_a_fit_then_a_corrupt_cache(undisturbed, tmp_path):
    """After each kill come the two commands of docs/workflow.md: unlock, and run again."""
    folder = own_project(tmp_path)
    body = (folder / "counts.tsv").read_bytes()
    with Server({"counts.tsv": [stall(body), body]}) as server:
        source = {
            "file": "study/counts.tsv",
            "url": f"{server.url}/counts.tsv",
            "sha256": hashlib.sha256(body).hexdigest(),
        }
        write_config(folder, dataset={"matrix": source}, **STUDY)
        kill_when(
            folder,
            lambda: server.stalled.is_set() and any(folder.glob("downloads/study/.*.partial")),
        )
        assert not (folder / CACHED).exists()

        snakemake(folder, "--unlock")
        kill_when(folder, lambda: len(list(folder.glob("logs/mine/evaluate.*.log"))) == 2)
        (finished,) = folder.glob("results/mine/batches/*.tsv")
        written = finished.stat().st_mtime_ns
        assert not (folder / LOSSES).exists()

        snakemake(folder, "--unlock")
        snakemake(folder, LOSSES)
        assert (folder / LOSSES).read_bytes() == (undisturbed / LOSSES).read_bytes()
        assert finished.stat().st_mtime_ns == written
        assert len(list(folder.glob("results/mine/fits/batches/*.pickle"))) == 2
        assert not list(folder.rglob("*.partial"))

        for damaged in (body.replace(b"1", b"2"), body.replace(b"1", b"3")):
            (folder / CACHED).write_bytes(damaged)
            os.utime(folder / CACHED, (1e9, 1e9))
            assert "fetch_dataset" in pending(folder, "fetch")
            snakemake(folder, "fetch")
            assert (folder / CACHED).read_bytes() == body
        assert pending(folder, "fetch") == set()


def test_a_write_that_fails_half_way_leaves_no_table(undisturbed, tmp_path):
    folder = shutil.copytree(undisturbed, tmp_path / "copy")
    limit = (folder / LOSSES).stat().st_size // 2
    (folder / LOSSES).unlink()
    done = subprocess.run(
        command(LOSSES),
        cwd=folder,
        env=environment(),
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert done.returncode != 0
    assert f"File too large: '{LOSSES}'" in done.stderr
    assert not [path for path in (folder / "results/mine").iterdir() if "losses" in path.name]
    snakemake(folder, LOSSES)
    assert (folder / LOSSES).read_bytes() == (undisturbed / LOSSES).read_bytes()


def test_an_estimator_that_fails_on_some_splits_is_shown_and_the_rest_arrive(tmp_path):
    # One gene varies in a single sample. Whenever that one is held out, the training covariance is
    # singular, which scikit-learn's graphical lasso cannot take.
    values = np.random.default_rng(0).normal(size=(4, 24))
    values[0] = np.arange(24) == 0
    folder = own_project(
        tmp_path,
        dataset={"values": "expression"},
        genes={"rank": "variance", "top": 4},
        per_group=False,
        splits=8,
        estimators=["sample", "sklearn.covariance.GraphicalLasso"],
        networks=False,
        top={"figures": {"dpi": 40}},
    )
    table = pd.DataFrame(values, list("abcd"), [f"s{i}" for i in range(24)])
    table.to_csv(folder / "counts.tsv", sep="\t")
    snakemake(folder)
    problems, summary = (
        pd.read_csv(folder / f"results/mine/{name}.tsv", sep="\t")
        for name in ("problems", "summary")
    )
    failed = (problems["status"] == "failed").sum()
    assert 0 < failed < 8
    frobenius = summary[summary["metric"] == "frobenius"].set_index("estimator")
    assert frobenius["n"].to_dict() == {"sample": 8, "GraphicalLasso": 8 - failed}
    assert np.isfinite(frobenius["mean"]).all()
    page = (folder / "results/report.html").read_text(encoding="utf-8")
    assert f"GraphicalLasso failed in {failed} of 8 fits" in page
    assert f"{failed} failed" in (folder / "results/mine/table.md").read_text(encoding="utf-8")
