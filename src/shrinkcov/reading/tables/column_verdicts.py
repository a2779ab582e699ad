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
    summaries,
    suspects,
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
class Verdicts:
    """The columns that are, or may be, `samples`, and what there is to say about some.

    `reasons` tells why a column is left out, `remarks` what is odd about one that is kept, and
    `doubts` why one cannot be placed. `quantities` has the sets of columns, such as counts and TPM,
    between which nothing decides.
    """

    samples: list[int]
    reasons: dict[int, str] = field(default_factory=dict)
    remarks: dict[int, str] = field(default_factory=dict)
    doubts: dict[int, str] = field(default_factory=dict)
    quantities: dict[str, list[int]] = field(default_factory=dict)

    def leave_out(self, columns: Container[int]) -> None:
        """Take `columns` off the samples."""
        self.samples = [column for column in self.samples if column not in columns]


def by_headings(table: NumberTable, columns: list[int]) -> Verdicts:
    """For a table in which values cannot be compared, such as that of a single sample."""
    headings = {column: table.columns[column] for column in columns}
    named = {*tested(headings), *summaries(headings)}
    return Verdicts([column for column in columns if column not in named] or columns)


def judge(table: NumberTable, columns: list[int], spec: Spec, listed: Container[str]) -> Verdicts:
    """Which of the numeric `columns` are samples. Those `listed` in a sheet always are."""
    verdicts = Verdicts(columns)
    quantities = named_quantities({column: table.columns[column] for column in columns})
    if spec.get("value_column") is not None:
        all_columns = quantities | {UNNAMED: columns}
        verdicts.samples = asked_quantity(all_columns, table.columns, spec, listed, table.name)
        quantities = named_quantities({c: table.columns[c] for c in verdicts.samples})
        spec = {**spec, "value_column": None}
    _choose_quantity(verdicts, quantities, table, spec, listed)
    open_to_doubt = {
        c: table.columns[c] for c in verdicts.samples if table.columns[c] not in listed
    }
    if not open_to_doubt:
        return verdicts
    results = tested(open_to_doubt)
    named = {c: word for c, word in suspects(open_to_doubt).items() if c not in results}
    core = [c for c in verdicts.samples if c not in results and c not in named]
    if not core:
        verdicts.samples = _values_among_statistics(table, results, named)
        return verdicts
    for word, n_columns in Counter(named.values()).items():
        if n_columns > max(2, len(core)):  # such as `Ratio a`, `Ratio b` and so on for each sample
            core = sorted([*core, *(column for column in named if named[column] == word)])
    named = {column: word for column, word in named.items() if column not in core}
    verdicts.leave_out(results)
    evidence = Evidence(table.numbers, verdicts.samples, core)
    _judge_named(verdicts, table, list(named), evidence)
    if not verdicts.quantities and (unnamed := evidence.unnamed_quantities()):
        _choose_quantity(verdicts, unnamed, table, spec, listed)
    elif not verdicts.quantities and len(table.lines) >= _LEAST_ROWS and len(core) > 2:
        _judge_unnamed(verdicts, table, [c for c in core if c in open_to_doubt], evidence)
    verdicts.leave_out(verdicts.reasons)
    return verdicts


def _choose_quantity(
    verdicts: Verdicts,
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
        verdicts.leave_out({column for own in quantities.values() for column in own} - set(kept))
    else:
        verdicts.quantities = quantities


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


def _judge_named(
    verdicts: Verdicts, table: NumberTable, columns: list[int], evidence: Evidence
) -> None:
    """Columns that are named like statistics or annotation stay only if all else is for them."""
    computed = evidence.computed(columns, named=True)
    likely = summaries({column: table.columns[column] for column in columns})
    series = Counter(numbered_like(table.columns[column]) for column in verdicts.samples)
    headings, core = ([table.columns[c] for c in some] for some in (columns, evidence.core))
    for column, heading in zip(columns, headings, strict=True):
        signs, shape = evidence.signs(column), numbered_like(heading)
        is_replicate = series[shape] > 1 if shape else lettered_like(heading, headings, core)
        if column in computed:
            verdicts.reasons[column] = f"is the {computed[column]} of others"
        elif signs.strong or (signs.weak and not (is_replicate and signs.follows)):
            verdicts.reasons[column] = signs.found[0]
        elif evidence.is_smooth(column):
            verdicts.reasons[column] = "is made from the others"
        elif is_replicate or (signs.follows and column not in likely):
            verdicts.remarks[column] = "is named like a statistic, but looks like the others"
        elif column in likely and len(table.lines) < ENOUGH_ROWS:
            verdicts.reasons[column] = "is named like a statistic"
        else:
            verdicts.doubts[column] = "is named like a statistic, but looks like the others"


def _judge_unnamed(
    verdicts: Verdicts, table: NumberTable, columns: list[int], evidence: Evidence
) -> None:
    """Other columns go only if their values leave no doubt."""
    series = Counter(numbered_like(table.columns[column]) for column in evidence.peers)
    peers, clear = set(evidence.peers), {}
    for column, statistic in evidence.computed(columns, named=False).items():
        verdicts.reasons[column] = f"is the {statistic} of others"
    all_signs = {column: evidence.signs(column) for column in evidence.core}
    # A series of which every member strays, such as PC1 and PC2, vouches for none of them.
    sound = {numbered_like(table.columns[c]) for c, signs in all_signs.items() if not signs.strays}
    for column in columns:
        signs, shape = all_signs[column], numbered_like(table.columns[column])
        if column in verdicts.reasons or not _is_odd(signs, len(table.lines)):
            continue
        said = " and ".join(signs.found)
        in_series = shape is not None and series[shape] > (column in peers)
        is_unlike = bool(signs.strong) and len(signs.found) > 1
        if signs.rescaled and not in_series:
            verdicts.remarks[column] = said
        elif in_series and shape in sound and not is_unlike:
            verdicts.remarks |= {column: said} if signs.strong else {}
        elif is_unlike and not in_series and not signs.follows:
            clear[column] = said
        else:
            verdicts.doubts[column] = said
    is_rare = len(clear) <= max(2, _MOST_ODD * len(columns)) and len(peers) > len(clear)
    (verdicts.reasons if is_rare else verdicts.doubts).update(clear)


def _is_odd(signs: Signs, n_rows: int) -> bool:
    """A table may be sorted by one sample, and few rows show most signs by chance."""
    strong = [sign for sign in signs.strong if sign != "is sorted"]
    if n_rows < _FEW_ROWS:
        return signs.towers
    if n_rows < ENOUGH_ROWS:
        is_apart = signs.towers or "lies between 0 and 1" in strong
        return is_apart or (bool(strong) and len(signs.found) > 1)
    if signs.follows:
        return bool(strong)
    return bool(strong) or signs.strays or len(signs.found) > 1
