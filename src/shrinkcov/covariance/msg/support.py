"""Choosing MSG's atoms by k-means on the triples (Xin and Zhao 2024, section 3.3)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.msg.likelihood import mirrored
from shrinkcov.parameters import legacy_seed

_LLOYD_STEPS = 10
_LINEAR_UP_TO = 4  # times the median standard deviation
_BLOCK = 2**16


def cluster_support(triples: ArrayLike, n_clusters: int) -> Floats:
    """A support for `MSG` from rows (sd, sd, correlation): k-means centres, then their mirrors.

    There are fewer than `n_clusters` centres if there are fewer distinct rows.
    """
    points = np.asarray(triples, dtype=np.float64)
    median = np.median(points[:, :2])
    units = np.array([median, median, 1])
    return mirrored(split_centres(points / units, np.ones(len(points)), n_clusters) * units)


def split_centres(triples: Floats, weights: Floats, n_clusters: int) -> Floats:
    """Weighted k-means without randomness, on triples whose sds are in units of their median.

    The larger sd is put first, as the mirror images will cover the other half of the space. So
    the centres do not depend on the order of the genes either.
    """
    folded = np.array([triples[:, :2].max(axis=1), triples[:, :2].min(axis=1), triples[:, 2]])
    points = _standardise(_without_round_off(folded), weights)
    labels = _split(points, weights, n_clusters)
    for _ in range(_LLOYD_STEPS):
        previous, labels = labels, _nearest(points, _means(points, weights, labels))
        if np.array_equal(labels, previous):
            break
    return _means(folded, weights, labels).T


def tail_centres(cells: Floats, count: int) -> Floats:
    """Up to `count` centres for rare pairs, and as many with a correlation of zero.

    Among many genes, the pairs with large sds or strong correlations are too few to attract
    centres, though they make most of the error. So here a cell of the histogram counts by its sds,
    whatever the number of pairs in it. Without the zeros, unrelated genes of unusual variance
    would take on the correlation of whichever atom matches their sds.
    """
    sds = np.unique(cells[:, :2], axis=0)
    zeros = np.column_stack([sds, np.zeros(len(sds))])
    sizes = [_without_round_off(rows.T)[:2].prod(axis=0) for rows in (cells, zeros)]
    return np.vstack(
        [split_centres(cells, sizes[0], count), split_centres(zeros, np.sqrt(sizes[1]), count)]
    )


def random_centres(triples: Floats, weights: Floats, n_clusters: int, random_state: Any) -> Floats:
    """The authors' way: the best of 20 random starts, on the triples as they come."""
    from sklearn.cluster import KMeans

    rounded = _without_round_off(triples.T)
    n_clusters = min(n_clusters, np.unique(rounded, axis=1).shape[1])
    points = (rounded / np.maximum(rounded.std(axis=1, keepdims=True), 1e-3)).T
    kmeans = KMeans(n_clusters, n_init=20, random_state=legacy_seed(random_state))
    labels = kmeans.fit_predict(points, sample_weight=weights)
    return _means(triples.T, weights, _consecutive(labels)).T


def _without_round_off(coordinates: Floats) -> Floats:
    """Round, so that ties are exact and fall the same way in any units."""
    mantissa, exponent = np.frexp(coordinates[:2])
    sd = np.ldexp(np.round(mantissa * 2**26), exponent - 26)
    return np.vstack([sd, np.round(coordinates[2] * 2**26) / 2**26])


def _standardise(points: Floats, weights: Floats) -> Floats:
    """Give the correlation unit spread, and so the sds of both genes taken together.

    Far-out sds count by their logarithm and do not set the spread, lest one gene in other units
    make all the rest look alike.
    """
    sd = np.arcsinh(points[:2] / _LINEAR_UP_TO)
    both = np.tile(weights, 2)
    quartiles = np.quantile(sd.ravel(), [0.25, 0.75], weights=both, method="inverted_cdf")
    sd, sd_spread = _centred(sd, both)
    correlation, spread = _centred(points[2], weights)
    sd_spread = min(sd_spread, quartiles[1] - quartiles[0])
    return np.vstack([sd / max(sd_spread, 1e-3), correlation / max(spread, 1e-3)])


def _centred(values: Floats, weights: Floats) -> tuple[Floats, float]:
    centred = values - np.average(values.ravel(), weights=weights)
    return centred, np.sqrt(np.average(centred.ravel() ** 2, weights=weights))


def _split(points: Floats, weights: Floats, n_clusters: int) -> Ints:
    """Starting labels: cut the most spread-out clusters at their means until there are enough."""
    labels, count = np.zeros(len(weights), dtype=np.intp), 1
    index = np.arange(len(weights))
    while count < n_clusters:
        residuals = points - _means(points, weights, labels)[:, labels]
        spread = np.array([np.bincount(labels, weights * row**2) for row in residuals])
        above = residuals[spread.argmax(axis=0)[labels], index] > 1e-9
        share_above = np.bincount(labels, above) / np.bincount(labels)
        gain = np.where((share_above > 0) & (share_above < 1), spread.max(axis=0), 0)
        if not gain.any():
            break
        n_cut = min(n_clusters - count, int((gain > 0.4 * gain.max()).sum()))
        new_label = np.arange(count)
        new_label[np.argsort(-gain, kind="stable")[:n_cut]] = count + np.arange(n_cut)
        labels, count = np.where(above, new_label[labels], labels), count + n_cut
    return labels


def _nearest(points: Floats, centres: Floats) -> Ints:
    rows = np.column_stack([*points, np.ones(points.shape[1])])
    scores = np.vstack([-2 * centres, (centres**2).sum(axis=0)])
    step = max(_BLOCK // centres.shape[1], 32)
    nearest = [(rows[i : i + step] @ scores).argmin(axis=1) for i in range(0, len(rows), step)]
    return _consecutive(np.concatenate(nearest))


def _consecutive(labels: Ints) -> Ints:
    """Renumber, skipping empty clusters."""
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def _means(points: Floats, weights: Floats, labels: Ints) -> Floats:
    sums = np.array([np.bincount(labels, weights * row) for row in points])
    return sums / np.bincount(labels, weights)
