"""Estimators that know the true covariance, and so show how far a class of rules can go."""

from functools import cached_property

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.matrices import to_correlation
from shrinkcov.covariance.linalg.spectrum import from_spectrum, principal_axes
from shrinkcov.covariance.registry import make_estimator

# Each is a method of `Oracles`.
ORACLES = {
    "oracle_nonlinear": "OracNonlin",
    "oracle_msg": "OracMSG",
    "oracle_prior": "OracMSG, true prior",
}


class Oracles:
    """The oracles for samples of size `n`. What depends on the truth alone is computed once."""

    def __init__(self, truth: Floats, n: int) -> None:
        self.truth = truth
        self.n = n

    def oracle_nonlinear(self, data: Floats) -> Floats:
        """The sample's eigenvectors u with the eigenvalues u' Sigma u.

        The sample's null space has no basis of its own, so it gets one common eigenvalue.
        """
        _, axes = principal_axes(data - data.mean(axis=0))
        eigenvalues = (axes * (self.truth @ axes)).sum(axis=0)
        n_null = max(len(axes) - len(eigenvalues), 1)
        return from_spectrum(axes, eigenvalues, (self.truth.trace() - eigenvalues.sum()) / n_null)

    def oracle_msg(self, data: Floats) -> Floats:
        """MSG on p clusters of the true triples, with fitted weights (Xin and Zhao 2024)."""
        return make_estimator("msg", support=self._clusters).fit(data).covariance_

    def oracle_prior(self, data: Floats) -> Floats:
        """Posterior means under the true distribution of the triples (Xin and Zhao 2021)."""
        atoms, counts = self._prior
        support = np.vstack([atoms, atoms[:, [1, 0, 2]]])
        oracle = make_estimator("msg", support=support, weights=np.tile(counts, 2), max_iter=0)
        return oracle.fit(data).covariance_

    @cached_property
    def _triples(self) -> Floats:
        """Each pair's larger and smaller standard deviation, and its correlation."""
        pairs = np.tril_indices(len(self.truth), -1)
        first, second = np.sqrt(np.diag(self.truth))[np.array(pairs)]
        correlations = to_correlation(self.truth)[pairs]
        return np.column_stack([np.maximum(first, second), np.minimum(first, second), correlations])

    @cached_property
    def _clusters(self) -> Floats:
        from shrinkcov.covariance.msg.support import cluster_support

        return cluster_support(self._triples, len(self.truth))

    @cached_property
    def _prior(self) -> tuple[Floats, Floats]:
        """An atom per pair costs p⁴, so triples far closer than the data can resolve are merged.

        A cell is a third of the standard error of a log deviation, and a quarter of Fisher's z's.
        """
        scaled = np.column_stack([np.log(self._triples[:, :2]), np.arctanh(self._triples[:, 2])])
        cells = np.round(scaled * 4 * np.sqrt(self.n)).astype(int)
        labels = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
        counts = np.bincount(labels).astype(float)
        sums = np.column_stack([np.bincount(labels, column) for column in self._triples.T])
        return sums / counts[:, None], counts
