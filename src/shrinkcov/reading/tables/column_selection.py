"""Weighing headings and values, to say which numeric columns are samples."""

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field

from shrinkcov.errors import InputError, listing
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.column_evidence import ENOUGH_ROWS, Evidence, Signs
from shrinkcov.reading.tables.column_headings import (
    lettered_like,
    numbered_like,
    possible_statistics,
    summaries,
    tested,
)
from shrinkcov.reading.tables.number_table import NumberTable
from shrinkcov.reading.tables.quantities import (
    UNNAMED,
    asked_quantity,
    is_counted,
    named_quantities,
)

# With more, the table is no matrix of genes by samples with a few columns added.
_MOST_ODD = 1 / 3
_LEAST_ROWS = 3
_FEW_ROWS = 5


@dataclass
class Selection:
    """The columns that are, or may be, `samples`, and what there is to say about some.

    `reasons` tells why a column is left out, `warnings` what is odd about one that is kept, and
    `ambiguous` why one could be either. `quantities` has the sets of columns, such as counts and
    TPM, between which nothing decides.
    """

    samples: list[int]
    reasons: dict[int, str] = field(default_factory=dict)
    warnings: dict[int, str] = field(default_factory=dict)
    ambiguous: dict[int, str] = field(default_factory=dict)
    quantities: dict[str, list[int]] = field(default_factory=dict)

    def leave_out(self, columns: Container[int]) -> None:
        """Take `columns` off the samples."""
        self.samples = [column for column in self.samples if column not in columns]


def by_headings(table: NumberTable, columns: list[int]) -> Selection:
    """For a table in which values cannot be compared, such as that of a single sample."""
    headings = {column: table.columns[column] for column in columns}
    named = {*tested(headings), *summaries(headings)}
    return Selection([column for column in columns if column not in named] or columns)


def select_samples(
    table: NumberTable, columns: list[int], spec: Spec, listed: Container[str]
) -> Selection:
    """Which of the numeric `columns` are samples. Those `listed` in a sheet always are."""
    selection = Selection(columns)
    quantities = named_quantities({column: table.columns[column] for column in columns})
    if spec.get("value_column") is not None:
        all_columns = quantities | {UNNAMED: columns}
        selection.samples = asked_quantity(all_columns, table.columns, spec, listed, table.name)
        quantities = named_quantities({c: table.columns[c] for c in selection.samples})
        spec = {**spec, "value_column": None}
    _choose_quantity(selection, quantities, table, spec, listed)
    unlisted = {c: table.columns[c] for c in selection.samples if table.columns[c] not in listed}
    if not unlisted:
        return selection
    results = tested(unlisted)
    named = {c: word for c, word in possible_statistics(unlisted).items() if c not in results}
    core = [c for c in selection.samples if c not in results and c not in named]
    if not core:
        selection.samples = _values_among_statistics(table, results, named)
        return selection
    for word, n_columns in Counter(named.values()).items():
        if n_columns > max(2, len(core)):  # such as `Ratio a`, `Ratio b` and so on for each sample
            core = sorted([*core, *(column for column in named if named[column] == word)])
    named = {column: word for column, word in named.items() if column not in core}
    selection.leave_out(results)
    evidence = Evidence(table.numbers, selection.samples, core)
    _classify_named(selection, table, list(named), evidence)
    if not selection.quantities and (unnamed := evidence.unnamed_quantities()):
        _choose_quantity(selection, unnamed, table, spec, listed)
    elif not selection.quantities and len(table.lines) >= _LEAST_ROWS and len(core) > 2:
        _classify_unnamed(selection, table, [c for c in core if c in unlisted], evidence)
    selection.leave_out(selection.reasons)
    return selection


def _choose_quantity(
    selection: Selection,
    quantities: dict[str, list[int]],
    table: NumberTable,
    spec: Spec,
    listed: Container[str],
) -> None:
    """Keep the quantity that the sheet lists, or the only one that fits `values`."""
    if not quantities:
        return
    counted = [name for name in quantities if is_counted(name) or name == "whole numbers"]
    if not counted and UNNAMED in quantities:
        some = table.numbers[:2000, quantities[UNNAMED][-1]]
        counted = [] if (some % 1 > 0).any() else [UNNAMED]
    others = [name for name in quantities if name not in counted]
    fitting = {"counts": counted, "expression": others}.get(str(spec.get("values")), [])
    kept = asked_quantity(quantities, table.columns, spec, listed, table.name)
    if not kept and len(fitting) == 1:
        kept = quantities[fitting[0]]
    if kept:
        selection.leave_out({column for own in quantities.values() for column in own} - set(kept))
    else:
        selection.quantities = quantities


def _values_among_statistics(
    table: NumberTable, results: dict[int, str], named: dict[int, str]
) -> list[int]:
    """A table of nothing but means, or nothing but fold changes, holds its values in them."""
    numbered = all(numbered_like(table.columns[column]) for column in named)
    if len(named) > 1 and (numbered or len(set(named.values())) == 1):
        return list(named)
    if len({*results.values(), *named.values()}) == 1:
        return [*results, *named]
    headings = listing(table.columns[column] for column in sorted({*results, *named}))
    raise InputError(
        f"{table.name} has statistics, not samples: {headings}. Give the table of the samples' "
        "values, or set `value_column` to what the headings of the right columns share."
    )


def _classify_named(
    selection: Selection, table: NumberTable, columns: list[int], evidence: Evidence
) -> None:
    """Columns that are named like statistics or annotation stay only if their values fit."""
    computed = evidence.computed(columns, named=True)
    likely = summaries({column: table.columns[column] for column in columns})
    series = Counter(numbered_like(table.columns[column]) for column in selection.samples)
    headings, core = ([table.columns[c] for c in some] for some in (columns, evidence.core))
    for column, heading in zip(columns, headings, strict=True):
        signs, shape = evidence.signs(column), numbered_like(heading)
        is_replicate = series[shape] > 1 if shape else lettered_like(heading, headings, core)
        if column in computed:
            selection.reasons[column] = f"is the {computed[column]} of others"
        elif signs.strong or (signs.weak and not (is_replicate and signs.correlated)):
            selection.reasons[column] = signs.found[0]
        elif evidence.is_smooth(column):
            selection.reasons[column] = "is made from the others"
        elif is_replicate or (signs.correlated and column not in likely):
            selection.warnings[column] = "is named like a statistic, but looks like the others"
        elif column in likely and len(table.lines) < ENOUGH_ROWS:
            selection.reasons[column] = "is named like a statistic"
        else:
            selection.ambiguous[column] = "is named like a statistic, but looks like the others"


def _classify_unnamed(
    selection: Selection, table: NumberTable, columns: list[int], evidence: Evidence
) -> None:
    """Other columns go only if their values leave no doubt."""
    series = Counter(numbered_like(table.columns[column]) for column in evidence.peers)
    peers, clear = set(evidence.peers), {}
    for column, statistic in evidence.computed(columns, named=False).items():
        selection.reasons[column] = f"is the {statistic} of others"
    all_signs = {column: evidence.signs(column) for column in evidence.core}
    # Being in a series is no evidence if all its members are uncorrelated, as PC1 and PC2 are.
    correlated_series = {
        numbered_like(table.columns[c]) for c, signs in all_signs.items() if not signs.uncorrelated
    }
    for column in columns:
        signs, shape = all_signs[column], numbered_like(table.columns[column])
        if column in selection.reasons or not _is_odd(signs, len(table.lines)):
            continue
        reason = " and ".join(signs.found)
        in_series = shape is not None and series[shape] > (column in peers)
        is_unlike = bool(signs.strong) and len(signs.found) > 1
        if signs.rescaled and not in_series:
            selection.warnings[column] = reason
        elif in_series and shape in correlated_series and not is_unlike:
            selection.warnings |= {column: reason} if signs.strong else {}
        elif is_unlike and not in_series and not signs.correlated:
            clear[column] = reason
        else:
            selection.ambiguous[column] = reason
    is_rare = len(clear) <= max(2, _MOST_ODD * len(columns)) and len(peers) > len(clear)
    (selection.reasons if is_rare else selection.ambiguous).update(clear)


def _is_odd(signs: Signs, n_rows: int) -> bool:
    """A table may be sorted by one sample, and few rows show most signs by chance."""
    strong = [sign for sign in signs.strong if sign != "is sorted"]
    if n_rows < _FEW_ROWS:
        return signs.out_of_range
    if n_rows < ENOUGH_ROWS:
        is_apart = signs.out_of_range or "lies between 0 and 1" in strong
        return is_apart or (bool(strong) and len(signs.found) > 1)
    if signs.correlated:
        return bool(strong)
    return bool(strong) or signs.uncorrelated or len(signs.found) > 1
