"""Whether a column of a sample sheet holds numbers or categories, and how it was taken."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError
from shrinkcov.names import folded, tidy
from shrinkcov.reading.labels import is_blank, is_unknown, is_unstated, unify_spelling, words
from shrinkcov.reading.tables.numerals import decimal_mark, is_number, parse_numbers, proven_mark

TYPES = ("categorical", "numeric")
_MAX_LEVELS = 10
_MAX_AGE_GROUPS = 4
_DASHES = ("-", "--", "---", "\u2013", "\u2014")
_AROUND_NUMBERS = " ()<>≤≥=~*+-$€£"  # a cell such as <5 or (1.2) is no number, but no label either
_LEVEL_OR_GAP = re.compile(r"(?i:null|unk)|nan?")  # also knock-outs, and genes of mouse and fly
_MISSING_CODES = (-9999, -999, -99, -9, 999, 9999)

# Headings matter only where the values may be labels as well as quantities.
_SOURCE = (
    "donor|subj(ect)?|patient|participant|person|individual|animal|mouse|rat|litter|family|pair|"
    "twin|sample|line|clone|rep(licate)?|block|group|cluster|cent(er|re)|cohort|pool|well"
)
_LABEL = re.compile(
    r"\b(batch|lane|plate|run|flow ?cell|chip|slide|site|cage|id)\b|"
    rf"\b({_SOURCE}|batch|plate|run|cage)s? ?(id|no|nr|num|number|code)?$"
)
_MEASURED = re.compile(
    r"\b(size|counts?|weight|mass|height|length|volume|depth|reads|bmi|rin|percent|pct)$|"
    rf"^(n|num|number|no of) |\b({_SOURCE}) ?age$"
)
_ON_A_SCALE = re.compile(
    r"\b(age|time( ?point)?|t|zt|(minute|hour|day|week|month|year)s?|dpi|hpi|dose|conc(entration)?|"
    r"temp(erature)?|score|stage|grade|passage|order|rank)$"
)
_AFTER_THE_NOUN = re.compile(r"(?<=.) (per|at|in|since|after|from|to|on|for)\b.*| ch$")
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


class Typed(NamedTuple):
    """A typed `column`. If the type is in doubt, a `question`, and a type that would answer it."""

    column: pd.Series
    question: str | None = None
    answer: str | None = None


class Numbers(NamedTuple):
    """A column's `values` in one `unit`, with NaN for the cells that hold no number.

    `other_unit` is a cell whose unit cannot be converted, and `unclear` one such as 1,234 whose
    mark nothing explains. It was read with a decimal point and thousands commas.
    """

    values: pd.Series
    unit: str = ""
    other_unit: str | None = None
    unclear: str | None = None


def typed_column(column: pd.Series, kind: str | None = None) -> pd.Series:
    """A column as floats or as categories, with NaN for gaps. `kind`, one of `TYPES`, decides.

    Otherwise the rules of docs/preparing.md do, and a column in doubt gets its likelier type.
    Unlike a type that the user declares, `kind` makes no category of a word such as `unknown`.
    """
    return _categories(_text(column)) if kind == "categorical" else infer_type(column, kind).column


def typed_sheet(sheet: pd.DataFrame) -> pd.DataFrame:
    """Every column as by `typed_column`, with the decimal mark that the sheet as a whole shows."""
    mark = sheet_decimal_mark(sheet)
    columns = {name: infer_type(cells, None, mark).column for name, cells in sheet.items()}
    return pd.DataFrame(columns, index=sheet.index)


def with_unknown_levels(
    cells: pd.Series, typed: pd.Series, is_gap: Callable[[str], object] = is_unstated
) -> pd.Series:
    """A `typed` column in which `unknown` and the like are categories, if it has categories."""
    if not is_categorical(typed) or typed.notna().all():
        return typed
    said = cells.astype(object).map(tidy)
    said = said.mask(cells.isna() | said.map(is_gap).astype(bool))
    return _categories(typed.astype(object).where(typed.notna(), said))


def _lost_levels(cells: pd.Series, typed: pd.Series) -> dict[str, int]:
    """The words in the gaps of a column of categories that are about as frequent as a level."""
    if not is_categorical(typed) or typed.isna().all():
        return {}
    counts = Counter(filter(None, map(tidy, cells[typed.isna()].dropna())))
    smallest = min(Counter(typed.dropna()).values())
    return {word: count for word, count in counts.items() if count >= max(2, smallest / 2)}


def is_categorical(column: pd.Series) -> bool:
    """Whether a typed column holds categories."""
    return isinstance(column.dtype, pd.CategoricalDtype)


def describe_column(cells: pd.Series, typed: pd.Series) -> dict[str, Any]:
    """How a sheet's `cells` were taken to give the `typed` column, as data that JSON can hold.

    Categories have `levels` with their counts, in the order in which `typed` has them first.
    Numbers have a `range` and a `unit`. `missing_words` are what the cells of the gaps say, and
    `lost_levels` counts those that may be a level.
    """
    cells, known = cells.loc[typed.index], typed.dropna()
    found: dict[str, Any] = {"name": str(typed.name), "type": "numeric"}
    if is_categorical(typed):
        counts = known.astype(str).value_counts(sort=False)
        found |= {"type": "categorical", "levels": {str(k): int(n) for k, n in counts.items()}}
    else:
        found["range"] = [float(known.min()), float(known.max())] if len(known) else None
        found["unit"] = column_numbers(_text(cells)).unit or None
    said = set(map(tidy, cells[typed.isna()].dropna())) - {""}
    if lost := _lost_levels(cells, typed):
        found["lost_levels"] = lost
    return found | {"n_missing": len(typed) - len(known), "missing_words": sorted(said)}


def infer_type(column: pd.Series, kind: str | None = None, mark: str | None = None) -> Typed:
    """A column as the `kind` given, or else by its values. `mark` is its sheet's decimal mark.

    A categorical or float column stays what it is, and integers do unless headed like a batch.
    """
    if kind is None and is_categorical(column):
        return Typed(column.cat.remove_unused_categories())
    text, is_number = _text(column), column.dtype.kind in "iuf"
    if kind == "categorical":
        # Numbers are declared only to make labels of them, so words among them stay gaps.
        is_numbered = column_numbers(text).values.count() == text.count()
        labels = _categories(text)
        return Typed(labels if is_numbered else with_unknown_levels(column, labels, is_blank))
    numbers = Numbers(column.astype(float)) if is_number else column_numbers(text, mark)
    values = numbers.values
    if kind or not _are_few(text):  # among few levels, a dash may mean untreated
        text = text.mask(text.isin(_DASHES) & values.notna().any())
    others = text[text.notna() & ~np.isfinite(values)]
    if kind or is_number:
        if len(others) or numbers.other_unit:
            problem = _problem(text, others, numbers)
            raise InputError(f"The column {column.name!r} is to hold numbers, but has {problem}.")
        is_label = not kind and column.dtype.kind != "f" and _heading(column.name) == "label"
        return Typed(_categories(text) if is_label else values)
    if len(others) or numbers.other_unit:
        typed = _partly_numbers(text, others, numbers)
        return typed if typed.question else _named_like_gaps(column, typed.column)
    return _only_numbers(text, numbers)


def _text(column: pd.Series) -> pd.Series:
    text = column.astype(object).map(tidy).astype(object)
    return text.mask(column.isna() | text.map(is_unknown).astype(bool))


def _categories(text: pd.Series) -> pd.Series:
    return unify_spelling(text).astype("category")


def _are_few(column: pd.Series, most: int = _MAX_LEVELS) -> bool:
    """Whether the values are few and repeated, as the levels of an experiment are."""
    return column.nunique() <= min(most, column.count() / 2)


def _heading(name: object) -> str | None:
    """What a heading says of whole numbers. Its last noun counts: `donor_age` is an age."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|[\d#]+|\(.*\)|\[.*\]", " ", str(name))
    noun = _AFTER_THE_NOUN.sub("", words(apart))
    if _MEASURED.search(noun):
        return "measured"
    if _ON_A_SCALE.search(noun):
        return "age" if re.search(r"\bage\b", noun) else "scale"
    return "label" if _LABEL.search(noun) else None


def _problem(text: pd.Series, others: pd.Series, numbers: Numbers) -> str:
    if len(others):
        return f"{others.iloc[0]!r} for sample {str(others.index[0])!r}. Correct that cell"
    return (
        f"{numbers.other_unit!r} for sample {str((text == numbers.other_unit).idxmax())!r}, while "
        f"others are in {numbers.unit!r}. Write all in one unit"
    )


def _partly_numbers(text: pd.Series, others: pd.Series, numbers: Numbers) -> Typed:
    """One word, or a second unit, must not turn a column of ages into a category per age."""
    column = _categories(text)
    # Such as the doses vehicle, 500 nM and 1 uM, or the mice 1M and 1F.
    may_be_labels = _are_few(column) or _heading(text.name) == "label"
    bare = others.map(lambda cell: cell.strip(_AROUND_NUMBERS))
    labels = others if may_be_labels else others[column_numbers(bare).values.isna()]
    n_words = column[text.isin(labels)].nunique()
    if (may_be_labels and numbers.unit) or column.nunique() - n_words <= 3 * n_words:
        return Typed(column)
    question = (
        f"The column {text.name!r} holds numbers, but {_problem(text, others, numbers)}, or write "
        f"{text.name}:categorical if the numbers are labels."
    )
    is_repeated = column.nunique() <= 0.75 * column.count()
    return Typed(column, question, "categorical" if is_repeated else None)


def _named_like_gaps(cells: pd.Series, typed: pd.Series) -> Typed:
    """Reading `null` as missing must not take all knock-outs out of a trait unnoticed."""
    for word, count in _lost_levels(cells, typed).items():
        if _LEVEL_OR_GAP.fullmatch(word):
            question = (
                f"The column {cells.name!r} has {word!r} for {count} samples, which can be a level "
                f"or mean missing. Write {cells.name}:categorical if it is a level, or else write "
                "NA in those cells."
            )
            return Typed(with_unknown_levels(cells, typed, is_blank), question, "categorical")
    return Typed(typed)


def _only_numbers(text: pd.Series, numbers: Numbers) -> Typed:
    values, name, heading = numbers.values, text.name, _heading(text.name)
    known = values.dropna()
    if numbers.unclear and heading != "label":
        question = (
            f"In the column {name!r}, {numbers.unclear!r} could be a decimal or a number with a "
            f"thousands mark. Write {name}:numeric if points mark decimals and commas thousands. "
            "Otherwise write the column with decimal points and without thousands marks."
        )
        return Typed(values, question, "numeric")
    if known.empty or (not numbers.unit and (known % 1 != 0).any()):
        return _as_numbers(values)
    if heading == "label":
        return Typed(_categories(text))
    most = {"measured": 2, "age": _MAX_AGE_GROUPS}.get(str(heading), _MAX_LEVELS)
    counts = known.value_counts()
    if _are_few(known, most) and not (numbers.unit and (counts == 1).sum() > 1):
        usual = text.groupby(values.round(9)).agg(lambda cells: cells.mode().iloc[0])
        return Typed(values.round(9).map(usual).astype("category"))  # 10mg is 10 mg
    if heading is None and not numbers.unit and _are_like_ids(counts):
        question = (
            f"The column {name!r} has {len(counts)} whole numbers from {known.min():.0f} to "
            f"{known.max():.0f}, which repeat as the ids of subjects or batches do. Write "
            f"{name}:categorical if they are labels, or {name}:numeric if they are a quantity."
        )
        return Typed(_categories(text), question, "categorical")
    return _as_numbers(values)


def _are_like_ids(counts: pd.Series) -> bool:
    """Whether numbers are nearly consecutive, and most have the same number of samples."""
    usual = counts.mode().max()
    is_dense = counts.index.max() - counts.index.min() < 1.5 * len(counts)
    return bool(len(counts) > 2 and is_dense and usual > 1 and (counts == usual).mean() >= 0.7)


def _as_numbers(values: pd.Series) -> Typed:
    """A code such as -999, far from all other values, would decide a slope alone."""
    is_code = values.isin(_MISSING_CODES)
    rest = values[~is_code].dropna()
    for code in values[is_code].unique() if rest.nunique() > 2 else ():
        if code > 5 * rest.abs().max() or code < min(0, 5 * rest.min()):
            question = (
                f"The column {values.name!r} has {code:.0f} for sample "
                f"{str((values == code).idxmax())!r}, far from its other values. Write NA in the "
                f"sheet if that means missing, or {values.name}:numeric if it is a measurement."
            )
            return Typed(values, question)
    return Typed(values)


def column_numbers(text: pd.Series, sheet_mark: str | None = None) -> Numbers:
    """The numbers of a column of `text`. `sheet_mark` is the decimal mark of the other columns."""
    parts = _quantities(list(text.dropna().unique()))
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


def _quantities(cells: list[str]) -> dict[str, tuple[str, str]]:
    """The digits and the unit of each cell that holds a quantity.

    A word that is not known as a unit counts as one if it alone follows numbers, after a space.
    """
    found = (_NUMBER_AND_REST.fullmatch(cell) for cell in cells if not is_number(cell))
    matches = [match for match in found if match and is_number(match[1])]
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
