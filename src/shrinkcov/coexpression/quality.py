"""Which samples are unlike all others."""

import numpy as np
import pandas as pd
from sklearn.metrics.pairwise import nan_euclidean_distances

from shrinkcov.arrays import Floats
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.preparing.cohort import ENOUGH_GENES

# Twice as far is four times the variance: in a correlation, the sample weighs as four others do.
OUTLYING = 2.0
# Compared with its nearest quarter, a sample of an undeclared group is no outlier, while a few
# samples that failed in the same way cannot vouch for each other.
_PEERS, _LEAST_PEERS = 1 / 4, 3


def sample_quality(profiles: Profiles) -> pd.DataFrame:
    """Judge each sample on all genes, after adjusting. None is dropped.

    Returns
    -------
    DataFrame
        By sample, in the order given: `distance`, the root mean square difference from the mean of
        its nearest quarter of the samples, with genes on a robust common scale, over the median
        sample's; `outlier`, whether that is above 2 on ten genes or more, and then a `reason`;
        `correlation` with the genes' medians, before adjusting; and the share of values that are
        `missing`.
    """
    given = profiles.given
    # A covariate's fit is drawn towards a sample of high leverage, and so hides its faults.
    left = 1 - np.square(profiles.design).sum(axis=1)
    judged = left > 1e-8
    distance = np.full(len(given), np.nan)
    with thread_map():
        residuals = profiles.residuals.to_numpy()[judged] / np.sqrt(left[judged, None])
        distance[judged] = _distances(residuals)
        correlation = given.corrwith(given.median(), axis=1) if given.shape[1] > 2 else np.nan
    outlier = (distance > OUTLYING) & (given.shape[1] >= ENOUGH_GENES)
    phrases = [f"{far:.1f} times as far from its nearest samples as is usual" for far in distance]
    table = pd.DataFrame(
        {
            "outlier": outlier,
            "reason": np.where(outlier, phrases, "").astype(object),
            "distance": distance,
            "correlation": correlation,
            "missing": given.isna().mean(axis=1),
        },
        index=given.index,
    )
    return table.loc[profiles.sample_ids]


def _distances(residuals: Floats) -> Floats:
    known = ~np.isnan(residuals)
    apart = nan_euclidean_distances(_scaled(residuals - _medians(residuals)))
    np.fill_diagonal(apart, np.nan)  # sorts last
    count = max(int(_PEERS * len(apart)), _LEAST_PEERS)
    peers = np.zeros(apart.shape)
    np.put_along_axis(peers, np.argsort(apart, axis=1, kind="stable")[:, :count], 1, axis=1)
    n_peers = peers @ known
    expected = peers @ np.nan_to_num(residuals) / np.where(n_peers > 0, n_peers, np.nan)
    distances = np.sqrt(pd.DataFrame(_scaled(residuals - expected) ** 2).mean(axis=1))
    usual = distances.median()
    return (distances / (usual if usual > 1e-9 else np.nan)).to_numpy()


def _scaled(deviations: Floats) -> Floats:
    """Over each gene's median size plus the median gene's, so that quiet genes do not shout."""
    sizes = _medians(np.abs(deviations))
    sizes = sizes + pd.Series(sizes[sizes > 1e-12]).median()
    return deviations / sizes


def _medians(values: Floats) -> Floats:
    return np.ma.median(np.ma.masked_invalid(values), axis=0).filled(np.nan)
