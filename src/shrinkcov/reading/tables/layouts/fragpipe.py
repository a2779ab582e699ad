"""FragPipe's combined_protein.tsv, and the reports of its TMT-Integrator."""

import re

import numpy as np

from shrinkcov.reading.labels import words
from shrinkcov.reading.tables.number_table import Layout, NumberTable

_QUANTITIES = (  # best first
    "maxlfq intensity",
    "intensity",
    "razor intensity",
    "maxlfq unique intensity",
    "maxlfq total intensity",
    "unique intensity",
    "total intensity",
    "spectral count",
    "razor spectral count",
    "unique spectral count",
    "total spectral count",
)
_HEADING = re.compile(rf"(?!combined |summarized ).+? ({'|'.join(_QUANTITIES)})")


def recognise(table: NumberTable) -> Layout | None:
    """Proteins or peptides without decoys and contaminants."""
    names = [words(name) for name in table.columns]
    if {"index", "referenceintensity"} <= set(names):
        ids, channels = (
            names.index("index"),
            range(names.index("referenceintensity") + 1, len(names)),
        )
        return Layout(
            "FragPipe", ids, {"abundance": list(channels)}, unwanted=_unwanted(table, ids)
        )
    if not {"protein", "protein id"} <= set(names):
        return None
    found: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        if match := _HEADING.fullmatch(name):
            found.setdefault(match[1], []).append(index)
    # A run without quantification still has the columns of intensities, full of zeros.
    filled = [q for q in _QUANTITIES if q in found and np.nansum(table.numbers[:, found[q]])]
    protein = names.index("protein")
    keys = ("modified sequence", "peptide sequence", "protein")
    ids = next(names.index(key) for key in keys if key in names)
    return Layout(
        "FragPipe", ids, {q: found[q] for q in filled}, unwanted=_unwanted(table, protein)
    )


def _unwanted(table: NumberTable, column: int) -> set[int]:
    names = table.labels(column)
    return {row for row, name in enumerate(names) if name.startswith(("rev_", "contam_"))}
