"""The sample sheets of cBioPortal, of nf-core and of the SRA."""

import re

import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.reading.labels import repeated, words
from shrinkcov.reading.spec import Spec

_LANE = re.compile(
    r"\b(fastq\d?|fq\d?|lane|run|bam|cram|file(name)?|flowcell|read ?[12]|r[12]|unit|path|"
    r"fraction identifier|technical replicate)\b"
)
_GROUP = ("group", "condition", "treatment")


def is_cbioportal_header(cells: list[str]) -> bool:
    """Whether a row has cBioPortal's own names, which follow lines of labels for display."""
    return not {"PATIENT_ID", "SAMPLE_ID"}.isdisjoint(cell.strip().upper() for cell in cells)


def merge_lanes(sheet: pd.DataFrame, source: str, spec: Spec, notes: list[str]) -> pd.DataFrame:
    """One row for each id in the index, where a sheet has one for each lane or run."""
    twice = [name for name in repeated(sheet.index) if name]
    if not twice:
        return sheet
    rows = sheet.loc[twice].set_axis(range(sheet.shape[1]), axis=1).groupby(level=0, sort=False)
    differs = rows.nunique() > 1
    columns = {i: words(name) for i, name in enumerate(sheet.columns) if name and differs[i].any()}
    groups = (words(str(spec["group"])),) if "group" in spec else _GROUP
    clashing = [index for index, name in columns.items() if name in groups]
    if clashing or (columns and not any(map(_LANE.search, columns.values()))):
        index = (clashing or list(columns))[0]
        raise InputError(
            f"{source} has several rows for {listing(differs.index[differs[index]])}, which differ "
            f"in {sheet.columns[index]!r}. Keep one row a sample, or set `match_by` to the column "
            "of sample ids."
        )
    varying = f", which differ in {listing(sheet.columns[list(columns)])}" if columns else ""
    notes.append(f"Merged the rows of {source} for {listing(twice)}{varying}.")
    merged = sheet.loc[~sheet.index.duplicated()].copy()
    merged.loc[twice] = (
        rows.agg(lambda cells: "; ".join(dict.fromkeys(cells))).loc[twice].to_numpy()
    )
    return merged
