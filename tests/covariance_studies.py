"""Opening a study as the workflow does, with the schema's defaults."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from shrinkcov.files import write_table
from shrinkcov.pipeline.config import Config
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.report.results import StudyResults
from shrinkcov.studies import summary
from shrinkcov.studies.base import make_study
from shrinkcov.studies.covariance_models import draw_samples, true_covariance
from shrinkcov.studies.runner import run_replicates

ROOT = Path(__file__).parents[1]


def config(name, **options):
    return Config({"run": [name], "seed": 1, "studies": {name: options}}, ROOT)


def open_study(name, data=None, /, **options):
    entry = config(name, **options).study(name)
    return make_study(name, entry.options, 1, dict.fromkeys(entry.datasets, data))


def holdout(data, **options):
    options = {"estimators": ["sample", "linear"], **options}
    return open_study("mine", data, kind="holdout", dataset="srbct", **options)


def grouped_data(sizes, n_genes=12):
    """Groups of these sizes, with means of their own. The k-th sample of each is of mouse k."""
    rng = np.random.default_rng(0)
    rows = [(group, f"m{k}") for group, size in sizes.items() for k in range(size)]
    ids = [f"{group}.{mouse}" for group, mouse in rows]
    sheet = pd.DataFrame(rows, index=ids, columns=["tissue", "mouse"])
    values = draw_samples(true_covariance("sparse", n_genes, rng), len(ids), rng)
    values += np.repeat(rng.normal(size=(len(sizes), n_genes)), list(sizes.values()), axis=0)
    genes = [f"g{j}" for j in range(n_genes)]
    return Dataset(pd.DataFrame(values, index=ids, columns=genes), sheet, "tissue")


def numbers(study, count=3):
    return run_replicates(study, range(count)).drop(columns="seconds")


def stored_results(study, folder, count=4):
    scores, description = run_replicates(study, range(count)), study.describe()
    tables = summary.tables([scores], description)
    tables |= {f"details/{name}": table for name, table in study.details().items()}
    for name, table in tables.items():
        write_table(folder / f"{name}.tsv", table)
    (folder / "study.json").write_text(json.dumps(description), encoding="utf-8")
    return StudyResults(folder)
