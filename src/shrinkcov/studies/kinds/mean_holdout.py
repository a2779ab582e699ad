"""Mean estimators on repeated splits of real data (Wang et al., section 5)."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.errors import InputError, listing
from shrinkcov.mean.moments import sample_moments
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.studies.base import Metric, RepeatedStudy, Trial
from shrinkcov.studies.mean_methods import mean_label, mean_method
from shrinkcov.studies.model_inputs import complete_values, note_table, omissions


class Split(NamedTuple):
    """One setting: a group's values on some genes, and how many samples train."""

    group: str
    values: Floats
    train_size: int
    n_genes: int  # as asked for; `values` lacks those that the group does not express


class MeanHoldout(RepeatedStudy):
    """How much closer than the training mean an estimate lies to the held-out samples' mean."""

    def __init__(self, name: str, options: Mapping[str, Any], *inputs: Any) -> None:
        super().__init__(name, options, *inputs)
        sizes = options["train_sizes"]
        self._methods = {spec.name: mean_method(spec, min(sizes)) for spec in self.estimators}
        chosen = self.chosen_genes() if options.get("genes") else None
        self._values = complete_values(self, self.dataset, chosen)
        self._members = self._group_members()
        self._notes = omissions(self.datasets)
        values = {group: self._expressed(group) for group in self._members}
        self._splits = {
            f"{group}, {count} genes, n={size}": Split(group, values[group][:, :count], size, count)
            for group, members in self._members.items()
            for count in self._gene_counts()
            for size in sizes
            if size < len(members)
        }
        if not self._splits:
            largest = max(map(len, self._members.values()))
            raise self.error(
                f"the largest group has {largest} samples, so training on "
                f"{min(sizes)} leaves none to test. Lower `train_sizes`."
            )

    def _group_members(self) -> dict[str, np.ndarray]:
        groups = self.dataset.groups
        if groups is None:
            groups = pd.Series("all samples", index=self._values.index)
        present = sorted(set(groups))
        wanted = self.options.get("groups", present)
        chosen = [self.find(group, present, "groups", "the data set's groups") for group in wanted]
        return {group: np.flatnonzero(groups == group) for group in chosen}

    def _expressed(self, group: str) -> Floats:
        cohort = Cohort(self.dataset, self._values.index[self._members[group]])
        self._notes += [f"{group}: {note}" for note in cohort.omissions(self._values.columns)]
        if (genes := cohort.usable(self._values.columns)).empty:
            raise self.error(f"no gene is left in {self._notes[-1]} Change `genes` or `groups`.")
        values = np.ascontiguousarray(cohort.values[genes], dtype=float)
        if not self.options["scale_genes"]:
            return values
        return values / np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1)

    def _gene_counts(self) -> list[int]:
        selected = self._values.shape[1]
        counts = self.options.get("gene_counts", [selected])
        if max(counts) > selected:
            raise self.error(
                f"`gene_counts` asks for {max(counts)} genes, but only "
                f"{selected} are selected ({listing(self._values.columns, 3)}). Lower it, or "
                "raise `top` under `genes`."
            )
        return counts

    def label(self, estimator: str) -> str:
        return next(mean_label(spec) for spec in self.estimators if spec.name == estimator)

    def settings(self) -> list[str]:
        return list(self._splits)

    def factors(self, setting: str) -> dict[str, str | float]:
        group, _, size, n_genes = self._splits[setting]
        return {"group": group, "genes": n_genes, "n": size}

    def overlap(self, setting: str) -> float:
        _, values, size, _ = self._splits[setting]
        # The EPR compares two means, so the smaller part of a split sets how alike two splits are.
        # Test over training size would make 10,000 splits count for less than one.
        smaller, larger = sorted([size, len(values) - size])
        return smaller / larger

    def metrics(self) -> dict[str, Metric]:
        return {"epr": Metric("Gain over the sample mean (EPR)", better="higher")}

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        _, values, size, _ = self._splits[setting]
        shuffled = values[rng.permutation(len(values))]
        moments = sample_moments(shuffled[:size])
        held_out = shuffled[size:].sum(axis=0) / (len(values) - size)
        baseline = _squared_norm(moments.mean - held_out)
        identity = np.ones(len(held_out))

        def score(spec: EstimatorSpec) -> dict[str, float]:
            if baseline == 0:
                raise InputError("Training and test means are equal, so the EPR is undefined.")
            estimate = self._methods[spec.name](moments, identity)
            return {"epr": 1 - _squared_norm(estimate - held_out) / baseline}  # equation 5.11

        return score

    def details(self) -> dict[str, pd.DataFrame]:
        rows = [
            (group, len(members), ", ".join(self._train_sizes(group)) or "none: too few samples")
            for group, members in self._members.items()
        ]
        table = pd.DataFrame(rows, columns=["group", "samples", "training sizes"])
        return {"groups": table, **note_table(self._notes)}

    def _train_sizes(self, group: str) -> dict[str, None]:
        splits = self._splits.values()
        return dict.fromkeys(str(split.train_size) for split in splits if split.group == group)


def _squared_norm(vector: Floats) -> float:
    return float(vector.dot(vector))
