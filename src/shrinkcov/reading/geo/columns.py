"""Finding which column of a merged table belongs to which sample."""

import operator
import re
from collections import Counter
from collections.abc import Callable

import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.names import find_name
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.columns.headings import split_heading

Words = tuple[str, ...]


def _words(name: str) -> Words:
    """A name's runs of letters and of digits, less the X that R puts before a digit."""
    signed = re.sub(r"^X(?=\d)", "", name).replace("+", " plus ")
    return tuple(re.findall(r"[^\W\d_]+|\d+", signed.casefold()))


def _inside(part: Words, whole: Words) -> bool:
    return bool(part) and f" {' '.join(part)} " in f" {' '.join(whole)} "


def _nested(column: Words, cell: Words) -> bool:
    shorter, longer = sorted([column, cell], key=len)
    return not "".join(shorter).isdecimal() and _inside(shorter, longer)


def _pairs(columns: list[str], cells: pd.Series, level: int) -> dict[str, str]:
    """The samples that fit exactly one column which fits no other sample.

    Level 0 asks for equal names, 1 for the same words, and 2 for one name inside the other. Level 3
    is 2 without the columns' unit, as in `C1_raw` for `brain C1`.
    """
    forms: list[Callable[[str], object]] = [str, _words, _words, _words]
    stems = {column: split_heading(column)[0] if level == 3 else column for column in columns}
    named = [(column, forms[level](stem)) for column, stem in stems.items()]
    fit: Callable[..., bool] = _nested if level >= 2 else operator.eq
    found = [
        (sample, column)
        for sample, form in cells[cells != ""].map(forms[level]).items()
        for column, name in named
        if fit(name, form)
    ]
    by_sample, by_column = Counter(s for s, _ in found), Counter(c for _, c in found)
    return {str(s): c for s, c in found if by_sample[s] == by_column[c] == 1}


def match_columns(
    columns: list[str], sheet: pd.DataFrame, wanted: list[str], spec: Spec, source: str
) -> tuple[dict[str, str], str]:
    """The column of each `wanted` sample that has one, and the sheet's column that says so.

    `sheet` has all samples of the series, so that no sample gets the column of one not chosen.
    """
    if spec.get("match_by"):
        keys = [find_name(spec["match_by"], sheet, "match_by", "the sample sheet's columns")]
    else:
        keys = ["sample", "title", *(key for key in sheet if key.startswith("description"))]
    best: dict[str, str] = {}
    best_key = keys[0]
    for level in range(4):
        found = {key: _pairs(columns, sheet[key], level) for key in keys}
        found = {key: {s: pairs[s] for s in wanted if s in pairs} for key, pairs in found.items()}
        key = max(found, key=lambda key: len(found[key]))
        if len(found[key]) > len(best):
            rivals = [
                k for k in keys if len(found[k]) == len(found[key]) and found[k] != found[key]
            ]
            if rivals and key != "sample":
                raise InputError(
                    f"The columns of {source} match the samples' {listing([key, *rivals])}, but "
                    "not in the same way. Set `match_by` to the right one.",
                    remedy={"match_by": key},
                )
            best, best_key = found[key], key
        if len(best) == len(wanted):
            break
    return best, best_key
