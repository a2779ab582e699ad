"""MSG, matrix shrinkage via g-modelling (Xin and Zhao 2024)."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from shrinkcov.arrays import Floats
from shrinkcov.covariance.msg_base import BaseMSG, is_count
from shrinkcov.covariance.msg_likelihood import mirrored
from shrinkcov.covariance.msg_pairs import Genes, Observations, all_pairs
from shrinkcov.covariance.msg_prior import Atoms
from shrinkcov.covariance.msg_support import random_centres, split_centres
from shrinkcov.errors import InputError

_MOST_CLUSTERS = 300
_FEW_GENES = 100
_MOST_EXACT_ENTRIES = 2**27  # a likelihood table of 1 GB


class MSG(BaseMSG):
    """Empirical Bayes shrinkage of each pair's two standard deviations and correlation.

    Parameters:
        n_clusters: K, half the number of atoms. An integer, a float (that multiple of the number
            of genes p), or "all" for an atom at every pair.
        support: Atoms to use instead, as rows (a, b, gamma) whose second half mirrors the first.
        weights: Starting weights for `support`; with `max_iter=0`, the prior itself.
        init: "split" clusters without randomness. "k-means++" takes the best of 20 random starts.
        max_iter: The most EM updates.
        tol: Stop when an update gains no more mean log-likelihood; 0 runs `max_iter` updates.
        exact: True uses every pair, K = p and float64. False fits the prior to a histogram of the
            pairs. None is exact for up to 100 genes and for a given support.
        positive_definite: Floor the eigenvalues (MSGCor).
        assume_centered: Take the means to be zero.
        random_state: The seed for `init="k-means++"`.

    Attributes after `fit` or `fit_prior`: `support_`, `weights_` and `n_iter_`.
    """

    def __init__(
        self,
        n_clusters: int | float | Literal["all"] | None = None,
        *,
        support: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        init: Literal["split", "k-means++"] = "split",
        max_iter: int = 1000,
        tol: float | None = None,
        exact: bool | None = None,
        positive_definite: bool = False,
        assume_centered: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.support = support
        self.weights = weights
        self.init = init
        self.max_iter = max_iter
        self.tol = tol
        self.exact = exact
        self.positive_definite = positive_definite
        self.assume_centered = assume_centered
        self.random_state = random_state

    def _check_parameters(self) -> None:
        self._require("init", "'split' or 'k-means++'", lambda x: x in ("split", "k-means++"))
        self._require(
            "n_clusters",
            "a positive integer, a positive multiple of the number of genes (a float) or 'all'",
            lambda x: (
                x in (None, "all") or is_count(x, 1) or (isinstance(x, float) and 0 < x < np.inf)
            ),
        )
        if self.support is not None:
            _checked_support(self.support)
        elif self.weights is not None:
            raise InputError("MSG's weights belong to a given support: pass support too.")

    def _exact_by_default(self, n_genes: int) -> bool:
        if self.support is None or n_genes <= _FEW_GENES:
            return n_genes <= _FEW_GENES
        return n_genes**2 / 2 * len(np.asarray(self.support)) / 2 <= _MOST_EXACT_ENTRIES

    def _atoms(self, genes: Genes, seen: Observations) -> Atoms:
        if self.support is not None:
            support = _checked_support(self.support)
            centres = support[: len(support) // 2] / [genes.unit, genes.unit, 1]
        elif len(genes.sd) < 2:
            centres = np.array([[1.0, 1.0, 0.0]])
        elif self.n_clusters == "all":
            centres = all_pairs(genes).triples
        elif self.init == "split":
            centres = split_centres(seen.triples, seen.pair_counts, self._count(len(genes.sd)))
        else:
            count = self._count(len(genes.sd))
            centres = random_centres(seen.triples, seen.pair_counts, count, self.random_state)
        return Atoms(centres, genes=np.empty(0), mirror=True)

    def _count(self, n_genes: int) -> int:
        if self.n_clusters is None:
            return n_genes if self.exact else min(n_genes, _MOST_CLUSTERS)
        if isinstance(self.n_clusters, float):
            return max(round(self.n_clusters * n_genes), 1)
        return int(self.n_clusters)

    def _start(self, atoms: Atoms) -> Floats:
        if self.weights is None:
            return atoms.uniform()
        weights = _numbers(self.weights, "weights")
        if weights.shape != (2 * len(atoms.pairs),) or weights.min() < 0 or not weights.any():
            raise InputError(
                f"MSG's weights must be {2 * len(atoms.pairs)} numbers, one for each row of the "
                "support, none negative and not all zero."
            )
        return weights.reshape(2, -1).sum(axis=0) / weights.sum()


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
