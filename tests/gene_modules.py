"""Simulated genes with a known network."""

import numpy as np
import pandas as pd

AWKWARD_IDS = ["NA", "007", "=SUM(A1)", "<b>", "a_b&c", "$x$", "a/b", 'say "hi"', "SEPT1", "基因"]


def modular_genes(n_samples=30, n_genes=24, seed=0, modules=2, size=6, correlation=0.85):
    """The first `modules` runs of `size` genes each share a factor; the rest are independent."""
    rng = np.random.default_rng(seed)
    data = rng.standard_normal((n_samples, n_genes))
    factors = np.repeat(rng.standard_normal((n_samples, modules)), size, axis=1)
    members = slice(0, modules * size)
    data[:, members] = np.sqrt(1 - correlation) * data[:, members] + np.sqrt(correlation) * factors
    samples, genes = [f"s{i:02}" for i in range(n_samples)], [f"g{j:03}" for j in range(n_genes)]
    return pd.DataFrame(data * rng.uniform(1, 1.3, n_genes), samples, genes)


def planted(sizes, n_genes, n_samples=30, seed=0):
    """Genes that correlate by 0.65 within a module and by 0 otherwise; and their labels."""
    rng = np.random.default_rng(seed)
    labels = np.repeat([*range(1, len(sizes) + 1), 0], [*sizes, n_genes - sum(sizes)])
    factors = rng.normal(size=(n_samples, len(sizes) + 1))[:, labels] * (labels > 0)
    values = rng.normal(size=(n_samples, n_genes)) + np.sqrt(0.65 / 0.35) * factors
    X = pd.DataFrame(values).add_prefix("g")
    return X, pd.Series(labels, X.columns)


def with_awkward_ids(values):
    return values.set_axis([*AWKWARD_IDS, *values.columns[len(AWKWARD_IDS) :]], axis=1)


def pair_set(edges):
    return {frozenset(pair) for pair in zip(edges["gene_a"], edges["gene_b"], strict=True)}


def strongest_of(matrix, genes, count):
    """The `count` largest absolute entries above the diagonal, found the plain way."""
    rows, columns = np.triu_indices(len(genes), 1)
    best = np.argsort(-np.abs(np.asarray(matrix)[rows, columns]))[:count]
    return {frozenset((genes[rows[i]], genes[columns[i]])) for i in best}
