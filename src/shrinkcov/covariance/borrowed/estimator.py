"""Shrinkage toward the correlations of other samples, as far as these samples support them."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.base import all_or_nothing
from shrinkcov.covariance.borrowed.matching import matched_reference
from shrinkcov.covariance.borrowed.prior import ReferencePrior, mix
from shrinkcov.covariance.corshrink import CorShrink
from shrinkcov.covariance.linalg.matrices import standardise
from shrinkcov.covariance.pairwise import EdgePosterior, PairwiseEstimator, Scale
from shrinkcov.covariance.stacked import Stacked


@dataclass(eq=False, repr=False, kw_only=True)
class Borrowed(PairwiseEstimator):
    """Shrinks each correlation toward that of other samples, and learns how far to trust them.

    A fitted share of each correlation is its posterior mean under a prior centred on the
    reference's. That prior has a wide tail, so a pair that plainly differs keeps its own value.
    The rest of the correlation, and the variances, are `Stacked`'s. The matrix is positive
    definite. Posteriors of single pairs need no matrix, and take CorShrink's for the rest.

    Parameters
    ----------
    reference : DataFrame, array or None
        Other samples by genes, in any units; NaN is missing. Genes are matched by id, or by
        position if both this and X are arrays. Rows that repeat a row of X are left out. Without
        a reference the estimate is `Stacked`'s.
    random_state : int, Generator or None
        Seeds `Stacked`.

    Attributes
    ----------
    reference_weight_ : float
        The reference's weight in an ordinary pair's correlation, from 0 to 1.
    shared_genes_ : ndarray of bool
        The genes that vary in the reference. Pairs with any other gene borrow nothing.
    n_reference_samples_ : int
        The number of the reference's samples that were used.

    References
    ----------
    Stephens (2017), "False discovery rates: a new deal", for the local false sign rate.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> samples = rng.normal(size=(115, 5)) @ rng.normal(size=(5, 30)) + rng.normal(size=(115, 30))
    >>> fitted = Borrowed(reference=samples[15:], random_state=0).fit(samples[:15])
    >>> round(fitted.reference_weight_, 1)
    0.8
    """

    reference: Any = None
    random_state: Any = None

    _min_samples = 3
    _dense_copies = 20

    @all_or_nothing
    def fit_prior(self, X: ArrayLike) -> Self:
        """Learn how far the reference holds, without forming the matrix."""
        self._centre(X)
        return self

    def describe(self) -> str:
        """How much was borrowed, in a sentence."""
        check_is_fitted(self, "reference_weight_")
        if self._loan is None:
            return "There was no reference to borrow from."
        return f"{self._loan.step().text}."

    def posterior_block(self, rows: slice, columns: slice, scale: Scale = "covariance") -> Floats:
        """That block of the pairs' posterior means."""
        self._check_query(scale)
        own = self._own.posterior_block(rows, columns, scale)
        if self._loan is None:
            return own
        near, genes = self._loan.block(rows, columns), np.arange(self.n_features_in_)
        mean = np.tanh(near.z_mean)
        if scale == "covariance":
            mean *= np.outer(self._deviations[rows], self._deviations[columns])
        return own + near.share * (genes[rows, None] != genes[columns]) * (mean - own)

    def edge_posterior(
        self, rows: Ints, columns: Ints, scale: Scale = "covariance"
    ) -> EdgePosterior:
        """The posterior of these pairs."""
        self._check_query(scale)
        own = self._own.edge_posterior(rows, columns, scale)
        if self._loan is None:
            return own
        near = self._loan.pairs(np.asarray(rows, dtype=int), np.asarray(columns, dtype=int))
        mean, sd, lfsr = near.posterior()
        if scale == "covariance":
            # As in CorShrink, the standard deviations add an error of their own.
            units = self._deviations[rows] * self._deviations[columns]
            sd = units * np.sqrt(near.z_variance + (mean**2 + sd**2) / self._loan.df)
            mean = units * mean
        return mix(EdgePosterior(mean, sd, lfsr), near.share, own)

    def _centre(self, X: ArrayLike) -> Floats:
        """Also fit the priors, since only `X` itself has the ids that are not text."""
        centred = super()._centre(X)
        self._loan = None  # Released pickles hold the prior under this name.
        if self.reference is not None:
            genes = X.columns if isinstance(X, pd.DataFrame) else None
            reference = matched_reference(self.reference, np.asarray(X, dtype=float), genes)
            self._loan = ReferencePrior(centred, reference)
        self._own = CorShrink().fit_prior(centred)
        self._deviations = standardise(centred)[1]
        prior = self._loan
        self.shared_genes_ = prior.shared if prior else np.zeros(centred.shape[1], dtype=bool)
        self.n_reference_samples_ = prior.n_samples if prior else 0
        self.reference_weight_ = prior.weight if prior else 0.0
        return centred

    def _estimate(self, centred: Floats) -> Floats:
        alone = Stacked(random_state=self.random_state).fit(centred).covariance_
        return self._loan.covariance(alone) if self._loan else alone
