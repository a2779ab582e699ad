"""How far the genes' places in their modules hold when samples are left out.

`unit` has a row of length one per gene and a column per independent sample.
"""

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.communities import centres, module_sums
from shrinkcov.coexpression.damping import unit_rows
from shrinkcov.pairs.confidence import random_subsets

HUBS = 5  # per module
HALVES = 20  # as for the stability of an edge

_FOLDS = 5
_ROUNDS = 2  # of k-means; more change the mean expected membership by under 0.01


def among_highest(scores: Floats, labels: Ints) -> np.ndarray:
    """Which genes have one of the `HUBS` highest scores of their module."""
    places = pd.Series(scores).groupby(labels).rank(method="first", ascending=False)
    return places.to_numpy() <= HUBS


def stabilities(unit: Floats, labels: Ints, seed: int) -> tuple[Floats, Floats]:
    """The shares of random halves in which a member stays in its module, and is among its closest.

    It stays if its module is still the closest, and at least half as close as in all samples.
    """
    genes, n_samples = np.arange(len(unit)), unit.shape[1]
    in_all = (unit * centres(unit, labels)[1][labels - 1]).sum(axis=1)
    stays, central = np.zeros((2, len(unit)))
    for samples in random_subsets(n_samples, (n_samples + 1) // 2, HALVES, seed):
        half = unit_rows(unit[:, samples] - unit[:, samples].mean(axis=1, keepdims=True))
        correlations = half @ centres(half, labels)[1].T
        own = correlations[genes, labels - 1]
        stays += (correlations.argmax(axis=1) == labels - 1) & (own >= in_all / 2)
        central += among_highest(own, labels)
    return stays / HALVES, central / HALVES


def expected_membership(unit: Floats, labels: Ints, rng: np.random.Generator) -> Floats:
    """The correlation to expect in new samples between each member and the other members' mean.

    Genes are in a module because they agree in these very samples. So the modules are rebuilt
    without each fifth of the samples, and a line is fitted that predicts the correlation in that
    fifth from the one in the rest. Each module then moves halfway to its own genes' result.
    """
    n_samples, members = unit.shape[1], labels > 0
    folds = rng.permutation(n_samples) % _FOLDS
    normal, moments, held_out = np.zeros((2, 2)), np.zeros(2), np.zeros((2, len(unit)))
    for fold in range(_FOLDS):
        unseen = folds == fold
        whole = unit_rows(unit - unit[:, ~unseen].mean(axis=1, keepdims=True))
        training = unit_rows(whole[:, ~unseen])
        closest, kept = _rebuilt(training, labels, rng)
        x, y = whole[:, unseen], _other_members(whole, closest, kept)[:, unseen]
        # Summed over many genes, products over squares estimate their correlation.
        products, squares = (x * y).sum(axis=1), (x**2 + y**2).sum(axis=1) / 2
        held_out += products, squares
        seen = (training * _other_members(training, closest, kept)).sum(axis=1)
        terms = np.stack([kept, kept * seen])
        normal += terms * squares @ terms.T
        moments += terms @ products
    intercept, slope = np.linalg.lstsq(normal, moments)[0]
    observed = (unit * _other_members(unit, labels, members)).sum(axis=1)[members]
    expected, module = intercept + slope * observed, labels[members] - 1
    products, squares = (np.bincount(module, part[members]) for part in held_out)
    surplus = products / squares - np.bincount(module, expected) / np.bincount(module)
    # Members were chosen in all samples, so a surplus that they all share is no evidence.
    expected += (surplus[module] - max(surplus[module].mean(), 0)) / 2
    # The loss falls as one over the degrees of freedom, of which the training samples had fewer.
    return observed - (observed - expected) * (1 - n_samples / _FOLDS / (n_samples - 1))


def _rebuilt(unit: Floats, labels: Ints, rng: np.random.Generator) -> tuple[Ints, np.ndarray]:
    """Each gene's closest new module, and which genes are members: as many as in `labels`.

    It is k-means from one random gene per module, which is much quicker than a new search.
    """
    order = rng.permutation(np.flatnonzero(labels))
    directions = unit[order[np.unique(labels[order], return_index=True)[1]]]
    for _ in range(_ROUNDS):
        correlations = unit @ directions.T
        closest = correlations.argmax(axis=1) + 1
        best = correlations[np.arange(len(unit)), closest - 1]
        kept = best >= np.sort(best)[-len(order)]
        directions = centres(unit, closest * kept)[1]
    return closest, kept


def _other_members(unit: Floats, labels: Ints, members: np.ndarray) -> Floats:
    """For each gene, the centre of its module's `members` without it."""
    own = unit * members[:, None]
    return unit_rows(module_sums(own, labels)[labels] - own)
