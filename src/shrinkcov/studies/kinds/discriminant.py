"""Discriminant analysis on repeated splits of data sets with classes (Chi and Lange, Table 1)."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.errors import InputError, listing
from shrinkcov.models.discriminant import FriedmanRDA, LinearDiscriminant, QuadraticDiscriminant
from shrinkcov.preparing.genes import select_genes
from shrinkcov.studies.base import Metric, RepeatedStudy, Trial, all_samples
from shrinkcov.studies.inputs import complete_values, model_covariance, note_table

_LABELS = {"rda": "Friedman's RDA"}
_RULES = {"quadratic": QuadraticDiscriminant, "linear": LinearDiscriminant}


class Task(NamedTuple):
    """A data set, each class's rows, and how many of them train."""

    values: pd.DataFrame
    classes: pd.Series
    members: dict[str, np.ndarray]
    train_sizes: dict[str, int]


class Discriminant(RepeatedStudy):
    """Each covariance runs under each rule, as `<name>_<rule>`. Genes are chosen within a split."""

    labels = _LABELS

    def prepare(self) -> None:
        self.settings = {key: self._task(key) for key in self.options["dataset"]}
        self.metrics = {"accuracy": Metric("Share of test samples classified correctly", "higher")}
        listed, self.estimators = self.estimators, []
        for spec in listed:
            if spec.method == "rda":
                self.estimators.append(spec)
                continue
            for rule in self.options["rules"]:
                name, label = f"{spec.name}_{rule}", f"{self.label(spec)}, {rule}"
                self.estimators.append(replace(spec, name=name, label=label))

    def _task(self, key: str) -> Task:
        dataset = self.datasets[key]
        classes = dataset.groups
        if classes is None or classes.nunique() < 2:
            raise InputError(
                f"It needs two or more classes in data set {key!r}. Set that data "
                "set's `group` to the column of its sample sheet that holds them."
            )
        members = {name: np.flatnonzero(classes == name) for name in sorted(set(classes))}
        if small := [name for name, rows in members.items() if len(rows) < 3]:
            raise InputError(
                f"Each class needs 2 samples to train and 1 to test, but data "
                f"set {key!r} has fewer of {listing(small)}. Exclude or merge such classes."
            )
        sizes = {
            name: min(max(round(self.options["train_fraction"] * len(rows)), 2), len(rows) - 1)
            for name, rows in members.items()
        }
        # Refuse now what would otherwise stop a split.
        genes = self.options.get("genes")
        # A gene that one class alone expresses is a marker, so only all samples count here.
        values = all_samples(dataset).values
        chosen = select_genes(values, classes, genes) if genes else None
        complete_values(dataset, chosen)
        return Task(values, classes, members, sizes)

    def factors(self, setting: str) -> dict[str, str | float]:
        return {"dataset": setting}

    def overlap(self, setting: str) -> float:
        task = self.settings[setting]
        return len(task.values) / sum(task.train_sizes.values()) - 1

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        task = self.settings[setting]
        train = np.zeros(len(task.values), dtype=bool)
        for name, rows in task.members.items():
            train[rng.permutation(rows)[: task.train_sizes[name]]] = True
        data, classes = self._features(task, train), task.classes.to_numpy(dtype=str)

        def score(spec: EstimatorSpec) -> dict[str, float]:
            model = self._model(spec, random_state).fit(data[train], classes[train])
            return {"accuracy": float((model.predict(data[~train]) == classes[~train]).mean())}

        return score

    def _features(self, task: Task, train: np.ndarray) -> Floats:
        """Selected and scaled by the training rows alone: otherwise accuracy would be inflated."""
        values = task.values
        if genes := self.options.get("genes"):
            values = values[select_genes(values[train], task.classes[train], genes)["gene"]]
        data = values.to_numpy(dtype=float)
        if not self.options["scale"]:
            return data
        return data / np.where(np.ptp(data[train], axis=0) > 0, data[train].std(axis=0, ddof=1), 1)

    def _model(self, spec: EstimatorSpec, random_state: int) -> Any:
        if spec.method == "rda":
            return FriedmanRDA(**spec.params, random_state=random_state)
        covariance = model_covariance(spec, random_state)
        rule, keep = _RULES[spec.name.rpartition("_")[2]], self.options["keep_constant"]
        return rule(covariance, keep_constant=keep, random_state=random_state)

    def details(self) -> dict[str, pd.DataFrame]:
        rows = [
            (key, name, size, len(task.members[name]) - size)
            for key, task in self.settings.items()
            for name, size in task.train_sizes.items()
        ]
        columns = ["data set", "class", "training samples", "test samples"]
        return {"classes": pd.DataFrame(rows, columns=columns)} | note_table(self.datasets, [])
