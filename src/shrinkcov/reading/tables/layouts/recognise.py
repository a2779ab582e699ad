"""Which tool wrote a table, what RNA-seq tools write for one sample, and the GCT format."""

import re
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing, note
from shrinkcov.names import tidy
from shrinkcov.reading.labels import words
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.columns.headings import SCALED_UNIT, is_annotation, is_counted
from shrinkcov.reading.tables.layouts import proteomics
from shrinkcov.reading.tables.layouts.long import from_long
from shrinkcov.reading.tables.number_table import Layout, NumberTable, parse_table
from shrinkcov.reading.tables.text_cells import TextCells

# Checked first, so that the recognisers do not scan a table with a column for each gene.
_PROTEOMIC = re.compile(r"(?i)protein|contaminant|sequences|referenceintensity")
GCT_MARK = "#1.3"
_NO_VALUE = "-666"  # the Connectivity Map's mark in metadata


class Quantifier(NamedTuple):
    """A tool, the headings that identify it, and where it puts counts and expression."""

    tool: str
    marks: tuple[str, ...]
    counts: str | None
    expression: str


_QUANTIFIERS = (
    Quantifier("salmon", ("EffectiveLength",), "NumReads", "TPM"),
    Quantifier("kallisto", ("eff_length",), "est_counts", "tpm"),
    Quantifier("RSEM", ("effective_length",), "expected_count", "TPM"),
    Quantifier("StringTie", ("Coverage", "FPKM"), None, "TPM"),
    Quantifier("Cufflinks", ("FPKM_conf_lo",), None, "FPKM"),
)
_STRANDS = ("unstranded", "stranded_first", "stranded_second")  # as the GDC heads STAR's columns


def quantifier(table: NumberTable) -> Quantifier | None:
    """The tool that wrote the table, if it has named columns of counts and expression."""
    present = set(table.columns)
    return next(
        (q for q in _QUANTIFIERS if {*q.marks, q.counts or q.expression, q.expression} <= present),
        None,
    )


def star_columns(table: NumberTable) -> list[int]:
    """STAR's counts for either strand, the read's and the opposite one. Empty for other tables."""
    if set(_STRANDS) <= set(table.columns):
        return [table.columns.index(name) for name in _STRANDS]
    first = table.labels(0)[:4] if len(table.columns) == 4 else []
    if "N_multimapping" not in first:
        return []
    # Three samples side by side have the same shape, but different tallies.
    tallies = table.numbers[first.index("N_multimapping"), 1:]
    is_headless = all(name.isdecimal() for name in table.columns[1:])
    return [1, 2, 3] if is_headless and (tallies == tallies[0]).all() else []


def star_strand(table: NumberTable) -> int:
    """The column that fits the library: a stranded one has nearly all its reads on one strand."""
    either, same, opposite = star_columns(table)
    genes = [not name.startswith("N_") for name in table.labels(0)]
    on_same, on_opposite = np.nansum(table.numbers[genes][:, [same, opposite]], axis=0)
    share = on_same / (on_same + on_opposite) if on_same + on_opposite else 0.5
    if 0.35 <= share <= 0.65:
        return either
    if not 0.2 < share < 0.8:
        return same if share > 0.5 else opposite
    raise InputError(
        f"{table.name} has {share:.0%} of its reads on the first strand, which is neither stranded "
        f"nor unstranded. Set `value_column` to {either + 1} (unstranded), {same + 1} (forward) or "
        f"{opposite + 1} (reverse).",
        remedy={"value_column": either + 1},
    )


def recognised(table: NumberTable, spec: Spec) -> NumberTable:
    """The table with its `layout`, if a known tool wrote it, and with a row for each gene."""
    if table.layout or spec.get("samples_in") == "rows" or spec.get("ids") is False:
        return table
    is_proteomic = _PROTEOMIC.search("\n".join(table.columns))
    report = proteomics.diann_report(table, spec) if is_proteomic else None
    if wide := report or proteomics.olink(table, spec) or from_long(table, spec):
        return wide
    if sign := _sign_of_one_sample(table):
        raise InputError(
            f"{table.name} seems to hold one sample: {sign}. Give the folder that holds every "
            "sample's file as `matrix`."
        )
    if not is_proteomic:
        return table
    table.layout = (
        proteomics.maxquant(table) or proteomics.fragpipe(table) or proteomics.diann(table)
    )
    if table.layout and (unwanted := table.layout.unwanted):
        note(
            f"Dropped {len(unwanted):,} rows of {table.name} that are decoys, contaminants or "
            f"not identified as proteins by {table.layout.tool}."
        )
    return table


def _sign_of_one_sample(table: NumberTable) -> str | None:
    found = quantifier(table)
    if found or star_columns(table):
        return f"it is {found.tool if found else 'STAR'}'s result"
    numeric = [name for i, name in enumerate(table.columns[:20]) if i and not table.is_text(i)]
    names = [name for name in numeric if not is_annotation(name)]
    are_units = all(SCALED_UNIT.fullmatch(name) or is_counted(words(name)) for name in names)
    return f"{listing(names)} are units" if are_units and len(set(names)) > 1 else None


def read_gct(grid: TextCells, spec: Spec) -> NumberTable:
    """The Broad Institute's GCT 1.3, whose rows of metadata above the values become the sheet."""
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
