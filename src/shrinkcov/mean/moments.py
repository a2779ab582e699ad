"""What the mean estimators need of a sample, computed once."""

from typing import NamedTuple

import numpy as np

from shrinkcov.arrays import Floats


class Moments(NamedTuple):
    """Sample size, mean, unbiased variances and residuals. A constant gene has variance 0."""

    n: int
    mean: Floats
    variances: Floats
    residuals: Floats


def sample_moments(data: Floats) -> Moments:
    """The moments of finite data with at least two rows."""
    n = len(data)
    # Measured from the first sample, a constant gene is exactly zero and not round-off.
    residuals = data - data[0]
    offset = residuals.sum(axis=0) / n
    residuals -= offset
    variances = np.einsum("ij,ij->j", residuals, residuals) / (n - 1)
    return Moments(n, data[0] + offset, variances, residuals)
