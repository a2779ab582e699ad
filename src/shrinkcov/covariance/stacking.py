"""The weights of a convex combination of estimates, from their errors on held-out samples."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from shrinkcov.arrays import Floats, Ints

# The error in the variance along the leading axis counts half, so its square a quarter.
_LEADING_DISCOUNT = 0.75


class Criterion(NamedTuple):
    """Held-out squared error, relative to the anchor's, as a function of the other weights w.

    Row i's share of it is w' curvature w - 2 w' slopes[i].
    """

    curvature: Floats
    slopes: Floats


def representative_genes(variances: Floats, count: int) -> tuple[Ints, Floats]:
    """About `count` genes, and how many entries of the whole matrix each of theirs stands for.

    Genes of large variance make most of the error, so a gene's chance follows its variance. The
    draw is systematic along the variances, and its weights are Horvitz and Thompson's.
    """
    if len(variances) <= count:
        return np.arange(len(variances)), np.ones((len(variances),) * 2)
    order = np.argsort(-variances, kind="stable")[: np.count_nonzero(variances)]
    sizes, chances = variances[order], np.ones(len(order))
    if len(order) > count:
        rates = np.arange(count, 0, -1) / np.cumsum(sizes[::-1])[::-1][:count]
        certain = np.argmax(rates * sizes[:count] <= 1)
        chances[certain:] = rates[certain] * sizes[certain:]
    drawn = np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0) > 0
    entries = 1 / np.outer(chances[drawn], chances[drawn])
    np.fill_diagonal(entries, 1 / chances[drawn])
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
