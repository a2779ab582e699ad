"""How well the stated error rates of networks hold where the truth is known.

python benchmarks/false_sign.py [--replicates 20] [--genes 200] [--rate 0.05]
"""

import argparse
from itertools import product

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.networks import compare_edges, find_edges
from shrinkcov.seeds import derive_seed
from shrinkcov.studies.covariance_models import draw_samples, true_covariance

METHODS = ("corshrink", "msg")
SAMPLES = (10, 30, 100)
CASES = (
    ("independent", "normal"),
    ("sparse", "normal"),
    ("hypercorrelated", "normal"),
    ("orthogonal", "normal"),
    ("spiked", "normal"),
    ("sparse", "skewed"),
    ("sparse", "noisy samples"),
)


def truth(model: str, n_genes: int, rng: np.random.Generator) -> Floats:
    """One of Xin and Zhao's models, or independent genes of unequal variance."""
    if model == "independent":
        return np.diag(rng.uniform(1, 4, n_genes))
    return true_covariance(model, n_genes, rng)


def draw(covariance: Floats, n_samples: int, errors: str, rng: np.random.Generator) -> Floats:
    """Samples whose covariances have the signs of `covariance`."""
    normal = draw_samples(covariance, n_samples, rng)
    if errors == "skewed":  # log-normal, like expression values that were not logged
        return np.exp(normal / np.sqrt(np.diag(covariance)))
    if errors == "noisy samples":  # multivariate t with 5 degrees of freedom
        return normal / np.sqrt(rng.chisquare(5, (n_samples, 1)) / 5)
    return normal


def false_signs(data: Floats, covariance: Floats, method: str, rate: float) -> tuple[float, int]:
    """The share of the edges with a wrong sign or a true value of zero, and their number."""
    edges = find_edges(data, method, false_sign_rate=rate, resamples=0)
    true = covariance[edges["gene_a"].astype(int), edges["gene_b"].astype(int)]
    return (true * edges["covariance"] <= 0).sum() / max(len(edges), 1), len(edges)


def any_difference(first: Floats, second: Floats, rate: float) -> bool:
    """Whether an edge is said to differ between two groups."""
    edges = [
        find_edges(data, "sample", edges=data.shape[1], rank="correlation", resamples=0)
        for data in (first, second)
    ]
    return bool((compare_edges(first, second, *edges)["q_value"] <= rate).any())


def measure(
    model: str, errors: str, n_samples: int, n_genes: int, rate: float, replicates: int
) -> dict[str, str]:
    """One row of the table: mean false sign rate, its standard error, and mean edges."""
    rows = []
    for replicate in range(replicates):
        rng = np.random.default_rng(derive_seed(0, model, errors, n_samples, replicate))
        covariance = truth(model, n_genes, rng)
        data, twin = (draw(covariance, n_samples, errors, rng) for _ in range(2))
        signs = [value for name in METHODS for value in false_signs(data, covariance, name, rate)]
        rows.append([*signs, any_difference(data, twin, rate)])
    table = pd.DataFrame(rows, dtype=float)
    mean, se = table.mean(), table.sem()
    cells = {"Model": model, "Errors": errors, "n": str(n_samples)}
    for index, name in enumerate(METHODS):
        cells[name] = f"{100 * mean[2 * index]:.1f} ± {100 * se[2 * index]:.1f}%"
        cells[f"{name} edges"] = f"{mean[2 * index + 1]:,.0f}"
    return cells | {"False differences": f"{table.iloc[:, -1].sum():.0f} of {replicates}"}


def main() -> None:
    """Print the table of docs/networks.md, a row at a time."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=20)
    parser.add_argument("--genes", type=int, default=200)
    parser.add_argument("--rate", type=float, default=0.05)
    given = parser.parse_args()
    for number, ((model, errors), n_samples) in enumerate(product(CASES, SAMPLES)):
        row = measure(model, errors, n_samples, given.genes, given.rate, given.replicates)
        if number == 0:
            print(f"| {' | '.join(row)} |\n|{'---|' * len(row)}")
        print(f"| {' | '.join(row.values())} |", flush=True)


if __name__ == "__main__":
    main()
