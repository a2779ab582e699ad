"""The sample covariance matrix."""

from shrinkcov.arrays import Floats
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linalg.matrices import sample_covariance


class SampleCovariance(CovarianceEstimator):
    """The unbiased sample covariance (divisor n - 1). Singular unless samples outnumber genes.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.

    Examples
    --------
    >>> SampleCovariance().fit([[0, 0], [1, 2], [2, 4]]).covariance_.tolist()
    [[1.0, 2.0], [2.0, 4.0]]
    """

    def _estimate(self, centred: Floats) -> Floats:
        return sample_covariance(centred)
