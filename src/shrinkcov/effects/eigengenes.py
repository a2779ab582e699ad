"""The genes' model for a few responses, such as eigengenes, which are too few to moderate."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shrinkcov.effects.comparisons import Comparison, Part
from shrinkcov.effects.genes import q_values
from shrinkcov.effects.moderation import Inference
from shrinkcov.effects.terms import ANY

COLUMNS = [
    *("module", "trait", "kind", "effect", "higher_in"),
    *("n_samples", "degrees_of_freedom", "p_value", "q_value"),
    *("baseline", "level", "difference", "direction", "contrast"),
]


def eigengene_effects(eigengenes: pd.DataFrame, comparisons: list[Comparison]) -> pd.DataFrame:
    """A row per column of `eigengenes` (samples by modules) and trait or `contrast`.

    `level` is the one that differs most clearly from `baseline`, by `difference`, which is `up` or
    `down`. `effect` is the partial correlation, with the sign of that difference; for more than two
    levels it has no sign. Each trait and contrast has its own false discovery rate, so that one's
    many discoveries do not loosen another's threshold.
    """
    tables = [
        table.assign(q_value=q_values(table["p_value"].to_numpy()))[COLUMNS]
        for comparison in (comparisons if eigengenes.shape[1] else [])
        for table in _tables(eigengenes, comparison)
    ]
    if not tables:
        return pd.DataFrame(columns=COLUMNS)
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


def _tables(eigengenes: pd.DataFrame, comparison: Comparison) -> Iterator[pd.DataFrame]:
    parts = comparison.level_parts
    table = pd.concat([_table(eigengenes, comparison, part) for part in parts])
    table = table.sort_values("p_value", kind="stable").groupby(level=0).head(1).sort_index()
    yield table.assign(p_value=np.minimum(table["p_value"].to_numpy() * len(parts), 1))
    for name in comparison.record["contrasts"]:
        part = next(part for part in comparison.parts if name in part.levels)
        yield _table(eigengenes, comparison, part, name)


def _table(
    eigengenes: pd.DataFrame, comparison: Comparison, part: Part, contrast: str = ""
) -> pd.DataFrame:
    """The test of a part's levels together, or of one `contrast`."""
    record, fit = comparison.record, part.model.fit(eigengenes.loc[part.samples].to_numpy(float))
    tests = Inference.plain(fit)
    if contrast:
        names = [contrast]
        level, baseline = (",".join(side) for side in record["contrasts"][contrast])
        _, t, p_value = tests.test(part.levels[contrast])
        effect, labels = t / np.sqrt(t**2 + fit.df), [level, baseline]
    else:
        names = [name for name in part.levels if name in record["levels"]]
        baseline, p_value = ":".join(record["baseline"].values()), tests.test_all()[1]
        effect, labels = np.sqrt(fit.share), [*names, baseline]
        if len(record["levels"] + record["lost_levels"]) == 1 and names:
            effect *= np.sign(fit.coefficients[part.levels[names[0]]])
    terms = [part.levels[name] for name in names]
    # The last row stands for the baseline.
    differences = np.vstack([fit.coefficients[terms], np.full(eigengenes.shape[1], np.nan)])
    clarity = np.nan_to_num(np.abs(fit.coefficients / fit.unscaled)[terms], nan=-1)
    best = clarity.argmax(axis=0) if terms else np.zeros(eigengenes.shape[1], dtype=int)
    difference = differences[best, np.arange(len(best))]
    highest = np.array(labels)[np.nan_to_num(differences).argmax(axis=0)]
    columns = {
        "module": eigengenes.columns,
        "trait": comparison.trait,
        "kind": record["kind"],
        "effect": effect,
        "higher_in": highest if record["kind"] == "categorical" and terms else "",
        "n_samples": len(fit.residuals),
        "degrees_of_freedom": fit.df.astype(int),
        "p_value": p_value,
        "baseline": baseline,
        "level": np.array([*names, ANY])[best],
        "difference": difference,
        "direction": np.select([difference > 0, difference < 0], ["up", "down"], ""),
        "contrast": contrast,
    }
    return pd.DataFrame(columns)
