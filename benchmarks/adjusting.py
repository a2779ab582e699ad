"""Whether tests keep their level after adjusting for covariates.

python benchmarks/adjusting.py [--replicates 40] [--samples 12] > docs/tables/adjusting.tsv
"""

import argparse

import numpy as np
import pandas as pd

from shrinkcov.networks import compare_edges, find_edges
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.seeds import derive_seed

GENES, RATE = 100, 0.05


def null_group(n: int, errors: str, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Genes that share nothing but the effects of four batches and of age, and those covariates."""
    batch, age = np.arange(n) % 4, rng.normal(size=n)
    noise = rng.normal(size=(n, GENES))
    if errors == "noisy samples":  # multivariate t with 5 degrees of freedom
        noise *= np.sqrt(3 / rng.chisquare(5, (n, 1)))
    if errors == "10% gaps":
        noise[rng.random(noise.shape) < 0.1] = np.nan
    effects = rng.normal(size=(4, GENES))[batch] + np.outer(age, rng.normal(size=GENES))
    return pd.DataFrame(effects + noise), pd.DataFrame({"batch": batch, "age": age})


def false_findings(n: int, errors: str, number: int) -> dict[str, float]:
    """With the covariates given, and with residuals passed off as samples."""
    rng = np.random.default_rng(derive_seed(1, n, errors, number))
    (a, of_a), (b, of_b) = null_group(n, errors, rng), null_group(n, errors, rng)
    pairs = pd.DataFrame({"gene_a": range(GENES - 1), "gene_b": range(1, GENES)})
    ways = {
        "adjust": (a, b, of_a, of_b),
        "residuals": (Adjustment(of_a).residuals(a), Adjustment(of_b).residuals(b), None, None),
    }
    row = {}
    for way, (x, y, of_x, of_y) in ways.items():
        edges = find_edges(x, "corshrink", false_sign_rate=RATE, resamples=0, covariates=of_x)
        tests = compare_edges(x, y, pairs, pairs, covariates_a=of_x, covariates_b=of_y)
        row[f"{way}: runs with an edge, %"] = 100 * (len(edges) > 0)
        row[f"{way}: p below 0.05, %"] = 100 * (tests["p_value"].dropna() < RATE).mean()
        row[f"{way}: runs with a difference, %"] = 100 * (tests["q_value"] <= RATE).any()
    return row


def main() -> None:
    """Print a row for each kind of error."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=40)
    parser.add_argument("--samples", type=int, default=12)
    given = parser.parse_args()
    rows = {}
    for errors in ("normal", "noisy samples", "10% gaps"):
        runs = [false_findings(given.samples, errors, i) for i in range(given.replicates)]
        rows[errors] = pd.DataFrame(runs).mean()
    print(pd.DataFrame(rows).T.rename_axis("errors").round(1).to_csv(sep="\t"), end="")


if __name__ == "__main__":
    main()
