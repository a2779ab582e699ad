"""Each gene's effects: moderated tests, and estimates shrunk by an adaptive prior."""

from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import false_discovery_control

from shrinkcov.arrays import Floats
from shrinkcov.covariance.corshrink.mixtures import NormalMixture
from shrinkcov.covariance.corshrink.priors import estimate_prior
from shrinkcov.covariance.corshrink.scores import Scores
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.effects.comparisons import Comparison, Part
from shrinkcov.effects.design import Design
from shrinkcov.effects.least_squares import LinearFit, Model
from shrinkcov.effects.moderation import Inference
from shrinkcov.effects.terms import ANY, regressors
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE

COLUMNS = [
    *("gene", "trait", "level", "effect", "expected", "low", "high"),
    *("p_value", "q_value", "t", "F", "mean"),
]
_INTERVAL = (0.05, 0.95)
_ENOUGH_GENES = 2000
_LARGER = 1.3  # the ratio from which two mean squares differ, over all genes


def fit_genes(values: pd.DataFrame, part: Part) -> Inference:
    """The moderated fit of `values`, which is samples by genes."""
    return Inference.moderated(part.model.fit(values.loc[part.samples].to_numpy(dtype=float)))


def gene_effects(values: pd.DataFrame, design: Design) -> pd.DataFrame:
    """A row per trait, level and gene of `values`, which is samples by genes on a log scale."""
    tables = [gene_tests(values, comparison, shrink=True) for comparison in design.comparisons]
    if not tables:
        return pd.DataFrame(columns=COLUMNS).astype(dict.fromkeys(COLUMNS[3:], float))
    return pd.concat(tables, ignore_index=True)


def gene_tests(values: pd.DataFrame, comparison: Comparison, shrink: bool = False) -> pd.DataFrame:
    """One comparison's rows. Shrinking takes most of the time, and changes no test."""
    fits, rows = [fit_genes(values, part) for part in comparison.parts], {}
    for part, moderated in zip(comparison.parts, fits, strict=True):
        uncertainty = _prior_uncertainty(moderated.fit) if shrink else 0
        for level, term in part.levels.items():
            effect, t, p_value = moderated.test(term)
            rows[level] = {"effect": effect, "t": t, "p_value": p_value, "mean": moderated.fit.mean}
            if shrink:
                shrunk = _shrink(effect, moderated.error(term), uncertainty)
                rows[level] |= zip(("expected", "low", "high"), shrunk, strict=True)
    rows = {level: rows[level] for level in comparison.reported}
    if comparison.has_any:
        ratio, p_value = _overall(fits[: len(comparison.level_parts)])
        rows[ANY] = {"F": ratio, "p_value": p_value, "mean": fits[0].fit.mean}
    labels = {"gene": values.columns, "trait": comparison.trait}
    tables = (
        pd.DataFrame({**labels, "level": level, "q_value": q_values(row["p_value"]), **row})
        for level, row in rows.items()
    )
    return pd.concat(tables).reindex(columns=COLUMNS)


def significant(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that count as findings."""
    return table[table["q_value"] <= FALSE_DISCOVERY_RATE]


def level_spreads(values: pd.DataFrame, comparison: Comparison) -> pd.Series:
    """Each level's residual standard deviation in a typical gene, where that of all is one.

    A level that the model fits exactly, such as one of a single sample or of gaps, is left out.
    """
    samples, model, _ = comparison.parts[0]
    own = values.loc[samples].to_numpy(dtype=float)
    units = np.arange(len(samples)) if model.units is None else model.units
    members = np.eye(units.max() + 1)[units]
    n_measured = (members.T @ ~np.isnan(own) > 0).sum(axis=1)
    fit = model.fit(own)
    squares = np.square(fit.directions).sum(axis=1) / np.maximum(n_measured, 1)
    # The mean of fewer repeats varies more, and the tests allow for that.
    within = np.median(fit.within)
    between = np.median(fit.unexplained / fit.df.clip(1) - fit.within * fit.within_in_residuals)
    sources = np.hstack([members * max(between, 1e-12) ** 0.5, np.eye(len(own)) * within**0.5])
    expected = np.square(model.fit(sources).residuals).sum(axis=1)
    samples = samples[members.argmax(axis=0)]
    sums = pd.DataFrame({"found": squares, "expected": expected * (n_measured > 0)}, samples)
    sums = sums.groupby(comparison.question.cells, sort=False).sum() / sums.sum()
    return np.sqrt(sums["found"] / sums["expected"])[sums["expected"] > 1e-9].rename("spread")


def ids_reused(values: pd.DataFrame, design: Design) -> list[str]:
    """The traits in whose levels the subjects seem to be numbered anew.

    Samples with one id are then alike within a level, and no more alike across levels than any.
    """
    found = []
    for question, _, record in design.comparisons:
        is_paired = record["subject_use"] == "block" and record["kind"] == "categorical"
        if not is_paired or record["within"] or question.subject is None:
            continue
        rows = question.rows
        own = values.iloc[:, :: values.shape[1] // _ENOUGH_GENES + 1].loc[rows.index[rows]]
        own = (own - own.mean()).fillna(0).to_numpy(dtype=float)
        terms = [*question.others, *([column] for column in question.adjust)]
        given = np.hstack([regressors(*(column[rows] for column in term)) for term in terms])
        ids, level = question.subject[rows], question.tested[0][rows]
        across = Model(regressors(ids), given).fit(own)
        within = Model(regressors(ids, level), np.hstack([given, regressors(ids)])).fit(own)
        if min(across.n_terms[0], within.n_terms[0], within.df[0]) < 2:
            continue
        weights = 1 / np.where(across.varies, across.explained + across.unexplained, np.inf)
        of_ids, of_pairs = (weights @ fit.explained / fit.n_terms[0] for fit in (across, within))
        of_samples = weights @ within.unexplained / within.df[0]
        if of_pairs > _LARGER * of_samples and of_ids < _LARGER * of_pairs:
            found.append(record["trait"])
    return found


def q_values(p_values: Floats) -> Floats:
    """Benjamini and Hochberg's, among the p values that are not NaN."""
    found, known = np.full(len(p_values), np.nan), ~np.isnan(p_values)
    found[known] = false_discovery_control(p_values[known])
    return found


def normal_scores(t: Floats, p_values: Floats) -> Floats:
    """The z-scores with the same signs and two-sided p values."""
    return -np.sign(t) * ndtri(np.maximum(p_values / 2, 1e-300))


def _overall(fits: list[Inference]) -> tuple[Floats, Floats]:
    """The F of each gene's clearest model, and its p value by Bonferroni's rule."""
    ratios, p_values = np.stack([moderated.test_all() for moderated in fits], axis=1)
    best = np.nan_to_num(p_values, nan=2).argmin(axis=0), np.arange(p_values.shape[1])
    return ratios[best], np.minimum(p_values[best] * len(fits), 1)


def _shrink(effect: Floats, error: Floats, uncertainty: float) -> Floats:
    """The posterior mean and interval, as in Stephens, "False discovery rates: a new deal".

    Noisy genes tend to have larger effects, so the prior scales with the root of the standard error
    (his alpha of one half). For the interval, the prior's variance grows by `uncertainty`.
    """
    found, used = np.tile(np.where(effect == 0, 0, np.nan), (3, 1)), error > 0
    if used.any():
        unit = np.sqrt(error[used] * np.median(error[used]))
        z, s = effect[used] / unit, error[used] / unit
        prior = cast(NormalMixture, estimate_prior(Scores.exact(z, s), "normal", 0.0, 0.0))
        mean = prior.posterior_mean(z, s)
        wider = replace(prior, sd=np.sqrt(prior.sd**2 + uncertainty))
        with thread_map() as mapper:
            low, high = mapper(lambda level: wider.posterior_quantile(z, s, level), _INTERVAL)
        found[:, used] = unit * np.array([mean, np.minimum(low, mean), np.maximum(high, mean)])
    return found


def _prior_uncertainty(fit: LinearFit) -> float:
    """The standard deviation, by chance, of the genes' mean squared z-score.

    The prior's variance is known no better. Correlated genes err together, so it is far larger than
    their number suggests: Efron, "Correlation and large-scale simultaneous significance testing".
    """
    unit, df = fit.directions, fit.df.max()
    n_genes = max(np.square(unit).sum(), 1)
    squared = np.square(unit @ unit.T).sum() / n_genes**2  # the mean over all pairs of genes
    excess = (squared * df - 1) / (df - 1) if df > 1 else 0
    return float(np.sqrt(2 * max(excess, 1 / n_genes)))
