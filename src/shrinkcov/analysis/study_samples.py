"""A study's samples: their typed columns, their repeats, and the cohorts that get a network."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.effects.design import Design, subject_column
from shrinkcov.effects.terms import has_levels
from shrinkcov.preparing.cohort import MIN_DF, Cohort, cohort_members, make_cohorts
from shrinkcov.preparing.covariates import (
    adjust_columns,
    describe_column,
    design_of,
    is_categorical,
    typed_column,
    typed_sheet,
)
from shrinkcov.preparing.dataset import LIBRARY_SIZE, Dataset
from shrinkcov.preparing.subjects import average_repeats, merge_repeats, subject_units
from shrinkcov.steps import Step, StepKind

_AVERAGE_REPEATS = StepKind(
    "average_repeats",
    "Averaged the repeats of each {subject} in one condition, which made {n_samples} samples of "
    "{n_given}",
)


class StudySamples:
    """The chosen `groups` of a data set, as a study's `options` describe them.

    Effects are estimated from the samples as `given`, by `design`. All else uses `dataset`, in
    which a subject's repeats in one condition are one sample.

    Attributes
    ----------
    ids : Index
        The samples of `dataset`, sorted. All tables below have these rows.
    groups : dict
        The ids of each group.
    repeats : Series
        For each sample as given, its id in `dataset`.
    columns : DataFrame
        The sheet's typed columns, as far as they say anything or are in use.
    covariates, traits, grouping : DataFrame
        Those that are adjusted for, those under study, and the groups if there are several.
    unused : list of str
        The others, but for the subject.
    subjects : Series or None
    steps : list of Step
    """

    def __init__(
        self, dataset: Dataset, groups: Mapping[str, pd.Index], options: Mapping[str, Any]
    ) -> None:
        chosen = {sample for ids in groups.values() for sample in ids}
        order = [name for name in dataset.sheet_order or dataset.samples.index if name in chosen]
        sheet = dataset.samples.loc[order]
        if dataset.library_sizes is not None and LIBRARY_SIZE not in sheet:
            sheet = sheet.assign(**{LIBRARY_SIZE: np.log10(dataset.library_sizes[order]).round(9)})
        self.subject, subjects = None, subject_column(sheet, options.get("subject"))
        if subjects is not None:
            self.subject = str(subjects.name)
            if self.subject not in sheet:  # Several columns are joined into one.
                joined = {self.subject: subjects.astype(object)}
                sheet = sheet.assign(**joined)
                dataset = replace(dataset, samples=dataset.samples.assign(**joined))
        self.given, self.sheet, self.options = dataset, sheet, options
        self.group = dataset.group if len(groups) > 1 else None
        self.typed = self._type_columns(list(groups))
        self.repeats, self.steps = sheet.index.to_series().sort_index(), list[Step]()
        if self.subject:
            conditions = self.typed[self._conditions()]
            self.repeats = subject_units(self.typed[self.subject], conditions, self.group)
        self.dataset, self.columns = dataset, self.typed.sort_index()
        if not self.repeats.is_unique:
            self.dataset = average_repeats(dataset, self.repeats)
            self.columns = merge_repeats(self.typed, self.repeats)
            sizes = {"n_given": len(self.repeats), "n_samples": len(self.columns)}
            self.steps.append(_AVERAGE_REPEATS(**sizes, subject=self.subject))
        self.ids = self.columns.index
        self.groups = {
            name: pd.Index(sorted(set(self.repeats[ids]))) for name, ids in groups.items()
        }
        self.covariates = self.columns[self._adjusted]
        self.traits = self.columns[[name for name in self.design.columns if name != self.group]]
        self.grouping = self.columns[[self.group] if self.group else []]
        in_use = [*self._adjusted, *self.design.columns, self.subject]
        self.unused = [name for name in self.columns if name not in in_use]
        self.subjects = self.columns[self.subject] if self.subject else None

    def _type_columns(self, groups: list[str]) -> pd.DataFrame:
        """Sets `design`, and refuses columns that cannot be used as the options say."""
        sheet, options = self.sheet, self.options
        adjusted = adjust_columns(sheet, options.get("adjust"), self.group)
        self._adjusted = [name for name in adjusted if name not in (self.group, self.subject)]
        typed = {
            name: column
            for name, column in typed_sheet(sheet).items()
            if 1 < column.nunique() <= (0.75 * column.count() if is_categorical(column) else np.inf)
        }
        labels = {}
        if self.group:  # as they are spelt, for a group may be called NA
            labels[self.group] = sheet[self.group].astype(pd.CategoricalDtype(groups))
        if self.subject:
            labels[self.subject] = typed_column(sheet[self.subject], "categorical")
        traits, adjust, contrasts = (
            options.get(key) or [] for key in ("traits", "adjust", "contrasts")
        )
        sheet, baseline = sheet.assign(**labels), options.get("baseline")
        self.design = Design(sheet, traits, adjust, self.group, self.subject, baseline, contrasts)
        return pd.DataFrame({**typed, **adjusted, **self.design.columns, **labels}, sheet.index)

    def _conditions(self) -> list[str]:
        """The columns that tell a subject's samples apart, and must not be averaged away.

        A measurement of each sample, such as its RNA quality, is averaged with the values, and
        adjusts them just as well.
        """
        blocked = {item["trait"] for item in self.design.records if item["subject_use"] == "block"}
        subjects, found = self.typed[self.subject], []
        for name in dict.fromkeys([*self.design.columns, *self._adjusted]):
            column = self.typed[name]
            varies = column.groupby(subjects, observed=True).nunique().max() > 1
            is_visit = has_levels(column) if name in self._adjusted else is_categorical(column)
            if name in blocked or (varies and is_visit):
                found.append(name)
        return found

    def as_given(self, ids: Iterable[str]) -> list[str]:
        """The sorted ids of the samples, as given, that were averaged into these."""
        return list(self.repeats.index[self.repeats.isin(list(ids))])

    def described(self) -> list[dict[str, Any]]:
        """How each column in use was taken, with its `role`."""
        roles = dict.fromkeys(self.design.columns, "trait") | {self.group: "group"}
        roles |= dict.fromkeys(self._adjusted, "covariate") | {self.subject: "subject"}
        return [
            {**describe_column(self.sheet[name], self.typed[name]), "role": role}
            for name, role in roles.items()
            if name
        ]

    def cohorts(self) -> dict[str, Cohort]:
        """Each group or their pool; none if an experiment is too small for a network."""
        members = self._members()
        if self.design.comparisons and len(members) == 1:
            labelled = [name for name in self.traits if is_categorical(self.traits[name])]
            removed, first = self._removed(self.ids), self.traits[labelled[:1]]
            # Otherwise every two genes that respond would form an edge.
            if _df(removed, first) <= MIN_DF and _df(removed) < 2 * MIN_DF:
                return {}
        return make_cohorts(self.dataset, members, self._removed, strict=True)

    def blocks(self) -> pd.DataFrame:
        """The subject's column, if no network and no test compares one subject with another."""
        blocked = all(self.subject in self._removed(ids) for ids in self._members().values())
        blocked &= all(record["subject_use"] == "block" for record in self.design.records)
        return self.columns[[self.subject] if blocked else []]

    def _members(self) -> Mapping[str, pd.Index]:
        per_group = len(self.groups) == 1 or self.options.get("per_group")
        return cohort_members(self.groups, per_group, lambda ids: _df(self._removed(ids)) + 1)

    def _removed(self, ids: pd.Index) -> pd.DataFrame:
        """What a network of these samples is adjusted for."""
        columns = list(self.covariates)
        if self.group and self.columns.loc[ids, self.group].nunique() > 1:
            columns.append(self.group)
        # A block takes all that a subject with one sample tells, so it needs many repeats.
        if self.subjects is not None and self.subjects[ids].nunique() <= 2 / 3 * len(ids):
            columns.append(self.subject)
        return self.columns.loc[ids, columns]


def _df(*tables: pd.DataFrame) -> int:
    return len(tables[0]) - int(np.linalg.matrix_rank(design_of(*tables)))
