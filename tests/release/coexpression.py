"""A simulated experiment, and what a release makes of it with `analyse`."""

import pickle

import numpy as np
import pandas as pd

from shrinkcov.coexpression import analyse
from shrinkcov.data.dataset import Dataset

COMMAND = [
    *("analyse", "counts.tsv", "--counts", "--samples", "sheet.csv", "--group", "tissue"),
    *("--subject", "mouse", "--traits", "weight,sex", "--gene-sets", "sets.gmt"),
    *("--top", "120", "--cores", "1", "--out", "out"),
]
PAIRED_COMMAND = [
    *("analyse", "counts.tsv", "--counts", "--samples", "sheet.csv", "--subject", "mouse"),
    *("--traits", "diet*visit", "--baseline", "visit=before", "--gene-sets", "sets.gmt"),
    *("--validate", "other.tsv", "--validate-read", "values=counts"),
    *("--top", "120", "--cores", "1", "--out", "out"),
]
PROPERTIES = ["membership", "modules", "eigengenes", "module_summary", "samples"]
# Three modules of 25 genes. The other genes are in none.
PLANTED = pd.Series(np.repeat([1, 2, 3], 25), [f"g{i}" for i in range(75)])


def experiment(n_genes, n_mice=14, seed=0):
    """Counts (samples by genes) and a sheet, for two tissues of each mouse."""
    rng = np.random.default_rng(seed)
    mice = np.repeat(np.arange(n_mice), 2)
    factors = rng.normal(size=(len(mice), 3))
    signal = 0.3 * rng.normal(size=(len(mice), n_genes))
    signal[:, : len(PLANTED)] += 0.7 * factors[:, PLANTED - 1]
    ids = pd.Index([f"s{i}" for i in range(len(mice))], name="id")
    sheet = {
        "tissue": ["liver", "brain"] * n_mice,
        "mouse": [f"m{i}" for i in mice],
        "sex": np.where(mice % 2, "female", "male"),
        "weight": (25 + 2 * factors[:, 0] + rng.normal(size=len(mice))).round(1),
    }
    counts = pd.DataFrame(rng.poisson(np.exp(5 + signal)), ids).add_prefix("g")
    return counts, pd.DataFrame(sheet, ids)


def write_inputs(folder):
    counts, sheet = experiment(300)
    # One sample is measured twice, so that --subject has something to average.
    counts.loc["again"] = np.random.default_rng(1).poisson(counts.loc["s0"])
    sheet.loc["again"] = sheet.loc["s0"]
    counts.T.rename_axis("gene").to_csv(folder / "counts.tsv", sep="\t")
    sheet.to_csv(folder / "sheet.csv")
    sets = [
        "\t".join([f"set{i}", "simulated", *genes.index]) for i, genes in PLANTED.groupby(PLANTED)
    ]
    (folder / "sets.gmt").write_text("\n".join(sets) + "\n", encoding="utf-8")


def write_paired_inputs(folder):
    """Two diets, each mouse after and before. Thirty genes double, ten of them on one diet only."""
    write_inputs(folder)
    counts, sheet = experiment(300)
    sheet = sheet[["mouse"]].assign(
        diet=np.where(sheet["sex"] == "male", "chow", "fat"), visit=["after", "before"] * 14
    )
    after = sheet["visit"] == "after"
    counts.loc[after, "g100":"g119"] *= 2
    counts.loc[after & (sheet["diet"] == "fat"), "g120":"g129"] *= 2
    other = experiment(300, seed=2)[0].add_prefix("other_", axis=0)
    for name, table in {"counts": counts, "other": other}.items():
        table.T.rename_axis("gene").to_csv(folder / f"{name}.tsv", sep="\t")
    sheet.to_csv(folder / "sheet.csv")


# By the name of its archive: how an analysis gets its inputs, and its command.
ANALYSES = {"analyse": (write_inputs, COMMAND), "paired": (write_paired_inputs, PAIRED_COMMAND)}


def plain(table):
    """Columns as lists, which no version of pandas reads differently."""
    table = pd.DataFrame(table)
    return {"index": table.index.tolist(), **table.to_dict("list")}


def pickles():
    """By name: a pickle, with the tables and notes that it stores; and the properties' columns."""
    counts, sheet = experiment(150)
    values = np.log2(counts + 1)
    gaps = values.mask(np.random.default_rng(0).random(values.shape) < 0.03)
    reference = np.log2(experiment(150, seed=1)[0] + 1)
    results = {
        "counts": analyse(values, 120, ["sex"], sheet=sheet, counts=counts),
        "gaps and a reference": analyse(gaps, ranking="spearman", reference=reference),
    }
    found = {}
    for name, result in results.items():
        stages = {"untouched": [], "with membership": ["membership"], "computed": PROPERTIES}
        for stage, asked in stages.items():
            tables = {key: plain(getattr(result, key)) for key in ["edges", *asked]}
            found[f"{name}, {stage}"] = (pickle.dumps(result), tables, result.notes)
    headings = {key: list(plain(getattr(result, key))) for key in PROPERTIES if key != "eigengenes"}
    dataset = Dataset(gaps, sheet.astype(str), "tissue", ("A note.",), {"g0": "ALB"})
    return {
        "results": found,
        "columns": headings,
        "dataset": (pickle.dumps(dataset), plain(dataset.measured), plain(dataset.groups)),
    }
