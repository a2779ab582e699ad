"""EM clustering with NECM's prior on each cluster's covariance (Chi and Lange, section 6)."""

import warnings
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.cluster import kmeans_plusplus
from sklearn.exceptions import ConvergenceWarning

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.base import all_or_nothing
from shrinkcov.covariance.linalg.memory import require_dense_memory
from shrinkcov.covariance.necm import shrink_eigenvalues
from shrinkcov.models.validation import new_data, training_data
from shrinkcov.parameters import random_generator, require_count, require_number

_EMPTY = 1e-10  # a cluster with less total responsibility keeps its mean and covariance


class Clusters(NamedTuple):
    """A Gaussian mixture. Each array has the clusters on its first axis."""

    weights: Floats
    means: Floats
    eigenvalues: Floats
    axes: Floats


@dataclass(eq=False, repr=False)
class PenalisedMixture(ClusterMixin, BaseEstimator):
    """A Gaussian mixture whose covariances stay well conditioned in clusters of a few samples.

    It maximises the log-likelihood - penalty / 2 · Σₖ [alpha tr Cₖ + (1 - alpha) tr Cₖ⁻¹]
    + (concentration - 1) Σₖ log πₖ. Each update is exact, so that never decreases; other covariance
    estimators would lose this. A cluster without members keeps its mean and covariance.

    Parameters
    ----------
    n_clusters
        The number of clusters.
    penalty, alpha
        NECM's. Covariances are pulled toward √((1 - alpha) / alpha) times the identity, so scale
        the data to make that plausible within a cluster. `GridSearchCV` can choose `penalty`.
    concentration
        Of the Dirichlet prior on the weights.
    n_init
        k-means++ starts, of which the best is kept.
    max_iter, tol
        A run stops after that many updates, or when one gains less than `tol` per sample.
    random_state
        The seed of the starts.

    Attributes
    ----------
    labels_, weights_, means_, covariances_
        The clusters, numbered from the largest.
    objective_, objective_path_, n_iter_, converged_
        The objective at the end and after each update, and how the run ended.

    References
    ----------
    Chi and Lange, "Stable estimation of a covariance matrix guided by nuclear norm penalties",
    whose penalty lacks the sum over clusters.

    Examples
    --------
    >>> points = [[0, 0], [0, 1], [1, 0], [9, 9], [9, 8]]
    >>> PenalisedMixture(2, random_state=0).fit_predict(points).tolist()
    [0, 0, 0, 1, 1]
    """

    n_clusters: int = 2
    _: KW_ONLY
    penalty: float = 10.0
    alpha: float = 0.5
    concentration: float = 2.0
    n_init: int = 10
    max_iter: int = 1000
    tol: float = 1e-6
    random_state: Any = None

    @all_or_nothing
    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Cluster the rows of `X`. `y` is ignored."""
        self._check_parameters()
        data = training_data(self, X, least=max(self.n_clusters, 2))
        require_dense_memory(data.shape[1], copies=5 * self.n_clusters)
        seeds = random_generator(self.random_state).integers(2**32, size=self.n_init)
        runs = (self._run(data, int(seed)) for seed in seeds)
        clusters, path, self.converged_ = max(runs, key=lambda run: run[1][-1])
        if not self.converged_:
            message = f"EM did not converge in {self.max_iter} updates. Raise `max_iter`."
            warnings.warn(message, ConvergenceWarning, stacklevel=3)
        labels = _expect(data, clusters)[0].argmax(axis=0)
        order = np.argsort(-np.bincount(labels, minlength=self.n_clusters), kind="stable")
        self._clusters = Clusters(*(part[order] for part in clusters))
        self.weights_, self.means_, eigenvalues, axes = self._clusters
        roots = axes * np.sqrt(eigenvalues)[:, None]
        self.covariances_ = roots @ roots.mT
        self.labels_ = _expect(data, self._clusters)[0].argmax(axis=0)
        self.objective_path_, self.objective_, self.n_iter_ = np.array(path), path[-1], len(path)
        return self

    def predict(self, X: ArrayLike) -> Ints:
        """The most probable cluster of each row."""
        return self.predict_proba(X).argmax(axis=1)

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Membership probabilities, samples by clusters."""
        return _expect(new_data(self, X), self._clusters)[0].T

    def score(self, X: ArrayLike, y: object = None) -> float:
        """Mean log-likelihood of the rows, without the priors: a criterion for `penalty`."""
        return float(_expect(new_data(self, X), self._clusters)[1].mean())

    def _check_parameters(self) -> None:
        for name in ("n_clusters", "n_init", "max_iter"):
            require_count(name, getattr(self, name))
        require_number("penalty", self.penalty, strict=True)
        require_number("alpha", self.alpha, 0, 1, strict=True)
        require_number("concentration", self.concentration, low=1)
        require_number("tol", self.tol)

    def _run(self, data: Floats, seed: int) -> tuple[Clusters, list[float], bool]:
        clusters = self._start(data, seed)
        distances = ((data - clusters.means[:, None]) ** 2).sum(axis=2)
        responsibilities: Floats = np.eye(self.n_clusters)[:, distances.argmin(axis=0)]
        path: list[float] = []
        for _ in range(self.max_iter):
            clusters = self._maximise(data, responsibilities, clusters)
            responsibilities, log_likelihoods = _expect(data, clusters)
            path.append(float(log_likelihoods.sum() + self._log_prior(clusters)))
            if len(path) > 1 and abs(path[-1] - path[-2]) <= self.tol * len(data):
                return clusters, path, True
        return clusters, path, False

    def _start(self, data: Floats, seed: int) -> Clusters:
        """k-means++ centres, with the prior's mode for the rest."""
        count, p = self.n_clusters, data.shape[1]
        _, chosen = kmeans_plusplus(data - data.mean(axis=0), count, random_state=seed)
        eigenvalues = np.full((count, p), np.sqrt((1 - self.alpha) / self.alpha))
        axes = np.tile(np.eye(p), (count, 1, 1))
        return Clusters(np.full(count, 1 / count), data[chosen], eigenvalues, axes)

    def _maximise(self, data: Floats, responsibilities: Floats, previous: Clusters) -> Clusters:
        sizes = responsibilities.sum(axis=1)
        weights = np.maximum(sizes + (self.concentration - 1), np.finfo(float).tiny)
        means, eigenvalues, axes = (part.copy() for part in previous[1:])
        live = sizes > _EMPTY
        counts: Any = sizes[live, None]
        shares = responsibilities[live] / counts
        means[live] = shares @ data
        residuals = data - means[live, None]
        spread, axes[live] = np.linalg.eigh((residuals * shares[..., None]).mT @ residuals)
        eigenvalues[live] = shrink_eigenvalues(
            np.maximum(spread, 0), counts, self.penalty, self.alpha
        )
        return Clusters(weights / weights.sum(), means, eigenvalues, axes)

    def _log_prior(self, clusters: Clusters) -> float:
        norms = self.alpha * clusters.eigenvalues + (1 - self.alpha) / clusters.eigenvalues
        dirichlet = (self.concentration - 1) * np.log(clusters.weights).sum()
        return dirichlet - self.penalty / 2 * norms.sum()


def _expect(data: Floats, clusters: Clusters) -> tuple[Floats, Floats]:
    """Responsibilities, clusters by samples, and each sample's log-likelihood."""
    weights, means, eigenvalues, axes = clusters
    whitened = (data - means[:, None]) @ (axes / np.sqrt(eigenvalues)[:, None])
    constants = np.log(weights) - np.log(2 * np.pi * eigenvalues).sum(axis=1) / 2
    joint = constants[:, None] - np.einsum("kij,kij->ki", whitened, whitened) / 2
    largest = joint.max(axis=0)
    densities = np.exp(joint - largest)
    totals = densities.sum(axis=0)
    return densities / totals, largest + np.log(totals)
