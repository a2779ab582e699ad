"""A study's samples taken together: principal components, what explains them, and outliers."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import orth

from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.arrays import Floats
from shrinkcov.coexpression.analysis import Coexpression
from shrinkcov.coexpression.quality import sample_quality
from shrinkcov.effects.genes import q_values, significant
from shrinkcov.effects.terms import associate, kind_of
from shrinkcov.preparing.covariates import design_of

LEADING = 5  # components
EXPLAINED = [
    *("stage", "column", "kind", "adjusted", "share", "chance"),
    *("component", "component_share", "q_value"),
]


class Components(NamedTuple):
    """Before adjusting and, if anything is adjusted for, after."""

    scores: pd.DataFrame
    shares: dict[str, list[float]]
    explained: pd.DataFrame

    def leading_columns(self, share: float) -> pd.DataFrame:
        """The rows of the columns that clearly explain `share` of a component, after adjusting."""
        last = self.explained[self.explained["stage"] == list(self.shares)[-1]]
        return significant(last[last["component_share"] >= share])


class Overview(NamedTuple):
    """The principal components, and each sample's `quality` against the whole study."""

    components: Components
    quality: pd.DataFrame

    @property
    def outliers(self) -> pd.Index:
        """The samples that `quality` flags, the farthest first."""
        quality = self.quality.sort_values("distance", ascending=False, kind="stable")
        return quality.index[quality["outlier"]]


def study_overview(samples: StudySamples, networks: Iterable[Coexpression] = ()) -> Overview:
    """From the genes that all `networks` express, if they share some."""
    values = samples.dataset.measured.loc[samples.ids]
    shared = values.columns
    for network in networks:
        shared = shared.intersection(network.profiles.given.columns)
    values = values[(shared if len(shared) > 1 else values.columns).sort_values()]
    components = _components(values, samples)
    design = [samples.grouping, samples.traits, samples.covariates]
    if samples.subjects is not None and not samples.subjects.is_unique:
        design.append(samples.subjects)
    # A column that splits the study into large parts gets a warning of its own.
    for name in components.leading_columns(0.5)["column"]:
        column = samples.columns[name]
        if column.value_counts().min() > len(column) / 4 and name not in samples.traits:
            design.append(column)
            break
    return Overview(components, sample_quality(values, pd.concat(design, axis=1)))


def _components(values: pd.DataFrame, samples: StudySamples) -> Components:
    centred = (values - values.mean()).fillna(0.0).to_numpy()
    adjusted = [*samples.covariates, *samples.grouping, *samples.blocks()]
    designs = {"before": design_of(samples.columns[[]])}
    if adjusted:
        designs["after"] = design_of(samples.columns[adjusted])
    scores, shares, rows = [], {}, []
    for stage, design in designs.items():
        basis = orth(design, rcond=1e-9)
        residuals = centred - basis @ (basis.T @ centred)
        leading, shares[stage] = _principal_components(residuals)
        names = [f"PC{number}" for number in range(1, leading.shape[1] + 1)]
        table = pd.DataFrame(leading, samples.ids.rename("sample"), names).reset_index()
        scores.append(table.assign(stage=stage)[["stage", "sample", *names]])
        table = _explained(residuals, leading, samples.columns, design)
        rows.append(table.assign(stage=stage, adjusted=table["column"].isin(adjusted))[EXPLAINED])
    return Components(pd.concat(scores), shares, pd.concat(rows, ignore_index=True))


def _principal_components(centred: Floats) -> tuple[Floats, list[float]]:
    """The leading scores, each with its largest entry positive, and their shares of variance."""
    variances, axes = np.linalg.eigh(centred @ centred.T)
    order = np.flatnonzero(variances > 1e-10 * variances[-1])[::-1][:LEADING]
    scores = axes[:, order] * np.sqrt(variances[order])
    signs = np.sign(scores[np.abs(scores).argmax(axis=0), np.arange(len(order))])
    return scores * signs, (variances[order] / variances.sum()).tolist()


def _explained(
    residuals: Floats, leading: Floats, columns: pd.DataFrame, design: Floats
) -> pd.DataFrame:
    """A row per column. Its q value allows for having tried every column on every component."""
    rows = []
    for name, column in columns.items():
        row = {"column": name, "kind": kind_of(column), "share": 0.0, "chance": 0.0}
        genes, axes = (associate(part, column, design) for part in (residuals, leading))
        if genes is not None and axes is not None:
            best = axes.p_value.argmin()
            row |= {
                "share": genes.share.mean(),
                "chance": genes.null_share[0],
                "component": best + 1,
                "component_share": axes.share[best],
                "q_value": min(axes.p_value[best] * leading.shape[1], 1),
            }
        rows.append(row)
    table = pd.DataFrame(rows, columns=EXPLAINED).astype({"component": "Int64", "q_value": float})
    table["q_value"] = q_values(table["q_value"].to_numpy())
    return table.sort_values("share", ascending=False, kind="stable")
