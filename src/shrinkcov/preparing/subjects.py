"""Averaging repeated measurements, which would otherwise pass as independent samples."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.preparing.covariates import is_categorical, typed_column
from shrinkcov.preparing.dataset import Dataset


def average_subjects(dataset: Dataset, subject: str) -> tuple[Dataset, dict[str, list[str]]]:
    """One sample for each subject in each group, and the ids that each of these stands for.

    It is named after its subject, and after its group too if the subject is in several.
    """
    sheet = dataset.samples
    subjects = typed_column(sheet[subject], "categorical")
    if subjects.isna().any():
        raise InputError(
            f"The `subject` column {subject!r} has no value for "
            f"{listing(sheet.index[subjects.isna()])}. Fill in the sheet."
        )
    groups = [""] * len(sheet) if dataset.groups is None else dataset.groups
    cells = list(zip(subjects, groups, strict=True))
    n_groups = Counter(name for name, _ in set(cells))
    names = [name if n_groups[name] == 1 else f"{name} ({group})" for name, group in cells]
    units = pd.Series(names, sheet.index).sort_index()

    def mean(table: pd.DataFrame) -> pd.DataFrame:
        return table.loc[units.index].groupby(units).mean()

    values, imputed = mean(dataset.measured), None
    if dataset.imputed is not None:
        imputed, values = mean(dataset.imputed) == 1, values.fillna(mean(dataset.values))
    sizes = dataset.library_sizes
    averaged = replace(
        dataset,
        values=values,
        samples=pd.DataFrame({name: _merge(sheet[name], units) for name in sheet}, dtype=object),
        library_sizes=None if sizes is None else sizes.groupby(units).mean(),
        counts=None if dataset.counts is None else mean(dataset.counts),
        imputed=imputed,
    )
    return averaged, {str(name): list(ids.index) for name, ids in units.groupby(units)}


def _merge(column: pd.Series, units: pd.Series) -> pd.Series:
    """The cell that a unit's samples share; else the mean of numbers, or the labels joined."""
    typed = typed_column(column)
    known = column[typed.notna()].groupby(units)
    merged = known.agg(lambda cells: "+".join(sorted(set(cells))))
    if not is_categorical(typed) and (known.nunique() > 1).any():
        merged = typed.groupby(units).mean().dropna().map(repr)  # all in one spelling
    return merged.reindex(sorted(set(units)), fill_value="")
