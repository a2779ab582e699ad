"""MSG written plainly from SciPy's densities, to test the fast code against."""

import numpy as np
from scipy.special import logsumexp
from scipy.stats import chi2, wishart


def log_tables(X, pair_atoms, gene_atoms):
    """Log-densities of the pairs j > k, and of the genes, at each atom."""
    df = len(X) - 1
    scatter = df * np.cov(X.T)
    pairs = np.column_stack(np.tril_indices(len(scatter), -1))
    blocks = np.stack([scatter[np.ix_(pair, pair)] for pair in pairs], axis=-1)
    of_pairs = [
        wishart.logpdf(blocks, df, [[a * a, a * b * gamma], [a * b * gamma, b * b]])
        for a, b, gamma in pair_atoms
    ]
    of_genes = chi2.logpdf(np.diag(scatter)[:, None] / gene_atoms**2, df)
    return np.transpose(of_pairs), of_genes + np.log(df / gene_atoms**2)


def posterior(log_table, weights):
    return np.exp(log_table - logsumexp(log_table, b=weights, axis=1, keepdims=True)) * weights


def estimate(X, support, weights):
    """The posterior means under a given prior."""
    pairs, genes = log_tables(X, support, support[:, 0])
    lower = np.zeros((X.shape[1],) * 2)
    lower[np.tril_indices_from(lower, -1)] = posterior(pairs, weights) @ support.prod(axis=1)
    return lower + lower.T + np.diag(posterior(genes, weights) @ support[:, 0] ** 2)
