"""The benchmark's baselines and data must be what they claim, or its ratios mean nothing."""

from importlib import import_module
from pathlib import Path

import numpy as np
import peers
import pytest

from shrinkcov.studies.covariance_models import true_covariance


@pytest.fixture
def load(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return import_module


def test_plain_msgcor_is_as_close_to_the_authors_as_their_own_seeds(load):
    theirs = peers.matrix("model1_n100_p30", "msgcor")
    ours = load("plain").msgcor(peers.data("model1_n100_p30"))
    reseeded = peers.scalar("model1_n100_p30", "msg", "reseed_rel_frobenius_max")
    assert np.linalg.norm(ours - theirs) / np.linalg.norm(theirs) < reseeded


def test_plain_corshrink_matches_the_authors(load):
    X = peers.data("wide_n15_p30")
    sd = X.std(axis=0, ddof=1)
    ours = load("plain").corshrink(X) / np.outer(sd, sd)
    assert peers.distance(ours, peers.matrix("wide_n15_p30", "corshrink_normal_git")) < 3e-3


def test_moving_sums_have_the_sparse_models_covariance(load):
    sample = load("measure").sparse_sample(50_000, 30)
    truth = true_covariance("sparse", 30, np.random.default_rng(0))
    assert np.abs(np.cov(sample.T) - truth).max() < 0.05


def test_refreshing_the_docs_replaces_one_part_and_keeps_the_rest(load, tmp_path, monkeypatch):
    run = load("run")
    page = (run.DOCS / "speed.md").read_text(encoding="utf-8")
    assert all(f"<!-- /{name} -->" in page for name in run.PARTS)
    (tmp_path / "speed.md").write_text("a\n<!-- counts -->\nold\n<!-- /counts -->\nb\n")
    monkeypatch.setattr(run, "DOCS", tmp_path)
    run.update_docs({"counts": "new"}, run.FULL)
    assert (tmp_path / "speed.md").read_text() == "a\n<!-- counts -->\nnew\n<!-- /counts -->\nb\n"
