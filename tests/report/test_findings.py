"""What the page says of drawn losses whose means are known."""

import re

import numpy as np
import pandas as pd
import pytest

from shrinkcov.files import write_json, write_table
from shrinkcov.report import glossary
from shrinkcov.report.findings import advice, findings
from shrinkcov.report.results import StudyResults
from shrinkcov.studies import summary

SPLITS = 40


def stored(folder, losses, metric="frobenius", **options):
    """`losses` has each estimator's values for each training size, or for the size None."""
    settings = {size: "all" if size is None else f"all, train={size}" for size in losses}
    parts = [
        pd.DataFrame({"setting": settings[size], "estimator": name, metric: values})
        for size, found in losses.items()
        for name, values in found.items()
    ]
    scores = pd.concat(parts).reset_index(names="replicate")
    scores = scores.assign(seconds=0.1, status="ok", message="")
    better = "higher" if metric == "log_likelihood" else "lower"
    description = {
        "name": "s",
        "options": {"kind": "holdout", "train": 0.5, **options},
        "estimators": {name: name.upper() for name in scores["estimator"]},
        "references": [],
        "settings": {
            name: {"factors": {"group": "all", "train": size} if size else {}, "overlap": 0}
            for size, name in settings.items()
        },
        "metrics": {metric: {"label": "loss", "better": better}},
    }
    write_json(folder / "study.json", description)
    write_table(folder / "details/genes.tsv", pd.DataFrame({"gene": range(50)}))
    for name, table in summary.tables([scores], description).items():
        write_table(folder / f"{name}.tsv", table)
    return StudyResults(folder)


def sentence(study, word):
    found = [text for text in findings(study) if word in text]
    return found[0] if found else ""


def named(text):
    return re.findall(r"\b[A-Z]{3,}\b", text)


@pytest.mark.parametrize("seed", range(3))
def test_against_says_who_is_better_tied_and_worse_and_leaves_the_advice_alone(tmp_path, seed):
    rng = np.random.default_rng(seed)
    own, noise = 20 + rng.normal(size=SPLITS), rng.normal(size=SPLITS)
    losses = {"own": own, "low": own - 5 + noise, "high": own + 5 + noise}
    losses["even"] = own + noise - noise.mean()
    losses = {name: losses[name] for name in rng.permutation(list(losses)).tolist()}
    study = stored(tmp_path, {None: losses}, against="own")
    text = sentence(study, "Against")
    assert named(text) == ["OWN", "LOW", "EVEN", "HIGH"]
    assert re.findall(r"(\d+)%", text) == [f"{100 * np.mean(losses['even'] < own):.0f}"]
    assert named(advice(study)[0]) == ["LOW"]
    assert "%" not in findings(study)[0]


@pytest.mark.parametrize(("gain", "needed"), [(1.5, "30"), (3, "28"), (9, None), (1, None)])
def test_the_samples_needed_are_stated_only_within_the_sizes_tried(tmp_path, gain, needed):
    """With errors of 1 / (n - 1), the plain covariance needs 1 + gain (n - 1) samples."""
    losses = {
        n: {"sample": np.full(4, 1 / (n - 1)), "shrunk": np.full(4, 1 / (n - 1) / gain)}
        for n in (10, 20, 40)
    }
    text = sentence(stored(tmp_path, losses, estimators=["sample"]), "plain covariance")
    expected = [needed, "20" if gain < 2 else "10"] if needed else []
    assert re.findall(r"\d+", text) == expected


def test_the_advice_on_a_curve_is_the_method_that_is_best_most_often(tmp_path):
    noise = np.resize([-1, 1], SPLITS)
    means = {10: (5.02, 5.03, 5), 20: (4.02, 4.03, 4), 40: (3, 3.01, 3.02)}
    losses = {
        n: {"one": a + noise, "two": b - noise, "six": c + np.resize([1, 1, -1, -1], SPLITS)}
        for n, (a, b, c) in means.items()
    }
    assert named(advice(stored(tmp_path, losses))[0]) == ["SIX", "ONE", "TWO"]


def test_only_a_fixed_threshold_limits_a_verdict(tmp_path):
    estimators = [
        "adap",
        {"name": "low", "method": "adap", "params": {"delta": 0.25}},
        {"name": "tuned", "method": "adap", "tune": {"delta": [1, 2]}},
        "linear",
    ]
    values = np.random.default_rng(0).normal(size=(4, SPLITS))
    losses = dict(zip(["adap", "low", "tuned", "linear"], values, strict=True))
    text = sentence(stored(tmp_path, {None: losses}, estimators=estimators), "`tune`")
    assert re.findall(r"(\w+) \(delta=(.*?)\)", text) == [("ADAP", "2"), ("LOW", "0.25")]


@pytest.mark.parametrize(("mean", "spread", "advised"), [(-3e7, 1e7, []), (-900, 5, ["BEST"])])
def test_the_least_bad_likelihood_is_not_advised(tmp_path, mean, spread, advised):
    """Data in large units have a low likelihood, but one that varies no more."""
    values = np.random.default_rng(0).normal(mean, spread, SPLITS)
    losses = {"best": values, "singular": np.full(SPLITS, -np.inf)}
    (answer,) = advice(stored(tmp_path, {None: losses}, "log_likelihood"))
    assert named(answer) == advised


def test_own_estimators_are_told_apart_and_show_their_checksums(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"one": "a.R", "two": "b.R"}
    estimators = [{"name": name, "command": ["Rscript", file]} for name, file in files.items()]
    study = stored(tmp_path, {None: dict.fromkeys(files, (1, 2, 3))}, estimators=estimators)
    terms = dict(glossary.method_terms(study, {"a.R": "1" * 64, "b.R": "2" * 64}))
    assert re.search("Rscript a.R.*1{12}", terms["ONE"])
    assert re.search("Rscript b.R.*2{12}", terms["TWO"])
