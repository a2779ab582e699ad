"""What MSG on a clustered support and MSG on a grid share: all but the choice of atoms."""

import warnings
from abc import abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.base import all_or_nothing
from shrinkcov.covariance.linalg.floors import floor_eigenvalues
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.covariance.msg.posterior import AtomPosterior
from shrinkcov.covariance.msg.prior import Prior, Schedule
from shrinkcov.covariance.msg.triples import Genes, Triples
from shrinkcov.covariance.pairwise import EdgePosterior, PairwiseEstimator, Scale
from shrinkcov.parameters import require_count, require_flag, require_number


@dataclass(eq=False, repr=False, kw_only=True)
class BaseMSG(PairwiseEstimator):
    """Posterior means under a prior on atoms (sd, sd, correlation) whose weights EM fits."""

    max_iter: int = 1000
    tol: float | None = None
    exact: bool | None = None
    positive_definite: bool = False
    assume_centered: bool = False

    @abstractmethod
    def _exact_by_default(self, n_genes: int) -> bool:
        """Whether to use every pair when `exact` leaves the choice open."""

    @abstractmethod
    def _default_tol(self, n_genes: int) -> float:
        """The tolerance when `tol` leaves the choice open."""

    @abstractmethod
    def _start(self, genes: Genes, pairs: Triples) -> Prior:
        """The prior from which EM starts, in units of `genes.unit`."""

    def _starts_coarse(self, genes: Genes) -> bool:
        return False

    @all_or_nothing
    def fit_prior(self, X: ArrayLike) -> Self:
        """Fit `support_` and `weights_` without forming the covariance matrix."""
        self._fit_prior(self._centre(X))
        self._posterior.expect_all_pairs()
        return self

    def posterior_block(self, rows: slice, columns: slice, scale: Scale = "covariance") -> Floats:
        """That block of the posterior means of the covariances or of the correlations."""
        self._check_query(scale)
        return self._posterior.block(rows, columns, scale)

    def edge_posterior(
        self, rows: Ints, columns: Ints, scale: Scale = "covariance"
    ) -> EdgePosterior:
        """The posterior of the pairs `(rows[i], columns[i])` of distinct genes.

        The sign rates come from a second prior, which can hold exact zeros.
        """
        self._check_query(scale)
        return self._posterior.edges(rows, columns, scale)

    def _estimate(self, centred: Floats) -> Floats:
        self._fit_prior(centred)
        self._posterior.expect_all_pairs()
        estimate = self._posterior.matrix("covariance")
        return floor_eigenvalues(estimate) if self.positive_definite else estimate

    def _estimate_corner(self, centred: Floats, n_genes: int) -> Floats:
        """The unrepaired estimate for the first genes, under the prior of all."""
        self._fit_prior(centred)
        return self._posterior.matrix("covariance", n_genes)

    def _correlation(self) -> Floats:
        # A covariance and its two variances are separate posterior means, so their ratio need not
        # be a correlation. The posterior mean of gamma always is.
        rescaled = super()._correlation()
        if self.positive_definite or np.abs(rescaled).max() <= 1:
            return rescaled
        return self._posterior.matrix("correlation")

    def _fit_prior(self, centred: Floats) -> None:
        self._check_parameters()
        df = len(centred) - 1
        if self.assume_centered:
            centred, df = centred + self.location_, df + 1
            self.location_ = np.zeros_like(self.location_)
        genes = Genes.of(centred, df)
        n_genes = len(genes.sd)
        exact = self._exact_by_default(n_genes) if self.exact is None else self.exact
        tol = self._default_tol(max(n_genes, 1)) if self.tol is None else self.tol
        schedule = Schedule(self.max_iter, tol, not exact, not exact and self._starts_coarse(genes))
        with thread_map() as mapper:
            pairs = Triples(genes, mapper)
            seen = pairs.every if exact or n_genes < 2 else pairs.binned
            start = self._start(genes, pairs)
            fit = start.fit(seen, df, schedule, mapper)
        if not fit.converged:
            warnings.warn(
                f"{type(self).__name__}'s EM did not reach tol={tol:g} in {self.max_iter} updates. "
                "Raise max_iter, or set tol=0 to ask for exactly that many.",
                ConvergenceWarning,
                stacklevel=6,
            )
        prior = start._replace(weights=fit.weights)
        support, self.weights_ = prior.of_all()
        self.support_ = support * [genes.unit, genes.unit, 1]
        self.n_iter_ = fit.n_iter
        self._posterior = AtomPosterior(genes, seen, prior, schedule)

    def _check_parameters(self) -> None:
        require_count("max_iter", self.max_iter, least=0)
        require_flag("positive_definite", self.positive_definite)
        require_flag("assume_centered", self.assume_centered)
        if self.tol is not None:
            require_number("tol", self.tol)
        if self.exact is not None:
            require_flag("exact", self.exact)
