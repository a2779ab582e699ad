"""The role of each column of a table: ids, a sample, or a description of the genes.

A column that a sheet lists is a sample. So is any other, unless one of these takes it out:

1. It holds the ids.
2. It holds text, is headed like annotation, or is among the config's `annotations`.
3. It has another quantity of the same samples, such as TPM beside counts.
4. It is headed like a test's result, or like a statistic and its values agree.
5. Its values leave no doubt.

Mixed evidence is recorded in the `Matrix`, which refuses such a column if it comes to be used.
"""

from collections import Counter
from collections.abc import Container

import numpy as np

from shrinkcov.errors import InputError, listing, note
from shrinkcov.names import find_name, folded
from shrinkcov.reading.labels import is_id_heading, is_row_number_heading, is_sample_heading, words
from shrinkcov.reading.spec import Spec, as_list
from shrinkcov.reading.tables.columns import headings
from shrinkcov.reading.tables.columns.evidence import ENOUGH_ROWS, Evidence
from shrinkcov.reading.tables.columns.headings import UNNAMED, is_annotation, numbered_like
from shrinkcov.reading.tables.matrix import Matrix
from shrinkcov.reading.tables.number_table import Layout, NumberTable

Quantities = dict[str, list[int]]
_MAX_ODD = 1 / 3  # with more, the table is no matrix of samples with a few columns added
_MIN_ROWS = 3


def id_column(table: NumberTable, spec: Spec, listed: Container[str] = ()) -> int | None:
    """Which column holds the row ids, if any."""
    if spec.get("ids") is False:
        return None
    if isinstance(spec.get("ids"), str):
        return table.position(spec["ids"], "ids")
    if table.layout:
        return table.layout.ids
    first = next((i for i in range(len(table.columns)) if not table.is_blank(i)), 0)
    heading, is_row_number = table.columns[first], table.numbers_rows(first)
    is_headed = is_id_heading(heading) and not is_row_number
    is_sample = heading in listed or (is_headed and _holds_counts(table, first, spec, bool(listed)))
    if not is_sample and (first in table.faults or is_headed):
        return first
    found = _other_id_column(table, first, is_row_number)
    if found is None and not is_sample and not (table.numbers[:, first] % 1 > 0).any():
        found = None if _holds_counts(table, first, spec, bool(listed)) else first
    if not is_row_number:
        taken = "their numbers" if found is None else f"the column {table.columns[found]!r}"
        note(f"The rows of {table.name} are named by {taken}. If that is wrong, set `ids`.")
    return found


def _other_id_column(table: NumberTable, first: int, is_row_number: bool) -> int | None:
    """A column of mostly distinct labels that has the heading of ids, or follows row numbers."""
    candidates = []
    for index in table.label_columns:
        heading = table.columns[index]
        is_headed = bool(heading) and is_id_heading(heading)
        follows = is_row_number and index == first + 1 and table.is_text(index)
        is_distinct = len(set(table.labels(index))) > len(table.lines) / 2
        if index > first and (is_headed or follows) and is_distinct:
            candidates.append(index)
    return min(candidates, key=lambda i: "symbol" in folded(table.columns[i]), default=None)


def _holds_counts(table: NumberTable, first: int, spec: Spec, has_sheet: bool) -> bool:
    """Whether a first column of whole numbers is a sample's counts, rather than ids."""
    if first in table.faults or spec.get("samples_in") == "rows":
        return False
    heading = table.columns[first]
    others = [i for i in range(first + 1, len(table.columns)) if i not in table.label_columns]
    others = [i for i in others if not is_annotation(table.columns[i])]
    if len(others) < 2:
        return False
    repeats = len(np.unique(table.numbers[:, first])) < len(table.lines)
    is_named = any(f(heading) for f in (is_id_heading, is_row_number_heading, is_sample_heading))
    if is_named and not repeats:
        return False
    signs = Evidence(table.numbers, [first, *others], others).signs(first)
    if is_named:  # but a sample may be called X, or `patient`
        return signs.correlated
    shapes = {numbered_like(table.columns[i]) for i in others} - {None}
    if numbered_like(heading) in shapes or signs.correlated or (repeats and not signs.found):
        return True
    if signs.found or has_sheet:
        return False
    raise InputError(
        f"The first column of {table.name}, {heading!r}, could be a sample's counts or ids. Set "
        f"`ids: false` if it is a sample, or `ids: {heading}`.",
        remedy={"ids": False},
    )


def split_columns(
    table: NumberTable,
    ids: int | None,
    spec: Spec,
    *,
    genes_in_rows: bool = True,
    listed: Container[str] = (),
    by_values: bool = True,
) -> Matrix:
    """Tell the samples from the other columns. Without `by_values`, only headings count."""
    annotations = as_list(spec.get("annotations"))
    declared = {find_name(name, table.columns, "annotations", table.name) for name in annotations}
    group = None if genes_in_rows or spec.get("group") is None else folded(spec["group"])
    layout = table.layout or Layout()
    filled = (index for index in range(len(table.columns)) if not table.is_blank(index))
    columns = [i for i in filled if i != ids and (table.columns[i] or i >= (ids or 0))]

    def is_described(index: int, name: str) -> bool:
        if genes_in_rows and name in listed:  # text in it is then a fault to report
            return False
        is_known = index in layout.described or (genes_in_rows and is_annotation(name))
        return is_known or name in declared or folded(name) == group or table.is_text(index)

    numeric = {i: table.columns[i] for i in columns if not is_described(i, table.columns[i])}
    names = [str(row + 1) for row in range(len(table.lines))] if ids is None else table.labels(ids)
    matrix = Matrix(table, spec, names, list(numeric), columns)
    if genes_in_rows and layout.quantities:
        chosen = _tools_quantity(matrix, layout.quantities, listed)
        matrix.measured = [index for index in chosen if table.columns[index] not in declared]
    elif genes_in_rows and by_values and numeric:
        _keep_samples(matrix, listed)
    elif genes_in_rows:
        named = headings.tested(numeric) | headings.summaries(numeric)
        matrix.leave_out(named if len(named) < len(numeric) else ())
    if not matrix.measured:
        raise InputError(
            f"{table.name} has no column of numbers; its columns are {listing(table.columns)}. "
            "Check that it is the matrix, with cells separated by tabs, commas or semicolons."
        )
    return matrix


def _keep_samples(matrix: Matrix, listed: Container[str]) -> None:
    """Steps 3 to 5, which take columns out of the measured ones."""
    if (wanted := matrix.spec.get("value_column")) is not None:
        named = headings.named_quantities(matrix.headings)
        matrix.measured = _asked_quantity(matrix.table, named | {UNNAMED: matrix.measured}, wanted)
    _choose_quantity(matrix, headings.named_quantities(matrix.headings), listed)
    if not (unlisted := {c: h for c, h in matrix.headings.items() if h not in listed}):
        return
    results = headings.tested(unlisted)
    suspects = headings.possible_statistics({c: h for c, h in unlisted.items() if c not in results})
    if len(results) + len(suspects) == len(matrix.measured):
        matrix.measured = _values_among_statistics(matrix.table, results, suspects)
        return
    matrix.leave_out(results)
    # A word that heads a column for each sample, as in `Ratio a` and `Ratio b`, is no sign.
    for word, n_columns in Counter(suspects.values()).items():
        if n_columns > max(2, len(matrix.measured) - len(suspects)):
            suspects = {column: own for column, own in suspects.items() if own != word}
    core = [column for column in matrix.measured if column not in suspects]
    evidence = Evidence(matrix.table.numbers, matrix.measured, core)
    _check_suspects(matrix, {column: unlisted[column] for column in suspects}, evidence)
    if not matrix.quantities and (unnamed := evidence.unnamed_quantities()):
        _choose_quantity(matrix, unnamed, listed)
    elif not matrix.quantities and len(matrix.ids) >= _MIN_ROWS and len(core) > 2:
        _check_values(matrix, [column for column in core if column in unlisted], evidence)
    matrix.leave_out(matrix.reasons)


def _tools_quantity(matrix: Matrix, quantities: Quantities, listed: Container[str]) -> list[int]:
    """The columns of the quantity that the config asks for, or else of the tool's best one."""
    spec = matrix.spec
    if "" in quantities:
        return quantities[""]
    if spec.get("value_column") is not None:
        return _asked_quantity(matrix.table, quantities, spec["value_column"])
    patterns = words(f"{spec.get('include', '')} {spec.get('groups', '')}")
    mentioned = sorted((name for name in quantities if name in patterns), key=len, reverse=True)
    counted = filter(headings.is_counted, quantities) if spec.get("values") == "counts" else ()
    best = [*mentioned, *counted, *quantities][0]
    return _listed_quantities(matrix.table, quantities, listed) or quantities[best]


def _asked_quantity(table: NumberTable, quantities: Quantities, wanted: object) -> list[int]:
    """The columns that `value_column` asks for."""
    names = {index: table.columns[index] for index in sorted(set().union(*quantities.values()))}
    holding = [index for index in names if words(str(wanted)) in words(names[index])]
    if found := quantities.get(words(str(wanted))) or holding:
        return found
    raise InputError(
        f"`value_column` names {wanted!r}, which is in no heading of the values in "
        f"{table.name}: {listing(names.values())}."
    )


def _listed_quantities(table: NumberTable, among: Quantities, listed: Container[str]) -> list[int]:
    sets = (own for own in among.values() if any(table.columns[i] in listed for i in own))
    return sorted(index for own in sets for index in own)


def _choose_quantity(matrix: Matrix, quantities: Quantities, listed: Container[str]) -> None:
    """Keep the quantity that the sheet lists, or the only one that fits `values`."""
    counted = [name for name in quantities if headings.is_counted(name) or name == "whole numbers"]
    if not counted and UNNAMED in quantities:
        some = matrix.table.numbers[:2000, quantities[UNNAMED][-1]]
        counted = [] if (some % 1 > 0).any() else [UNNAMED]
    others = [name for name in quantities if name not in counted]
    fitting = {"counts": counted, "expression": others}.get(str(matrix.spec.get("values")), [])
    only = quantities[fitting[0]] if len(fitting) == 1 else []
    if kept := _listed_quantities(matrix.table, quantities, listed) or only:
        matrix.leave_out(set().union(*quantities.values()) - set(kept))
    else:
        matrix.quantities = quantities


def _check_suspects(matrix: Matrix, suspects: dict[int, str], evidence: Evidence) -> None:
    """Columns that are headed like statistics stay only if their values fit."""
    table = matrix.table
    computed = evidence.computed(list(suspects), named=True)
    likely, series = headings.summaries(suspects), Counter(map(numbered_like, matrix.names))
    core = [table.columns[column] for column in evidence.core]
    for column, heading in suspects.items():
        signs, shape = evidence.signs(column), numbered_like(heading)
        is_lettered = not shape and headings.lettered_like(heading, suspects.values(), core)
        is_replicate = series[shape] > 1 if shape else is_lettered
        if column in computed:
            matrix.reasons[column] = f"is the {computed[column]} of others"
        elif signs.strong or (signs.weak and not (is_replicate and signs.correlated)):
            matrix.reasons[column] = signs.found[0]
        elif evidence.is_smooth(column):
            matrix.reasons[column] = "is made from the others"
        elif is_replicate or (signs.correlated and column not in likely):
            matrix.warnings[column] = "is named like a statistic, but looks like the others"
        elif column in likely and len(table.lines) < ENOUGH_ROWS:
            matrix.reasons[column] = "is named like a statistic"
        else:
            matrix.ambiguous[column] = "is named like a statistic, but looks like the others"


def _check_values(matrix: Matrix, columns: list[int], evidence: Evidence) -> None:
    """Other columns go only if their values leave no doubt."""
    table = matrix.table
    shapes = {column: numbered_like(table.columns[column]) for column in evidence.core}
    all_signs = {column: evidence.signs(column) for column in evidence.core}
    series, peers, clear = Counter(map(shapes.get, evidence.peers)), set(evidence.peers), {}
    for column, statistic in evidence.computed(columns, named=False).items():
        matrix.reasons[column] = f"is the {statistic} of others"
    # Being in a series is no evidence if all its members are uncorrelated, as PC1 and PC2 are.
    correlated_series = {shapes[c] for c, signs in all_signs.items() if not signs.uncorrelated}
    for column in columns:
        signs, shape = all_signs[column], shapes[column]
        if column in matrix.reasons or not signs.is_odd(len(table.lines)):
            continue
        reason = " and ".join(signs.found)
        in_series = shape is not None and series[shape] > (column in peers)
        is_unlike = bool(signs.strong) and len(signs.found) > 1
        if signs.rescaled and not in_series:
            matrix.warnings[column] = reason
        elif in_series and shape in correlated_series and not is_unlike:
            matrix.warnings |= {column: reason} if signs.strong else {}
        elif is_unlike and not in_series and not signs.correlated:
            clear[column] = reason
        else:
            matrix.ambiguous[column] = reason
    is_rare = len(clear) <= max(2, _MAX_ODD * len(columns)) and len(peers) > len(clear)
    (matrix.reasons if is_rare else matrix.ambiguous).update(clear)


def _values_among_statistics(
    table: NumberTable, results: dict[int, str], suspects: dict[int, str]
) -> list[int]:
    """A table of nothing but means, or nothing but fold changes, holds its values in them."""
    numbered = all(numbered_like(table.columns[column]) for column in suspects)
    if len(suspects) > 1 and (numbered or len(set(suspects.values())) == 1):
        return list(suspects)
    if len({*results.values(), *suspects.values()}) == 1:
        return [*results, *suspects]
    names = listing(table.columns[column] for column in sorted(results | suspects))
    raise InputError(
        f"{table.name} has statistics, not samples: {names}. Give the table of the samples' "
        "values, or set `value_column` to what the headings of the right columns share."
    )
