"""Which column of a table names its rows."""

from collections.abc import Container

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError
from shrinkcov.names import find_name, folded
from shrinkcov.reading.labels import is_id_heading, is_row_number_heading, is_sample_heading
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.column_evidence import Evidence
from shrinkcov.reading.tables.column_headings import is_annotation, numbered_like
from shrinkcov.reading.tables.number_table import NumberTable


def id_column(
    table: NumberTable, spec: Spec, notes: list[str], samples: Container[str] = ()
) -> int | None:
    """Which column holds the row ids, if any. The columns named in `samples` hold values."""
    if spec.get("ids") is False:
        return None
    if isinstance(spec.get("ids"), str):
        return table.columns.index(find_name(spec["ids"], table.columns, "ids", table.name))
    if table.layout:
        return table.layout.ids
    first = next((i for i in range(len(table.columns)) if not table.is_blank(i)), 0)
    heading, numbers = table.columns[first], table.numbers[:, first]
    is_row_number = is_row_number_heading(heading) and _counts_rows(numbers)
    is_sample = heading in samples
    if not is_sample and (first in table.faults or (is_id_heading(heading) and not is_row_number)):
        return first
    found = _other_id_column(table, first, is_row_number)
    if found is None and not is_sample and not (numbers % 1 > 0).any():
        found = None if _holds_counts(table, first, spec, bool(samples)) else first
    if not is_row_number:
        taken = "their numbers" if found is None else f"the column {table.columns[found]!r}"
        notes.append(f"The rows of {table.name} are named by {taken}. If that is wrong, set `ids`.")
    return found


def _holds_counts(table: NumberTable, first: int, spec: Spec, has_sheet: bool) -> bool:
    """Whether a first column of whole numbers is a sample's counts, rather than ids."""
    heading = table.columns[first]
    others = [i for i in range(first + 1, len(table.columns)) if i not in table.text]
    others = [i for i in others if not is_annotation(table.columns[i])]
    is_excused = is_row_number_heading(heading) or is_sample_heading(heading)
    if len(others) < 2 or is_excused or spec.get("samples_in") == "rows":
        return False
    signs = Evidence(table.numbers, [first, *others], others).signs(first)
    shapes = {numbered_like(table.columns[i]) for i in others} - {None}
    repeats = len(np.unique(table.numbers[:, first])) < len(table.lines)
    if numbered_like(heading) in shapes or signs.correlated or (repeats and not signs.found):
        return True
    if signs.found or has_sheet:
        return False
    raise InputError(
        f"The first column of {table.name}, {heading!r}, could be a sample's counts or ids. Set "
        f"`ids: false` if it is a sample, or `ids: {heading}`.",
        remedy={"ids": False},
    )


def shared_id_column(table: NumberTable, ids: int | None, sheet: pd.DataFrame) -> int | None:
    """Instead of mere row numbers, a column that the sample sheet has too, if there is one."""
    if ids is not None and not (
        is_row_number_heading(table.columns[ids]) and _counts_rows(table.numbers[:, ids])
    ):
        return ids
    theirs = {folded(name): set(cells) for name, cells in sheet.items() if name}
    for index, name in enumerate(table.columns):
        if index != ids and folded(name) in theirs:
            labels = set(table.labels(index))
            if len(labels) == len(table.lines) < 2 * len(labels & theirs[folded(name)]):
                return index
    return ids


def _counts_rows(numbers: np.ndarray) -> bool:
    """Whether these are the numbers of all rows, in any order, as R keeps them after sorting."""
    ordered = np.sort(numbers)
    return ordered[0] in (0, 1) and bool((np.diff(ordered) == 1).all())


def _other_id_column(table: NumberTable, first: int, is_row_number: bool) -> int | None:
    """A column of mostly distinct labels that has the heading of ids, or follows row numbers."""
    candidates = []
    for index in table.text:
        heading = table.columns[index]
        is_headed = bool(heading) and is_id_heading(heading)
        follows = is_row_number and index == first + 1 and table.is_text(index)
        is_distinct = len(set(table.labels(index))) > len(table.lines) / 2
        if index > first and (is_headed or follows) and is_distinct:
            candidates.append(index)
    return min(candidates, key=lambda i: "symbol" in folded(table.columns[i]), default=None)
