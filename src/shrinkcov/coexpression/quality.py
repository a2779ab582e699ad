"""Which samples are unlike all others, alone or as a small batch, and what rests on them."""

from collections.abc import Collection
from contextlib import suppress
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import linkage
from scipy.special import betainc
from sklearn.metrics.pairwise import nan_euclidean_distances

from shrinkcov.arrays import Floats
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.errors import InputError
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import MIN_GENES
from shrinkcov.preparing.covariates import is_categorical

# Twice as far is four times the variance: in a correlation, the sample weighs as four others do.
OUTLYING = 2.0
# Compared with its nearest quarter, a sample of an undeclared group is no outlier.
_PEERS, _MIN_PEERS = 1 / 4, 3
_SHARED_VARIANCE = 1.5  # of a batch's shift, over a usual sample's variance


def sample_quality(values: pd.DataFrame, design: pd.DataFrame | None = None) -> pd.DataFrame:
    """Judge each sample on all genes, given the typed columns of `design`. None is dropped.

    By sample: `distance`, the root mean square difference from the mean of its nearest quarter of
    the samples, with genes on a robust common scale, over the median sample's; `outlier`, whether
    that is above 2 or the sample is in a hidden batch, on ten genes or more, and then a `reason`;
    `correlation` with the genes' medians, before adjusting; the share of values that are `missing`;
    and `hidden_batch`, a number that outliers share if they deviate in the same way, or else 0.
    """
    with thread_map():
        model = study_design(values[[]] if design is None else design.loc[values.index])
        residuals = model.residuals(values).to_numpy()
        medians = pd.Series(_medians(values.to_numpy()), values.columns)
        unadjusted = (values - medians).abs().mean(axis=1).to_numpy()
        outlier = np.zeros(len(values), dtype=bool)
        distance, batches = _deviations(residuals, model.basis, outlier)
        found = [*batches, *np.flatnonzero(distance > OUTLYING)[:, None]]
        found.sort(key=lambda samples: -unadjusted[samples].mean())
        # A fault spreads through the fit to other samples of its subject or group. So the worst
        # samples leave the fit first, and the next must still stand out without them.
        still = {sample for samples in found for sample in samples}
        for samples in found if values.shape[1] >= MIN_GENES else []:
            if still.issuperset(samples) and not outlier[samples].all():
                outlier[samples] = True
                if model.lost:
                    distance, again = _deviations(residuals, model.basis, outlier)
                    still = set(np.flatnonzero(distance > OUTLYING)).union(*again)
        correlation = values.corrwith(medians, axis=1) if values.shape[1] > 2 else np.nan
    batch = np.zeros(len(values), dtype=int)
    for samples in reversed(batches):  # a batch comes after its parts
        if outlier[samples].all() and not batch[samples].any():
            batch[samples] = batch.max() + 1
    reasons = [
        f"one of {(batch == number).sum()} samples that differ from all others in the same way"
        if number
        else f"{far:.1f} times as far from its nearest samples as is usual"
        for far, number in zip(distance, batch, strict=True)
    ]
    return pd.DataFrame(
        {
            "outlier": outlier,
            "reason": np.where(outlier, reasons, "").astype(object),
            "distance": distance,
            "correlation": correlation,
            "missing": values.isna().mean(axis=1),
            "hidden_batch": batch,
        },
        index=values.index,
    )


def study_design(columns: pd.DataFrame) -> Adjustment:
    """Typed columns, then those crossings of two that have replicates, as far as samples allow.

    A gap is a category of its own, or the mean of the numbers.
    """
    terms = [
        column.cat.codes.astype("category")
        if is_categorical(column)
        else column.fillna(column.mean())
        for _, column in columns.items()
    ]
    for a, b in combinations(
        [term for term in terms if is_categorical(term) or term.nunique() == 2], 2
    ):
        cells = a.astype(str) + " " + b.astype(str)
        if cells.value_counts().min() > 1:
            terms.append(cells.astype("category"))
    model = Adjustment(columns[[]])
    for number, term in enumerate(terms):
        with suppress(InputError):
            model = Adjustment(model.covariates.assign(**{str(number): term}))
    return model


def share_resting_on(profiles: Profiles, edges: pd.DataFrame, samples: Collection[str]) -> float:
    """The share of `edges` that, without `samples`, change sign or have p > 0.05."""
    kept = ~profiles.given.index.isin(samples)
    if kept.all() or edges.empty:
        return 0.0
    try:
        adjustment = Adjustment(profiles.covariates[kept])
    except InputError:  # too few samples are left to support any edge
        return 1.0
    rest = adjustment.residuals(profiles.given.loc[kept, profiles.genes]).to_numpy()
    ends = (profiles.genes.get_indexer(edges[end]) for end in ("gene_a", "gene_b"))
    r, sizes = PairwiseCorrelations(rest).pairs(*ends)
    p_values = betainc((sizes - adjustment.lost - 2) / 2, 1 / 2, (1 - r**2).clip(0))
    return float(1 - np.mean((p_values <= 0.05) & (r * edges["pearson"] > 0)))


def _deviations(
    residuals: Floats, basis: Floats, outlier: np.ndarray
) -> tuple[Floats, list[list[int]]]:
    """The samples' distances and the hidden batches, from a fit without the known outliers."""
    weights = _residual_weights(basis, ~outlier)
    errors = np.linalg.norm(weights, axis=1)
    judged, known = errors > 1e-4, ~np.isnan(residuals)
    refitted = np.where(known, weights @ np.nan_to_num(residuals), np.nan)
    refitted = refitted[judged] / errors[judged, None]
    distance = np.full(len(basis), np.nan)
    distance[judged] = _distances(refitted)
    if np.isnan(distance).all():
        return distance, []
    scaled = np.nan_to_num(residuals / _sizes(refitted - _medians(refitted)))
    products = scaled @ scaled.T / np.maximum(known.astype(float) @ known.T, 1)
    lengths = np.sqrt(np.diag(weights @ products @ weights.T)[judged].clip(1e-12))
    unit = weights[judged] / lengths[:, None]
    cosines = (unit @ products @ unit.T)[np.triu_indices(len(unit), 1)]
    clusters = [[int(sample)] for sample in np.flatnonzero(judged)]
    for a, b, *_ in linkage((1 - cosines).clip(0), "average"):
        clusters.append(clusters[int(a)] + clusters[int(b)])
    small = (samples for samples in clusters if 1 < len(samples) <= (len(basis) + 3) // 5)
    return distance, [samples for samples in small if _is_batch(samples, products, basis, outlier)]


def _is_batch(samples: list[int], products: Floats, basis: Floats, outlier: np.ndarray) -> bool:
    """Whether `samples` share a large shift to a like degree, and no sound one has half of it."""
    sound = ~outlier
    sound[samples] = False
    weights = _residual_weights(basis, sound)
    seen, by_chance = weights @ products @ weights.T, weights @ weights.T
    sound &= np.diag(by_chance) > 1e-8
    if sound.sum() <= len(samples):
        return False
    usual = np.median(np.diag(seen)[sound] / np.diag(by_chance)[sound])
    excess = (seen - usual * by_chance)[np.ix_(samples, samples)]
    shared = (excess.sum(axis=1) - np.diag(excess)) / (len(samples) - 1)
    nearest = seen[np.ix_(sound, np.array(samples))].mean(axis=1).max()
    # A usual sample can share much with an extreme one by chance, so its own excess counts too.
    least = min(shared.min(), np.diag(excess).min())
    return bool(least > max(_SHARED_VARIANCE * usual, 2 * nearest, shared.max() / 2))


def _residual_weights(basis: Floats, fitted: np.ndarray) -> Floats:
    """The map from values to residuals from a fit to some samples; zero where it cannot predict."""
    weights = np.eye(len(basis))
    weights[:, fitted] -= basis @ np.linalg.pinv(basis[fitted], 1e-9)
    return weights * (np.abs(weights @ basis).max(axis=1, keepdims=True) < 1e-6)


def _distances(residuals: Floats) -> Floats:
    known = ~np.isnan(residuals)
    apart = nan_euclidean_distances(_scaled(residuals - _medians(residuals)))
    np.fill_diagonal(apart, np.nan)  # sorts last
    count = max(int(_PEERS * len(apart)), _MIN_PEERS)
    peers = np.zeros(apart.shape)
    np.put_along_axis(peers, np.argsort(apart, axis=1, kind="stable")[:, :count], 1, axis=1)
    n_peers = peers @ known
    expected = peers @ np.nan_to_num(residuals) / np.where(n_peers > 0, n_peers, np.nan)
    distances = np.sqrt(pd.DataFrame(_scaled(residuals - expected) ** 2).mean(axis=1))
    usual = distances.median()
    return (distances / (usual if usual > 1e-9 else np.nan)).to_numpy()


def _scaled(deviations: Floats) -> Floats:
    return deviations / _sizes(deviations)


def _sizes(deviations: Floats) -> Floats:
    """Each gene's median size plus the median gene's, so that no gene's noise dominates."""
    sizes = _medians(np.abs(deviations))
    return sizes + pd.Series(sizes[sizes > 1e-12]).median()


def _medians(values: Floats) -> Floats:
    if not np.isnan(values).any():
        return np.median(values, axis=0)
    return np.ma.median(np.ma.masked_invalid(values), axis=0).filled(np.nan)
