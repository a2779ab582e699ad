"""The samples that may be borrowed from, kept apart from those that are fitted and tested."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from shrinkcov.covariance.registry import OTHER_GROUPS
from shrinkcov.errors import within
from shrinkcov.names import canonical, find_name, folded
from shrinkcov.preparing.adjustment import MIN_EFFECTIVE
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.covariates import covariate_table, design_of
from shrinkcov.preparing.dataset import LIBRARY_SIZE, Dataset

NOTHING_LEFT = (
    "Nothing was borrowed: too few samples are left for the reference once those with the ids or "
    "values of the analysed ones, and the test subjects' other samples, are left out."
)


class Reference:
    """What `dataset` may borrow from `source`, which is another data set or the same.

    `options` are a study's: its `reference`, `adjust`, `subject` and `reference_subject`.
    """

    def __init__(self, dataset: Dataset, source: Dataset, options: Mapping[str, Any]) -> None:
        # Imported late here and below: jobs that fit nothing need not load scikit-learn.
        from shrinkcov.covariance.borrowed.matching import shared_genes

        self._dataset, self._source, self._name = dataset, source, options.get("reference")
        self._genes = shared_genes(dataset.values.columns, source.values.columns, "The reference")
        self._subjects = _subjects(dataset, source, options)
        self._covariates = known_covariates(dataset, source, options)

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

        dataset, source = self._dataset, self._source
        barred = own if test is None else own.union(self._of_same_subjects(test))
        ids = source.values.index.difference(barred).sort_values()
        ours = dataset.values.loc[barred.intersection(dataset.values.index), self._genes]
        theirs = source.values.loc[ids, self._genes]
        return ids[~repeated_samples(theirs.to_numpy(dtype=float), ours.to_numpy(dtype=float))]

    def describe(self, own: pd.Index) -> str:
        """What `own` can borrow from, in a sentence."""
        source = "the other groups" if self._name == OTHER_GROUPS else repr(self._name)
        if self._subjects.empty:
            caveat = "; no `subject` says whether any is of a test sample's subject"
        else:
            caveat = ", less those of each split's test subjects"
        return f"The reference is {len(self.samples(own)):,} samples of {source}{caveat}."

    def _of_same_subjects(self, test: pd.Index) -> pd.Index:
        subjects = self._subjects
        tested = subjects[subjects.index.isin(test)]
        return subjects.index[subjects.isin(tested)].unique()


def _subjects(dataset: Dataset, source: Dataset, options: Mapping[str, Any]) -> pd.Series:
    """The subjects that either sheet names, by sample id. An id may appear twice."""
    found = [pd.Series(dtype=object)]
    for key in ("subject", "reference_subject"):
        if not isinstance(wanted := options.get(key), str):
            continue  # Several columns name a subject only in analyses, which hold nothing out.
        sheets = [s for s in (dataset.samples, source.samples) if canonical(wanted, s) in s]
        for sheet in sheets or [dataset.samples]:
            column = find_name(wanted, sheet, key, "the sheet's columns")
            labels = sheet[column].dropna().map(folded)
            found.append(f"{key}: " + labels[labels != ""].astype(object))
    return pd.concat(found)


def known_covariates(dataset: Dataset, source: Dataset, options: Mapping[str, Any]) -> pd.DataFrame:
    """Those of the columns in the `adjust` of a study of `dataset` that `source` has too."""
    table = pd.DataFrame(index=source.values.index)
    # The study's own sheet says what an item is called, without its type.
    own = dataset.samples[:0].assign(**{LIBRARY_SIZE: 0.0})
    for item in options.get("adjust") or []:
        names = covariate_table(own, [item]).columns
        if any(canonical(name, source.samples) in source.samples for name in names):
            with within("in the other study's sheet: "):
                table = table.assign(**covariate_table(source.samples, [item]))
    return table


def adjusted_values(
    source: Dataset, covariates: pd.DataFrame, genes: pd.Index, keep_group_means: bool = False
) -> pd.DataFrame | None:
    """Residuals of the samples in `covariates`, for the usable `genes`; None for too little."""
    from shrinkcov.covariance.corshrink.scores import MIN_SAMPLES

    if source.groups is not None and not keep_group_means:
        covariates[source.group] = source.groups[covariates.index].astype("category")
    terms = design_of(covariates).shape[1] - 1 if len(covariates) else 0
    if len(covariates) - terms < (MIN_EFFECTIVE if terms else MIN_SAMPLES):
        return None
    cohort = Cohort(source, covariates.index, covariates)
    usable = cohort.usable(genes)
    return cohort.adjustment.residuals(cohort.measured[usable]) if len(usable) > 1 else None
