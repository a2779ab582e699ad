"""Trimmed mean of M values: Robinson and Oshlack (2010), with the constants of edgeR."""

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats

_RATIO_TRIM = 0.3
_ABUNDANCE_TRIM = 0.05


def tmm_factors(counts: Floats) -> Floats:
    """What to multiply each library size by, for samples by genes. The factors' product is 1."""
    counts = counts[:, (counts > 0).any(axis=0)]
    sizes = np.nansum(counts, axis=1)
    quartiles = np.nanquantile(counts, 0.75, axis=1) / sizes
    if np.median(quartiles) > 0:
        typical = np.abs(quartiles - quartiles.mean()).argmin()
    else:  # Most genes have no reads, so the best covered sample serves.
        typical = np.nansum(np.sqrt(counts), axis=1).argmax()
    logs = np.array([_log_factor(sample, counts[typical]) for sample in counts])
    return 2 ** (logs - logs.mean())


def _log_factor(sample: Floats, reference: Floats) -> float:
    """The mean log ratio of the middling genes, each weighted by its binomial precision."""
    both = (sample > 0) & (reference > 0)
    a, b, size_a, size_b = sample[both], reference[both], np.nansum(sample), np.nansum(reference)
    ratios = np.log2((a / size_a) / (b / size_b))
    abundances = (np.log2(a / size_a) + np.log2(b / size_b)) / 2
    variances = (size_a - a) / size_a / a + (size_b - b) / size_b / b
    kept = _middle(ratios, _RATIO_TRIM) & _middle(abundances, _ABUNDANCE_TRIM) & (variances > 0)
    return float(np.average(ratios[kept], weights=1 / variances[kept])) if kept.any() else 0.0


def _middle(numbers: Floats, trim: float) -> np.ndarray:
    ranks, cut = pd.Series(numbers).rank().to_numpy(), int(len(numbers) * trim)
    return (ranks >= cut + 1) & (ranks <= len(numbers) - cut)
