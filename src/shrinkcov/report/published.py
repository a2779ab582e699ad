"""The values that the papers print, from the files in `workflow/published`."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from shrinkcov.files import read_table

_TEXT = ("paper", "item", "study", "setting", "estimator", "metric", "statistic", "note")


def read_published(files: Iterable[Path]) -> pd.DataFrame:
    """All rows. `published` is missing for figures without numbers and for what cannot be run."""
    tables = [
        read_table(path, _TEXT).astype({"published": float, "tolerance": float}) for path in files
    ]
    return pd.concat(tables, ignore_index=True)
