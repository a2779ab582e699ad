"""MSG, matrix shrinkage via g-modelling (Xin and Zhao 2024)."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from shrinkcov.arrays import Floats
from shrinkcov.covariance.msg.base import BaseMSG
from shrinkcov.covariance.msg.likelihood import mirrored
from shrinkcov.covariance.msg.prior import Prior
from shrinkcov.covariance.msg.support import random_centres, split_centres, tail_centres
from shrinkcov.covariance.msg.triples import Genes, Triples
from shrinkcov.errors import InputError
from shrinkcov.parameters import require_choice, require_count, require_number

_MAX_CLUSTERS = 300
_BULK_CLUSTERS = 200
_STARTS = ("split", "k-means++")
_FEW_GENES = 100
_MAX_EXACT_ENTRIES = 2**27  # a likelihood table of 1 GB


@dataclass(eq=False, repr=False)
class MSG(BaseMSG):
    """Empirical Bayes shrinkage of each pair's two standard deviations and correlation.

    A covariance and its variances are separate posterior means, so without `positive_definite`
    their ratio can exceed 1. If any does, `correlation_` holds the posterior means of gamma. A
    constant gene takes no part in the prior.

    Parameters
    ----------
    n_clusters : int, float or "all", optional
        K, half the number of atoms. A float is that multiple of the number of genes p (the paper
        has 1.0), and "all" puts an atom at every pair, at a cost that grows as p⁴. The default is
        p, or n / 2 up to 300 if that is more. Beyond 200 genes it is 200, plus up to 100 for rare
        pairs and up to 100 with a correlation of zero, which are our addition.
    support : array-like, optional
        Atoms to use instead, as rows (a, b, gamma) whose second half mirrors the first.
    weights : array-like, optional
        Starting weights for `support`; with `max_iter=0`, the prior itself.
    init : {"split", "k-means++"}, default "split"
        "split" clusters without randomness. "k-means++" takes the best of 20 random starts.
    max_iter : int, default 1000
        The most EM updates. Reaching them warns, unless `tol=0`.
    tol : float, optional
        Stop when an update gains no more mean log-likelihood; 0 runs `max_iter` updates. The
        default is 1 / p², kept between 1e-6 and 1e-3.
    exact : bool, optional
        True uses every pair, plain EM, float64 and no limit on K, in 4 p² K bytes. False takes the
        fast path. The default is exact for up to 100 genes, and for a `support` that needs 1 GB
        or less.
    positive_definite : bool, default False
        Floor the eigenvalues (MSGCor).
    assume_centered : bool, default False
        Take the means to be zero, which leaves n degrees of freedom.
    random_state : int, Generator or RandomState, optional
        The seed of the starts of "k-means++".

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    support_ : ndarray of shape (n_atoms, 3)
        The prior's atoms (a, b, gamma).
    weights_ : ndarray of shape (n_atoms,)
        Their masses.
    n_iter_ : int
        The EM updates made.

    References
    ----------
    Xin and Zhao (2024), "A compound decision approach to covariance matrix estimation".

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(50, 20))
    >>> X[:, :5] += 2 * X[:, [5]]  # a module
    >>> edges = MSG().fit(X).edge_posterior([0, 0], [1, 10], scale="correlation")
    >>> (edges.lfsr < 0.05).tolist()
    [True, False]
    """

    n_clusters: int | float | Literal["all"] | None = None
    _: KW_ONLY
    support: ArrayLike | None = None
    weights: ArrayLike | None = None
    init: Literal["split", "k-means++"] = "split"
    random_state: Any = None

    _thinning: ClassVar[int] = 1  # divides the default numbers of atoms beyond 200 genes

    def _check_parameters(self) -> None:
        super()._check_parameters()
        require_choice("init", self.init, _STARTS)
        if isinstance(self.n_clusters, float):
            require_number("n_clusters", self.n_clusters, strict=True)
        elif isinstance(self.n_clusters, str) and self.n_clusters != "all":
            raise InputError(f"`n_clusters` must be a number or 'all', but is {self.n_clusters!r}.")
        elif self.n_clusters is not None and not isinstance(self.n_clusters, str):
            require_count("n_clusters", self.n_clusters)
        if self.support is not None:
            _checked_support(self.support)
        elif self.weights is not None:
            raise InputError("`weights` belong to a given support: pass `support` too.")

    def _exact_by_default(self, n_genes: int) -> bool:
        if self.support is None or n_genes <= _FEW_GENES:
            return n_genes <= _FEW_GENES
        return n_genes**2 / 2 * len(np.asarray(self.support)) / 2 <= _MAX_EXACT_ENTRIES

    def _default_tol(self, n_genes: int) -> float:
        # A gain of half a unit over all pairs. Stopping earlier helps only when these are few.
        return min(max(n_genes**-2, 1e-6), 1e-3)

    def _start(self, genes: Genes, pairs: Triples) -> Prior:
        prior = Prior.uniform(self._centres(genes, pairs), np.empty(0), mirror=True)
        if self.weights is None:
            return prior
        weights = _checked_weights(self.weights, 2 * len(prior.pairs))
        return prior._replace(weights=weights.reshape(2, -1).sum(axis=0) / weights.sum())

    def _centres(self, genes: Genes, pairs: Triples) -> Floats:
        """The first half of the support."""
        if self.support is not None:
            support = _checked_support(self.support)
            return support[: len(support) // 2] / np.array([genes.unit, genes.unit, 1])
        if len(genes.sd) < 2:
            return np.array([[1.0, 1.0, 0.0]])
        if self.n_clusters == "all":
            return pairs.every.triples
        count = self._count(genes)
        if self.init == "k-means++":
            seen = pairs.every if self.exact or len(genes.sd) <= _FEW_GENES else pairs.binned
            return random_centres(seen.triples, seen.pair_counts, count, self.random_state)
        seen = pairs.every if len(genes.sd) <= _FEW_GENES else pairs.binned
        if self.n_clusters is not None or self.exact or min(count, len(genes.sd)) <= _BULK_CLUSTERS:
            return split_centres(seen.triples, seen.pair_counts, count)
        bulk = split_centres(seen.triples, seen.pair_counts, _BULK_CLUSTERS // self._thinning)
        n_rare = -(-(count - _BULK_CLUSTERS) // self._thinning)
        return np.vstack([bulk, tail_centres(seen.triples, n_rare)])

    def _count(self, genes: Genes) -> int:
        n_genes = len(genes.sd)
        if isinstance(self.n_clusters, float):
            return max(round(self.n_clusters * n_genes), 1)
        if self.n_clusters is not None:
            return int(self.n_clusters)
        # Many samples sharpen the likelihood, and then p atoms would be too few to match it.
        count = min(max(n_genes, (genes.df + 1) // 2), _MAX_CLUSTERS)
        return max(count, n_genes) if self.exact else count


def _checked_weights(weights: ArrayLike, n_atoms: int) -> Floats:
    values = _numbers(weights, "weights")
    if values.shape != (n_atoms,) or values.min() < 0 or not values.any():
        raise InputError(
            f"MSG's weights must be {n_atoms} numbers, one for each row of the support, none "
            "negative and not all zero."
        )
    return values


def _checked_support(support: ArrayLike) -> Floats:
    rows = _numbers(support, "support")
    if rows.ndim != 2 or rows.shape[1] != 3 or not len(rows):
        raise InputError(f"MSG's support must have rows (a, b, gamma), not the shape {rows.shape}.")
    bad = (rows[:, :2] <= 0).any(axis=1) | (np.abs(rows[:, 2]) > 1 + 1e-12)
    if bad.any():
        raise InputError(
            f"Row {bad.argmax()} of MSG's support is {rows[bad.argmax()].tolist()}, but a and b "
            "must be positive standard deviations and gamma a correlation."
        )
    if len(rows) % 2 or not np.allclose(rows, mirrored(rows[: len(rows) // 2]), 1e-9, 0):
        raise InputError(
            "The second half of MSG's support must repeat the first with a and b exchanged: "
            "pass np.vstack([rows, rows[:, [1, 0, 2]]])."
        )
    return rows


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray_chkfinite(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"MSG's {name} must be an array of finite numbers: {error}") from None
