"""Numbers as tables spell them: decimal points or commas, thousands marks, missing values."""

import math
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import filterfalse
from statistics import median

import numpy as np

MISSING = frozenset(["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "-", "?"])

_SPACES = " '\u2019\xa0\u202f\u2009"
_OTHER_MARK = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"[-+\u2212]?((\d+|[1-9]\d{{0,2}}([{other}{_SPACES}]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][-+]?\d+)?"
    )
    for mark, other in _OTHER_MARK.items()
}
_EITHER_MARK = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = {
    mark: str.maketrans({mark: ".", "\u2212": "-"} | dict.fromkeys(other + _SPACES))
    for mark, other in _OTHER_MARK.items()
}


def is_missing(cell: str) -> bool:
    """Whether a cell says that it has no value."""
    return cell.strip().lower() in MISSING


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return bool(_NUMBER["."].fullmatch(cell.strip()) or _NUMBER[","].fullmatch(cell.strip()))


def is_failed_number(cell: str) -> bool:
    """Whether a cell stands for a measurement, as `<0.5`, `12%` and `#DIV/0!` do."""
    return is_number(cell.strip().lstrip("<>≤≥~=").rstrip("%")) or bool(
        re.fullmatch(r"(?i)#[a-z/0]+[!?]|<\s*LO[DQ]|-?inf", cell.strip())
    )


def proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in one way only, unlike `1,234`."""
    for cell in filterfalse(_EITHER_MARK.fullmatch, cells):  # quick, for three decimals throughout
        if "." in cell or "," in cell:
            marks = [mark for mark in _NUMBER if _NUMBER[mark].fullmatch(cell.strip())]
            if len(marks) == 1:
                return marks[0]
    return None


def decimal_mark(cells: Collection[str], expected: str | None = None) -> str | None:
    """The decimal mark of a sheet's column of numbers, or None if it is in doubt.

    `expected` is the mark that the rest of the file suggests.
    """
    marked = [cell for cell in cells if "." in cell or "," in cell]
    if (proven := proven_mark(marked)) or not marked:
        return proven or "."
    mark = "," if any("," in cell for cell in marked) else "."
    whole = [size for size in _sizes(set(cells) - set(marked), mark) if size]
    # Such as 1.363 beside 907: as decimals, the marked numbers would lie far below all the others.
    if whole and 10 * median(_sizes(marked, mark)) < min(whole) <= max(whole) < 1000:
        is_grouped = expected != mark and (expected or min(whole) >= 100)
        return _OTHER_MARK[mark] if is_grouped else None
    has_hundreds = any(100 <= size < 1000 for size in whole)
    return expected or ("." if mark == "." and not has_hundreds else None)


def matrix_mark(
    columns: list[list[str]], is_comma_separated: bool, are_counts: bool
) -> tuple[str | None, str]:
    """The decimal mark of `columns` that prove none, if it is clear, and a number with a mark."""
    numbers = set(filter(is_number, set().union(*columns)))
    if not (marked := sorted(cell for cell in numbers if "." in cell or "," in cell)):
        return None, ""
    seen = {mark for cell in marked for mark in ".," if mark in cell}
    mark, example = min(seen), marked[0].strip()  # the comma, if there is one
    if are_counts and len(seen) == 1 and _separates_thousands(columns, mark):
        return _OTHER_MARK[mark], example
    has_hundreds = any(100 <= size < 1000 for size in _sizes(numbers - set(marked), mark))
    if mark == "." and has_hundreds and len(marked) >= 10:  # as counts with thousands points
        return None, example
    if is_comma_separated and (are_counts or mark == "."):
        return ".", example
    has_three_decimals = not are_counts and len(seen) == 1 and len(marked) == len(numbers)
    return mark if has_three_decimals else None, example


def _separates_thousands(columns: list[list[str]], mark: str) -> bool:
    """Whether no count of 1,000 lacks the mark, and genes have counts such as 1,001 beside 987.

    Counts can be estimated, but then a gene's fractions are as large as its whole numbers.
    """
    sizes = np.array([parse_numbers(cells, mark)[0] for cells in columns])
    is_marked = np.array([[mark in cell for cell in cells] for cells in columns]) & (sizes > 0)
    plain = np.where(is_marked, 0, np.nan_to_num(sizes))
    beside = np.minimum.outer(plain.max(axis=1), plain.max(axis=0))  # genes may be on either axis
    beside, marked = beside[is_marked], sizes[is_marked]
    if not beside.any() and len(marked) >= 20:  # of so many fractions, some would be below 1
        beside[:] = plain.max()
    return bool(
        plain.max() < 1000 and beside.any() and np.median((beside / marked)[beside > 0]) > 200
    )


def _sizes(cells: Iterable[str], mark: str) -> list[float]:
    return abs(parse_numbers(list(cells), mark)[0]).tolist()


def parse_numbers(cells: list[str], mark: str) -> tuple[np.ndarray, list[int]]:
    """The cells' values, NaN where there is none, and the positions of cells that hold text."""
    joined = "\0".join(cells)
    if _OTHER_MARK[mark] not in joined and "_" not in joined:  # float() takes 1_0 for 10
        with suppress(ValueError):
            plain = cells if mark == "." else joined.replace(",", ".").split("\0")
            values = np.array(plain, dtype=float)
            if not np.isinf(values).any():
                return values, []
    parsed = {cell: _parse(cell.strip(), mark) for cell in set(cells)}
    values = np.array([parsed[cell] for cell in cells], dtype=float)
    faulty = np.isinf(values)
    return np.where(faulty, np.nan, values), np.flatnonzero(faulty).tolist()


def _parse(cell: str, mark: str) -> float:
    """Infinite for anything that is neither a finite number nor missing."""
    if len(cell) > 4 and cell[0].isalpha():  # most ids, and longer than any mark for missing
        return math.inf
    if _NUMBER[mark].fullmatch(cell):
        return float(cell.translate(_PLAIN[mark]))
    return math.nan if is_missing(cell) else math.inf
