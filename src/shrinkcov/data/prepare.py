"""From a data set's files to normalised values and their samples."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from shrinkcov.errors import InputError, collecting_notes, note
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.values import prepare_values
from shrinkcov.reading.cleaning import clean_genes
from shrinkcov.reading.selection import group_column
from shrinkcov.reading.spec import SourceFile, Spec, checked, naming, with_local_paths
from shrinkcov.reading.tables.matrix_and_sheets import read_matrix_and_sheets
from shrinkcov.reading.tables.symbols import gene_symbols
from shrinkcov.steps import StepKind, sentences

__all__ = ["prepare_dataset", "read_dataset"]

_READ = StepKind("read", "Read {n_samples:,} samples and {n_genes:,} genes from {source}")
_CHOOSE_SAMPLES = StepKind("choose_samples", "Chose these samples by the rule {rule}")
_MERGE_GENES = StepKind(
    "merge_genes", "Merged the rows of each repeated gene id, by the rule '{rule}'"
)


def prepare_dataset(name: str, spec: Spec, files: Sequence[SourceFile]) -> Dataset:
    """Read the `files` that `fetch_dataset` gave, choose the samples and normalise."""
    with naming(name):
        return _prepare(checked(spec), files)


def read_dataset(matrix: Path | str, **spec: Any) -> Dataset:
    """Read local tables without a config. The keywords are a data set's keys (docs/data.md)."""
    if spec.get("geo"):
        raise InputError("`geo` needs a download: use `fetch_dataset`, then `prepare_dataset`.")
    return _prepare(checked({"matrix": matrix, **spec}), [])


def _prepare(spec: Spec, files: Sequence[SourceFile]) -> Dataset:
    with collecting_notes() as notes:
        spec = with_local_paths(spec, files)
        if source := spec.get("geo"):
            from shrinkcov.reading.geo.values import read_geo

            values, sheet, symbols = read_geo(spec, files)
        else:
            source = str(spec["matrix"])
            values, sheet, symbols = read_matrix_and_sheets(spec)
        has_repeats = values.columns.has_duplicates
        values = clean_genes(values, spec, source)
        dataset = prepare_values(values, spec, source)
        notes += dataset.notes
        symbols = gene_symbols(list(dataset.values.columns), symbols, spec)
    steps = [_READ(n_samples=len(values), n_genes=values.shape[1], source=Path(source).name)]
    if rule := {key: spec[key] for key in ("include", "exclude", "groups") if key in spec}:
        steps.append(_CHOOSE_SAMPLES(rule=json.dumps(rule, ensure_ascii=False, default=str)))
    if has_repeats and spec.get("duplicate_genes", "error") != "error":
        steps.append(_MERGE_GENES(rule=spec["duplicate_genes"]))
    steps += dataset.steps
    notes = list(dict.fromkeys([*sentences(steps), *notes]))
    for text in notes:
        note(text)
    return replace(
        dataset,
        samples=sheet.loc[values.index].astype(object),
        group=group_column(sheet.columns, spec),
        notes=tuple(notes),
        symbols=symbols,
        steps=tuple(steps),
        sheet_order=tuple(sheet.index),
        species=spec.get("species"),
    )
