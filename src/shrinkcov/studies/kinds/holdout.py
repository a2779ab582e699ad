"""Estimators fitted to part of a real data set and scored on the rest, over many splits."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.covariance.linalg.memory import require_dense_memory
from shrinkcov.covariance.registry import EstimatorSpec, estimator_label, name_of
from shrinkcov.errors import InputError, listing, within
from shrinkcov.pairs.group_data import GroupData, GroupFitter, takes_gaps, with_symbols
from shrinkcov.pairs.reference import NOTHING_LEFT
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import MIN_GROUP, Cohort
from shrinkcov.preparing.genes import select_expressed
from shrinkcov.problems import Problem, recording
from shrinkcov.seeds import derive_random_state
from shrinkcov.studies.base import RepeatedStudy, Trial
from shrinkcov.studies.inputs import NEEDS_GROUPS, GroupStudy, refuse_gaps
from shrinkcov.studies.losses import MIN_TEST_SAMPLES, NORMS, Loss, SplitScore, metric_of
from shrinkcov.studies.splits import SplitDesign, draw_training, has_few_gaps, split_parts
from shrinkcov.studies.tuning import Choice, Tuner

MIN_SIDE = 2


@dataclass(frozen=True)
class _Setting:
    group: str
    cohort: Cohort
    design: SplitDesign
    n_train: int  # units, as is n_test
    n_test: int  # In a learning curve, what the largest training part leaves.
    complete: bool  # whether the test parts have no gaps, once the few that may be are filled

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Masks of the training and the test samples. `n_train` does not change the latter."""
        most = self.design.n_units - self.n_test
        largest = training = draw_training(self.cohort, lambda: self.design.split(most, rng))
        if self.n_train < most:
            subset = partial(self.design.subset, largest, self.n_train, rng)
            training = draw_training(self.cohort, subset)
        return training, ~largest

    def usable(self, metrics: list[Loss]) -> list[Loss]:
        """Those without an `obstacle`."""
        return [loss for loss in metrics if not self.obstacle(loss)]

    def obstacle(self, loss: Loss) -> str:
        """Why a metric cannot be had here, or nothing."""
        metric = name_of(loss)
        if metric not in NORMS and not self.complete:
            return f"{metric} needs complete data."
        if metric == "true_squared_error" and self.design.quotas is not None:
            return f"{metric} needs the groups in proportion, not counts for each."
        if self.n_test < MIN_TEST_SAMPLES.get(metric, 0):
            return f"{metric} needs a test set of at least {MIN_TEST_SAMPLES[metric]}."
        return ""


class HoldoutStudy(GroupStudy, RepeatedStudy):
    """A setting is one group of samples, or all of them with splits stratified by group.

    In a learning curve, each of these has a setting for every training size.
    """

    def prepare(self) -> None:
        if self.dataset.groups is None and self.options["per_group"] is True:
            raise InputError(f"`per_group` {NEEDS_GROUPS}")
        self._pooled = len(self.cohorts) < len(self.groups)
        self._is_curve = isinstance(self.options["train"], list)
        self._unit = "subjects" if self.options.get("subject") else "samples"
        self._selection = self.chosen_genes()
        require_dense_memory(len(self._selection), copies=8)
        self.settings = dict(item for group in self.cohorts for item in self._settings_of(group))
        wanted, plans = self.options["metrics"], list(self.settings.values())
        usable = {loss for plan in plans for loss in plan.usable(wanted)}
        if not usable:
            raise InputError(f"{plans[0].obstacle(wanted[0])} Add 'frobenius'.")
        self.metrics = {name_of(loss): metric_of(loss) for loss in wanted if loss in usable}

    def _settings_of(self, group: str) -> Iterator[tuple[str, _Setting]]:
        cohort, groups, train = self.cohorts[group], self.dataset.groups, self.options["train"]
        design, genes = self._design(cohort.samples), cohort.usable(self._selection["gene"])
        if isinstance(train, Mapping):
            design = design.with_quotas(None if groups is None else groups[cohort.samples], train)
        possible = cohort.genes if self.options["select_on"] == "training" else genes
        complete = has_few_gaps(cohort, possible)
        sizes = sorted(map(design.training_units, train if self._is_curve else [train]))
        for size in reversed(sizes):
            self._check_size(group, design.n_units, size)
        for size in sizes:
            name = f"{group}, train={size}" if self._is_curve else group
            plan = _Setting(group, cohort, design, size, design.n_units - sizes[-1], complete)
            self._check_covariates(name, plan)
            yield name, plan
        self._check_genes(group, cohort, genes)

    def seeds(self, setting: str, replicate: int) -> tuple[np.random.Generator, int]:
        return super().seeds(self.settings[setting].group, replicate)

    def factors(self, setting: str) -> dict[str, str | float]:
        plan = self.settings[setting]
        return {"group": plan.group, "train": plan.n_train} if self._is_curve else {}

    def overlap(self, setting: str) -> float:
        plan = self.settings[setting]
        return plan.n_test / (plan.design.n_units - plan.n_test)

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        plan = self.settings[setting]
        training, test = plan.draw(rng)
        if self.options["select_on"] == "training":
            genes = self._select_without(plan.cohort, plan.cohort.samples[test])
        else:
            genes = self._selection["gene"]
        # All sizes of a learning curve are scored on the same values of the same genes.
        data, values = split_parts(plan.cohort, plan.cohort.usable(genes), ~test, plan.complete)
        if not (training | test).all():
            data, _ = split_parts(plan.cohort, data.genes, training, complete_test=False)
        score = SplitScore(values, training, plan.design, test)
        metrics = plan.usable(self.options["metrics"])
        data = self._with_reference(data, plan.cohort, plan.cohort.samples[test])
        fitter = GroupFitter(data, random_state)

        def run(spec: EstimatorSpec) -> dict[str, Any]:
            if spec.borrows and data.reference is None:
                warnings.warn(NOTHING_LEFT, stacklevel=1)
            chosen, seconds = self._tune(spec, data, plan, random_state)
            fit = fitter.fit(spec.with_params(chosen))
            record = {"seconds": seconds + fit.seconds, "chosen": chosen}
            return record | score(fit.covariance, metrics)

        return run

    def _tune(self, spec: EstimatorSpec, data: GroupData, plan: _Setting, seed: int) -> Choice:
        if not spec.tune:
            return Choice({}, 0.0)
        scored = data.rotated if plan.complete else data.rotated_measured
        design, metric = self._design(scored.index), plan.usable(self.options["metrics"])[0]
        tuner = Tuner(data.table_for(spec), scored.to_numpy(), design, metric, seed)
        return tuner.choose(data.supplied(spec))

    def details(self) -> dict[str, pd.DataFrame]:
        splits = [
            {
                "setting": name,
                "samples": len(plan.cohort.samples),
                f"training {self._unit}": plan.n_train,
                f"test {self._unit}": plan.n_test,
                "note": " ".join(self._notes(plan)),
            }
            for name, plan in self.settings.items()
        ]
        genes = with_symbols(self._selection, self.dataset.symbols)
        columns = ["setting", "replicate", "sample", "part"]
        samples = pd.DataFrame(self._split_samples(), columns=columns)
        return {"splits": pd.DataFrame(splits), "genes": genes, "split_samples": samples}

    def _split_samples(self) -> Iterator[tuple[str, int, str, str]]:
        for (name, plan), replicate in product(self.settings.items(), range(self.count)):
            masks = plan.draw(self.seeds(name, replicate)[0])
            for part, mask in zip(("train", "test"), masks, strict=True):
                yield from ((name, replicate, sample, part) for sample in plan.cohort.samples[mask])

    def network_data(self) -> dict[str, GroupData]:
        return {group: self._network_data(group) for group in self.cohorts}

    def _network_data(self, group: str) -> GroupData:
        """All of a group's samples, with the parameters that they choose and a note on each."""
        cohort = self.cohorts[group]
        data = self._with_reference(GroupData.of_cohort(cohort, self._selection["gene"]), cohort)
        seed = derive_random_state(self.seed, self.seed_name, group)
        tuned, notes, problems = {}, list(data.notes), list[Problem]()
        for spec in (spec for spec in self.estimators if spec.tune):
            setting = next(name for name, plan in self.settings.items() if plan.group == group)
            with recording(estimator_label(spec.name), problems):
                choose = partial(self._tune, spec, data, self.settings[setting], seed)
                depends = [spec, *map(Path, self.files(setting))]
                params, _ = self.remember(group, f"tuning of {spec.name}", depends, choose)
                tuned[spec.name] = params
                chosen = ", ".join(f"{key}={value}" for key, value in params.items())
                notes.append(f"{estimator_label(spec.name)} was tuned on all samples: {chosen}.")
        for label, status, message in problems:
            notes.append(f"{label}{' was not tuned' if status == 'failed' else ''}: {message}")
        return replace(data, tuned=tuned, notes=tuple(notes))

    def _with_reference(
        self, data: GroupData, cohort: Cohort, test: pd.Index | None = None
    ) -> GroupData:
        if self.reference is None:
            return data
        mixed = self._pooled and self.dataset.group not in cohort.covariates
        values = self.reference.values(cohort.samples, data.genes, test, keep_group_means=mixed)
        return replace(data, reference=values)

    def _select_without(self, cohort: Cohort, test: pd.Index) -> pd.Series:
        """Rank on all that the test subjects did not give: F and Kruskal-Wallis need the groups."""
        hidden = list(self.subjects.index[self.subjects.isin(self.subjects[test])])
        return select_expressed(self.dataset, [cohort], self.options["genes"], hidden)["gene"]

    def _design(self, samples: pd.Index) -> SplitDesign:
        groups = self.dataset.groups
        return SplitDesign.of(self.subjects[samples], None if groups is None else groups[samples])

    def _check_size(self, name: str, total: int, n_train: int) -> None:
        if min(n_train, total - n_train) >= MIN_SIDE:
            return
        remedies = []
        if total >= 2 * MIN_SIDE:
            remedies.append(f"set `train` to a count from {MIN_SIDE} to {total - MIN_SIDE}")
        if len(self.cohorts) > 1:
            remedies += ["leave the group out of `groups`", "pool groups with `per_group: false`"]
        remedy = ", or ".join(remedies) or "use more samples, or `shrinkcov estimate` for one fit"
        raise InputError(
            f"Setting {name!r} has {total} {self._unit} and `train` asks for {n_train}, but a "
            f"split needs at least {MIN_SIDE} on each side. To go on, {remedy}."
        )

    def _check_covariates(self, name: str, plan: _Setting) -> None:
        with within(f"In the training part of setting {name!r}: "):
            training, _ = plan.draw(np.random.default_rng(0))
            Adjustment(plan.cohort.covariates[training])

    def _check_genes(self, name: str, cohort: Cohort, genes: pd.Index) -> None:
        if genes.empty:
            why = " ".join(cohort.omissions(self._selection["gene"]))
            raise InputError(f"Setting {name!r} has no gene. {why} Change `genes` or `groups`.")
        has_gaps = cohort.values[genes].isna().any(axis=None)
        if has_gaps and (unable := [s.name for s in self.estimators if not takes_gaps(s)]):
            remedy = "use only 'corshrink', which takes missing values, or drop the gene"
            refuse_gaps(cohort.values[genes], listing(unable), remedy)

    def _notes(self, plan: _Setting) -> list[str]:
        cohort = plan.cohort
        notes = [plan.obstacle(loss) for loss in self.options["metrics"]]
        notes += cohort.notes(self._selection["gene"])
        if self.reference:
            notes.append(self.reference.describe(cohort.samples))
        if self._pooled:
            if self.dataset.group not in cohort.covariates:
                notes.append("Groups are pooled, so their differences add to the covariance.")
            if self.options["per_group"] == "auto":
                sizes = {name: self.n_subjects(ids) for name, ids in self.groups.items()}
                small = listing(name for name, size in sizes.items() if size < MIN_GROUP)
                notes.append(f"Too small to study alone (under {MIN_GROUP}): {small}.")
        return [note for note in notes if note]
