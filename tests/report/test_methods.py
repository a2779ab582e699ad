"""The methods paragraph prints the record of steps: it says what ran, and nothing else."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from coexpression_studies import Results

from shrinkcov.data.prepare import read_dataset

COUNTS = {"values": "counts"}
# The keys of the data set and of the study that turn a step on, and words of its sentence.
STEPS = [
    ({"normalise": "tmm"}, {}, "computed from all 60 genes before filtering"),
    ({"filter": {"nonzero": True}}, {}, "lacking reads in some sample"),
    ({"filter": {"min_cpm": 0.1}}, {}, "kept the 60 of 60 genes with at least 0.1 CPM"),
    ({"transform": {"floor": 1}}, {}, "raised values to at least 1"),
    ({"transform": {"ceiling": 30}}, {}, "capped values at 30"),
    ({"transform": {"min_range": 1}}, {}, "a range of 1 or less"),
    ({"transform": {"offset": 9, "log": 10}}, {}, "added 9 to all values. We took logarithms"),
    ({"transform": {"scale_samples": True}}, {}, "unit variance"),
    ({"exclude": ["s00"]}, {}, '{"exclude": ["s00"]}'),
    ({"matrix": "gaps.tsv", "missing": "impute"}, {}, "imputed 1 values"),
    ({"matrix": "gaps.tsv", "missing": "keep"}, {}, "correlations and tests used measured values"),
    ({"matrix": "gaps.tsv", "missing": "drop"}, {}, "lacking a value in some sample"),
    ({"group": "sex"}, {}, "pooled the 2 groups"),
    ({"group": "sex"}, {"per_group": True}, "a network for each of the groups"),
    ({}, {"adjust": ["sex"]}, "adjusted for sex (2 categories)"),
    ({}, {"subject": "mouse"}, "averaged the repeats of each mouse"),
    ({}, {"traits": ["sex"]}, "as limma-trend does (Smyth 2004; Law et al. 2014)"),
    ({}, {"traits": ["visit"], "subject": "mouse"}, "with mouse as a block"),
    ({}, {"traits": ["sex"], "subject": "mouse"}, "each mouse as one unit"),
    ({}, {"genes": 20}, "chose 20 genes for the network"),
    ({}, {"ranking": "spearman"}, "Spearman"),
    ({}, {"edges": 7}, "the best 7 pairs"),
    ({}, {"gene_sets": ["sets.gmt"]}, "gene sets of sets.gmt"),
]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("methods"), np.random.default_rng(0)
    signal = rng.normal(0, 0.2, (60, 16)) + np.outer(np.arange(60) < 20, rng.normal(size=16))
    means = np.exp(signal) * np.repeat([[4e5], [9]], [55, 5], axis=0)  # the last have 0.4 CPM
    counts = pd.DataFrame(rng.poisson(means), dtype=float).rename(
        index="g{}".format, columns="s{:02}".format
    )
    counts.iloc[30, 0] = 0
    counts.to_csv(folder / "counts.tsv", sep="\t")
    counts.iloc[40, 1] = np.nan
    counts.to_csv(folder / "gaps.tsv", sep="\t")
    sheet = {
        "sex": list("ffmm") * 4,
        "mouse": np.repeat(list("abcdefgh"), 2),
        "visit": list("xy") * 8,
    }
    pd.DataFrame(sheet, counts.columns).to_csv(folder / "sheet.csv", index_label="id")
    (folder / "sets.gmt").write_text("set\t\tg1\tg2\tg3\tg4\n")

    def run(keys, entry):
        keys = {"matrix": "counts.tsv", **COUNTS, **keys}
        dataset = read_dataset(folder / keys.pop("matrix"), samples=folder / "sheet.csv", **keys)
        sets = [str(folder / name) for name in entry.get("gene_sets", [])]
        return Results(tmp_path_factory.mktemp("run"), dataset, **{**entry, "gene_sets": sets})

    return run


@pytest.fixture(scope="module")
def plain(run):
    return run({}, {})


@pytest.mark.parametrize(("keys", "entry", "words"), STEPS)
def test_the_paragraph_follows_each_step(run, plain, keys, entry, words):
    found = run(keys, entry)
    assert words in found.methods.paragraph
    assert words not in plain.methods.paragraph
    cited = re.findall(r"[(;] ?(\w+ (?:et al. |and \w+ )?\d{4})(?=[;)])", found.methods.paragraph)
    assert {re.match(r".*?\d{4}", work)[0] for work in found.methods.references} == set(cited)
    lost = sum(
        step["n_dropped"] for step in found.summary["steps"] if step["group"] in (None, "all")
    )
    if "all" in found.summary["groups"]:
        assert found.summary["n_expressed"] == 60 - lost == 60 - len(found["dropped"])


def test_a_low_min_cpm_is_not_overridden(run, plain):
    assert len(plain["modules"]) == 55
    assert len(run({"filter": {"min_cpm": 0.1}}, {})["modules"]) == 60


def test_a_stored_step_has_its_words_in_a_process_that_prepared_nothing():
    program = "from shrinkcov.steps import Step; print(*Step('log_cpm').citations)"
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"Law et al. 2014"
