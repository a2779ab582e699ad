"""What borrowing gains on real data, and how well the imputations fill hidden cells.

    python benchmarks/borrowed.py borrowing [DRAWS] > docs/tables/borrowing.tsv
    python benchmarks/borrowed.py imputation [DRAWS] > docs/tables/imputation.tsv

The folder that SHRINKCOV_MIRROR names must hold expression/<name>/matrix.tsv.gz (genes in rows)
and samples.tsv for the livers of Ghazalpour et al. (2006), the yeast of Gierlinski et al. (2015),
the Bacillus of Nicolas et al. (2012), the cell lines of Pickrell et al. (2010) and the plaque
proteomes of Lobov et al.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from shrinkcov import flash_impute, load_example, make_estimator, soft_impute
from shrinkcov.arrays import Floats
from shrinkcov.covariance.borrowed.prior import ReferencePrior
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.covariance.linalg.matrices import to_correlation
from shrinkcov.preparing.impute import impute
from shrinkcov.seeds import derive_seed

SAMPLES, GENES, HALVINGS = 15, 200, 6
PAIRS = np.triu_indices(GENES, 1)
# A name, the samples, and the references by name, each with the number of samples to draw from it.
Case = tuple[str, pd.DataFrame, dict[str, tuple[pd.DataFrame, int]]]


def read(name: str, counts: bool = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Values and sheet. Counts become the log-CPM of the genes above 5 CPM in 90% of samples."""
    folder = Path(os.environ["SHRINKCOV_MIRROR"], "expression", name)
    values = pd.read_csv(folder / "matrix.tsv.gz", sep="\t", index_col=0).T
    if counts:
        cpm = values.div(values.sum(axis=1), axis=0) * 1e6
        values = np.log2(cpm.loc[:, (cpm > 5).mean() > 0.9] + 0.5)
    return values, pd.read_csv(folder / "samples.tsv", sep="\t", index_col=0).loc[values.index]


def cases() -> Iterator[Case]:
    """The data sets that leave at least 20 unused samples to judge by."""
    female, male = read("liver_female")[0], read("liver_male")[0]
    brain = load_example("gse96870")
    yield "female liver", female, {"male liver": (male, len(male)), "male liver, 30": (male, 30)}
    yield "male liver", male, {"female liver": (female, len(female))}
    cerebellum = brain.values[brain.groups == "Cerebellum"]
    yield "female liver, arrays", female, {"cerebellum, sequenced": (cerebellum, 22)}
    yeast, sheet = read("yeast48", counts=True)
    mutant, good = sheet["genotype"] == "Snf2", sheet["bad_replicate"] == "no"
    yield "yeast snf2", yeast[mutant & good], {"wild type": (yeast[~mutant & good], 30)}
    yield "yeast wild type", yeast[~mutant & good], {"snf2": (yeast[mutant & good], 30)}
    yield "yeast wild type, bad replicates kept", yeast[~mutant], {"snf2": (yeast[mutant], 30)}
    coli = load_example("precise")
    ours = coli.samples["project"].isin(sorted(set(coli.samples["project"]))[::2])
    yield "E. coli", coli.values[ours], {"other projects": (coli.values[~ours], 30)}
    bacillus = read("bsubtilis")[0]
    yield "B. subtilis, first 130", bacillus[:130], {"the other arrays": (bacillus[130:], 30)}
    lines, sheet = read("pickrell", counts=True)
    women = sheet["sex"] == "female"
    yield "cell lines of women", lines[women], {"men": (lines[~women], (~women).sum())}
    leukemia = load_example("leukemia_log")
    acute = leukemia.groups == "ALL"
    yield "ALL", leukemia.values[acute], {"AML": (leukemia.values[~acute], 25)}


def correlations(data: Floats) -> Floats:
    """Pearson's, for each pair."""
    return PairwiseCorrelations(data).block(slice(None), slice(None))[0][PAIRS]


def judge(unused: Floats, rng: np.random.Generator) -> Callable[[Floats], float]:
    """The squared error against the truth: two halves' noise drops out of a product of errors."""
    orders = (rng.permutation(unused) for _ in range(HALVINGS))
    halves = [(correlations(order[::2]), correlations(order[1::2])) for order in orders]

    def error(covariance: Floats) -> float:
        estimate = to_correlation(covariance)[PAIRS]
        return float(
            np.mean([(estimate - first) * (estimate - second) for first, second in halves])
        )

    return error


def one_draw(case: Case, choice: str, draw: int) -> Iterator[dict[str, object]]:
    """Errors with each reference, and with the first cut to five samples or shuffled."""
    name, values, references = case
    rng = np.random.default_rng(derive_seed(0, name, choice, draw))
    first, size = next(iter(references.values()))
    values = values.loc[:, values.columns.isin(first.columns) & (values.isna().mean() < 0.05)]
    genes = values.var().nlargest(GENES).index
    if choice == "random":
        genes = rng.choice(values.columns, GENES, replace=False)
    data = rng.permutation(values[genes].fillna(values[genes].mean()).to_numpy())
    error, training = judge(data[SAMPLES:], rng), data[:SAMPLES]
    alone = make_estimator("stacked", random_state=draw).fit(training).covariance_
    others = {"five samples": (first, 5), "shuffled ids": (first, size)}
    for label, (table, count) in (references | others).items():
        reference = rng.permutation(table[genes].to_numpy())[:count]
        if label == "shuffled ids":
            reference = rng.permutation(reference, axis=1)
        prior = ReferencePrior(training, reference)  # as `borrowed`, with `stacked` fitted once
        yield {
            **{"data": name, "genes": choice, "reference": label, "reference samples": count},
            **{"weight": prior.weight, "stacked": error(alone)},
            "borrowed": error(prior.covariance(alone)),
        }


def borrowing(draws: int = 10) -> pd.DataFrame:
    """Mean squared errors of the correlations, and their ratio with its standard error."""
    rows = pd.DataFrame(
        row
        for case in cases()
        for choice in ("most variable", "random")
        for draw in range(draws)
        for row in one_draw(case, choice, draw)
    )
    groups = rows.groupby(["data", "genes", "reference"], sort=False)
    table = groups.mean().astype({"reference samples": int})
    table["ratio"] = table["borrowed"] / table["stacked"]
    table["se"] = [
        (part["borrowed"] - ratio * part["stacked"]).sem() / part["stacked"].mean()
        for ratio, (_, part) in zip(table["ratio"], groups, strict=True)
    ]
    return table


def imputation(draws: int = 2) -> pd.DataFrame:
    """The squared error in a hidden tenth of the cells, over that of each gene's mean."""
    methods = {
        "flash_impute": flash_impute,
        "soft_impute": partial(soft_impute, random_state=0),
        "missing: impute": impute,
    }
    rows = []
    for name, sizes in {"liver_female": (15, 40, 134), "plaque_proteomics": (15, 40)}.items():
        whole = read(name)[0]
        for size, draw in ((size, draw) for size in sizes for draw in range(draws)):
            rng = np.random.default_rng(derive_seed(0, name, size, draw))
            values = whole.sample(size, random_state=rng)
            values = values.loc[:, values.isna().mean() <= 0.2].sample(
                1000, axis=1, random_state=rng
            )
            hidden = rng.random(values.shape) < 0.1
            seen, truth = values.mask(hidden), values.where(hidden)
            for label, method in methods.items():
                start = time.process_time()
                squares = ((method(seen) - truth) ** 2).sum(axis=0).sum()
                error = squares / ((seen.mean() - truth) ** 2).sum(axis=0).sum()
                rows.append((name, size, label, error, time.process_time() - start))
    table = pd.DataFrame(rows, columns=["data", "samples", "method", "error", "CPU seconds"])
    return table.groupby(["data", "samples", "method"], sort=False).mean()


if __name__ == "__main__":
    task = {"borrowing": borrowing, "imputation": imputation}[sys.argv[1]]
    task(*map(int, sys.argv[2:])).to_csv(sys.stdout, sep="\t", float_format="%.3f")
