"""The modules' eigengenes across a whole study, and how they respond to its traits."""

import numpy as np
import pandas as pd
from scipy.stats import alexandergovern

from shrinkcov.analysis.networks import GroupNetwork
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.arrays import Floats
from shrinkcov.effects.eigengenes import eigengene_effects
from shrinkcov.effects.genes import q_values
from shrinkcov.preparing.covariates import design_of


def module_scores(samples: StudySamples, network: GroupNetwork) -> pd.DataFrame:
    """All samples as they were given, by the network's modules, with nothing removed.

    Adjusting makes every group's mean eigengene zero. So the genes' weights, which were found
    within groups, are applied to the values as given.
    """
    adjusted, labels = network.result.profiles.values, network.result.modules
    lengths = np.linalg.norm(adjusted, axis=0)
    axes = network.result.eigengenes.loc[adjusted.index]
    weights = (adjusted / lengths).T @ axes
    weights *= labels[adjusted.columns].to_numpy()[:, None] == axes.columns.to_numpy()
    weights = (weights / (weights**2).sum()).astype(float)
    values = samples.given.values.loc[samples.sheet.index, adjusted.columns]
    values = (values - values.mean()) / lengths
    if not samples.group or values.notna().all(axis=None):
        return values.fillna(0.0) @ weights
    # The measured genes stand for the rest, or gaps would shrink the spread and inflate the tests.
    means = values.groupby(samples.sheet[samples.group]).transform("mean").fillna(0.0)
    seen = values.notna().astype(float) @ weights**2 / (weights**2).sum()
    return means @ weights + (values - means).fillna(0.0) @ weights / seen.clip(1e-9)


def study_eigengenes(samples: StudySamples, scores: pd.DataFrame) -> pd.DataFrame:
    """The `scores` with repeats averaged and the covariates removed, but not the groups' means."""
    means = scores.groupby(samples.repeats[scores.index].to_numpy()).mean().loc[samples.ids]
    # The groups are fitted first, so they keep whatever they share with a covariate nested in them.
    groups, nuisance = design_of(samples.grouping), design_of(samples.covariates)[:, 1:]
    within = nuisance - groups @ np.linalg.lstsq(groups, nuisance, rcond=None)[0]
    return means - nuisance @ np.linalg.lstsq(within, means.to_numpy(), rcond=1e-9)[0]


def module_traits(
    samples: StudySamples, network: GroupNetwork, scores: pd.DataFrame
) -> pd.DataFrame:
    """Every module against every trait and the group, by the genes' linear model.

    A group's own network is tested for a trait within that group, where the trait allows it.
    """
    comparisons = samples.design.comparisons
    table = eigengene_effects(scores, comparisons)
    others = scores.index.difference(samples.as_given(network.result.profiles.sample_ids))
    if others.empty or table.empty:
        return table
    within = [
        own
        for each in comparisons
        if (own := each.redo(without=others)).is_testable
        and own.record["baseline"] == each.record["baseline"]
    ]
    keys = ["module", "trait", "contrast"]
    table = pd.concat([eigengene_effects(scores, within), table]) if within else table
    table = table.drop_duplicates(keys, ignore_index=True)
    eigengenes = study_eigengenes(samples, scores)
    for each in comparisons:
        if each.record["columns"] != [samples.group] or each.record["subject_use"] == "block":
            continue
        groups = each.question.cells.groupby(samples.repeats).first()
        compared = {"": groups}
        for name, (first, second) in each.record["contrasts"].items():
            compared[name] = groups[groups.isin([*first, *second])].isin(first)
        for name, labels in compared.items():
            rows = (table["trait"] == each.trait) & (table["contrast"] == name)
            p_values = np.fmax(table.loc[rows, "p_value"], _unequal_spread(eigengenes, labels))
            table.loc[rows, "p_value"] = p_values
            table.loc[rows, "q_value"] = q_values(p_values.to_numpy())
    return table.sort_values("module", kind="stable", ignore_index=True)


def _unequal_spread(eigengenes: pd.DataFrame, groups: pd.Series) -> Floats:
    """The p values of Alexander and Govern: a module varies most in the group it was found in."""
    parts = [part.to_numpy() for _, part in eigengenes.groupby(groups, observed=True)]
    if min(map(len, parts)) < 2:
        return np.full(eigengenes.shape[1], np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        return alexandergovern(*parts).pvalue
