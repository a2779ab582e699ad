"""The samples that a study borrows from, kept apart from those that it fits and tests."""

from functools import cached_property

import pandas as pd

from shrinkcov.covariance.registry import OTHER_GROUPS
from shrinkcov.errors import listing
from shrinkcov.names import canonical, folded
from shrinkcov.preparing.adjustment import LEAST_EFFECTIVE
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.covariates import covariate_table, design_columns
from shrinkcov.preparing.dataset import LIBRARY_SIZE, Dataset
from shrinkcov.studies.base import Study

NOTHING_LEFT = (
    "Nothing was borrowed: too few samples are left for the reference once those with the ids or "
    "values of the analysed ones, and the test subjects' other samples, are left out."
)


class Reference:
    """A study's `reference`: another data set, or the other groups of its own."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.name: str = study.options["reference"]
        self._source = study.dataset if self.name == OTHER_GROUPS else study.datasets[self.name]
        ours, theirs = study.dataset.values.columns, self._source.values.columns
        self._genes = ours[ours.isin(theirs)]
        if len(self._genes) < min(2, len(ours)):
            raise study.error(
                f"the reference {self.name!r} shares fewer than two gene ids with the data: it has "
                f"{listing(theirs, 3)}, and the data have {listing(ours, 3)}. Use one kind of id "
                "in both."
            )

    def values(
        self,
        own: pd.Index,
        genes: pd.Index | None = None,
        test: pd.Index | None = None,
        *,
        keep_group_means: bool = False,
    ) -> pd.DataFrame | None:
        """What the samples `own` may borrow for `genes`, or None if too little is left.

        The `test` samples, which are among `own`, bar their subjects' other samples too. The
        reference is adjusted for those of the study's covariates that its sheet has, and for its
        groups' means.
        """
        covariates = self._covariates.loc[self.samples(own, test)].dropna()
        genes = self._genes if genes is None else genes
        return adjusted_values(self._source, covariates, genes, keep_group_means)

    def samples(self, own: pd.Index, test: pd.Index | None = None) -> pd.Index:
        """The ids of the samples that may be borrowed, sorted."""
        from shrinkcov.covariance.borrowed.matching import repeated_samples

        dataset, source = self._study.dataset, self._source
        barred = own if test is None else own.union(self._of_same_subjects(test))
        ids = source.values.index.difference(barred).sort_values()
        ours = dataset.values.loc[barred.intersection(dataset.values.index), self._genes]
        theirs = source.values.loc[ids, self._genes]
        return ids[~repeated_samples(theirs.to_numpy(dtype=float), ours.to_numpy(dtype=float))]

    def describe(self, own: pd.Index) -> str:
        """What `own` can borrow from, in a sentence."""
        source = "the other groups" if self.name == OTHER_GROUPS else repr(self.name)
        if self._subjects.empty:
            caveat = "; no `subject` says whether any is of a test sample's subject"
        else:
            caveat = ", less those of each split's test subjects"
        return f"The reference is {len(self.samples(own)):,} samples of {source}{caveat}."

    def _of_same_subjects(self, test: pd.Index) -> pd.Index:
        subjects = self._subjects
        tested = subjects[subjects.index.isin(test)]
        return subjects.index[subjects.isin(tested)].unique()

    @cached_property
    def _subjects(self) -> pd.Series:
        """The subjects that either sheet names, by sample id. An id may appear twice."""
        found = [pd.Series(dtype=object)]
        datasets = self._study.dataset, self._source
        for key in ("subject", "reference_subject"):
            if (wanted := self._study.options.get(key)) is None:
                continue
            columns = [column for item in datasets if (column := _column(item, wanted)) is not None]
            if not columns:
                self._study.find(wanted, datasets[0].samples.columns, key, "the sheet's columns")
            for column in columns:
                labels = column.dropna().map(folded)
                found.append(f"{key}: " + labels[labels != ""].astype(object))
        return pd.concat(found)

    @cached_property
    def _covariates(self) -> pd.DataFrame:
        return known_covariates(self._study, self._source)


def known_covariates(study: Study, source: Dataset) -> pd.DataFrame:
    """Those of the study's covariates that another data set's sheet has."""
    table = pd.DataFrame(index=source.values.index)
    for item in study.options.get("adjust") or []:
        # A sheet of the study's own says what the item is called, without its type.
        own = study.dataset.samples[:0].assign(**{LIBRARY_SIZE: 0.0})
        for name in covariate_table(own, [item]):
            if canonical(name, source.samples.columns) in source.samples.columns:
                with study.naming("in the other study's sheet: "):
                    table = table.assign(**covariate_table(source.samples, [item]))
    return table


def adjusted_values(
    source: Dataset, covariates: pd.DataFrame, genes: pd.Index, keep_group_means: bool = False
) -> pd.DataFrame | None:
    """Residuals of the samples in `covariates`, for the usable `genes`; None for too little."""
    from shrinkcov.covariance.corshrink.scores import FEWEST_SAMPLES

    if source.groups is not None and not keep_group_means:
        covariates[source.group] = source.groups[covariates.index].astype("category")
    terms = sum(design_columns(column).shape[1] for _, column in covariates.items())
    if len(covariates) - terms < (LEAST_EFFECTIVE if terms else FEWEST_SAMPLES):
        return None
    cohort = Cohort(source, covariates.index, covariates)
    usable = cohort.usable(genes)
    return cohort.adjustment.residuals(cohort.measured[usable]) if len(usable) > 1 else None


def _column(dataset: Dataset, wanted: str) -> pd.Series | None:
    return dataset.samples.get(canonical(wanted, dataset.samples.columns))
