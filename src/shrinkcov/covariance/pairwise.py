"""The interface of estimators that give each pair of genes a posterior of its own."""

from abc import abstractmethod
from typing import Literal, NamedTuple, Self, get_args

from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.parameters import require_choice

Scale = Literal["covariance", "correlation"]


class EdgePosterior(NamedTuple):
    """Posterior mean, standard deviation and local false sign rate, one entry per pair."""

    mean: Floats
    sd: Floats
    lfsr: Floats


class PairwiseEstimator(CovarianceEstimator):
    """An empirical Bayes estimator that can answer for some pairs without forming the matrix.

    The answers need `fit` or `fit_prior`, and precede any positive-definite repair.
    """

    _entrywise = True

    @abstractmethod
    def fit_prior(self, X: ArrayLike) -> Self:
        """Fit the prior alone, in memory that does not grow with the square of the genes."""

    @abstractmethod
    def posterior_block(self, rows: slice, columns: slice, scale: Scale = "covariance") -> Floats:
        """That block of the estimate. Safe to call from several threads."""

    @abstractmethod
    def edge_posterior(
        self, rows: Ints, columns: Ints, scale: Scale = "covariance"
    ) -> EdgePosterior:
        """The posterior of the pairs `(rows[i], columns[i])` of distinct genes."""

    def _check_query(self, scale: str) -> None:
        check_is_fitted(self)
        require_choice("scale", scale, get_args(Scale))
