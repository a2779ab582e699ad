"""The values that the papers print, from the files in `workflow/published`.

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

import pandas as pd

from shrinkcov.files import read_table

_TEXT = ("paper", "item", "study", "setting", "estimator", "metric", "statistic", "origin", "note")
_STUDIES = ("reading", "draws_study")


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
