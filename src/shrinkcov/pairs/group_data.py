"""One group's data as estimators receive them, and fitting each estimator to them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from shrinkcov.covariance.fitting import Fit, Fitter
from shrinkcov.covariance.registry import EstimatorSpec, make_estimator
from shrinkcov.errors import InputError, suggest, warn
from shrinkcov.pairs.search import SampleStatistics
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.inputs import expression_table, given_covariates, is_anndata
from shrinkcov.preparing.values import prepare_values

_CHOICES = {"normalise": ("cpm", "tmm"), "missing": ("keep", "impute")}


@dataclass(frozen=True)
class GroupData:
    """What estimators are fitted to: a cohort's chosen genes, or the training part of a split.

    As in a `Cohort`, `values` are not adjusted, and `measured` has gaps where they were imputed.
    Estimators, tests and resamples get these `rotated`: adjusted, in fewer but independent rows.
    """

    values: pd.DataFrame
    measured: pd.DataFrame
    adjustment: Adjustment
    symbols: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    reference: pd.DataFrame | None = None  # other samples, for an estimator that borrows
    tuned: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # parameters, by estimator

    @classmethod
    def of_cohort(cls, cohort: Cohort, chosen: Iterable[str]) -> "GroupData":
        """Those of the `chosen` genes that the cohort can analyse."""
        chosen = list(chosen)
        genes, dataset = cohort.usable(chosen), cohort.dataset
        values = measured = cohort.values[genes]
        if dataset.imputed is not None and not cohort.measured[genes].equals(values):
            measured = cohort.measured[genes]
        return cls(
            values, measured, cohort.adjustment, dataset.symbols, tuple(cohort.notes(chosen))
        )

    @classmethod
    def of_table(
        cls, X: Any, covariates: Any = None, normalise: str | None = None, missing: str = "keep"
    ) -> "GroupData":
        """From the arguments of `find_edges`. Warns of genes that are left out."""
        for key, value in (("normalise", normalise or "cpm"), ("missing", missing)):
            if value not in _CHOICES[key]:
                raise InputError(f"{key} cannot be {value!r}. {suggest(value, _CHOICES[key])}")
        values = expression_table(X, are_counts=bool(normalise), repeated_samples=True)
        has_ids = isinstance(X, pd.DataFrame) or is_anndata(X)
        typed = given_covariates(covariates, values.index, has_ids)
        if values.index.has_duplicates or values.index.nlevels > 1:
            values, typed = values.reset_index(drop=True), typed.reset_index(drop=True)
        dataset = Dataset(values, values[[]])
        if normalise or missing == "impute":
            scale = "counts" if normalise else "expression"
            spec = {"values": scale, "normalise": normalise, "missing": missing}
            dataset = prepare_values(values, spec, "X")
        cohort = Cohort(dataset, values.index, typed)
        if cohort.genes.empty:
            raise InputError(f"No gene of X is left. {' '.join(cohort.omissions())}")
        for note in cohort.omissions():
            warn(note)
        return cls.of_cohort(cohort, dataset.values.columns)

    @property
    def genes(self) -> pd.Index:
        """The genes' ids."""
        return self.values.columns

    @cached_property
    def rotated(self) -> pd.DataFrame:
        """Adjusted, with the imputed cells."""
        return self.adjustment.rotated(self.values)

    @cached_property
    def rotated_measured(self) -> pd.DataFrame:
        """Adjusted, with gaps for the imputed cells."""
        if self.measured is self.values:
            return self.rotated
        return self.adjustment.rotated(self.measured)

    @cached_property
    def sample(self) -> SampleStatistics:
        """The sample correlations behind searches and tests."""
        return SampleStatistics(self.rotated_measured)

    @cached_property
    def shown(self) -> SampleStatistics:
        """The correlations of the residuals, as a scatter plot of the real samples shows them."""
        if not self.adjustment.lost:
            return self.sample
        return SampleStatistics(self.adjustment.residuals(self.measured))

    def only(self, genes: pd.Index) -> "GroupData":
        """The same samples with fewer genes."""
        values = self.values[genes]
        measured = values if self.measured is self.values else self.measured[genes]
        return replace(self, values=values, measured=measured)

    def supplied(self, spec: EstimatorSpec) -> EstimatorSpec:
        """The estimator with its tuned parameters, and the reference if it takes one."""
        if spec.tune:
            spec = spec.with_params(self.tuned.get(spec.name, {}))
        lends = spec.borrows and self.reference is not None
        return spec.with_params({"reference": self.reference}) if lends else spec

    def table_for(self, spec: EstimatorSpec) -> pd.DataFrame:
        """An estimator that can weigh each pair by its measured values gets no imputed ones."""
        is_imputed = self.measured is not self.values
        return self.rotated_measured if is_imputed and takes_gaps(spec) else self.rotated


class GroupFitter:
    """Fits each estimator to the table of `data` that suits it, sharing work as `Fitter` does."""

    def __init__(self, data: GroupData, random_state: int) -> None:
        self.data = data
        self.random_state = random_state
        self._fitters: dict[int, Fitter] = {}

    def fit(self, spec: EstimatorSpec) -> Fit:
        """The estimate of the whole matrix."""
        table = self.data.table_for(spec)
        fitter = self._fitters.setdefault(id(table), Fitter(table, self.random_state))
        return fitter.fit(self.data.supplied(spec))


def takes_gaps(spec: EstimatorSpec) -> bool:
    """Whether the estimator accepts missing values."""
    return not spec.is_own and make_estimator(spec.method).__sklearn_tags__().input_tags.allow_nan


def with_symbols(table: pd.DataFrame, symbols: Mapping[str, str]) -> pd.DataFrame:
    """Append `symbol` for the column `gene`, `symbol_a` for `gene_a` and so on, if any is known."""
    ids = [name for name in ("gene", "gene_a", "gene_b") if name in table and symbols]
    return table.assign(
        **{
            name.replace("gene", "symbol"): [symbols.get(gene, "") for gene in table[name]]
            for name in ids
        }
    )
