"""A convex combination of estimators, weighted by cross-validation inside the training data."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression, nnls

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.corpcor import corpcor, identity_intensity
from shrinkcov.covariance.corshrink import CorShrink
from shrinkcov.covariance.linalg.floors import floor_eigenvalues, raise_small_eigenvalues
from shrinkcov.covariance.linalg.matrices import centred_folds, to_correlation, to_covariance
from shrinkcov.covariance.linalg.spectrum import from_spectrum, gram_axes
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.covariance.linear import linear_shrinkage
from shrinkcov.covariance.msg import MSG
from shrinkcov.parameters import random_generator, require_count

# The error in the variance along the leading axis counts half, so its square a quarter.
_LEADING_DISCOUNT = 0.75
# The least eigenvalue of the result's correlation matrix, as a multiple of corpcor's intensity.
_FLOOR = 0.3
_FOLD_GENES = 200
_SD_RANGE = 1.25  # Without a bound, a gene in large units would set the others' variances.
_SD_STEPS = 10
_ISOTONIC_FOLDS = 4

_SPECTRAL: dict[str, Callable[[Floats, np.random.Generator], Floats]] = {
    "corpcor": lambda centred, _: corpcor(centred)[0],
    "linear": lambda centred, _: linear_shrinkage(centred)[0],
    "isotonic": lambda centred, rng: isotonic_shrinkage(centred, gram_axes(centred), rng),
}
# The first is the anchor: the others get weight only as far as the evidence goes. It and the
# second enter unrepaired, as the mixture is repaired once.
_CANDIDATES = ["msgcor", "corshrink", *_SPECTRAL]


class Criterion(NamedTuple):
    """Held-out squared error, relative to the anchor's, as a function of the other weights w.

    Row i's share of it is w' curvature w - 2 w' slopes[i].
    """

    curvature: Floats
    slopes: Floats


def representative_genes(variances: Floats, count: int) -> tuple[Ints, Floats]:
    """About `count` genes, and how many entries of the whole matrix each of theirs stands for.

    Genes of large variance make most of the error, so they are drawn more often. The
    draw is systematic along the variances, and its weights are Horvitz and Thompson's.
    """
    if len(variances) <= count:
        return np.arange(len(variances)), np.ones((len(variances),) * 2)
    order = np.argsort(-variances, kind="stable")[: np.count_nonzero(variances)]
    sizes, probabilities = variances[order], np.ones(len(order))
    if len(order) > count:
        rates = np.arange(count, 0, -1) / np.cumsum(sizes[::-1])[::-1][:count]
        certain = np.argmax(rates * sizes[:count] <= 1)
        probabilities[certain:] = rates[certain] * sizes[certain:]
    drawn = np.diff(np.floor(np.cumsum(probabilities) + 0.5), prepend=0) > 0
    entries = 1 / np.outer(probabilities[drawn], probabilities[drawn])
    np.fill_diagonal(entries, 1 / probabilities[drawn])
    return order[drawn], entries


def fold_criterion(
    estimates: list[Floats], held_out: Floats, leading_axis: Floats, entries: Floats | float = 1
) -> Criterion:
    """The criterion for one fold's estimates and rows whose products estimate the covariance.

    Each entry counts `entries` times. Where one factor dominates, the noise in its held-out
    variance far exceeds all that tells the candidates apart, and would multiply their chance
    differences along it. Hence the discount.
    """
    anchor, *others = estimates
    leading = np.outer(leading_axis, leading_axis)
    leading /= np.sqrt((entries * leading**2).sum()) or 1
    directions = np.array([*(estimate - anchor for estimate in others), leading])
    weighted = entries * directions
    flat = weighted.reshape(len(weighted), -1)
    products = flat @ directions.reshape(flat.shape).T
    errors = np.einsum("kij,ij->ik", held_out @ weighted, held_out) - flat @ anchor.ravel()
    leading_steps = products[-1, :-1]
    return Criterion(
        products[:-1, :-1] - _LEADING_DISCOUNT * np.outer(leading_steps, leading_steps),
        errors[:, :-1] - _LEADING_DISCOUNT * np.outer(errors[:, -1], leading_steps),
    )


def cautious_weights(criterion: Criterion) -> Floats:
    """The best convex weights, moved back toward the anchor as far as their gain is uncertain."""
    curvature, slopes = criterion
    weights = _minimise_on_simplex(curvature, slopes.mean(axis=0))
    gain = weights @ curvature @ weights
    gain_variance = np.var(slopes @ weights, ddof=1) / len(slopes)
    if gain > 0:
        weights *= gain**2 / (gain**2 + gain_variance)
    return np.append(max(1 - weights.sum(), 0), weights)


def _minimise_on_simplex(curvature: Floats, slope: Floats) -> Floats:
    """The w >= 0 with a sum of at most 1 that minimises w' curvature w - 2 w' slope."""
    size = len(slope)
    # The ridge settles ties. Its second term is above round-off, for data of unit size.
    ridge = 1e-6 * np.trace(curvature) + 1e-12
    root = np.linalg.cholesky(curvature / ridge + np.eye(size))
    target = np.linalg.solve(root, slope / ridge)
    # The point nearest to zero in the corners' convex hull, by non-negative least squares.
    corners = np.column_stack([np.zeros(size), root.T]) - target[:, None]
    system = np.vstack([corners / np.abs(corners).max(), np.ones(size + 1)])
    shares, _ = nnls(system, np.append(np.zeros(size), 1), maxiter=1000)
    return shares[1:] / shares.sum()


def isotonic_shrinkage(centred: Floats, axes: Floats, rng: np.random.Generator) -> Floats:
    """The sample's `axes` and trace, with eigenvalues that held-out rows support.

    The k-th eigenvalue follows the held-out variance along the training rows' k-th axis, made to
    fall with k by isotonic regression. It is NERCOME's idea at a small part of its cost.
    """
    n, p = centred.shape
    rank = axes.shape[1]
    if rank == 0:
        return np.zeros((p, p))
    # An entry for each of the sample's axes, and one for its null space if it has one.
    multiplicity = np.append(np.ones(rank), p - rank)[:p]
    variances = np.zeros(len(multiplicity))
    for train, held_out in centred_folds(centred @ axes, _ISOTONIC_FOLDS, rng):
        fold_axes = gram_axes(train)
        projected, found = held_out @ fold_axes, fold_axes.shape[1]
        variances[:found] += (projected**2).sum(axis=0)
        if found < p:
            variances[found:] += ((held_out - projected @ fold_axes.T) ** 2).sum() / (p - found)
    variances = isotonic_regression(variances, weights=multiplicity, increasing=False).x
    variances *= np.vdot(centred, centred) / (n - 1) / (variances @ multiplicity)
    return from_spectrum(axes, variances[:rank], variances[-1])


class _FoldMSG(MSG):
    """Among many genes a rougher fit, at a third of the cost, is enough to weigh it by."""

    _thinning = 2

    def _default_tol(self, n_genes: int) -> float:
        return max(super()._default_tol(n_genes), _FOLD_GENES**-2)


def stacking_weights(
    centred: Floats, n_folds: int, rng: np.random.Generator, max_genes: int
) -> Floats:
    """The candidates' weights. With too few samples to hold any out, the anchor has them all.

    Errors are measured on at most `max_genes`. The candidates are still fitted to all genes,
    since their number decides which is best.
    """
    n = len(centred)
    if n - np.ceil(n / n_folds) < 3 or not centred.any():
        return np.eye(len(_CANDIDATES))[0]
    scaled = centred / centred.std()
    genes, entries = representative_genes((scaled**2).sum(axis=0), max_genes)
    order = np.append(genes, np.delete(np.arange(centred.shape[1]), genes))

    def criterion(train: Floats, held_out: Floats, spectral: list[Floats]) -> Criterion:
        ordered, corner = train[:, order], slice(len(genes))
        pairwise = [
            _FoldMSG()._estimate_corner(ordered, len(genes)),
            CorShrink().fit_prior(ordered).posterior_block(corner, corner),
        ]
        # Centring on the training mean added that mean's own variance to the held-out rows.
        unbiased = held_out[:, genes] * np.sqrt(len(train) / (len(train) + 1))
        leading_axis = gram_axes(train)[genes, :1].sum(axis=1)
        return fold_criterion([*pairwise, *spectral], unbiased, leading_axis, entries)

    with thread_map() as mapper:
        tasks = [
            (train, held_out, [fit(train, rng)[np.ix_(genes, genes)] for fit in _SPECTRAL.values()])
            for train, held_out in centred_folds(scaled, n_folds, rng)
        ]
        folds = list(mapper(lambda task: criterion(*task), tasks))
    curvature = np.sum([fold.curvature * len(fold.slopes) / n for fold in folds], axis=0)
    return cautious_weights(Criterion(curvature, np.vstack([fold.slopes for fold in folds])))


def restore_strong_correlations(mixture: Floats, pairwise: Floats, floor: float) -> Floats:
    """Nearly the covariances of `mixture`, with strong correlations near those of `pairwise`.

    The spectral candidates take the same share off every covariance and little off the variances,
    so they turn a correlation of 0.95, which few samples pin down, into 0.6. Their covariances are
    good all the same, as the size of what two such genes share is uncertain. So each correlation
    moves toward `pairwise` by its square there, and the standard deviations make up for it.
    """
    correlation = to_correlation(mixture)
    correlation += pairwise**2 * (pairwise - correlation)
    correlation = to_correlation(raise_small_eigenvalues(correlation, floor, reflect=True))
    with thread_map():
        return to_covariance(correlation, _matching_deviations(correlation, mixture))


def _matching_deviations(correlation: Floats, covariance: Floats) -> Floats:
    """The standard deviations that bring `correlation` nearest to `covariance`, by damped steps."""
    start = np.sqrt(np.diag(covariance))
    products, squares, deviations = correlation * covariance, correlation**2, start
    for _ in range(_SD_STEPS):
        best = products @ deviations / np.maximum(squares @ deviations**2, np.finfo(float).tiny)
        deviations = np.sqrt(deviations * best.clip(start / _SD_RANGE, start * _SD_RANGE))
    return deviations


@dataclass(eq=False, repr=False, kw_only=True)
class Stacked(CovarianceEstimator):
    """A positive-definite mixture of MSG, CorShrink, corpcor and two eigenvalue shrinkers.

    Cross-validation inside the data chooses the weights, so you need not know which of the five
    suits them. Strong correlations then follow MSG and CorShrink, and small eigenvalues are raised
    so that the estimate can be inverted. Samples are taken to be independent.

    Parameters
    ----------
    n_folds : int, default 5
        The folds of samples behind the weights.
    random_state : int, Generator or RandomState, optional
        The seed of the folds.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    candidates_ : list of str
        "msgcor", "corshrink", "corpcor", "linear" and "isotonic". The last keeps the sample's
        eigenvectors and takes its eigenvalues from held-out variances, much as NERCOME does.
    weights_ : ndarray of shape (5,)
        Each candidate's share. They minimise the squared distance to the held-out samples'
        products, in which the noisy variance along the leading eigenvector counts half. The step
        from the first candidate is then multiplied by g² / (g² + s²), where g is its expected gain
        and s the standard error of that. With three samples the first has all the weight.

    References
    ----------
    The method is this package's own. See `MSG`, `CorShrink`, `Corpcor` and `LinearShrinkage` for
    the candidates.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(12, 20))
    >>> fitted = Stacked(random_state=0).fit(X)
    >>> round(float(fitted.weights_.sum()), 6), bool(np.linalg.eigvalsh(fitted.covariance_)[0] > 0)
    (1.0, True)
    """

    n_folds: int = 5
    random_state: Any = None

    _min_samples = 3
    _dense_copies = 12
    _fit_anchor: Callable[[], MSG] | None = field(default=None, init=False)

    def _fit_sharing(self, X: ArrayLike, fit_anchor: Callable[[], MSG]) -> Self:
        """`fit`, for a caller who may already have `MSG().fit(X)`."""
        self._fit_anchor = fit_anchor
        try:
            return self.fit(X)
        finally:
            del self._fit_anchor

    def _estimate(self, centred: Floats) -> Floats:
        rng = random_generator(self.random_state)
        n_folds = require_count("n_folds", self.n_folds, least=2)
        self.candidates_ = list(_CANDIDATES)
        # More samples leave finer differences between the candidates, which take more pairs to see.
        max_genes = min(max(_FOLD_GENES, 4 * len(centred)), 2 * _FOLD_GENES)
        self.weights_ = stacking_weights(centred, n_folds, rng, max_genes)
        mixture, pairwise = self._mix_pairwise(centred)
        with thread_map():
            for weight, candidate in zip(self.weights_[2:], _SPECTRAL.values(), strict=True):
                if weight > 0:
                    mixture += weight * candidate(centred, rng)
            floor = _FLOOR * identity_intensity(centred)
        # The second floor gives constant genes a variance.
        return floor_eigenvalues(restore_strong_correlations(mixture, pairwise, floor))

    def _mix_pairwise(self, centred: Floats) -> tuple[Floats, Floats]:
        """MSG's and CorShrink's part of the mixture, and a blend of their correlations."""
        anchor_share, corshrink_share = self.weights_[:2]
        mixture, pairwise = np.zeros((2, centred.shape[1], centred.shape[1]))
        if anchor_share > 0:
            anchor = self._fit_anchor() if self._fit_anchor else MSG()._fit_centred(centred)
            mixture += anchor_share * anchor.covariance_
            pairwise += anchor_share * anchor._posterior.matrix("correlation")
        if anchor_share < 1:
            corshrink = CorShrink(repair=False).fit(centred)
            mixture += corshrink_share * corshrink.covariance_
            pairwise += (1 - anchor_share) * corshrink.correlation_
        return mixture, pairwise
