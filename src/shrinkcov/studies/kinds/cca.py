"""Regularised canonical correlation between two data sets on the same samples."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.errors import InputError, listing
from shrinkcov.models.cca import RegularisedCCA, column_correlations
from shrinkcov.names import find_name
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.seeds import derive_random_state
from shrinkcov.studies.base import Metric, RepeatedStudy, Trial, all_samples
from shrinkcov.studies.inputs import complete_values, model_covariance, note_table

_LABELS = {"ridge": "Ridge", "linear": "Ledoit-Wolf"}
_METRICS = {
    "first_correlation": Metric("Held-out correlation of the first pair", "higher"),
    "second_correlation": Metric("Held-out correlation of the second pair", "higher"),
}
_MIN_TRAIN, _MIN_TEST = 5, 3


class CanonicalCorrelation(RepeatedStudy):
    """Scores the first two pairs on held-out samples, and projects all samples for the figure."""

    labels = _LABELS

    def prepare(self) -> None:
        self.settings, self.metrics = {"all": None}, _METRICS
        first, second = (self.datasets[name] for name in self.options["dataset"])
        self._by_key = {"x_genes": first, "y_genes": second}
        x, y = (
            complete_values(dataset, self.chosen_genes(key) if self.options.get(key) else None)
            for key, dataset in self._by_key.items()
        )
        self._ids = sorted(set(x.index) & set(y.index))
        self._unmatched = sorted(set(x.index) ^ set(y.index))
        self._n_test = max(round(self.options["test_fraction"] * len(self._ids)), _MIN_TEST)
        if len(self._ids) - self._n_test < _MIN_TRAIN:
            raise InputError(
                f"Its data sets share {len(self._ids)} sample ids, too few to "
                f"train on {_MIN_TRAIN} and test on {self._n_test}. The first has "
                f"{listing(x.index, 3)} and the second {listing(y.index, 3)}. "
                "Match the ids, or lower `test_fraction`."
            )
        self._x, self._y = (table.loc[self._ids].to_numpy(dtype=float) for table in (x, y))
        self._annotations: dict[str, pd.Series] = {}
        for role, default in (("colour", first.group), ("marker", None)):
            if wanted := self.options.get(role, default):
                column = find_name(wanted, first.samples, role, "the first data set's sheet")
                self._annotations[role] = first.samples.loc[self._ids, column]

    def cohorts_for(self, key: str) -> list[Cohort]:
        return [all_samples(self._by_key[key])]

    def overlap(self, setting: str) -> float:
        return self._n_test / (len(self._ids) - self._n_test)

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        test, train = np.split(rng.permutation(len(self._ids)), [self._n_test])

        def score(spec: EstimatorSpec) -> dict[str, float]:
            scores = self._fit(spec, train, random_state).transform(self._x[test], self._y[test])
            return dict(zip(self.metrics, column_correlations(*scores), strict=False))

        return score

    def _fit(self, spec: EstimatorSpec, rows: Ints, random_state: int) -> RegularisedCCA:
        covariance = model_covariance(spec, random_state)
        model = RegularisedCCA(covariance, scale=self.options["scale"], random_state=random_state)
        return model.fit(self._x[rows], self._y[rows])

    def details(self) -> dict[str, pd.DataFrame]:
        projections: list[pd.DataFrame] = []
        pairs: list[dict[str, Any]] = []
        notes = []
        if self._unmatched:
            notes.append(f"Left out, being in one data set only: {listing(self._unmatched)}.")
        random_state = derive_random_state(self.seed, self.name, "all samples")
        for spec in self.estimators:
            try:
                fit = partial(self._fit, spec, np.arange(len(self._ids)), random_state)
                model = self.remember("all samples", spec.name, [spec], fit)
            except (ValueError, ArithmeticError) as error:
                notes.append(f"{self.label(spec)} failed on all samples: {error}")
                continue
            scores = model.transform(self._x, self._y)
            projections += self._projections(spec, scores)
            pairs += self._pairs(spec, model, scores)
        tables = note_table(self.datasets, notes)
        if pairs:
            tables |= {"pairs": pd.DataFrame(pairs), "projections": pd.concat(projections)}
        return tables

    def _projections(self, spec: EstimatorSpec, scores: list[Floats]) -> Iterator[pd.DataFrame]:
        for dataset, table in zip(self.options["dataset"], scores, strict=True):
            yield pd.DataFrame(
                {"estimator": spec.name, "dataset": dataset, "sample": self._ids}
                | {role: column.to_numpy() for role, column in self._annotations.items()}
                | dict(zip(["first", "second"], table.T, strict=False))
            )

    def _pairs(
        self, spec: EstimatorSpec, model: RegularisedCCA, scores: list[Floats]
    ) -> Iterator[dict[str, Any]]:
        for index, correlation in enumerate(model.correlations_[:2]):
            yield {
                "method": self.label(spec),
                "pair": index + 1,
                "training correlation": correlation,
                "x penalty": model.x_penalty_,
                "y penalty": model.y_penalty_,
            } | {
                f"share of x score from {column.name}": _explained(scores[0][:, index], column)
                for column in self._annotations.values()
            }


def _explained(score: Floats, groups: pd.Series) -> float:
    """The share of a score's variance that lies between the groups."""
    return pd.Series(score).groupby(groups.to_numpy()).transform("mean").var() / score.var(ddof=1)
