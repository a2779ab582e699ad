"""Whether our value agrees with a published one, and whether a wrong one would."""

import numpy as np
import pandas as pd

AGREES, DIFFERS = "agrees", "differs"
_SETTING = ["paper", "item", "study", "setting", "metric"]
_OPTIONAL = ["tolerance", "rounding", "their_replicates", "implied_replicates"]
_OPTIONAL += ["draw_sd", "single_draws"]


def check_agreement(rows: pd.DataFrame) -> pd.DataFrame:
    """Add `tolerance`, `verdict`, `swaps` and `swaps_passing` to rows with `published` and `ours`.

    A `tolerance` that is given stands. Any other is three standard errors of the difference, plus
    the `rounding`. If the methods are the same, a replicate varies as much in the source as here,
    so its error is ours scaled to `their_replicates`, or else `implied_replicates`. Each of the
    `single_draws` values that rest on one draw of a random truth adds the variance between draws,
    `draw_sd` squared.

    A swap puts another estimator's value, from the same setting, in the place of ours.
    """
    rows = rows.reindex(columns=rows.columns.union(_OPTIONAL))
    theirs = rows["their_replicates"].fillna(rows["implied_replicates"])
    ratio = (rows["replicates"].astype(float) / theirs).fillna(1)
    variance = rows["error"].fillna(0) ** 2 * (1 + ratio)
    variance += (rows["single_draws"] * rows["draw_sd"] ** 2).fillna(0)
    by_chance = 3 * np.sqrt(variance) + rows["rounding"].fillna(0)
    rows["tolerance"] = rows["tolerance"].fillna(by_chance)
    rows["verdict"] = np.where(_passes(rows["ours"], rows), AGREES, DIFFERS)
    pairs = rows.reset_index(names="row").merge(
        rows[[*_SETTING, "estimator", "ours"]], on=_SETTING, suffixes=("", "_other")
    )
    pairs = pairs[pairs["estimator"] != pairs["estimator_other"]]
    passing = _passes(pairs["ours_other"], pairs).groupby(pairs["row"])
    return rows.assign(
        swaps=passing.size().reindex(rows.index, fill_value=0),
        swaps_passing=passing.sum().reindex(rows.index, fill_value=0),
    )


def _passes(values: pd.Series, rows: pd.DataFrame) -> pd.Series:
    return (values - rows["published"]).abs() <= rows["tolerance"]
