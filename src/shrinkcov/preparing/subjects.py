"""Averaging repeated measurements, which would otherwise be taken as independent samples."""

from dataclasses import replace

import pandas as pd

from shrinkcov.preparing.covariates import is_categorical
from shrinkcov.preparing.dataset import Dataset


def subject_units(
    subjects: pd.Series, conditions: pd.DataFrame, group: str | None = None
) -> pd.Series:
    """For each sample, the name of its subject in its `conditions`. Repeats share a name.

    Only those conditions are named that tell a subject's samples apart, by preference the `group`,
    then those with few values. Without repeats, the samples keep their ids.
    """

    def count(columns: pd.DataFrame) -> int:
        return columns.groupby([subjects, *columns], observed=True, dropna=False).ngroups

    n_units = count(conditions)
    for name in sorted(conditions, key=lambda name: (name == group, -conditions[name].nunique())):
        if count(others := conditions.drop(columns=name)) == n_units:
            conditions = others
    cells = pd.Series(
        [", ".join(map(str, row[1:])) for row in conditions.itertuples()], conditions.index
    )
    names = subjects.astype(str)
    units = names.where(cells.groupby(names).transform("nunique") == 1, names + " (" + cells + ")")
    units = distinct_labels(units, pd.concat([subjects, conditions], axis=1, ignore_index=True))
    return (subjects.index.to_series() if units.is_unique else units).sort_index()


def distinct_labels(labels: pd.Series, keys: pd.DataFrame) -> pd.Series:
    """`labels`, numbered where rows with different `keys` were joined into the same text."""
    kinds = keys.groupby(list(keys), observed=True, dropna=False).ngroup()
    numbers = kinds.groupby(labels).rank(method="dense").astype(int)
    return labels.where(numbers == 1, labels + " #" + numbers.astype(str))


def average_repeats(dataset: Dataset, units: pd.Series) -> Dataset:
    """One sample for each of the `units`."""

    def mean(table: pd.DataFrame) -> pd.DataFrame:
        return table.loc[units.index].groupby(units.to_numpy()).mean()

    values, imputed = mean(dataset.measured), None
    if dataset.imputed is not None:
        imputed, values = mean(dataset.imputed) == 1, values.fillna(mean(dataset.values))
    sizes = dataset.library_sizes
    return replace(
        dataset,
        values=values,
        samples=merge_repeats(dataset.samples, units),
        library_sizes=None if sizes is None else mean(sizes),
        counts=None if dataset.counts is None else mean(dataset.counts),
        imputed=imputed,
    )


def merge_repeats(sheet: pd.DataFrame, units: pd.Series) -> pd.DataFrame:
    """A row for each of the `units`, with the mean of floats, and other cells joined by +."""
    merged = {}
    for name, column in sheet.loc[units.index].items():
        cells = column.astype(object if is_categorical(column) else column.dtype)
        parts = cells.groupby(units.to_numpy())
        if column.dtype.kind == "f":
            merged[name] = parts.mean()
        else:
            labels = parts.agg(lambda part: "+".join(sorted(set(part.dropna()) - {""})))
            merged[name] = (
                labels.replace("", None).astype("category") if is_categorical(column) else labels
            )
    return pd.DataFrame(merged, pd.Index(sorted(set(units))))
