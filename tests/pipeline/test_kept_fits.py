"""A job that runs again fits only what has changed, and writes what a first run would."""

import multiprocessing
import shutil
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from workflows import ROOT, own_project, step

from shrinkcov.covariance.fitting import Fitter
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.networks.estimates import Estimate
from shrinkcov.pipeline import fingerprints, hooks, kept_fits
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.outputs import TABLES
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.studies.covariance_models import true_covariance

STUDY = Path("results/s")
DATA = {"matrix": "counts.tsv", "samples": "samples.csv", "group": "tissue", "values": "counts"}
HOLDOUT = {"kind": "holdout", "dataset": "d", "per_group": False, "genes": {"top": 8}}
SIMULATION = {"kind": "simulation", "n": [10], "p": [4], "replicates": 2, "metrics": ["frobenius"]}
TUNED = {"name": "tuned", "method": "adap", "tune": {"delta": [0.5, 2]}}


def configured(entry, seed=1):
    return Config(
        {"run": ["s"], "seed": seed, "datasets": {"d": DATA}, "studies": {"s": entry}}, ROOT
    )


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs all of a study's fitting jobs in this process, and counts the fits by estimator."""
    monkeypatch.chdir(own_project(tmp_path))
    data = Path("results/datasets/d/data.npz")
    prepared = {"data": data, "samples": Path("samples.tsv"), "facts": Path("facts.json")}
    step("preprocess", {}, prepared, {"dataset": "d"}, spec=configured(HOLDOUT).dataset("d"))
    fits, fit, of_prior = [], Fitter.fit, Estimate.of_prior
    monkeypatch.setattr(Fitter, "fit", lambda self, s: fits.append(s.name) or fit(self, s))
    monkeypatch.setattr(Estimate, "of_prior", lambda *a: fits.append(a[1].name) or of_prior(*a))

    def run(entry, seed=1):
        fits.clear()
        study = configured(entry, seed).study("s")
        inputs = {"datasets": [data] if study.datasets else [], "genes": []}
        given = {"study": {"name": "s", "options": study.options, "seed": seed}}
        shutil.rmtree(STUDY / "networks", ignore_errors=True)
        described = {"description": STUDY / "study.json", "details": STUDY / "details"}
        step("describe", inputs, described, replicates=study.count, **given)
        batches = [STUDY / f"batches/{batch.start}-{batch.stop}.tsv" for batch in study.batches]
        for batch, file in zip(study.batches, batches, strict=True):
            limits = {"start": batch.start, "stop": batch.stop}
            step("evaluate", inputs, {"scores": file}, limits, **given)
        tables = {name: STUDY / f"{name}.tsv" for name in TABLES}
        step("summarise", {"description": described["description"], "batches": batches}, tables)
        if study.networks is not None:
            folder = {"folder": STUDY / "networks"}
            step("find_networks", inputs, folder, options=study.networks, **given)
        return Counter(fits)

    return run


def results():
    files = [path for path in STUDY.rglob("*.*") if path.suffix not in (".pickle", ".xlsx")]
    timed = [STUDY / "timings.tsv", *STUDY.glob("batches/*")]
    return {str(path): path.read_bytes() for path in files if path not in timed}


def assert_as_a_first_run(run, entry):
    kept = results()
    shutil.rmtree(STUDY)
    run(entry)
    assert kept == results()


@pytest.mark.parametrize("seed", range(3))
def test_any_edits_of_the_list_count_and_batch_fit_each_pair_once(seed, run):
    rng, done = np.random.default_rng(seed), set()
    for _ in range(4):
        names = list(map(str, rng.permutation(["sample", "linear", "nercome", "oas"])[:2]))
        count, batch = map(int, rng.integers(1, 7, 2))
        estimators = [{"method": name, "label": f"Label {rng.random()}"} for name in names]
        entry = HOLDOUT | {"estimators": estimators, "splits": count, "batch": batch}
        entry |= {"networks": False, "against": names[0]}
        new = {(name, split) for name in names for split in range(count)} - done
        assert run(entry) == Counter(name for name, _ in new)
        done |= new
    assert_as_a_first_run(run, entry)


@pytest.mark.parametrize("networks", [{}, {"false_sign_rate": 0.2, "confidence": "msg"}])
def test_networks_keep_their_fits_posteriors_resamples_and_tuning(networks, run):
    entry = HOLDOUT | {"splits": 1, "networks": {"resamples": 2, **networks}}
    assert run(entry | {"estimators": ["corshrink", "sample", TUNED]})["tuned"] > 20
    entry["estimators"] = ["linear", "corshrink", "sample", TUNED]
    assert run(entry) == {"linear": 2}
    assert_as_a_first_run(run, entry)


def test_what_a_fit_depends_on_refits_it(run, monkeypatch):
    entry = HOLDOUT | {"splits": 1, "networks": False, "estimators": ["sample", "adap"]}
    both = run(entry)
    assert both == {"sample": 1, "adap": 1}
    entry["estimators"] = ["sample", {"method": "adap", "params": {"delta": 1}}]
    assert run(entry) == {"adap": 1}
    assert run(entry, seed=2) == run(entry | {"train": 8}) == run(entry) == both

    dataset = Dataset.open(data := Path("results/datasets/d/data.npz"))
    replace(dataset, values=dataset.values * 2).save(data)
    assert run(entry) == both
    (STUDY / "fits/batches/0-1.pickle").write_bytes(b"")
    assert run(entry) == both
    hooks.forget_fits(["results/s/networks", "results/s/losses.tsv", "results/report.html"])
    assert run(entry) == {}
    hooks.forget_fits(["results/s/batches/0-1.tsv"])
    assert run(entry) == both
    monkeypatch.setattr(kept_fits, "software", lambda: "a later release")
    assert run(entry) == both


def test_a_reference_adds_only_the_estimator_that_borrows(run):
    entry = HOLDOUT | {"per_group": True, "splits": 1, "networks": False, "estimators": ["sample"]}
    run(entry)
    assert run(entry | {"reference": "other_groups"}).keys() == {"borrowed"}


def test_an_edited_truth_refits_its_own_settings(run):
    entry = SIMULATION | {"estimators": ["sample"], "eigenvalues": 2}
    entry["models"] = ["sparse", {"name": "ours", "covariance": "sigma.tsv"}]
    for scale, settings in ((1, 2), (1, 0), (3, 1)):
        np.savetxt("sigma.tsv", scale * np.eye(4), delimiter="\t")
        assert run(entry)["sample"] == settings * 3  # two replicates, and the eigenvalues
    assert_as_a_first_run(run, entry)


def test_an_edited_metric_is_scored_anew(run):
    entry = SIMULATION | {"models": ["sparse"], "estimators": ["sample"], "metrics": ["my.py:loss"]}
    for value in (1, 2):
        Path("my.py").write_text(f"def loss(estimate, target): return {value}")
        assert configured(entry).study("s").paths == ["my.py"]
        run(entry)
        assert set(pd.read_csv(STUDY / "losses.tsv", sep="\t")["value"]) == {value}


def test_a_file_in_a_parameter_is_read_anew_and_a_stray_thread_ends_with_the_job(run):
    Path("my.py").write_text(
        "import numpy, threading, time\n"
        "def read(X, prior):\n"
        "    threading.Thread(target=time.sleep, args=[600]).start()\n"
        "    return numpy.loadtxt(prior)\n"
    )
    own = {"method": "my.py:read", "params": {"prior": "prior.tsv"}}
    entry = SIMULATION | {"models": ["toeplitz"], "estimators": [own, "sample"]}
    np.savetxt("prior.tsv", np.eye(4))
    before = set(multiprocessing.active_children())
    run(entry)
    assert set(multiprocessing.active_children()) <= before
    np.savetxt("prior.tsv", true_covariance("toeplitz", 4, None))
    assert run(entry) == {"read": 2}
    assert list(pd.read_csv(STUDY / "losses.tsv", sep="\t")["value"][:2]) == [0, 0]
    command = {"name": "r", "command": ["Rscript", "my.R", "--prior=prior.tsv", "--k=3"]}
    assert EstimatorSpec.parse(command).files == ["my.R", "prior.tsv"]


@pytest.mark.parametrize(
    ("method", "file"),
    [("lab.banded.Banded", "banded.py"), ("lab:Banded", "fast.so"), ({"command": ["run"]}, "run")],
)
def test_an_installed_package_or_program_counts_by_its_code(method, file, tmp_path, monkeypatch):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab/__init__.py").write_text("raise SystemExit('It must not be imported.')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path / "lab"))
    digests = set()
    for text in ("WIDTH = 1", "WIDTH = 2"):
        (tmp_path / "lab" / file).write_text(text)
        (tmp_path / "lab" / file).chmod(0o755)
        fingerprints._package_code.cache_clear()
        digests.add(fingerprints.estimator_code(EstimatorSpec.parse(method)))
    assert len(digests) == 2
