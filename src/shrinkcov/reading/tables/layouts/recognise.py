"""Trying each recogniser on a table that is to hold all samples."""

import re

from shrinkcov.errors import InputError, listing
from shrinkcov.reading.labels import words
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.columns.headings import SCALED_UNIT, is_annotation, is_counted
from shrinkcov.reading.tables.layouts import diann, fragpipe, maxquant, olink
from shrinkcov.reading.tables.layouts.long import from_long
from shrinkcov.reading.tables.layouts.quantifiers import quantifier, star_columns
from shrinkcov.reading.tables.number_table import NumberTable

# Checked first, so that the recognisers do not scan a table with a column for each gene.
_PROTEOMIC = re.compile(r"(?i)protein|contaminant|sequences|referenceintensity")


def recognised(table: NumberTable, spec: Spec, notes: list[str]) -> NumberTable:
    """The table with its `layout`, if a known tool wrote it, and with a row for each gene."""
    if table.layout or spec.get("samples_in") == "rows" or spec.get("ids") is False:
        return table
    is_proteomic = _PROTEOMIC.search("\n".join(table.columns))
    report = diann.from_report(table, spec, notes) if is_proteomic else None
    if wide := report or olink.from_export(table, spec, notes) or from_long(table, spec, notes):
        return wide
    found = quantifier(table)
    if tool := found.tool if found else "STAR" if star_columns(table) else None:
        raise InputError(
            f"{table.name} is {tool}'s result for one sample. Give the folder that holds every "
            "sample's file as `matrix`."
        )
    if units := _bare_units(table):
        raise InputError(
            f"{table.name} seems to hold one sample, since {listing(units)} are units and not "
            "samples. Give the folder that holds every sample's file as `matrix`."
        )
    if not is_proteomic:
        return table
    table.layout = maxquant.recognise(table) or fragpipe.recognise(table) or diann.recognise(table)
    if table.layout and (unwanted := table.layout.unwanted):
        notes.append(
            f"Dropped {len(unwanted):,} rows of {table.name} that are decoys, contaminants or "
            f"not identified as proteins by {table.layout.tool}."
        )
    return table


def _bare_units(table: NumberTable) -> list[str]:
    """The headings of the values, if they are several and all like `TPM` or `NumReads`."""
    numeric = [name for i, name in enumerate(table.columns[:20]) if i and not table.is_text(i)]
    names = [name for name in numeric if not is_annotation(name)]
    are_units = all(SCALED_UNIT.fullmatch(name) or is_counted(words(name)) for name in names)
    return names if are_units and len(set(names)) > 1 else []
