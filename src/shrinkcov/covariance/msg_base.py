"""What MSG on a clustered support and MSG on a grid share: all but the choice of atoms."""

import warnings
from abc import abstractmethod
from collections.abc import Callable
from numbers import Integral, Real
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.msg_pairs import Genes, Observations, all_pairs, binned_pairs
from shrinkcov.covariance.msg_posterior import Posterior
from shrinkcov.covariance.msg_prior import Atoms, fit_atom_weights
from shrinkcov.covariance.pairwise import EdgePosterior, PairwiseEstimator, Scale
from shrinkcov.covariance.posdef import floor_eigenvalues
from shrinkcov.covariance.threads import thread_map
from shrinkcov.errors import InputError


class BaseMSG(PairwiseEstimator):
    """Posterior means under a prior on atoms (sd, sd, correlation) whose weights EM fits."""

    max_iter: int
    tol: float | None
    positive_definite: bool
    assume_centered: bool
    exact: bool | None

    @abstractmethod
    def _check_parameters(self) -> None:
        """Raise `InputError` for a bad parameter of the subclass."""

    @abstractmethod
    def _exact_by_default(self, n_genes: int) -> bool:
        """Whether to use every pair when `exact` leaves the choice open."""

    @abstractmethod
    def _atoms(self, genes: Genes, seen: Observations) -> Atoms:
        """The support, in units of `genes.unit`."""

    def _start(self, atoms: Atoms) -> Floats:
        return atoms.uniform()

    def fit_prior(self, X: ArrayLike) -> Self:
        """Fit `support_` and `weights_` without forming the covariance matrix."""
        self._fit_prior(self._centre(X))
        return self

    def posterior_block(self, rows: slice, columns: slice, scale: Scale = "covariance") -> Floats:
        """That block of the posterior means of the covariances or of the correlations."""
        check_is_fitted(self, "weights_")
        return self._posterior.block(rows, columns, scale)

    def edge_posterior(
        self, rows: Ints, columns: Ints, scale: Scale = "covariance"
    ) -> EdgePosterior:
        """The posterior of the pairs `(rows[i], columns[i])` of distinct genes."""
        check_is_fitted(self, "weights_")
        return self._posterior.edges(rows, columns, scale)

    def _estimate(self, centred: Floats) -> Floats:
        self._fit_prior(centred)
        estimate = self._posterior.matrix()
        return floor_eigenvalues(estimate) if self.positive_definite else estimate

    def _fit_prior(self, centred: Floats) -> None:
        self._check_shared_parameters()
        self._check_parameters()
        df = len(centred) - 1
        if self.assume_centered:
            centred, df = centred + self.location_, df + 1
            self.location_ = np.zeros_like(self.location_)
        varies = centred.any(axis=0)
        genes = Genes.of(centred[:, varies], df)
        n_genes = len(genes.sd)
        exact = self._exact_by_default(n_genes) if self.exact is None else self.exact
        tol = default_tol(n_genes) if self.tol is None else self.tol
        with thread_map() as mapper:
            seen = all_pairs(genes) if exact or n_genes < 2 else binned_pairs(genes, mapper)
            atoms = self._atoms(genes, seen)
            max_iter = self.max_iter if n_genes else 0
            fit = fit_atom_weights(atoms, seen, df, self._start(atoms), max_iter, tol, mapper)
        if not fit.converged:
            warnings.warn(
                f"{type(self).__name__}'s EM did not reach tol={tol:g} in {self.max_iter} updates. "
                "Raise max_iter, or set tol=0 to ask for exactly that many.",
                ConvergenceWarning,
                stacklevel=4,
            )
        support, self.weights_ = atoms.expand(fit.weights)
        self.support_ = support * [genes.unit, genes.unit, 1]
        self.n_iter_ = fit.n_iter
        self._posterior = Posterior(genes, varies, atoms, fit.weights, seen, exact)

    def _check_shared_parameters(self) -> None:
        self._require("max_iter", "a whole number, 0 or more", lambda x: is_count(x, least=0))
        self._require(
            "tol", "a number, 0 or more", lambda x: x is None or (isinstance(x, Real) and x >= 0)
        )
        self._require("exact", "true, false or None", lambda x: x is None or is_flag(x))
        for name in ("positive_definite", "assume_centered"):
            self._require(name, "true or false", is_flag)

    def _require(self, name: str, expected: str, is_valid: Callable[..., object]) -> None:
        if not is_valid(value := getattr(self, name)):
            raise InputError(f"{type(self).__name__}'s {name} must be {expected}, not {value!r}.")


def default_tol(n_genes: int) -> float:
    """Stopping early regularises, but the more genes there are, the less that is needed."""
    return 0.1 / max(n_genes, 1)


def is_count(value: object, least: int) -> bool:
    """Whether `value` is a whole number of at least `least`."""
    return isinstance(value, Integral) and not is_flag(value) and int(value) >= least


def is_flag(value: object) -> bool:
    """Whether `value` is true or false."""
    return isinstance(value, bool | np.bool_)
