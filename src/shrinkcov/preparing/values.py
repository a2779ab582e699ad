"""From a table's numbers to those that are analysed: gaps, normalising and imputing, in order."""

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, collecting_notes, listing, note
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.impute import LSIMPUTE, impute
from shrinkcov.preparing.normalise import library_sizes, min_cpm_of, normalise
from shrinkcov.reading.spec import Spec, excluding
from shrinkcov.steps import Step, StepKind, left_out, sentences

_DROP_INCOMPLETE = left_out("drop_incomplete", "lacking a value in some sample")
_DROP_EMPTY = left_out("drop_empty", "having no value at all")
_IMPUTE = StepKind(
    "impute",
    "Imputed {n_cells:,} values ({percent:.2g}%), in {n_genes:,} genes, from the same gene in "
    "similar samples",
    LSIMPUTE,
)


def prepare_values(values: pd.DataFrame, spec: Spec, source: str) -> Dataset:
    """A data set with an empty sheet, from samples by genes. Its notes say what looks wrong."""
    steps: list[Step] = []
    with collecting_notes() as notes:
        given = _handle_missing(values, spec, source, steps)
        values = normalise(given, spec, source, steps)
    if values.empty:
        raise InputError(f"No gene of {source} is left. {' '.join([*notes, *sentences(steps)])}")
    values, sizes, counts, imputed = _row_major(values, float), None, None, None
    if spec.get("values") == "counts":
        sizes, counts = library_sizes(given), _row_major(given[values.columns], np.float32)
    if spec.get("missing") == "impute" and (gaps := values.isna()).any(axis=None):
        values, imputed, cells = impute(values), gaps, gaps.to_numpy()
        extent = {"n_cells": int(cells.sum()), "n_genes": int(cells.any(axis=0).sum())}
        steps.append(_IMPUTE(**extent, percent=100 * float(cells.mean())))
    return Dataset(
        values,
        values[[]],
        notes=tuple(notes),
        library_sizes=sizes,
        counts=counts,
        min_cpm=min_cpm_of(spec),
        imputed=imputed,
        tmm=spec.get("normalise") == "tmm",
        steps=tuple(steps),
    )


def _handle_missing(
    values: pd.DataFrame, spec: Spec, source: str, steps: list[Step]
) -> pd.DataFrame:
    """Refuse missing values, drop their genes, or leave them to be kept or imputed."""
    absent = np.isnan(values.to_numpy())
    if not absent.any():
        return values
    rule = spec.get("missing", "error")
    if empty := list(values.index[absent.all(axis=1)]):
        message = f"{source} has no values at all for {listing(empty)}."
        if rule != "keep":
            raise InputError(
                f"{message} Drop such samples with `exclude`.", remedy=excluding(empty, spec)
            )
        note(message)
    if rule == "error":
        sample, gene = np.unravel_index(absent.argmax(), absent.shape)
        others = f", nor for {absent.sum() - 1:,} other cells" if absent.sum() > 1 else ""
        raise InputError(
            f"{source} has no value for gene {values.columns[gene]!r} in sample "
            f"{values.index[sample]!r}{others}. Fill the gaps in (`missing: impute`), drop such "
            "genes (`missing: drop`), or use only `corshrink`, which takes missing values "
            "(`missing: keep`).",
            remedy={"missing": "impute"},
        )
    dropped = absent.any(axis=0) if rule == "drop" else absent.all(axis=0)
    kind = _DROP_INCOMPLETE if rule == "drop" else _DROP_EMPTY
    steps += kind.dropping(values.columns[dropped], len(dropped))
    return values.loc[:, ~dropped]


def _row_major(table: pd.DataFrame, dtype: type) -> pd.DataFrame:
    """One memory layout, so that later sums do not depend on how the file was laid out."""
    data: np.ndarray = np.ascontiguousarray(table.to_numpy(), dtype=dtype)
    return pd.DataFrame(data, list(table.index), list(table.columns), copy=False)
