"""What studies give their methods: groups of samples, complete values, or a covariance."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.covariance.registry import OTHER_GROUPS, EstimatorSpec, make_estimator
from shrinkcov.errors import InputError, listing
from shrinkcov.names import find_name
from shrinkcov.pairs.reference import Reference
from shrinkcov.preparing.cohort import POOLED, Cohort, cohort_members, make_cohorts
from shrinkcov.preparing.covariates import adjust_columns
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.studies.base import Study, all_samples

NEEDS_GROUPS = "needs a data set with a `group`. Set `group` to a column of its sample sheet."


class GroupStudy(Study):
    """A study of the `groups` of one data set, which it analyses apart or pooled."""

    @cached_property
    def groups(self) -> dict[str, pd.Index]:
        """The samples of each, sorted so that the files' order changes no draw."""
        groups, wanted = self.dataset.groups, self.options.get("groups")
        if groups is None:
            if wanted:
                raise InputError(f"`groups` {NEEDS_GROUPS}")
            return {POOLED: self.dataset.values.index.sort_values()}
        return {name: groups.index[groups == name].sort_values() for name in named(groups, wanted)}

    @cached_property
    def subjects(self) -> pd.Series:
        """Each sample's entry in the column that `subject` names; without one, its own id."""
        sheet, column = self.dataset.samples, self.options.get("subject")
        if column is None:
            return sheet.index.to_series()
        column = find_name(column, sheet.columns, "subject", "the columns of the sheet")
        blank = sheet.index[sheet[column].fillna("").str.strip() == ""]
        if len(blank):
            raise InputError(f"The samples {listing(blank)} have no {column!r}. Fill in the sheet.")
        return sheet[column]

    def n_subjects(self, samples: pd.Index) -> int:
        """The size of a group, for deciding whether to pool."""
        return self.subjects[samples].nunique()

    @cached_property
    def cohorts(self) -> dict[str, Cohort]:
        """Each group, or their pool, with the covariates of `adjust`."""
        per_group = None if self.options["per_group"] == "auto" else self.options["per_group"]
        members = cohort_members(self.groups, per_group, self.n_subjects)
        sheet = self.dataset.samples.loc[sorted(set().union(*self.groups.values()))]
        group = self.dataset.group if len(self.groups) > 1 else None
        covariates = adjust_columns(sheet, self.options.get("adjust"), group)
        if group in covariates:
            covariates[group] = sheet[group].astype("category")
        return make_cohorts(self.dataset, members, lambda ids: covariates)

    def cohorts_for(self, key: str) -> list[Cohort]:
        return list(self.cohorts.values())

    @cached_property
    def reference(self) -> Reference | None:
        """What `borrowed` borrows from: another data set, or the other groups of this one."""
        if not (name := self.options.get("reference")):
            return None
        source = self.dataset if name == OTHER_GROUPS else self.datasets[name]
        return Reference(self.dataset, source, self.options)


def named(groups: pd.Series, wanted: list[Any] | None) -> list[str]:
    """The groups that the option `groups` means; without it, all of them."""
    known = sorted(set(groups))
    return [find_name(name, known, "groups", "the data set's groups") for name in wanted or known]


def complete_values(dataset: Dataset, chosen: pd.DataFrame | None) -> pd.DataFrame:
    """Samples by the `chosen` genes, or by all genes, but for those that no sample expresses."""
    everyone = all_samples(dataset)
    values = everyone.values if chosen is None else everyone.values[everyone.usable(chosen["gene"])]
    if values.empty:
        raise InputError(f"No gene is left. {' '.join(everyone.omissions())}")
    refuse_gaps(values, "this kind of study", "or drop the gene (`exclude` under `genes`)")
    return values


def refuse_gaps(values: pd.DataFrame, needed_by: str, remedy: str) -> None:
    """Name the first missing value, if there is one. `remedy` follows that of imputing."""
    for row, column in np.argwhere(values.isna().to_numpy())[:1]:
        raise InputError(
            f"The gene {values.columns[column]!r} is missing in sample {values.index[row]!r}, and "
            f"complete data are needed by {needed_by}. Set `missing: impute` in the data set, "
            f"{remedy}."
        )


def note_table(datasets: Mapping[str, Dataset], more: list[str]) -> dict[str, pd.DataFrame]:
    """For `Study.details`: which genes no sample expresses, and `more`. Nothing without a note."""
    notes = [
        f"{name}: {note}"
        for name, dataset in datasets.items()
        for note in all_samples(dataset).omissions()
    ]
    return {"notes": pd.DataFrame({"note": notes + more})} if notes or more else {}


def model_covariance(spec: EstimatorSpec, random_state: int) -> Any:
    """A bare name, which a model may tune itself, or an estimator with the given parameters."""
    if not spec.params:
        return spec.method
    return make_estimator(spec.method, **{"random_state": random_state, **spec.params})
