"""Running a co-expression study in this process, on simulated data."""

import json

import numpy as np
import pandas as pd
from workflows import ROOT

from shrinkcov.analysis.checks import all_checks
from shrinkcov.analysis.overview import study_overview
from shrinkcov.analysis.study import StudyFit
from shrinkcov.files import read_table
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.fingerprints import versions
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.report.coexpression.methods import methods_text
from shrinkcov.studies.base import make_study

ODD = ["007", "NA", "=1+1", '<b>"x"', "module"]
GENES = [*ODD, *(f"g{i}" for i in range(5, 120))]
TEXT = (
    "group",
    "gene",
    "gene_a",
    "gene_b",
    "sample",
    "symbol",
    "flags",
    "column",
    "higher_in",
    "level",
    "against",
    "name",
)


def simulate(n=36, signal=2.0, seed=0):
    """Genes 0-19 follow weight, 20-39 are higher in group b, and 40-79 follow the batch."""
    rng = np.random.default_rng(seed)
    group, batch, weight = np.arange(n) % 2, np.arange(n) // 2 % 3, rng.normal(size=n)
    values = rng.normal(8, 1, size=(n, len(GENES)))
    values[:, :20] += signal * (weight + rng.normal(0, 0.5, n))[:, None]
    values[:, 20:40] += signal * (rng.normal(size=n) + 2 * group)[:, None]
    values[:, 40:80] += signal * batch[:, None] * rng.uniform(1, 2, 40)
    ids = [f"s{i:02}" for i in range(n)]
    sheet = {
        "tissue": np.array(["a", "b"])[group],
        "batch": np.array(list("xyz"))[batch],
        "weight": ["NA", *map(str, weight[1:])],
        "diet": rng.choice(["fat", "lean", "mixed"], n),
    }
    symbols = {gene: f"Sym{i}" for i, gene in enumerate(GENES)}
    sheet = pd.DataFrame(sheet, ids, dtype=object)
    return Dataset(pd.DataFrame(values, ids, GENES), sheet, "tissue", symbols=symbols)


def study(dataset, others=None, **entry):
    datasets = {"d": dataset, **(others or {})}
    config = {
        "run": ["s"],
        "seed": 0,
        "datasets": {name: {"matrix": "unread.tsv"} for name in datasets},
        "studies": {"s": {"kind": "coexpression", "dataset": "d", **entry}},
    }
    return make_study("s", Config(config, ROOT).study("s").options, 0, datasets)


def design_checks(samples, effects, **tables):
    """The warnings that need no network. `tables` may hold the tests of sets and modules."""
    fit = StudyFit(samples, study_overview(samples), effects, [], [], {}, 0)
    empty = pd.DataFrame(columns=["trait", "level", "group", "contrast", "q_value"])
    checks = all_checks(fit, {"effects": effects, "set_effects": empty, "traits": empty, **tables})
    return [check for check in checks if check.is_warning]


class Results:
    def __init__(self, folder, dataset, **entry):
        study(dataset, **entry).write(folder)
        self.folder, self.dataset = folder, dataset
        self.summary = json.loads((folder / "coexpression/summary.json").read_text("utf-8"))
        self.worries = {worry["topic"]: worry for worry in self.summary["worries"]}

    @property
    def said(self):
        """The findings, as the terminal prints them."""
        return "\n".join(item["text"] for item in self.summary["findings"])

    @property
    def methods(self):
        return methods_text(self.summary, {"versions": versions(), "config": {"seed": 0}})

    def __getitem__(self, name):
        path = self.folder / f"{name}.tsv"
        return read_table(path if path.exists() else self.folder / f"coexpression/{name}.tsv", TEXT)

    def module_of(self, gene):
        return self["modules"].set_index("gene").loc[gene, "module"]
