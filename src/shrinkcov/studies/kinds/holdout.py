"""Estimators fitted to part of a real data set and scored on the rest, over many splits."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.covariance.linalg.memory import require_dense_memory
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.errors import listing
from shrinkcov.pairs.group_data import GroupData, GroupFitter, takes_gaps, with_symbols
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.genes import select_expressed
from shrinkcov.studies.base import Metric, RepeatedStudy, Trial
from shrinkcov.studies.losses import NORMS, metric_of
from shrinkcov.studies.members import choose_genes, chosen_groups, cohorts, subjects
from shrinkcov.studies.reference import NOTHING_LEFT, Reference
from shrinkcov.studies.split_parts import draw_split, has_few_gaps, split_parts
from shrinkcov.studies.split_score import MIN_TEST_SAMPLES, SplitScore
from shrinkcov.studies.splits import Design

LEAST_GROUP = 10  # samples, or subjects, in every group for `per_group: auto` to keep them apart
LEAST_SIDE = 2


@dataclass(frozen=True)
class _Setting:
    cohort: Cohort
    design: Design
    n_train: int  # units, as is n_test
    complete: bool  # whether the test parts have no gaps, once the few that may be are filled

    @property
    def n_test(self) -> int:
        return self.design.n_units - self.n_train


class HoldoutStudy(RepeatedStudy):
    """A setting is one group of samples, or all of them with splits stratified by group."""

    def settings(self) -> list[str]:
        return list(self._settings)

    def metrics(self) -> dict[str, Metric]:
        wanted = self.options["metrics"]
        usable = {name for setting in self._settings for name in self._metrics_of(setting)}
        if not usable:
            raise self.error(f"{self._obstacle(self.settings()[0], wanted[0])} Add 'frobenius'.")
        return {name: metric_of(name) for name in wanted if name in usable}

    def overlap(self, setting: str) -> float:
        return self._settings[setting].n_test / self._settings[setting].n_train

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        plan = self._settings[setting]
        training = draw_split(plan.cohort, plan.design, plan.n_train, rng)
        if self.options["select_on"] == "training":
            genes = self._select_without(plan.cohort, plan.cohort.samples[~training])
        else:
            genes = self._selection["gene"]
        data, values = split_parts(plan.cohort, plan.cohort.usable(genes), training, plan.complete)
        score = SplitScore(values, training, plan.design)
        metrics = self._metrics_of(setting)
        data = self._with_reference(data, plan.cohort, plan.cohort.samples[~training])
        fitter = GroupFitter(data, random_state)

        def run(spec: EstimatorSpec) -> dict[str, float]:
            if spec.borrows and data.reference is None:
                warnings.warn(NOTHING_LEFT, stacklevel=1)
            fit = fitter.fit(spec)
            return {"seconds": fit.seconds, **score(fit.covariance, metrics)}

        return run

    def details(self) -> dict[str, pd.DataFrame]:
        unit = "subjects" if self.options.get("subject") else "samples"
        splits = [
            {
                "setting": name,
                "samples": len(plan.cohort.samples),
                f"training {unit}": plan.n_train,
                f"test {unit}": plan.n_test,
                "note": " ".join(self._notes(name)),
            }
            for name, plan in self._settings.items()
        ]
        genes = with_symbols(self._selection, self.dataset.symbols)
        return {"splits": pd.DataFrame(splits), "genes": genes}

    def network_data(self) -> dict[str, GroupData]:
        genes = self._selection["gene"]
        return {
            name: self._with_reference(GroupData.of_cohort(cohort, genes), cohort)
            for name, cohort in self._cohorts.items()
        }

    def _with_reference(
        self, data: GroupData, cohort: Cohort, test: pd.Index | None = None
    ) -> GroupData:
        if self._reference is None:
            return data
        mixed = (
            self._pooled and len(self._members) > 1 and self.dataset.group not in cohort.covariates
        )
        values = self._reference.values(cohort.samples, data.genes, test, keep_group_means=mixed)
        return replace(data, reference=values)

    @cached_property
    def _reference(self) -> Reference | None:
        return Reference(self) if self.options.get("reference") else None

    def _choose_genes(self, dataset: Dataset, options: Mapping[str, Any]) -> pd.DataFrame:
        return choose_genes(self, self._cohorts, options)

    @cached_property
    def _selection(self) -> pd.DataFrame:
        selection = self.chosen_genes()
        require_dense_memory(len(selection), copies=8)
        return selection

    def _select_without(self, cohort: Cohort, test: pd.Index) -> pd.Series:
        """Rank on all that the test subjects did not give: F and Kruskal-Wallis need the groups."""
        hidden = list(self._subjects.index[self._subjects.isin(self._subjects[test])])
        return select_expressed(self.dataset, [cohort], self.options["genes"], hidden)["gene"]

    @cached_property
    def _subjects(self) -> pd.Series:
        return subjects(self)

    @cached_property
    def _members(self) -> dict[str, pd.Index]:
        return chosen_groups(self)

    @cached_property
    def _small_groups(self) -> list[str]:
        sizes = {name: self._subjects[ids].nunique() for name, ids in self._members.items()}
        return [name for name, size in sizes.items() if size < LEAST_GROUP]

    @cached_property
    def _pooled(self) -> bool:
        if self.dataset.groups is None and self.options["per_group"] is True:
            raise self.error(
                "`per_group` needs groups. Set `group` in the data set to a column of its sample "
                "sheet."
            )
        if self.options["per_group"] == "auto":
            return len(self._members) > 1 and bool(self._small_groups)
        return not self.options["per_group"]

    @cached_property
    def _cohorts(self) -> dict[str, Cohort]:
        return cohorts(self, self._pooled)

    @cached_property
    def _settings(self) -> dict[str, _Setting]:
        settings, groups = {}, self.dataset.groups
        for name, cohort in self._cohorts.items():
            ids, genes = cohort.samples, cohort.usable(self._selection["gene"])
            design = Design.of(self._subjects[ids], own := None if groups is None else groups[ids])
            if isinstance(self.options["train"], Mapping):
                design = design.with_quotas(own, self.options["train"])
            possible = cohort.genes if self.options["select_on"] == "training" else genes
            size = design.training_units(self.options["train"])
            settings[name] = _Setting(cohort, design, size, has_few_gaps(cohort, possible))
            self._check_size(name, settings[name])
            self._check_covariates(name, settings[name])
            self._check_genes(name, cohort, genes)
        return settings

    def _check_size(self, name: str, plan: _Setting) -> None:
        if min(plan.n_train, plan.n_test) >= LEAST_SIDE:
            return
        total, unit = plan.design.n_units, "subjects" if self.options.get("subject") else "samples"
        remedies = []
        if total >= 2 * LEAST_SIDE:
            remedies.append(f"set `train` to a count from {LEAST_SIDE} to {total - LEAST_SIDE}")
        if len(self._members) > 1 and not self._pooled:
            remedies += ["leave the group out of `groups`", "pool groups with `per_group: false`"]
        remedy = ", or ".join(remedies) or "use more samples, or `shrinkcov estimate` for one fit"
        raise self.error(
            f"setting {name!r} has {total} {unit} and `train` asks for {plan.n_train}, but a split "
            f"needs at least {LEAST_SIDE} on each side. To go on, {remedy}."
        )

    def _check_covariates(self, name: str, plan: _Setting) -> None:
        with self.naming(f"in the training part of setting {name!r}: "):
            training = draw_split(plan.cohort, plan.design, plan.n_train, np.random.default_rng(0))
            Adjustment(plan.cohort.covariates[training])

    def _check_genes(self, name: str, cohort: Cohort, genes: pd.Index) -> None:
        if genes.empty:
            why = " ".join(cohort.omissions(self._selection["gene"]))
            raise self.error(f"setting {name!r} has no gene. {why} Change `genes` or `groups`.")
        missing = np.argwhere(cohort.values[genes].isna().to_numpy())
        if len(missing) and (unable := [s.name for s in self.estimators if not takes_gaps(s)]):
            row, column = missing[0]
            raise self.error(
                f"gene {genes[column]!r} is missing in sample {cohort.samples[row]!r}, and "
                f"complete data are needed by {listing(unable)}. Set `missing: impute` in the data "
                "set, use only 'corshrink', which takes missing values, or drop the gene."
            )

    def _metrics_of(self, setting: str) -> list[str]:
        return [name for name in self.options["metrics"] if not self._obstacle(setting, name)]

    def _obstacle(self, setting: str, metric: str) -> str:
        """Why a metric cannot be had in this setting, or nothing."""
        plan = self._settings[setting]
        if metric not in NORMS and not plan.complete:
            return f"{metric} needs complete data."
        if metric == "true_squared_error" and plan.design.quotas is not None:
            return f"{metric} needs the groups in proportion, not counts for each."
        if plan.n_test < MIN_TEST_SAMPLES.get(metric, 0):
            return f"{metric} needs a test set of at least {MIN_TEST_SAMPLES[metric]}."
        return ""

    def _notes(self, setting: str) -> list[str]:
        notes = [self._obstacle(setting, name) for name in self.options["metrics"]]
        cohort = self._cohorts[setting]
        notes += cohort.notes(self._selection["gene"])
        if self._reference:
            notes.append(self._reference.describe(cohort.samples))
        if self._pooled and len(self._members) > 1:
            if self.dataset.group not in cohort.covariates:
                notes.append("Groups are pooled, so their differences add to the covariance.")
            if self.options["per_group"] == "auto":
                small = listing(self._small_groups)
                notes.append(f"Too small to study alone (under {LEAST_GROUP}): {small}.")
        return [note for note in notes if note]
