"""Long tables, with a row for each gene in each sample."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing, note
from shrinkcov.reading.labels import words
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.columns.headings import is_counted
from shrinkcov.reading.tables.number_table import Layout, NumberTable
from shrinkcov.reading.tables.text_cells import check_size

_MAX_COLUMNS = 60
_SAMPLE = re.compile(r"(sample|run|library|specimen)s? ?(id|name)?|(r )?file ?name|variable")
_GENE = re.compile(r"(gene|feature|protein|transcript|probe)s? ?(id|name|symbol)?|symbol")


def from_long(table: NumberTable, spec: Spec) -> NumberTable | None:
    """The table of genes by samples, if two columns cross every gene with every sample."""
    if len(table.columns) > _MAX_COLUMNS or not (keys := _crossed_columns(table)):
        return None
    by_sample = [key for key in keys if _SAMPLE.fullmatch(words(table.columns[key]))]
    by_gene = [key for key in keys if _GENE.fullmatch(words(table.columns[key]))]
    others = [index for index in range(len(table.columns)) if index not in keys]
    gene, sample = keys[::-1] if by_sample == [keys[0]] or by_gene == [keys[1]] else keys
    of_samples = [index for index in others if _is_set_by(table, index, sample)]
    of_genes = [i for i in others if i not in of_samples and _is_set_by(table, i, gene)]
    varying = [index for index in others if index not in of_samples + of_genes]
    values = [index for index in varying if table.columns[index] and not table.is_text(index)]
    if not values or (len(by_sample) != 1 and len(values) > 1):
        return None  # such as a gene's isoforms, or a subject's visits
    if len(by_sample) != 1 and len(by_gene) != 1:
        raise InputError(
            f"{table.name} is a long table, with a row for each {table.columns[gene]!r} and "
            f"{table.columns[sample]!r}. Call the column of samples `sample`, or save a table of "
            "genes by samples."
        )
    value = _value_column(table, values, spec)
    names = [repr(table.columns[index]) for index in (value, gene, sample)]
    note("{} is a long table: took {} for each {} and {}.".format(table.name, *names))
    if unused := [table.columns[index] for index in values if index != value]:
        note(f"Left out, in {table.name}: the columns {listing(unused, 30)}.")
    wide = spread(table, gene, sample, value, np.arange(len(table.lines)), of_genes)
    cells = zip(*map(table.labels, [sample, *of_samples]), strict=True)
    headings = ["", *(table.columns[index] for index in of_samples)]
    wide.sheet = pd.DataFrame(list(dict.fromkeys(cells)), columns=headings, dtype=object)
    return wide


def spread(
    table: NumberTable, gene: int, sample: int, value: int, rows: np.ndarray, of_genes: list[int]
) -> NumberTable:
    """The `value` of some `rows` by `gene` and `sample`, after the columns `of_genes`."""
    table.require_numbers([value], table.labels(gene))
    (down, genes), (across, samples) = (_codes(table, key, rows) for key in (gene, sample))
    if not len(rows):
        raise InputError(f"No row of {table.name} has a value that can be used.")
    check_size(table.name, len(genes), len(samples))
    labels = [gene, *of_genes]
    numbers = np.full((len(genes), len(labels) + len(samples)), np.nan)
    numbers[down, len(labels) + across] = given = table.numbers[rows, value]
    if (clash := np.abs(numbers[down, len(labels) + across] - given) > 1e-6 * np.abs(given)).any():
        raise InputError(
            f"{table.name} has several values of {table.columns[value]!r} for "
            f"{genes[down[clash][0]]!r} in {samples[across[clash][0]]!r}. Keep one row for each."
        )
    first = rows[np.unique(down, return_index=True)[1]]
    texts = (np.array(table.labels(column), dtype=object)[first] for column in labels)
    written = dict(enumerate(map("\0".join, texts)))
    columns = [*(table.columns[index] for index in labels), *samples]
    wide = NumberTable(table.name, columns, [table.lines[row] for row in first], numbers, written)
    wide.layout = Layout(quantities={"": list(range(len(labels), len(columns)))})
    return wide


def _codes(table: NumberTable, column: int, rows: np.ndarray) -> tuple[np.ndarray, list[str]]:
    codes, names = pd.factorize(np.array(table.labels(column), dtype=object)[rows])
    return codes, list(names)


def _crossed_columns(table: NumberTable) -> tuple[int, int] | None:
    """Two columns whose labels repeat, each pair of them occurring once and most pairs at all."""
    n_rows = len(table.lines)
    headings = enumerate(map(words, table.columns))
    headed = [i for i, name in headings if _SAMPLE.fullmatch(name) or _GENE.fullmatch(name)]
    candidates = list(dict.fromkeys([*headed, *table.label_columns]))
    start = [index for index in candidates if table.columns[index] not in ("", "X")]
    if not start or len(set(table.labels(start[0]))) > n_rows / 1.5:
        return None
    coded = {index: _codes(table, index, np.arange(n_rows)) for index in candidates[:12]}
    repeating = [index for index, (_, names) in coded.items() if 1 < len(names) <= n_rows / 1.5]
    for one, other in combinations(repeating, 2):
        (codes, names), (other_codes, other_names) = coded[one], coded[other]
        is_dense = len(names) * len(other_names) <= 2 * n_rows
        if is_dense and len(np.unique(codes * len(other_names) + other_codes)) == n_rows:
            return one, other
    return None


def _is_set_by(table: NumberTable, column: int, key: int) -> bool:
    keys = table.labels(key)
    return len(set(zip(keys, table.labels(column), strict=True))) == len(set(keys))


def _value_column(table: NumberTable, columns: list[int], spec: Spec) -> int:
    if spec.get("value_column") is not None:
        return table.position(spec["value_column"], "value_column")
    if spec.get("values") == "counts":
        columns = [index for index in columns if is_counted(words(table.columns[index]))] or columns
    if len(columns) > 1:
        raise InputError(
            f"{table.name} is a long table, whose values could be in any of "
            f"{listing(table.columns[index] for index in columns)}. Set `value_column`.",
            remedy={"value_column": table.columns[columns[0]]},
        )
    return columns[0]
