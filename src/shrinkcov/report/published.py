"""The values that the papers print, from `workflow/published`, and whether ours agree.

`origin` says whose a value is: the `paper`'s, from the `authors' files`, or from a `rerun` of
others' code. `their_replicates` is how many it rests on. If the source does not say,
`implied_replicates` may follow from the scatter of its values. A row without a value stands for a
figure, and its `statistic` is `contrary` if ours does not show what the paper's does.

`reading` names a study that follows another reading of the paper. `draws_study` names the one that
measures the spread between draws of a random truth, and `single_draws` counts how many of the two
values, theirs and ours, rest on one draw. The spiked model draws only a rotation, so estimators
that keep the sample's eigenvectors have no such spread there.
"""

from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd

from shrinkcov.files import read_table

_TEXT = ("paper", "item", "study", "setting", "estimator", "metric", "statistic", "origin", "note")
_STUDIES = ("reading", "draws_study")
AGREES, DIFFERS = "agrees", "differs"
_SETTING = ["paper", "item", "study", "setting", "metric"]
_OPTIONAL = ["tolerance", "rounding", "their_replicates", "implied_replicates"]
_OPTIONAL += ["draw_sd", "single_draws"]


def read_published(files: Iterable[Path]) -> pd.DataFrame:
    """All rows. `published` is missing for figures without numbers and for what cannot be run.

    `rounding` is half a unit of the last digit printed, trailing zeros included.
    """
    table = pd.concat(
        [read_table(path, (*_TEXT, *_STUDIES, "published")) for path in files], ignore_index=True
    )
    table = table.fillna(dict.fromkeys(_STUDIES, ""))
    printed = [Decimal(text or "NaN") for text in table["published"]]
    return table.assign(
        published=[float(value) for value in printed],
        rounding=[0.0 if v.is_nan() else 0.5 * 10.0 ** int(v.as_tuple().exponent) for v in printed],
    )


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
