"""What a group's networks are found in, once silent genes and covariates are removed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from shrinkcov.covariance.fitting import Fit, Fitter
from shrinkcov.covariance.registry import EstimatorSpec, make_estimator
from shrinkcov.errors import InputError, suggest, warn
from shrinkcov.pairs.sample import SampleStatistics
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.inputs import expression_table, is_anndata
from shrinkcov.preparing.values import prepare_values

_CHOICES = {"normalise": ("cpm", "tmm"), "missing": ("keep", "impute")}


@dataclass(frozen=True)
class GroupData:
    """Samples by genes as `filled` in and as `observed`: one table, unless cells were imputed.

    Estimators, tests and resamples get `values` or `measured`, whose rows are independent after
    adjusting, and so fewer by the degrees of freedom that the covariates took.
    """

    filled: pd.DataFrame
    observed: pd.DataFrame
    adjustment: Adjustment
    symbols: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    reference: pd.DataFrame | None = None  # other samples, for an estimator that borrows
    tuned: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # parameters, by estimator

    @classmethod
    def plain(cls, values: pd.DataFrame) -> "GroupData":
        """`values` as they are."""
        return cls(values, values, Adjustment.of(None, values.index))

    @classmethod
    def of_cohort(cls, cohort: Cohort, chosen: Iterable[str]) -> "GroupData":
        """Those of the `chosen` genes that the cohort can analyse."""
        chosen = list(chosen)
        genes, dataset = cohort.usable(chosen), cohort.dataset
        filled = observed = cohort.values[genes]
        if dataset.imputed is not None and not cohort.measured[genes].equals(filled):
            observed = cohort.measured[genes]
        return cls(
            filled, observed, cohort.adjustment, dataset.symbols, tuple(cohort.notes(chosen))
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
        if isinstance(covariates, pd.DataFrame | pd.Series) and not (
            isinstance(X, pd.DataFrame) or is_anndata(X)
        ):
            covariates = covariates.reset_index(drop=True)  # an array has no ids to match by
        typed = Adjustment.of(covariates, values.index).covariates
        if values.index.has_duplicates or values.index.nlevels > 1:
            values, typed = values.reset_index(drop=True), typed.reset_index(drop=True)
        dataset = Dataset(values, values[[]])
        if normalise or missing == "impute":
            scale = "counts" if normalise else "expression"
            spec = {"values": scale, "normalise": normalise, "missing": missing}
            dataset = prepare_values(values, spec, "X", [])
        cohort = Cohort(dataset, values.index, typed)
        if cohort.genes.empty:
            raise InputError(f"No gene of X is left. {' '.join(cohort.omissions())}")
        for note in cohort.omissions():
            warn(note)
        return cls.of_cohort(cohort, dataset.values.columns)

    @property
    def genes(self) -> pd.Index:
        """The genes' ids."""
        return self.filled.columns

    @cached_property
    def values(self) -> pd.DataFrame:
        """Adjusted, with the imputed cells."""
        return self.adjustment.rotated(self.filled)

    @cached_property
    def measured(self) -> pd.DataFrame:
        """Adjusted, with gaps for the imputed cells."""
        if self.observed is self.filled:
            return self.values
        return self.adjustment.rotated(self.observed)

    @cached_property
    def sample(self) -> SampleStatistics:
        """What searches and tests go by."""
        return SampleStatistics(self.measured)

    @cached_property
    def shown(self) -> SampleStatistics:
        """What a scatter plot of the adjusted values shows: a row for every real sample."""
        if not self.adjustment.lost:
            return self.sample
        return SampleStatistics(self.adjustment.residuals(self.observed))

    def only(self, genes: pd.Index) -> "GroupData":
        """The same samples with fewer genes."""
        filled = self.filled[genes]
        observed = filled if self.observed is self.filled else self.observed[genes]
        return replace(self, filled=filled, observed=observed)

    def supplied(self, spec: EstimatorSpec) -> EstimatorSpec:
        """The estimator with its tuned parameters, and the reference if it takes one."""
        if spec.tune:
            spec = spec.with_params(self.tuned.get(spec.name, {}))
        return spec if self.reference is None else spec.with_reference(self.reference)

    def table_for(self, spec: EstimatorSpec) -> pd.DataFrame:
        """An estimator that can weigh each pair by its measured values gets no imputed ones."""
        return (
            self.measured if self.observed is not self.filled and takes_gaps(spec) else self.values
        )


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
