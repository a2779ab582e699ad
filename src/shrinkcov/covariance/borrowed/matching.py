"""Lining a reference up with the samples that borrow from it."""

from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.covariance.corshrink.scores import MIN_SAMPLES
from shrinkcov.errors import InputError, listing
from shrinkcov.parameters import as_numbers, require_finite

_COMPARED = 500  # genes: samples that agree in so many are the same


def matched_reference(reference: Any, data: Floats, genes: pd.Index | None) -> Floats:
    """The reference's values for the columns of `data`, with NaN for the genes that it lacks.

    Samples that `data` holds too are left out: they would agree with it perfectly.
    """
    table = _by_position(reference, data) if genes is None else _by_id(reference, genes)
    values = as_numbers(table, "The reference must hold numbers, samples by genes")
    require_finite(values, table, None, " of the reference")
    repeats = repeated_samples(values, data)
    values = values[~repeats & ~np.isnan(values).all(axis=1)]
    if len(values) < MIN_SAMPLES:
        beside = f" beside {repeats.sum()} that repeat the data's own" if repeats.any() else ""
        raise InputError(
            f"The reference needs at least {MIN_SAMPLES} samples, but has {len(values)}"
            f"{beside}. Give other samples of the same kind of tissue, or use 'stacked'."
        )
    return values


def shared_genes(ours: pd.Index, theirs: pd.Index, name: str) -> pd.Index:
    """Those of our gene ids that the table called `name` has too. Too few are an error."""
    shared = ours[ours.isin(theirs)]
    if shared.nunique() < min(2, len(ours)):
        raise InputError(
            f"{name} shares fewer than two gene ids with the data: it has {listing(theirs, 3)}, "
            f"and the data have {listing(ours, 3)}. Use one kind of id in both."
        )
    return shared


def repeated_samples(reference: Floats, data: Floats) -> np.ndarray:
    """Which rows of `reference` equal a row of `data` in the genes that both have measured."""
    repeats = np.zeros(len(reference), dtype=bool)
    genes = np.flatnonzero(~np.isnan(reference).all(axis=0))
    genes = genes[:: len(genes) // _COMPARED + 1]
    reference = reference[:, genes]
    for row in data[:, genes]:
        both = ~np.isnan(reference) & ~np.isnan(row)
        agree = np.abs(reference - row) <= 1e-9 * np.abs(row)
        repeats |= (both.sum(axis=1) > 1) & (agree == both).all(axis=1)
    return repeats


def _by_id(reference: Any, genes: pd.Index) -> pd.DataFrame:
    if not isinstance(reference, pd.DataFrame):
        raise InputError(
            "The reference must be a DataFrame, samples by genes, so that its genes can be matched "
            "by id."
        )
    ours, theirs = genes.astype(str), reference.columns.astype(str)
    if theirs.isin(ours).sum() < 2 <= reference.index.astype(str).isin(ours).sum():
        raise InputError("The reference's genes are in rows: transpose it.")
    shared = theirs.isin(shared_genes(ours, theirs, "The reference"))
    if len(repeated := theirs[shared & theirs.duplicated()].unique()):
        raise InputError(
            f"The reference repeats the gene ids {listing(repeated)}. Keep one column of each."
        )
    return reference.set_axis(theirs, axis=1).loc[:, shared].reindex(columns=ours)


def _by_position(reference: Any, data: Floats) -> pd.DataFrame:
    if isinstance(reference, pd.DataFrame) or np.shape(reference)[1:] != data.shape[1:]:
        raise InputError(
            "X has no gene ids, so the reference must be an array of samples by the same "
            f"{data.shape[1]:,} genes, in the same order. To match by id, give two DataFrames."
        )
    return pd.DataFrame(reference)
