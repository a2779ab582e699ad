"""Samples that are analysed together: the genes that they express, and their covariates."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.errors import listing
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.covariates import is_categorical
from shrinkcov.preparing.dataset import MIN_CPM, Dataset

# Without reads, log-CPM is minus the log library size, so all such genes correlate perfectly.
LEAST_READS = 3
LEAST_EXPRESSING = 3  # samples, or half of a smaller group
ENOUGH_GENES = 10  # Among fewer, values tie and samples stand out by chance.


def has_reads(
    counts: pd.DataFrame, library_sizes: pd.Series | None = None, min_cpm: float = MIN_CPM
) -> pd.Series:
    """Whether each gene of `counts`, samples by genes, has enough reads to be correlated."""
    sizes = counts.sum(axis=1) if library_sizes is None else library_sizes[counts.index]
    floors = np.maximum(sizes.to_numpy() * min_cpm / 1e6, LEAST_READS)
    return counts.ge(floors, axis=0).sum() >= _least(len(counts))


def tied_for_least(values: Floats) -> np.ndarray:
    """The cells that share their sample's lowest value, as genes without a read do."""
    lowest = values == np.fmin.reduce(values, axis=1, keepdims=True)
    ties, n_genes = lowest.sum(axis=1, keepdims=True), values.shape[1]
    return lowest & (ties > 1) & (ties < n_genes) & (n_genes >= ENOUGH_GENES)


def _at_floor(values: Floats) -> np.ndarray:
    """The cells without reads in log-CPM that was made elsewhere, whose floor differs by sample."""
    is_log_cpm = len(np.unique(np.fmin.reduce(values, axis=1))) > len(values) / 2
    return tied_for_least(values) & is_log_cpm


def _least(n_samples: int) -> int:
    return min(LEAST_EXPRESSING, (n_samples + 1) // 2)


class Cohort:
    """One group's samples, or several groups pooled.

    Parameters
    ----------
    dataset : Dataset
    samples : Index
        The ids of the samples.
    covariates : DataFrame, optional
        Typed columns, with rows for at least these samples.

    Attributes
    ----------
    adjustment : Adjustment
    covariates : DataFrame
        Those that vary among these samples.
    """

    def __init__(
        self, dataset: Dataset, samples: pd.Index, covariates: pd.DataFrame | None = None
    ) -> None:
        self.dataset = dataset
        self.samples = samples
        given = pd.DataFrame(index=samples) if covariates is None else covariates.loc[samples]
        self.adjustment = Adjustment(given)
        self.covariates = self.adjustment.covariates
        self._constant = given.columns.difference(self.covariates.columns, sort=False)

    @cached_property
    def genes(self) -> pd.Index:
        """The genes that have enough reads, and enough measured values, in these samples."""
        genes = self.dataset.values.columns
        return genes[~genes.isin([gene for unfit in self._left_out.values() for gene in unfit])]

    @cached_property
    def values(self) -> pd.DataFrame:
        """Samples by `genes`, not adjusted."""
        return self.dataset.values.loc[self.samples, self.genes]

    @cached_property
    def measured(self) -> pd.DataFrame:
        """`values` with NaN in the cells that were imputed."""
        imputed = self.dataset.imputed
        if imputed is None:
            return self.values
        return self.values.mask(imputed.loc[self.samples, self.genes])

    def usable(self, genes: Iterable[str]) -> pd.Index:
        """Those of `genes` that can be analysed here, in their order."""
        wanted = pd.Index(list(genes), dtype=object)
        return wanted[wanted.isin(self.genes)]

    def notes(self, chosen: Iterable[str] | None = None) -> list[str]:
        """What is adjusted for, and the `omissions`."""
        notes = [self.adjustment.describe()] if self.adjustment.lost else []
        if len(self._constant):
            notes.append(f"Constant here, and so not adjusted for: {listing(self._constant)}.")
        return notes + self.omissions(chosen)

    def omissions(self, chosen: Iterable[str] | None = None) -> list[str]:
        """Which of the `chosen` genes, or of all, are left out: a sentence for each reason."""
        wanted = self.dataset.values.columns if chosen is None else pd.Index(list(chosen))
        notes, total = [], len(wanted)
        for reason, genes in self._left_out.items():
            if (unfit := wanted.isin(genes)).any():
                names = [self.dataset.symbols.get(gene, gene) for gene in wanted[unfit]]
                notes.append(
                    f"Left out {len(names):,} of {total:,} genes for {reason}: {listing(names)}."
                )
                wanted = wanted[~unfit]
        return notes

    @cached_property
    def _left_out(self) -> dict[str, pd.Index]:
        """The genes that cannot be analysed, by reason."""
        dataset, genes, found = self.dataset, self.dataset.values.columns, {}
        if dataset.imputed is not None:
            mostly = dataset.imputed.loc[self.samples].to_numpy().mean(axis=0) > 0.5
            found["being measured in under half of these samples"] = genes[mostly]
        if dataset.counts is None or dataset.library_sizes is None:
            empty = _at_floor(dataset.values.loc[self.samples].to_numpy())
            reason = "having the lowest value of nearly every sample, as genes without reads do"
            return found | {reason: genes[(~empty).sum(axis=0) < _least(len(empty))]}
        counts = dataset.counts.loc[self.samples].to_numpy()
        cpm = min(dataset.min_cpm, MIN_CPM)  # a stricter filter is about interest, not absence
        level = f"{LEAST_READS} reads" + (f" and {cpm:g} CPM" if cpm else "")
        reason = f"having almost no reads here (not {level} in {_least(len(counts))} samples)"
        expressed = has_reads(dataset.counts.loc[self.samples], dataset.library_sizes, cpm)
        found[reason] = genes[~expressed]
        # Once a category's mean is removed, its samples without reads show library size alone.
        for name, column in self.covariates.items():
            if is_categorical(column) or column.nunique() == 2:
                parts = (counts[(column == label).to_numpy()] for label in column.unique())
                silent = np.zeros(len(genes), dtype=bool)
                for part in (part for part in parts if len(part) >= LEAST_EXPRESSING):
                    silent |= (part == 0).mean(axis=0) > 0.5
                found[f"having no reads in most samples of one {name}"] = genes[silent]
        return found
