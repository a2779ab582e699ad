"""DIA-NN's matrices, and its main report, which has a row for each precursor in each run."""

import numpy as np

from shrinkcov.reading.labels import words
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.layouts.long import spread
from shrinkcov.reading.tables.number_table import Layout, NumberTable

_IDS = ("precursor id", "protein group", "genes")
_DESCRIBING = {"protein ids", "protein names", "genes", "first protein description"}
_DESCRIBING |= {"n sequences", "n proteotypic sequences", "proteotypic", "precursor charge"}
# The report is not filtered for proteins. The library's q-values are 0 where they do not apply.
_MOST_Q = {
    "Q.Value": 0.01,
    "PG.Q.Value": 0.05,
    "Global.Q.Value": 0.01,
    "Global.PG.Q.Value": 0.01,
    "Lib.Q.Value": 0.01,
    "Lib.PG.Q.Value": 0.01,
}
REPORT_MARKS = {"Run", "Protein.Group", "Precursor.Id", "PG.MaxLFQ"}
REPORT_COLUMNS = {*REPORT_MARKS, *_MOST_Q, "Genes"}


def recognise(table: NumberTable) -> Layout | None:
    """A matrix of protein groups, genes or precursors, without contaminants."""
    names = [words(name) for name in table.columns]
    is_marked = {"protein group", "n sequences"} & set(names) and set(_IDS) & set(names)
    if not is_marked or len({"protein group", *_DESCRIBING} & set(names)) < 2:
        return None
    ids = next(names.index(name) for name in _IDS if name in names)
    groups = table.labels(names.index("protein group") if "protein group" in names else ids)
    unwanted = {row for row, name in enumerate(groups) if name.startswith(("cRAP-", "Cont_"))}
    described = {index for index, name in enumerate(names) if name in _DESCRIBING}
    return Layout("DIA-NN", ids, described=described, unwanted=unwanted)


def from_report(table: NumberTable, spec: Spec, notes: list[str]) -> NumberTable | None:
    """The protein groups of a main report, by run."""
    places = {words(name): index for index, name in enumerate(table.columns)}
    known = {name: places[words(name)] for name in REPORT_COLUMNS if words(name) in places}
    if not set(known) >= REPORT_MARKS:
        return None
    wanted = spec.get("value_column", table.columns[known["PG.MaxLFQ"]])
    value = table.position(wanted, "value_column")
    limits = {name: most for name, most in _MOST_Q.items() if name in known}
    passed = table.numbers[:, value] > 0
    for name, most in limits.items():
        passed &= ~(table.numbers[:, known[name]] > most)
    rule = ", ".join(f"{name} <= {most}" for name, most in limits.items())
    notes.append(
        f"{table.name} is a DIA-NN report. Took {table.columns[value]} from the {passed.sum():,} "
        f"of {len(passed):,} rows with a quantity and {rule}. Its pg_matrix.tsv may differ a bit."
    )
    genes = [known["Genes"]] if "Genes" in known else []
    rows = np.flatnonzero(passed)
    return spread(table, known["Protein.Group"], known["Run"], value, rows, of_genes=genes)
