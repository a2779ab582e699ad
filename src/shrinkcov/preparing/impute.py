"""Filling a gene's gaps from its values in the samples that resemble the incomplete one.

There are too few samples to learn how genes covary, but thousands of genes from which to learn how
samples do. Each gene is taken as a draw from one normal distribution over the samples, with its own
level and spread, and a gap gets its conditional mean. Bo, Dysvik and Jonassen (2004, LSimpute)
also impute from the correlations between samples. Copying from similar genes can be more accurate,
but it would manufacture the very correlations that a network reports.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints

_ROUNDS = 5  # the error in hidden cells of real data no longer falls after three or four
LSIMPUTE = (
    "Bø et al. 2004. LSimpute: accurate estimation of missing values in microarray data with "
    "least squares methods. Nucleic Acids Research 32:e34."
)


def impute(values: pd.DataFrame) -> pd.DataFrame:
    """`values`, samples by genes, with their gaps filled. A gene without any value stays empty."""
    data = values.to_numpy(dtype=float, copy=True)
    gaps = np.isnan(data)
    if not gaps.any():
        return values
    low, high = np.fmin.reduce(data), np.fmax.reduce(data)
    varies = high > low
    filled = np.where(gaps, low, data)
    if varies.any():
        means, spreads = np.nanmean(data[:, varies], axis=0), np.nanstd(data[:, varies], axis=0)
        filled[:, varies] = means + spreads * _completed((data[:, varies] - means) / spreads)
    data[gaps] = filled[gaps]
    return pd.DataFrame(data, values.index, values.columns, copy=False)


def gap_patterns(gaps: np.ndarray) -> Iterator[tuple[np.ndarray, Ints]]:
    """Each distinct column of `gaps`, with the positions of the genes that have it."""
    genes: dict[bytes, list[int]] = {}
    for position, column in enumerate(np.ascontiguousarray(gaps.T)):
        genes.setdefault(column.tobytes(), []).append(position)
    return ((gaps[:, same[0]], np.array(same)) for same in genes.values())


def _completed(scores: Floats) -> Floats:
    gaps = np.isnan(scores)
    scores, uncertainty = np.where(gaps, 0, scores), np.zeros((len(scores), len(scores)))
    patterns = [(np.flatnonzero(rows), genes) for rows, genes in gap_patterns(gaps) if rows.any()]
    for _ in range(_ROUNDS):
        precision = _sample_precision(scores, uncertainty)
        pull, uncertainty = precision @ np.where(gaps, 0, scores), np.zeros_like(uncertainty)
        for rows, genes in patterns:
            among, cells = np.ix_(rows, rows), np.ix_(rows, genes)
            conditional = np.linalg.inv(precision[among])
            scores[cells] = -conditional @ pull[cells]
            uncertainty[among] += len(genes) * conditional
    return scores


def _sample_precision(scores: Floats, uncertainty: Floats) -> Floats:
    """The inverse covariance of the samples, blind to a gene's level.

    `uncertainty` sums the gaps' conditional covariances. The prior counts as one independent gene
    per sample, which matters only when genes are few.
    """
    n_samples, n_genes = scores.shape
    centred = scores - scores.mean(axis=0)
    scatter = centred @ centred.T + uncertainty + n_samples * np.eye(n_samples)
    precision = np.linalg.inv(scatter / (n_genes + n_samples))
    level = precision.sum(axis=1)
    return precision - np.outer(level, level) / level.sum()
