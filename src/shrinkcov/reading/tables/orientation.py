"""Signs that a table is not just genes by samples."""

import re

import numpy as np
import pandas as pd

from shrinkcov.reading.cleaning import is_summary
from shrinkcov.reading.labels import is_sample_heading, words
from shrinkcov.reading.tables.number_table import NumberTable

_SAMPLE_ID = re.compile(
    r"(?i)GSM\d|[SED]R[RSX]\d{4}|SAM[NED]|TCGA|GTEX|ACH-\d|"
    r"(sample|patient|pt|subject|donor|mouse|control|ctrl|ctl|wt|s)[ ._-]?\d+$|"
    r"(ko|case|healthy|normal|tumou?r|treated|trt|participant|animal|rat)[ ._-]?(rep)?\d+$"
)
_GENE_ID = re.compile(
    r"ENS[A-Z]*\d{6}|[NX][MR]_\d|FBgn\d|ILMN_\d|AT\dG\d{5}|.*_at$|(?i:gene|g)_?\d+$"
)
_SYMBOL = re.compile(r"[A-Z]{2}[A-Z0-9]{1,6}$")
_TRAIT = re.compile(r"group|condition|treatment|diagnosis|sex|gender|age|batch|genotype|bmi")


def looks_transposed(table: NumberTable, ids: int | None) -> bool:
    """Whether the ids, the headings or the shape suggest that the rows are samples."""
    headings = [name for index, name in enumerate(table.columns) if index != ids]
    rows = [] if ids is None else table.text.get(ids, [])[:200]
    n_rows, n_columns = table.numbers.shape
    if _mostly(_GENE_ID, rows) or _mostly(_SAMPLE_ID, headings[:200]):
        return False
    if _mostly(_SAMPLE_ID, rows) or _mostly(_GENE_ID, headings[:200]):
        return True
    # The corner of a long table of genes is often called `Sample` too, for what stands beside it.
    is_said = ids is not None and is_sample_heading(table.columns[ids])
    has_traits = any(_TRAIT.fullmatch(words(name)) for name in headings)
    # Samples are numbered in a few series, whereas each gene has a name of its own.
    is_panel = _in_series(rows) and len(headings) >= 6 and not _in_series(headings[:200])
    is_panel = is_panel and (n_columns > n_rows or _mostly(_SYMBOL, headings[:200]))
    return (n_rows < 1000 and (is_said or has_traits or is_panel)) or n_columns > max(n_rows, 100)


def _in_series(names: list[str]) -> bool:
    return 0 < len({re.sub(r"(?<!\d)\d{1,3}$", "", name) for name in names}) <= len(names) / 2


def is_symmetric(values: np.ndarray) -> bool:
    """Whether a table is square and its own mirror image, as correlations and distances are."""
    if values.shape[0] != values.shape[1] or len(values) < 3:
        return False
    corner = values[:200, :200]
    mirrored = np.isclose(corner, corner.T, rtol=1e-3) | np.isnan(corner) | np.isnan(corner.T)
    return bool(mirrored.all())


def names_itself(values: pd.DataFrame) -> bool:
    """Whether rows and columns have the same names, as in half a table of correlations."""
    is_square = values.shape[0] == values.shape[1] >= 3
    is_alike = is_square and set(values.index) == set(values.columns)
    return is_alike and not all(map(str.isdecimal, values.index))


def whole_among_fractions(values: pd.DataFrame) -> list[str]:
    """The few genes that vary in whole numbers, as a batch or an age does, if the rest do not."""
    data = values.to_numpy()
    if len(data) < 6:
        return []
    maybe = np.flatnonzero(~(data[:6] % 1 > 0).any(axis=0) & (np.abs(data[:6]) > 0).any(axis=0))
    if len(maybe) > min(20, data.shape[1] / 10):
        return []
    found = pd.DataFrame(data[:, maybe], columns=values.columns[maybe])
    is_trait = ~(found % 1 > 0).any() & (found.nunique() > 1) & (found.count() >= 6)
    return [gene for gene in found.columns[is_trait.to_numpy()] if not is_summary(gene)]


def _mostly(pattern: re.Pattern[str], names: list[str]) -> bool:
    return sum(bool(pattern.match(name)) for name in names) > len(names) / 2
