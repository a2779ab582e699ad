"""Samples that are analysed together: who they are, their covariates, and their genes' filters."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError, listing
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.covariates import is_categorical
from shrinkcov.preparing.dataset import MIN_CPM, Dataset
from shrinkcov.steps import Step, StepKind, left_out, sentences

POOLED = "all"  # the name of a cohort of all samples
# Without reads, log-CPM is minus the log library size, so all such genes correlate perfectly.
_MIN_READS = 3
_MIN_EXPRESSING = 3  # samples, or half of a smaller group
MIN_GROUP = 10  # Smaller groups support little, so by default all are then pooled.
MIN_GENES = 10  # Among fewer, values tie and samples stand out by chance.
MIN_DF = 4  # With three, one pair in twenty reaches 0.95 by chance.

Filter = tuple[StepKind, dict[str, Any], np.ndarray]  # a step, its parameters, the genes dropped

_CONSTANT_COVARIATES = StepKind(
    "constant_covariates", "Did not adjust for {columns}, being constant here"
)
_FEW_MEASURED = left_out("few_measured", "being measured in under half of these samples")
_FEW_READS = left_out(
    "few_reads", "having almost no reads here (not {level} in {n_samples} samples)"
)
_AT_FLOOR = left_out(
    "at_floor", "having the lowest value of nearly every sample, as genes without reads do"
)
_SILENT = left_out("silent", "having no reads in most samples of one {column}")
_FEW_VALUES = left_out("few_values", "having too few values")
_CONSTANT = left_out("constant", "having no variation")
_EXPLAINED = left_out("explained", "having no variation but the covariates'")


def tied_for_least(values: Floats) -> np.ndarray:
    """The cells that share their sample's lowest value, as genes without a read do."""
    lowest = values == np.fmin.reduce(values, axis=1, keepdims=True)
    ties, n_genes = lowest.sum(axis=1, keepdims=True), values.shape[1]
    return lowest & (ties > 1) & (ties < n_genes) & (n_genes >= MIN_GENES)


def _min_expressing(n_samples: int) -> int:
    return min(_MIN_EXPRESSING, (n_samples + 1) // 2)


class Cohort:
    """One group's samples, or several groups pooled.

    `covariates` are typed columns with rows for these samples; those that vary here are kept.
    If `strict`, genes without a usable correlation are left out too, and too few samples are
    refused. The papers' studies do neither.
    """

    def __init__(
        self,
        dataset: Dataset,
        samples: pd.Index,
        covariates: pd.DataFrame | None = None,
        strict: bool = False,
    ) -> None:
        self.dataset = dataset
        self.samples = samples
        self._strict = strict
        given = pd.DataFrame(index=samples) if covariates is None else covariates.loc[samples]
        self.adjustment = Adjustment(given)
        self.covariates = self.adjustment.covariates
        self._constant = given.columns.difference(self.covariates.columns, sort=False)
        if strict:
            self._require_df()

    @cached_property
    def genes(self) -> pd.Index:
        """The genes that have enough reads, and enough measured values, in these samples."""
        return self.dataset.values.columns[~np.any([unfit for *_, unfit in self._filters], axis=0)]

    @cached_property
    def values(self) -> pd.DataFrame:
        """Samples by `genes`, not adjusted."""
        return self.dataset.values.loc[self.samples, self.genes]

    @cached_property
    def measured(self) -> pd.DataFrame:
        """`values` with NaN in the cells that were imputed."""
        if self.dataset.imputed is None:
            return self.values
        return self.dataset.measured.loc[self.samples, self.genes]

    def usable(self, genes: Iterable[str]) -> pd.Index:
        """Those of `genes` that can be analysed here, in their order."""
        wanted = pd.Index(list(genes), dtype=object)
        return wanted[wanted.isin(self.genes)]

    def steps(self, chosen: Iterable[str] | None = None) -> list[Step]:
        """What is adjusted for, and which of the `chosen` genes, or of all, are left out."""
        steps = self.adjustment.steps()
        if len(self._constant):
            steps.append(_CONSTANT_COVARIATES(columns=listing(self._constant)))
        return steps + self._drops(chosen)

    def notes(self, chosen: Iterable[str] | None = None) -> list[str]:
        """The `steps` as sentences."""
        return sentences(self.steps(chosen), self.dataset.symbols)

    def omissions(self, chosen: Iterable[str] | None = None) -> list[str]:
        """Those of the `notes` that are about genes."""
        return sentences(self._drops(chosen), self.dataset.symbols)

    def _require_df(self) -> None:
        n_samples, lost = len(self.samples), self.adjustment.lost
        if n_samples - lost <= MIN_DF:
            counted = f", or {n_samples - lost} effective samples after adjusting" if lost else ""
            advice = "Adjust for fewer columns." if lost else "Samples are rows."
            raise InputError(
                f"There are {n_samples} samples{counted}, but edges need at least {MIN_DF + 1}, "
                f"and 10 or more to find much. {advice}"
            )

    def _drops(self, chosen: Iterable[str] | None) -> list[Step]:
        wanted = self.dataset.values.columns if chosen is None else pd.Index(list(chosen))
        steps, total = [], len(wanted)
        for kind, parameters, genes in self._filters:
            unfit = wanted.isin(self.dataset.values.columns[genes])
            steps += kind.dropping(wanted[unfit], total, **parameters)
            wanted = wanted[~unfit]
        return steps

    @cached_property
    def _filters(self) -> list[Filter]:
        dataset, found = self.dataset, list[Filter]()
        if dataset.imputed is not None:
            mostly = dataset.imputed.loc[self.samples].to_numpy().mean(axis=0) > 0.5
            found.append((_FEW_MEASURED, {}, mostly))
        if dataset.counts is None or dataset.library_sizes is None:
            values = dataset.values.loc[self.samples].to_numpy()
            # In log-CPM that was made elsewhere, the value for no reads differs by sample.
            is_log_cpm = len(np.unique(np.fmin.reduce(values, axis=1))) > len(values) / 2
            empty = tied_for_least(values) & (is_log_cpm or self._strict)
            found.append((_AT_FLOOR, {}, (~empty).sum(axis=0) < _min_expressing(len(empty))))
        else:
            found += self._read_filters(dataset.counts.loc[self.samples], dataset.library_sizes)
        if self._strict:
            given = dataset.measured.loc[self.samples]
            few = given.count().to_numpy() - self.adjustment.lost <= MIN_DF
            found += [(_FEW_VALUES, {}, few), (_CONSTANT, {}, _is_constant(given))]
            found.append((_EXPLAINED, {}, _is_constant(self.adjustment.residuals(given))))
        return found

    def _read_filters(self, table: pd.DataFrame, library_sizes: pd.Series) -> Iterator[Filter]:
        counts, least = table.to_numpy(), _min_expressing(len(table))
        cpm = min(self.dataset.min_cpm, MIN_CPM)  # a stricter filter is about interest, not absence
        floors = np.maximum(library_sizes[table.index].to_numpy() * cpm / 1e6, _MIN_READS)
        level = f"{_MIN_READS} reads" + (f" and {cpm:g} CPM" if cpm else "")
        few = (counts >= floors[:, None]).sum(axis=0) < least
        yield _FEW_READS, {"level": level, "n_samples": least}, few
        # Once a category's mean is removed, its samples without reads show library size alone.
        for name, column in self.covariates.items():
            if is_categorical(column) or column.nunique() == 2:
                parts = (counts[(column == label).to_numpy()] for label in column.unique())
                silent = np.zeros(counts.shape[1], dtype=bool)
                for part in (part for part in parts if len(part) >= _MIN_EXPRESSING):
                    silent |= (part == 0).mean(axis=0) > 0.5
                yield _SILENT, {"column": name}, silent


def cohort_members(
    groups: Mapping[str, pd.Index], per_group: bool | None, size: Callable[[pd.Index], int]
) -> Mapping[str, pd.Index]:
    """The `groups`, or their pool. By default they are pooled if the `size` of one is small."""
    if per_group is None:
        per_group = len(groups) == 1 or min(map(size, groups.values())) >= MIN_GROUP
    return groups if per_group else {POOLED: pd.Index(sorted(set().union(*groups.values())))}


def make_cohorts(
    dataset: Dataset,
    members: Mapping[str, pd.Index],
    covariates: Callable[[pd.Index], pd.DataFrame],
    strict: bool = False,
) -> dict[str, Cohort]:
    """A cohort of each of `members`, adjusted for what `covariates` gives for its samples."""
    cohorts = {}
    for name, ids in members.items():
        try:
            cohorts[name] = Cohort(dataset, ids, covariates(ids), strict)
        except InputError as error:
            if len(members) == 1:
                raise
            raise InputError(
                f"in group {name!r}: {error} Choose other `groups`, or pool them with "
                "`per_group: false`.",
                remedy={"per_group": False},
            ) from None
    return cohorts


def _is_constant(values: pd.DataFrame) -> np.ndarray:
    return np.fmax.reduce(values.to_numpy()) == np.fmin.reduce(values.to_numpy())
