"""The Broad Institute's GCT 1.3, which describes its samples in rows above the values."""

from dataclasses import replace
from itertools import chain, islice

import pandas as pd

from shrinkcov.errors import InputError
from shrinkcov.names import tidy
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.number_table import Layout, NumberTable, parse_table
from shrinkcov.reading.tables.text_cells import TextCells

MARK = "#1.3"
_NO_VALUE = "-666"  # the Connectivity Map's mark in metadata


def read_gct(grid: TextCells, spec: Spec) -> NumberTable:
    """The values, with the samples' metadata as their sheet."""
    rows = (row for row in grid.rows if any(map(str.strip, row[1])))
    try:
        _, (_, sizes), header = islice(rows, 3)
        n_genes, n_samples, n_gene_fields, n_sample_fields = map(int, filter(str.strip, sizes))
        metadata = [list(map(tidy, cells)) for _, cells in islice(rows, n_sample_fields)]
    except ValueError:
        raise InputError(
            f"{grid.name} starts as GCT 1.3, but its second line does not give the numbers of "
            "genes, samples, gene fields and sample fields. Export it again."
        ) from None
    body = replace(grid, rows=chain([header], rows))
    table = parse_table(body, spec, header=lambda rows, width: 0)
    first, width = 1 + n_gene_fields, len(table.columns)
    if (len(table.lines), width - first) != (n_genes, n_samples):
        raise InputError(
            f"{grid.name} announces {n_genes:,} genes and {n_samples:,} samples, but has "
            f"{len(table.lines):,} and {width - first:,}. If it is whole, correct its second line."
        )
    table.layout = Layout("", 0, {"": list(range(first, width))})
    if metadata:
        fields = [["", *table.columns[first:]]]
        fields += [[cells[0], *(cells + [""] * width)[first:width]] for cells in metadata]
        headings, *samples = zip(*fields, strict=True)
        table.sheet = pd.DataFrame(samples, columns=headings, dtype=object).replace(_NO_VALUE, "")
    return table
