"""The scores by which pairs of genes can be ranked."""

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.coexpression.damping import with_neighbours
from shrinkcov.coexpression.expectation import Expectation
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.covariance.corpcor import identity_intensity
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.pairs.search import Block

RANKINGS = ("damped", "pearson", "spearman", "partial")

_LEAST_TRUST = 0.01  # Pairs that are all in doubt keep their order.


def scorer(profiles: Profiles, expectation: Expectation, ranking: str) -> Block:
    """A function that gives blocks of the matrix of scores, which lie between -1 and 1."""
    if ranking == "damped":
        blended = with_neighbours(profiles.all_damped, profiles.positions)

        def damped(rows: slice, columns: slice) -> Floats:
            cosines = blended[rows] @ blended[columns].T
            trust = expectation.trust(rows, columns) * np.sign(cosines)
            return cosines * np.maximum(trust, _LEAST_TRUST)

        return damped
    if ranking == "partial":
        factors = partial_factors(profiles.plain)
        return lambda rows, columns: factors[rows] @ factors[columns].T
    pairs = PairwiseCorrelations(profiles.residuals[profiles.genes].to_numpy(), ranking)
    return lambda rows, columns: pairs.block(rows, columns)[0]


def partial_factors(unit: Floats) -> Floats:
    """Rows whose products are Schäfer and Strimmer's shrunk partial correlations.

    With `unit` = U S V', the inverse of (1 - w) U S² U' + w I is proportional to I - U D U', where
    D = (1 - w) S² / ((1 - w) S² + w). So no matrix of genes by genes is needed.
    """
    with thread_map():
        # At either end of the intensity's range the inverse would not exist, or hold no order.
        intensity = np.clip(identity_intensity(unit.T), 1e-8, 1 - 1e-8)
        scores, sizes, _ = np.linalg.svd(unit, full_matrices=False)
    kept = (1 - intensity) * sizes**2
    factors = scores * np.sqrt(kept / (kept + intensity))
    return factors / np.sqrt(1 - (factors**2).sum(axis=1, keepdims=True))
