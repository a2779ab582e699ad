"""The genes' model for a few responses, such as eigengenes, which are too few to moderate."""

import numpy as np
import pandas as pd

from shrinkcov.effects.comparisons import Comparison, Part
from shrinkcov.effects.design import Design
from shrinkcov.effects.genes import q_values
from shrinkcov.effects.terms import ANY

COLUMNS = [
    *("module", "trait", "kind", "effect", "higher_in"),
    *("n_samples", "degrees_of_freedom", "p_value", "q_value"),
    *("baseline", "level", "difference", "direction"),
]


def eigengene_effects(eigengenes: pd.DataFrame, design: Design) -> pd.DataFrame:
    """A row per column of `eigengenes` (samples by modules) and comparison.

    `effect` is the partial correlation. For two levels it is positive where the second in sorted
    order is higher, whatever the baseline; for more it has no sign. `level` is the one that differs
    most clearly from `baseline`, by `difference`, which is `up` or `down`. Each trait has its own
    false discovery rate, so that one trait's many discoveries do not loosen another's threshold.
    """
    tables = []
    for comparison in design.comparisons if eigengenes.shape[1] else []:
        table = pd.concat([_table(eigengenes, comparison, part) for part in comparison.parts])
        table = table.sort_values("p_value", kind="stable").groupby(level=0).head(1).sort_index()
        p_value = np.minimum(table["p_value"].to_numpy() * len(comparison.parts), 1)
        tables.append(table.assign(p_value=p_value, q_value=q_values(p_value))[COLUMNS])
    if not tables:
        return pd.DataFrame(columns=COLUMNS)
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


def _table(eigengenes: pd.DataFrame, comparison: Comparison, part: Part) -> pd.DataFrame:
    record, fit = comparison.record, part.model.fit(eigengenes.loc[part.samples].to_numpy(float))
    baseline, terms = ":".join(record["baseline"].values()), list(part.levels.values())
    differences = np.vstack([fit.coefficients[terms], np.full(eigengenes.shape[1], np.nan)])
    clarity = np.nan_to_num(np.abs(fit.coefficients / fit.unscaled)[terms], nan=-1)
    best = clarity.argmax(axis=0) if terms else np.zeros(eigengenes.shape[1], dtype=int)
    difference = differences[best, np.arange(len(best))]
    sign = np.sign(difference) if len(record["levels"] + record["lost_levels"]) == 1 else 1
    higher_in = np.full(len(best), "")
    if record["kind"] == "categorical" and terms:
        heights = np.nan_to_num(differences)  # The last row stands for the baseline.
        higher_in = np.array([*part.levels, baseline])[heights.argmax(axis=0)]
        order = comparison.columns[0].cat.remove_unused_categories().cat.categories
        sign = -sign if len(order) == 2 and baseline == order[1] else sign
    columns = {
        "module": eigengenes.columns,
        "trait": comparison.trait,
        "kind": record["kind"],
        "effect": sign * np.sqrt(fit.share),
        "higher_in": higher_in,
        "n_samples": len(fit.residuals),
        "degrees_of_freedom": fit.freedom.astype(int),
        "p_value": fit.p_value,
        "baseline": baseline,
        "level": np.array([*part.levels, ANY])[best],
        "difference": difference,
        "direction": np.select([difference > 0, difference < 0], ["up", "down"], ""),
    }
    return pd.DataFrame(columns)
