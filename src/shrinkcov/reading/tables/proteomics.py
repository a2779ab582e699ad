"""The tables of MaxQuant, FragPipe, DIA-NN and Olink."""

import re

import numpy as np

from shrinkcov.errors import listing, note
from shrinkcov.names import find_name
from shrinkcov.reading.labels import words
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.long import spread
from shrinkcov.reading.tables.number_table import Layout, NumberTable

# Checked first, so that a table with a column for each gene is not scanned.
_PROTEOMIC = re.compile(r"(?i)protein|contaminant|sequences|referenceintensity")
# Best first. A bare `Intensity` or `iBAQ` is the total of the samples.
_MAXQUANT = (
    "reporter intensity corrected",
    "reporter intensity",
    "lfq intensity",
    "ratio h l normalized",
    "intensity",
    "ibaq",
    "ms ms count",
)
_MAXQUANT_HEADING = re.compile(rf"({'|'.join(_MAXQUANT)}) (?!count |peptides$).+")
_FLAGS = ("reverse", "decoy", "potential contaminant", "contaminant", "only identified by site")
_FRAGPIPE = (  # best first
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
_FRAGPIPE_HEADING = re.compile(rf"(?!combined |summarized ).+? ({'|'.join(_FRAGPIPE)})")
_DIANN_IDS = ("precursor id", "protein group", "genes")
_DIANN_DESCRIBING = {"protein ids", "protein names", "genes", "first protein description"}
_DIANN_DESCRIBING |= {"n sequences", "n proteotypic sequences", "proteotypic", "precursor charge"}
# The report is not filtered for proteins. The library's q-values are 0 where they do not apply.
_MAX_Q = {
    "Q.Value": 0.01,
    "PG.Q.Value": 0.05,
    "Global.Q.Value": 0.01,
    "Global.PG.Q.Value": 0.01,
    "Lib.Q.Value": 0.01,
    "Lib.PG.Q.Value": 0.01,
}
REPORT_MARKS = {"Run", "Protein.Group", "Precursor.Id", "PG.MaxLFQ"}
REPORT_COLUMNS = {*REPORT_MARKS, *_MAX_Q, "Genes"}
_CONTROL = re.compile(r"CONTROL_SAMPLE|(SAMPLE|PLATE|NEG(ATIVE)?)_(CONTROL|CTRL)")
_CONTROL_TYPE = re.compile(r"(?i)control|ctrl")


def protein_layout(table: NumberTable) -> Layout | None:
    """The layout of a table with a row for each protein or peptide, if a known tool wrote it."""
    if not _PROTEOMIC.search("\n".join(table.columns)):
        return None
    names = [words(name) for name in table.columns]
    layout = _maxquant(table, names) or _fragpipe(table, names) or _diann(table, names)
    if layout and layout.unwanted:
        note(
            f"Dropped {len(layout.unwanted):,} rows of {table.name} that are decoys, contaminants "
            f"or not identified as proteins by {layout.tool}."
        )
    return layout


def _maxquant(table: NumberTable, names: list[str]) -> Layout | None:
    """Protein groups or peptides, also after R or Perseus, without the rows that it flags."""
    names = [re.sub(r"^[tcn] ", "", name) for name in names]
    ids = [names.index(name) for name in ("protein ids", "majority protein ids") if name in names]
    if not ids and "potential contaminant" in names:
        ids = [index for index in table.label_columns if table.is_text(index)]
    if not ids or "protein group" in names:
        return None
    found: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        is_part = re.search(r"___\d$", table.columns[index])  # a site's singly modified peptides
        if (match := _MAXQUANT_HEADING.fullmatch(name)) and not is_part:
            found.setdefault(match[1], []).append(index)
    for quantity, columns in found.items():
        # With several TMT experiments, a channel without one is their total.
        if quantity.startswith("reporter"):
            is_total = re.compile(rf"{quantity} \d+").fullmatch
            found[quantity] = [index for index in columns if not is_total(names[index])] or columns
    flags = {index for index, name in enumerate(names) if name in _FLAGS}
    flagged = _starting(table, ids[0], "REV__", "CON__")
    flagged |= {row for index in flags for row in _starting(table, index, "+")}
    proteins = table.labels(ids[0])
    # Excel breaks a row whose list of spectra is too long for a cell. The rest is no protein.
    measured = [index for columns in found.values() for index in columns]
    empty = np.flatnonzero(np.isnan(table.numbers[:, measured]).all(axis=1)).tolist()
    flagged |= {row for row in empty if found and re.fullmatch(r"[\d;]*", proteins[row])}
    if not found and not flagged:
        return None
    quantities = {name: found[name] for name in _MAXQUANT if name in found}
    return Layout("MaxQuant", ids[0], quantities, flags, flagged)


def _fragpipe(table: NumberTable, names: list[str]) -> Layout | None:
    """A combined table, or a report of TMT-Integrator, without decoys and contaminants."""
    if {"index", "referenceintensity"} <= set(names):
        ids, first = names.index("index"), names.index("referenceintensity") + 1
        unwanted = _starting(table, ids, "rev_", "contam_")
        return Layout("FragPipe", ids, {"abundance": [*range(first, len(names))]}, set(), unwanted)
    if not {"protein", "protein id"} <= set(names):
        return None
    found: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        if match := _FRAGPIPE_HEADING.fullmatch(name):
            found.setdefault(match[1], []).append(index)
    # A run without quantification still has the columns of intensities, full of zeros.
    filled = [q for q in _FRAGPIPE if q in found and np.nansum(table.numbers[:, found[q]])]
    keys = ("modified sequence", "peptide sequence", "protein")
    ids = next(names.index(key) for key in keys if key in names)
    unwanted = _starting(table, names.index("protein"), "rev_", "contam_")
    return Layout("FragPipe", ids, {q: found[q] for q in filled}, unwanted=unwanted)


def _starting(table: NumberTable, column: int, *prefixes: str) -> set[int]:
    """The rows whose label in a column has one of the prefixes."""
    return {row for row, name in enumerate(table.labels(column)) if name.startswith(prefixes)}


def _diann(table: NumberTable, names: list[str]) -> Layout | None:
    """A matrix of protein groups, genes or precursors, without contaminants."""
    is_marked = {"protein group", "n sequences"} & set(names) and set(_DIANN_IDS) & set(names)
    if not is_marked or len({"protein group", *_DIANN_DESCRIBING} & set(names)) < 2:
        return None
    ids = next(names.index(name) for name in _DIANN_IDS if name in names)
    groups = names.index("protein group") if "protein group" in names else ids
    unwanted = _starting(table, groups, "cRAP-", "Cont_")
    described = {index for index, name in enumerate(names) if name in _DIANN_DESCRIBING}
    return Layout("DIA-NN", ids, described=described, unwanted=unwanted)


def diann_report(table: NumberTable, spec: Spec) -> NumberTable | None:
    """The protein groups by run, if the table is the main report, with a row for each precursor."""
    if not _PROTEOMIC.search("\n".join(table.columns)):
        return None
    places = {words(name): index for index, name in enumerate(table.columns)}
    known = {name: places[words(name)] for name in REPORT_COLUMNS if words(name) in places}
    if not set(known) >= REPORT_MARKS:
        return None
    wanted = spec.get("value_column", table.columns[known["PG.MaxLFQ"]])
    value = table.position(wanted, "value_column")
    limits = {name: most for name, most in _MAX_Q.items() if name in known}
    passed = table.numbers[:, value] > 0
    for name, most in limits.items():
        passed &= ~(table.numbers[:, known[name]] > most)
    rule = ", ".join(f"{name} <= {most}" for name, most in limits.items())
    note(
        f"{table.name} is a DIA-NN report. Took {table.columns[value]} from the {passed.sum():,} "
        f"of {len(passed):,} rows with a quantity and {rule}. Its pg_matrix.tsv may differ a bit."
    )
    genes = [known["Genes"]] if "Genes" in known else []
    return spread(table, known["Protein.Group"], known["Run"], value, np.flatnonzero(passed), genes)


def olink(table: NumberTable, spec: Spec) -> NumberTable | None:
    """The long export's assays by sample, without Olink's control samples and control assays."""
    if not {"SampleID", "OlinkID", "NPX"} <= set(table.columns):
        return None
    at = {name: index for index, name in enumerate(table.columns)}
    value = find_name(spec.get("value_column", "NPX"), at, "value_column", table.name)
    samples, assays = (np.array(table.labels(at[name])) for name in ("SampleID", "OlinkID"))
    is_control = np.array([bool(_CONTROL.match(name)) for name in samples])
    for name in {"SampleType", "Sample_Type", "AssayType"} & set(at):
        is_control |= [bool(_CONTROL_TYPE.search(cell)) for cell in table.labels(at[name])]
    note(
        f"{table.name} is an Olink export: took {value} for each OlinkID and SampleID, including "
        "values below the limit of detection or with a QC warning."
    )
    if controls := [n for ids in (samples, assays) for n in np.setdiff1d(ids, ids[~is_control])]:
        note(f"Left out Olink's controls: {listing(controls)}.")
    wide = spread(table, at["OlinkID"], at["SampleID"], at[value], np.flatnonzero(~is_control), [])
    if "Assay" in at:
        wide.symbols = dict(zip(assays.tolist(), table.labels(at["Assay"]), strict=True))
    return wide
