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


def decimal_mark(
    cells: Collection[str], expected: str | None = None, values: str | None = None
) -> str | None:
    """The decimal mark of cells that hold numbers, or None if it is in doubt.

    `expected` is the mark that the rest of the file suggests. `values` says whether the cells are
    a matrix's `counts` or `expression`. There an error costs too much to go by their sizes.
    """
    marked = [cell for cell in cells if "." in cell or "," in cell]
    if (proven := proven_mark(marked)) or not marked:
        return proven or "."
    seen = {mark for cell in marked for mark in ".," if mark in cell}
    mark = min(seen)  # the comma, if there is one
    whole = [size for size in _sizes(set(cells) - set(marked), mark) if size]
    has_hundreds = any(100 <= size < 1000 for size in whole)
    if values:  # Counts can be estimated, so their marks could be of either kind.
        if mark == "." and has_hundreds and len(marked) >= 10:  # as counts with thousands points
            return None
        has_three_decimals = values != "counts" and len(seen) == 1 and len(marked) == len(cells)
        return expected or (mark if has_three_decimals else None)
    # Such as 1.363 beside 907: as decimals, the marked numbers would lie far below all the others.
    if whole and 10 * median(_sizes(marked, mark)) < min(whole) <= max(whole) < 1000:
        is_grouped = expected != mark and (expected or min(whole) >= 100)
        return _OTHER_MARK[mark] if is_grouped else None
    return expected or ("." if mark == "." and not has_hundreds else None)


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
