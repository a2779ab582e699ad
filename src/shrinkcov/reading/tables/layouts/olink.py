"""Olink's long export, which has a row for each assay in each sample."""

import re

import numpy as np

from shrinkcov.errors import listing
from shrinkcov.names import find_name
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.layouts.long import spread
from shrinkcov.reading.tables.number_table import NumberTable

_CONTROL = re.compile(r"CONTROL_SAMPLE|(SAMPLE|PLATE|NEG(ATIVE)?)_(CONTROL|CTRL)")
_CONTROL_TYPE = re.compile(r"(?i)control|ctrl")


def from_export(table: NumberTable, spec: Spec, notes: list[str]) -> NumberTable | None:
    """The assays by sample, without Olink's own control samples and control assays."""
    if not {"SampleID", "OlinkID", "NPX"} <= set(table.columns):
        return None
    at = {name: index for index, name in enumerate(table.columns)}
    value = find_name(spec.get("value_column", "NPX"), at, "value_column", table.name)
    samples, assays = (np.array(table.labels(at[name])) for name in ("SampleID", "OlinkID"))
    is_control = np.array([bool(_CONTROL.match(name)) for name in samples])
    for name in {"SampleType", "Sample_Type", "AssayType"} & set(at):
        is_control |= [bool(_CONTROL_TYPE.search(cell)) for cell in table.labels(at[name])]
    notes.append(
        f"{table.name} is an Olink export: took {value} for each OlinkID and SampleID, including "
        "values below the limit of detection or with a QC warning."
    )
    if controls := [n for ids in (samples, assays) for n in np.setdiff1d(ids, ids[~is_control])]:
        notes.append(f"Left out Olink's controls: {listing(controls)}.")
    wide = spread(table, at["OlinkID"], at["SampleID"], at[value], np.flatnonzero(~is_control), [])
    if "Assay" in at:
        wide.symbols = dict(zip(assays.tolist(), table.labels(at["Assay"]), strict=True))
    return wide
