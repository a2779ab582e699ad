"""Testing which edges have another correlation in one group than in another."""

import numpy as np
import pandas as pd
from scipy.special import polygamma, stdtr

from shrinkcov.arrays import Floats
from shrinkcov.networks.sample import SampleStatistics
from shrinkcov.networks.search import Pairs, strongest_pairs

LEAST_SAMPLES = 4
_RANKED_PAIRS = 200_000


def correlation_differences(a: SampleStatistics, b: SampleStatistics, pairs: Pairs) -> pd.DataFrame:
    """For `pairs`: both sample correlations, Fisher's `z` of their difference, p and q values.

    Edges are chosen for being strong in one group, which favours chance differences. The q values
    (Benjamini and Hochberg) therefore adjust for all pairs of genes, not only for `pairs`.
    """

    def scores(rows: slice, columns: slice) -> Floats:
        shared = a.shared_in_block(rows, columns), b.shared_in_block(rows, columns)
        return _z_scores(a.block(rows, columns), b.block(rows, columns), *shared)

    most_different = strongest_pairs(scores, a, _RANKED_PAIRS)
    ranked = np.sort(_test(a, b, most_different)["p_value"].dropna().to_numpy())
    n_pairs = a.n_genes * (a.n_genes - 1) // 2
    adjusted = np.minimum.accumulate((ranked * n_pairs / np.arange(1, len(ranked) + 1))[::-1])[::-1]
    table = _test(a, b, pairs)
    p_values = table["p_value"].to_numpy()
    ranks = np.searchsorted(ranked, p_values)
    # Past the ranked pairs, a pair's rank is known only to be larger: its q value errs upwards.
    bound = np.minimum(p_values * n_pairs / (ranks + 1), 1)
    table["q_value"] = np.minimum(np.append(adjusted, 1)[ranks], bound)
    return table


def _test(a: SampleStatistics, b: SampleStatistics, pairs: Pairs) -> pd.DataFrame:
    r_a, r_b = a.correlations(*pairs), b.correlations(*pairs)
    n_a, n_b = a.shared(*pairs), b.shared(*pairs)
    defined = [group.varies[pairs.rows] & group.varies[pairs.columns] for group in (a, b)]
    defined = [defined[0] & (n_a >= LEAST_SAMPLES), defined[1] & (n_b >= LEAST_SAMPLES)]
    z = np.where(defined[0] & defined[1], _z_scores(r_a, r_b, n_a, n_b), np.nan)
    # In small samples the tails of Fisher's z are far from normal. Student's t with the same
    # variance and kurtosis follows them, and lies above them where it does not.
    variance = _cumulant(2, n_a) + _cumulant(2, n_b)
    freedom = 4 + 6 * variance**2 / (_cumulant(4, n_a) + _cumulant(4, n_b))
    return pd.DataFrame(
        {
            "correlation_a": np.where(defined[0], r_a, np.nan),
            "correlation_b": np.where(defined[1], r_b, np.nan),
            "z": z,
            "p_value": 2 * stdtr(freedom, -np.abs(z) * np.sqrt(freedom / (freedom - 2))),
        }
    )


def _z_scores(r_a: Floats, r_b: Floats, n_a: Floats, n_b: Floats) -> Floats:
    limit = 1 - 1e-12
    difference = np.arctanh(r_a.clip(-limit, limit)) - np.arctanh(r_b.clip(-limit, limit))
    enough = np.minimum(n_a, n_b) >= LEAST_SAMPLES
    return difference * (enough / np.sqrt(_cumulant(2, n_a) + _cumulant(2, n_b)))


def _cumulant(order: int, n_samples: Floats) -> Floats:
    """An even cumulant of Fisher's z, which without correlation is log(F(n - 2, n - 2)) / 2."""
    sizes = np.maximum(np.arange(int(n_samples.max(initial=0)) + 1), LEAST_SAMPLES)
    return (2 ** (1 - order) * polygamma(order - 1, (sizes - 2) / 2))[n_samples.astype(int)]
