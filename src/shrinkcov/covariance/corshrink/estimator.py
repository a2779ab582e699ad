"""CorShrink: empirical Bayes shrinkage of each correlation, with missing values allowed.

Dey and Stephens, "CorShrink: Empirical Bayes shrinkage estimation of correlations, with
applications".
"""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.base import all_or_nothing
from shrinkcov.covariance.corshrink.priors import MATRIX_PENALTY, check_prior, estimate_prior
from shrinkcov.covariance.corshrink.scores import ScoreGrid, Scores, clipped_z, standard_error
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.covariance.linalg.memory import require_dense_memory
from shrinkcov.covariance.linalg.nearest_correlation import nearest_correlation
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.covariance.linalg.tiles import Tile, distinct_pairs, from_tiles, upper_tiles
from shrinkcov.covariance.pairwise import EdgePosterior, PairwiseEstimator, Scale
from shrinkcov.parameters import require_flag

_TILE = 256
_PRECISE_REPAIR = 300  # Beyond so many genes the repair takes nearly all of a fit's time.
_EXACT_COPIES = 45  # Two tables of all pairs by some forty components.


@dataclass(eq=False, repr=False)
class CorShrink(PairwiseEstimator):
    """Shrinks each correlation under a prior learnt from all pairs. NaN marks a missing value.

    The covariance is the shrunk correlation times the sample standard deviations. A constant gene
    has no variance or correlation. One observed once or never has no variance either, but its
    correlations are the prior mean. Neither informs the prior.

    Parameters
    ----------
    prior : str, default "normal"
        The family: "normal" (the paper's SN), "uniform" (SU: symmetric, one peak), "halfuniform"
        (U: possibly skewed), "plusuniform" and "minusuniform" (U+, U-: on one side of the mode) or
        "nonparametric" (NP: a histogram of up to about 200 steps).
    mode : float or "estimate", default 0
        The correlation to shrink toward.
    correlation : {"pearson", "spearman"}, default "pearson"
        Ranks are taken within each pair's shared samples, which with missing values is slow beyond
        about 1,000 genes. They get the same standard error and standard deviations.
    repair : bool, default True
        End with the nearest positive-definite correlation matrix.
    exact : bool, default False
        Treat every pair on its own rather than on a grid (a change below 0.001), and repair to
        full precision beyond 300 genes too (a change of a few thousandths at most).

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    prior_ : Mixture
        The prior on Fisher's z scale, with `weights`, `null_weight`, `mode` and `cdf`.
    unrepaired_correlation_ : ndarray of shape (n_genes, n_genes)
        The shrunk correlations before the repair.

    References
    ----------
    Dey and Stephens, "CorShrink: Empirical Bayes shrinkage estimation of correlations, with
    applications". Tested against their R package.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(50, 20))
    >>> X[:, :5] += 2 * X[:, [5]]  # a module
    >>> X[:10, 0] = np.nan
    >>> (CorShrink().fit(X).correlation_[0, [1, 10]] > 0.5).tolist()
    [True, False]
    """

    prior: str = "normal"
    _: KW_ONLY
    mode: float | str = 0.0
    correlation: str = "pearson"
    repair: bool = True
    exact: bool = False

    _min_samples = 3
    _takes_missing = True
    _dense_copies = 8

    @all_or_nothing
    def fit_prior(self, X: ArrayLike) -> Self:
        """Fit the prior to all pairs, a tile at a time, without forming the matrix."""
        self._fit_prior(self._centre(X))
        return self

    def posterior_block(self, rows: slice, columns: slice, scale: Scale = "covariance") -> Floats:
        """That block of the estimate before the repair."""
        self._check_query(scale)
        genes = np.arange(self.n_features_in_)
        left, right = genes[rows], genes[columns]
        block = self._shrink(*self._pairs.block(rows, columns))
        block[self._constant[rows]] = 0
        block[:, self._constant[columns]] = 0
        block[left[:, None] == right] = 1
        if scale == "covariance":
            block *= np.outer(self._deviations[rows], self._deviations[columns])
        return block

    def edge_posterior(
        self, rows: Ints, columns: Ints, scale: Scale = "covariance"
    ) -> EdgePosterior:
        """The posterior of these pairs. `mean` is the posterior mean of z, transformed back."""
        self._check_query(scale)
        rows, columns = np.asarray(rows, dtype=int), np.asarray(columns, dtype=int)
        correlations, sizes = self._pairs.pairs(rows, columns)
        posterior = self.prior_.posterior(clipped_z(correlations), standard_error(sizes))
        varies = ~(self._constant[rows] | self._constant[columns])
        mean, lfsr = varies * self._shrink(correlations, sizes), np.where(varies, posterior.lfsr, 1)
        if scale == "correlation":
            return EdgePosterior(mean, varies * posterior.correlation_sd, lfsr)
        # The standard deviations are estimates too. To first order under normality, the error of
        # a covariance in their units is that of z plus r times an independent one of variance 1/n.
        counts = np.minimum(self._pairs.counts[rows], self._pairs.counts[columns])
        from_units = (mean**2 + posterior.correlation_sd**2) / np.maximum(counts - 1, 1)
        units = self._deviations[rows] * self._deviations[columns]
        sd = units * np.sqrt(posterior.z_sd**2 + from_units)
        return EdgePosterior(units * mean, sd, np.where(units > 0, lfsr, 1))

    @cached_property
    def unrepaired_correlation_(self) -> Floats:
        """The shrunk correlations, which need not be positive definite."""
        check_is_fitted(self, "prior_")
        return self._shrunk_matrix()

    def _estimate(self, centred: Floats) -> Floats:
        self._fit_prior(centred)
        correlation = self._shrunk_matrix()
        if self.repair:
            varying = np.ix_(~self._constant, ~self._constant)
            tol = 1e-7 if self.exact or len(correlation) <= _PRECISE_REPAIR else 5e-3
            with thread_map():  # LAPACK's round-off depends on its number of threads.
                correlation[varying] = nearest_correlation(correlation[varying], tol=tol)
        self.correlation_ = correlation
        return correlation * np.outer(self._deviations, self._deviations)

    def _fit_prior(self, centred: Floats) -> None:
        check_prior(self.prior, self.mode)
        require_flag("repair", self.repair)
        if require_flag("exact", self.exact):
            require_dense_memory(centred.shape[1], _EXACT_COPIES)
        self._pairs = pairs = PairwiseCorrelations(centred, self.correlation)
        self._deviations = np.sqrt(np.nansum(centred**2, axis=0) / np.maximum(pairs.counts - 1, 1))
        # A gene seen once or never is unknown rather than constant: its pairs get the prior mean.
        self._constant = ~pairs.varies & (pairs.counts > 1)
        n_samples, n_genes = centred.shape
        grid = ScoreGrid(2 * pairs.counts.min() - n_samples, pairs.counts.max())
        binned = not self.exact and n_genes * (n_genes - 1) // 2 > grid.size
        tiles = upper_tiles(n_genes, _TILE)
        with thread_map() as mapper:
            if binned:
                scores = grid.scores(mapper(lambda tile: grid.tally(*self._scores(tile)), tiles))
            else:
                parts = [np.broadcast_arrays(*self._scores(tile)) for tile in tiles]
                z, sizes = map(np.concatenate, zip(*parts, strict=True))
                scores = Scores.exact(z, standard_error(sizes))
            self.prior_ = estimate_prior(scores, self.prior, self.mode, MATRIX_PENALTY)
        self._table = (grid, np.tanh(self.prior_.posterior_mean(*grid.nodes()))) if binned else None

    def _scores(self, tile: Tile) -> tuple[Floats, Ints]:
        """The z-scores and sample sizes of a tile's distinct pairs."""
        correlations, sizes = self._pairs.block(*tile)
        z = clipped_z(distinct_pairs(correlations, tile))
        return z, distinct_pairs(sizes, tile) if sizes.ndim else sizes

    def _shrink(self, correlations: Floats, sizes: Ints) -> Floats:
        z = clipped_z(correlations)
        if self._table is not None:
            grid, shrunk = self._table
            return grid.interpolate(shrunk, z, sizes)
        errors = np.broadcast_to(standard_error(sizes), z.shape)
        return np.tanh(self.prior_.posterior_mean(z.ravel(), errors.ravel())).reshape(z.shape)

    def _shrunk_matrix(self) -> Floats:
        def block(tile: Tile) -> Floats:
            return self.posterior_block(*tile, "correlation")

        with thread_map() as mapper:
            return from_tiles(block, self.n_features_in_, _TILE, mapper)
