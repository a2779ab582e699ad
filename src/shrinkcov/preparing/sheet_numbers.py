"""The numbers in a sample sheet's cells, with their units and their decimal or thousands marks."""

import re
from collections import Counter
from typing import NamedTuple

import pandas as pd

from shrinkcov.names import folded
from shrinkcov.reading.labels import is_unknown
from shrinkcov.reading.tables.numerals import decimal_mark, is_number, parse_numbers, proven_mark

_HOURS = {
    r"s|secs?|seconds?": 1 / 3600,
    r"mins?|minutes?": 1 / 60,
    r"h|hrs?|hours?|hpi|hpf": 1,
    r"d|days?|dpi|dpf": 24,
    r"w|wks?|weeks?": 24 * 7,
    r"mos?|months?": 24 * 365.25 / 12,
    r"y|yrs?|yo|years?": 24 * 365.25,
}
# These are units even without a space before them, unlike the letters of 1a or 2B.
_UNIT = re.compile(
    rf"(?i)({'|'.join(_HOURS)}|%|°[cf]?|[kcdmunp]?(g|l|m|mol)|gy|i?u|lbs?|[km]?bp|mmhg)(/.+)?"
)
_NUMBER_AND_REST = re.compile(r"([-+\u2212]?[\d.,]+(?:\s\d{3})*)(\s*)((?:[^\W\d_]|[%°]).*)")


class Numbers(NamedTuple):
    """A column's `values` in one `unit`, with NaN for the cells that hold no number.

    `other_unit` is a cell whose unit cannot be converted, and `unclear` one such as 1,234 whose
    mark nothing explains. It was read with a decimal point and thousands commas.
    """

    values: pd.Series
    unit: str = ""
    other_unit: str | None = None
    unclear: str | None = None


def column_numbers(text: pd.Series, sheet_mark: str | None = None) -> Numbers:
    """The numbers of a column of `text`. `sheet_mark` is the decimal mark of the other columns."""
    parts = _split(list(text.dropna().unique()))
    cells = [digits for digits, _ in parts.values()]
    mark = decimal_mark(cells, sheet_mark)
    unclear = None if mark else next(cell for cell in cells if "." in cell or "," in cell)
    units = Counter(parts[cell][1] for cell in text if cell in parts and parts[cell][1])
    unit = max(sorted(units), key=units.__getitem__, default="")
    values, other_unit = {}, None
    for cell, (digits, own) in parts.items():
        value = parse_numbers([digits], proven_mark([digits]) or mark or ".")[0][0]
        if _hours(own) and _hours(unit):
            value *= _hours(own) / _hours(unit)
        elif _spelling(own) != _spelling(unit) and value != 0:
            other_unit = other_unit or cell
        values[cell] = value
    return Numbers(text.map(values).astype(float), unit, other_unit, unclear)


def sheet_decimal_mark(sheet: pd.DataFrame) -> str | None:
    """The decimal mark on which a sheet's columns of numbers agree, if any of them shows one."""
    marks = set()
    for _, column in sheet.select_dtypes(exclude="number").items():
        cells = [cell for cell in map(str, column.dropna().unique()) if not is_unknown(cell)]
        if all(map(is_number, cells)):
            marks |= {proven_mark([cell]) for cell in cells} - {None}
    return marks.pop() if len(marks) == 1 else None


def _split(cells: list[str]) -> dict[str, tuple[str, str]]:
    """The digits and the unit of each cell that holds a quantity.

    A word that is not known as a unit counts as one if it alone follows numbers, after a space.
    """
    matches = [
        m for cell in cells if not is_number(cell) and (m := _NUMBER_AND_REST.fullmatch(cell))
    ]
    matches = [match for match in matches if is_number(match[1])]
    rests = {_spelling(match[3]) for match in matches}
    is_shared = len(rests) == 1 and len(matches) > 1 and all(match[2] for match in matches)
    return {cell: (cell, "") for cell in cells if is_number(cell)} | {
        match[0]: (match[1], match[3])
        for match in matches
        if is_shared or _UNIT.fullmatch(_spelling(match[3]))
    }


def _spelling(unit: str) -> str:
    plain = re.sub(r"[ -]old$|\.$", "", folded(unit)).replace("\u03bc", "u").replace(" ", "")
    return re.sub(r"(?<=[a-z]{2})s$", "", plain)


def _hours(unit: str) -> float:
    """The length of a unit of time, and 0 for other units."""
    return next((hours for name, hours in _HOURS.items() if re.fullmatch(name, _spelling(unit))), 0)
