"""All the networks of one study, with what is known about their samples."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.coexpression.analysis import Coexpression
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.covariates import design_columns, is_categorical, typed_column
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.reading.gene_sets import GeneSetCollection

LIBRARY_SIZE = "library size"


class Network(NamedTuple):
    """The analysis of one group, or of all groups pooled."""

    name: str
    cohort: Cohort
    result: Coexpression
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Survey:
    """What the result files are written from.

    Attributes
    ----------
    dataset : Dataset
    groups : dict
        The samples of each group that is used, pooled or not.
    networks : list of Network
    covariates, columns : DataFrame
        Typed columns for the samples in use: those that `adjust` names, and all informative ones.
    traits : list of str
        The `columns` to test the modules against.
    gene_sets : list
        Each file's sets.
    repeats : dict
        The samples that were averaged into each, if any were.
    settings : dict
        The study's options, as the report quotes them.
    seed : int
    notes : list of str
    """

    dataset: Dataset
    groups: Mapping[str, pd.Index]
    networks: list[Network]
    covariates: pd.DataFrame
    columns: pd.DataFrame
    traits: list[str]
    gene_sets: list[GeneSetCollection]
    repeats: Mapping[str, list[str]]
    settings: Mapping[str, Any]
    seed: int
    notes: list[str]

    @property
    def samples(self) -> pd.Index:
        """The samples of all networks, sorted."""
        return self.columns.index

    @property
    def pooled(self) -> bool:
        """Whether several groups share one network."""
        return len(self.groups) > len(self.networks)

    @cached_property
    def symbols(self) -> pd.Series:
        """The symbols of the genes that have one."""
        return pd.Series(self.dataset.symbols, dtype=object)

    @cached_property
    def grouping(self) -> pd.DataFrame:
        """The column of groups as categories, or no column if there is just one group."""
        groups = self.dataset.groups
        if groups is None or len(self.groups) < 2:
            return pd.DataFrame(index=self.samples)
        return groups[self.samples].astype(pd.CategoricalDtype(list(self.groups))).to_frame()

    @cached_property
    def nuisance(self) -> pd.DataFrame:
        """The covariates other than the groups."""
        return self.covariates.drop(columns=self.grouping.columns, errors="ignore")


def design_of(*tables: pd.DataFrame) -> Floats:
    """The intercept, then the regressors of these tables' typed columns."""
    regressors = [design_columns(column) for table in tables for _, column in table.items()]
    return np.hstack([np.full((len(tables[0]), 1), len(tables[0]) ** -0.5), *regressors])


def informative_columns(sheet: pd.DataFrame) -> pd.DataFrame:
    """The typed columns that vary, but for labels that mostly belong to one sample each."""
    typed = {name: typed_column(column) for name, column in sheet.items()}
    kept = {
        name: column
        for name, column in typed.items()
        if column.nunique() > 1
        and not (is_categorical(column) and column.nunique() > 0.75 * column.count())
    }
    return pd.DataFrame(kept, index=sheet.index)
