"""Regularised canonical correlation between two data sets on the same samples."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.errors import listing, suggest
from shrinkcov.models.cca import RegularisedCCA, column_correlations
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.seeds import derive_random_state
from shrinkcov.studies.base import Metric, RepeatedStudy, Trial
from shrinkcov.studies.model_inputs import complete_values, model_covariance, note_table, omissions

_LABELS = {"ridge": "Ridge", "linear": "Ledoit-Wolf"}
_MIN_TRAIN, _MIN_TEST = 5, 3


class CanonicalCorrelation(RepeatedStudy):
    """Scores the first two pairs on held-out samples, and projects all samples for the figure."""

    labels = _LABELS

    def __init__(self, name: str, options: Mapping[str, Any], *inputs: Any) -> None:
        super().__init__(name, options, *inputs)
        self.refuse_params(["ridge"])
        first, second = (self.datasets[key] for key in options["dataset"])
        x, y = (
            complete_values(self, dataset, self.chosen_genes(key) if options.get(key) else None)
            for dataset, key in ((first, "x_genes"), (second, "y_genes"))
        )
        self._ids = sorted(set(x.index) & set(y.index))
        self._unmatched = sorted(set(x.index) ^ set(y.index))
        self._n_test = max(round(options["test_fraction"] * len(self._ids)), _MIN_TEST)
        if len(self._ids) - self._n_test < _MIN_TRAIN:
            raise self.error(
                f"its data sets share {len(self._ids)} sample ids, too few to "
                f"train on {_MIN_TRAIN} and test on {self._n_test}. The first has "
                f"{listing(x.index, 3)} and the second {listing(y.index, 3)}. "
                "Match the ids, or lower `test_fraction`."
            )
        self._x, self._y = (table.loc[self._ids].to_numpy(dtype=float) for table in (x, y))
        self._annotations = self._chosen_annotations(first)

    def _chosen_annotations(self, dataset: Dataset) -> dict[str, pd.Series]:
        chosen = {"colour": self.options.get("colour", dataset.group)}
        chosen["marker"] = self.options.get("marker")
        for column in filter(None, chosen.values()):
            if column not in dataset.samples:
                raise self.error(
                    f"the first data set's samples have no column {column!r}. "
                    f"{suggest(column, dataset.samples.columns)}"
                )
        return {role: dataset.samples.loc[self._ids, key] for role, key in chosen.items() if key}

    def settings(self) -> list[str]:
        return ["all"]

    def overlap(self, setting: str) -> float:
        return self._n_test / (len(self._ids) - self._n_test)

    def metrics(self) -> dict[str, Metric]:
        return {
            "first_correlation": Metric("Held-out correlation of the first pair", "higher"),
            "second_correlation": Metric("Held-out correlation of the second pair", "higher"),
        }

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        test, train = np.split(rng.permutation(len(self._ids)), [self._n_test])

        def score(spec: EstimatorSpec) -> dict[str, float]:
            scores = self._fit(spec, train, random_state).transform(self._x[test], self._y[test])
            return dict(zip(self.metrics(), column_correlations(*scores), strict=False))

        return score

    def _fit(self, spec: EstimatorSpec, rows: Ints, random_state: int) -> RegularisedCCA:
        covariance = model_covariance(spec, random_state)
        model = RegularisedCCA(covariance, scale=self.options["scale"], random_state=random_state)
        return model.fit(self._x[rows], self._y[rows])

    def details(self) -> dict[str, pd.DataFrame]:
        projections: list[pd.DataFrame] = []
        pairs: list[dict[str, Any]] = []
        notes = omissions(self.datasets)
        if self._unmatched:
            notes.append(f"Left out, being in one data set only: {listing(self._unmatched)}.")
        random_state = derive_random_state(self.seed, self.name, "all samples")
        for spec in self.estimators:
            try:
                fit = partial(self._fit, spec, np.arange(len(self._ids)), random_state)
                model = self.remember("all samples", spec.name, [spec], fit)
            except (ValueError, ArithmeticError) as error:
                notes.append(f"{self.label(spec.name)} failed on all samples: {error}")
                continue
            scores = model.transform(self._x, self._y)
            projections += self._projections(spec, scores)
            pairs += self._pairs(spec, model, scores)
        tables = note_table(notes)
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
                "method": self.label(spec.name),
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
