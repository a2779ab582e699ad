"""How far a test sample's covariance S is expected to lie from the truth: E ||S - Sigma||².

An estimate A made without the test sample has E ||A - S||² = ||A - Sigma||² + E ||S - Sigma||².
"""

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.studies.splits import Design

LEAST_SAMPLES = 4


def sampling_noise(data: Floats) -> float:
    """Unbiased for independent rows from any distribution with finite fourth moments."""
    n = len(data)
    centred = data - data.mean(axis=0)
    products = centred @ centred.T if n < centred.shape[1] else centred.T @ centred
    lengths = (centred**2).sum(axis=1)
    square = (products**2).sum() / (n - 1) ** 2
    trace = lengths.sum() / (n - 1)
    fourth = (lengths**2).sum() / (n - 1)
    # ||Sigma||² is E ((a - b)'(c - d))² / 4 for four distinct rows; this is that mean over all.
    true_square = (n - 1) * ((n - 1) * (n - 2) * square + trace**2 - n * fourth)
    return float(square - true_square / (n * (n - 2) * (n - 3)))


def design_effect(data: Floats, design: Design) -> float:
    """The factor by which strata lower that noise and shared subjects raise it, to first order.

    S is about the mean of the rows' outer products, so this is a survey's design effect for a mean:
    the spread of the units' totals within strata, over the spread of single rows.
    """
    if design.is_simple:
        return 1.0
    centred = data - data.mean(axis=0)
    inner = (centred @ centred.T) ** 2
    inner -= inner.mean(axis=0)
    inner -= inner.mean(axis=1, keepdims=True)
    independent = _spread(inner)
    if independent <= 0:
        return 1.0
    members = np.equal.outer(np.arange(design.n_units), design.units).astype(float)
    totals = members @ inner @ members.T
    strata = (np.flatnonzero(design.strata == stratum) for stratum in np.unique(design.strata))
    return sum(_spread(totals[np.ix_(units, units)]) for units in strata) / independent


def _spread(inner: Floats) -> float:
    """The variance of a sum of independent items, from their inner products.

    A lone item has no spread of its own, and counts with its distance from the overall mean.
    """
    n = len(inner)
    return float((n * np.trace(inner) - inner.sum()) / (n - 1) if n > 1 else inner[0, 0])
