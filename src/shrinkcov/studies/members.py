"""Which samples a study analyses together, and which genes it can choose among in them."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from shrinkcov.covariance.registry import OTHER_GROUPS
from shrinkcov.errors import listing
from shrinkcov.pairs.reference import Reference
from shrinkcov.preparing.cohort import POOLED, Cohort, cohort_members, make_cohorts
from shrinkcov.preparing.covariates import adjust_columns
from shrinkcov.preparing.genes import select_expressed
from shrinkcov.studies.base import Study


def chosen_groups(study: Study) -> dict[str, pd.Index]:
    """The samples of each group in `groups`, sorted so that the files' order changes no draw."""
    groups, wanted = study.dataset.groups, study.options.get("groups")
    if groups is None:
        if wanted:
            raise study.error(
                "`groups` needs a data set with a `group` column. Set `group` in the data set to "
                "a column of its sample sheet."
            )
        return {POOLED: study.dataset.values.index.sort_values()}
    known = sorted(set(groups))
    names = [study.find(name, known, "groups", "the data set's groups") for name in wanted or known]
    return {name: groups.index[groups == name].sort_values() for name in names}


def subjects(study: Study) -> pd.Series:
    """Each sample's entry in the column that `subject` names; without one, its own id."""
    sheet, column = study.dataset.samples, study.options.get("subject")
    if column is None:
        return sheet.index.to_series()
    column = study.find(column, sheet.columns, "subject", "the columns of the sheet")
    blank = sheet.index[sheet[column].fillna("").str.strip() == ""]
    if len(blank):
        raise study.error(f"samples {listing(blank)} have no {column!r}. Fill in the sheet.")
    return sheet[column]


def cohorts(study: Study, size: Callable[[pd.Index], int] = len) -> dict[str, Cohort]:
    """Each chosen group, or their pool, with the covariates of the study's `adjust`."""
    dataset, groups, per_group = study.dataset, chosen_groups(study), study.options["per_group"]
    members = cohort_members(groups, None if per_group == "auto" else per_group, size)
    sheet = dataset.samples.loc[sorted(set().union(*groups.values()))]
    group = dataset.group if len(groups) > 1 else None
    with study.naming():
        covariates = adjust_columns(sheet, study.options.get("adjust"), group)
        if group in covariates:
            covariates[group] = sheet[group].astype("category")
        return make_cohorts(dataset, members, lambda ids: covariates)


def reference_of(study: Study) -> Reference:
    """The study's `reference`: another data set, or the other groups of its own."""
    name = study.options["reference"]
    source = study.dataset if name == OTHER_GROUPS else study.datasets[name]
    with study.naming():
        return Reference(study.dataset, source, study.options)


def choose_genes(
    study: Study, cohorts: Mapping[str, Cohort], options: Mapping[str, Any]
) -> pd.DataFrame:
    """The genes that `options` select among those that any of the `cohorts` can analyse."""
    found = list(cohorts.values())
    with study.naming():
        return select_expressed(found[0].dataset, found, options)
