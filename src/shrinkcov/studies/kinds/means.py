"""The mean estimators on real and on simulated data (Wang et al., sections 5 and 4)."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz

from shrinkcov.arrays import Floats
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.errors import InputError, listing
from shrinkcov.mean import rules
from shrinkcov.mean.rules import Moments, sample_moments
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.seeds import derive_seed
from shrinkcov.studies.base import Metric, RepeatedStudy, Trial, averaged
from shrinkcov.studies.inputs import complete_values, named, note_table

_LABELS = {
    "sample": "Sample mean",
    "wang": "Wang",
    "james_stein": "James-Stein",
    "berger_bock": "Berger-Bock",
    "tong": "Tong",
    "chetelat_wells": "Chételat-Wells",
}
_CHOICES: dict[str, tuple[object, ...]] = {
    "Q": ("loss", "identity", "estimated"),
    "target": rules.TARGETS,
    "precision": rules.PRECISIONS,
    "positive_part": (False, True),
}


class MeanStudy(RepeatedStudy):
    """The methods are checked once, so that a replicate runs their formulas alone."""

    def _prepare_methods(self, least_samples: int) -> None:
        for spec in self.estimators:
            for key, value in spec.params.items():
                if value not in _CHOICES[key]:
                    raise InputError(
                        f"Estimator {spec.name!r}: {key} is {value!r}. Choose from "
                        f"{listing(_CHOICES[key])}."
                    )
            if least_samples < (needed := rules.MIN_SAMPLES.get(spec.method, 2)):
                raise InputError(
                    f"Estimator {spec.name!r} needs at least {needed} samples, but the study has a "
                    f"size of {least_samples}. Raise the size or drop the estimator."
                )
        self._methods = {spec.name: _method(spec) for spec in self.estimators}

    def label(self, spec: EstimatorSpec) -> str:
        """The method's name, with its target if that is set, unless the user chose another name."""
        target = spec.params.get("target")
        if spec.label or spec.name not in (spec.method, f"{spec.method}_{target}"):
            return spec.label or spec.name
        return _LABELS[spec.method] + (f" (to {target.replace('_', ' ')})" if target else "")


def _method(spec: EstimatorSpec) -> Callable[[Moments, Floats], Floats]:
    """It takes a sample's moments, and the diagonal of the Q in the study's loss."""
    if spec.method == "sample":
        return lambda moments, _: moments.mean
    params = dict(spec.params)
    weights = params.pop("Q", "loss")
    rule = partial(getattr(rules, f"{spec.method}_rule"), **params)
    if spec.method not in ("wang", "berger_bock"):
        return lambda moments, _: rule(moments)
    if weights == "estimated":
        return lambda moments, _: rule(moments, rules.inverse_variances(moments))
    if weights == "identity":
        return lambda moments, Q: rule(moments, Q**0)
    return rule


class Split(NamedTuple):
    """One setting: a group's values on some genes, and how many samples train."""

    group: str
    values: Floats
    train_size: int
    n_genes: int  # as asked for; `values` lacks those that the group does not express


class MeanHoldout(MeanStudy):
    """How much closer than the training mean an estimate lies to the held-out samples' mean."""

    def prepare(self) -> None:
        self.metrics = {"epr": Metric("Gain over the sample mean (EPR)", better="higher")}
        sizes, groups = self.options["train_sizes"], self.dataset.groups
        self._prepare_methods(min(sizes))
        chosen = self.chosen_genes() if self.options.get("genes") else None
        self._values = complete_values(self.dataset, chosen)
        if groups is None:
            groups = pd.Series("all samples", index=self._values.index)
        names = named(groups, self.options.get("groups"))
        self._members = {group: groups.index[groups == group] for group in names}
        self._notes: list[str] = []
        values = {group: self._expressed(group) for group in names}
        self.settings = {
            f"{group}, {count} genes, n={size}": Split(group, values[group][:, :count], size, count)
            for group, members in self._members.items()
            for count in self._gene_counts()
            for size in sizes
            if size < len(members)
        }
        if not self.settings:
            largest = max(map(len, self._members.values()))
            raise InputError(
                f"The largest group has {largest} samples, so training on "
                f"{min(sizes)} leaves none to test. Lower `train_sizes`."
            )

    def _expressed(self, group: str) -> Floats:
        cohort = Cohort(self.dataset, self._members[group])
        self._notes += [f"{group}: {note}" for note in cohort.omissions(self._values.columns)]
        if (genes := cohort.usable(self._values.columns)).empty:
            raise InputError(f"No gene is left in {self._notes[-1]} Change `genes` or `groups`.")
        values = np.ascontiguousarray(cohort.values[genes], dtype=float)
        if not self.options["scale_genes"]:
            return values
        return values / np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1)

    def _gene_counts(self) -> list[int]:
        selected = self._values.shape[1]
        counts = self.options.get("gene_counts", [selected])
        if max(counts) > selected:
            raise InputError(
                f"`gene_counts` asks for {max(counts)} genes, but only "
                f"{selected} are selected ({listing(self._values.columns, 3)}). Lower it, or "
                "raise `top` under `genes`."
            )
        return counts

    def factors(self, setting: str) -> dict[str, str | float]:
        group, _, size, n_genes = self.settings[setting]
        return {"group": group, "genes": n_genes, "n": size}

    def overlap(self, setting: str) -> float:
        _, values, size, _ = self.settings[setting]
        # The EPR compares two means, so the smaller part of a split sets how alike two splits are.
        # Test over training size would make 10,000 splits count for less than one.
        smaller, larger = sorted([size, len(values) - size])
        return smaller / larger

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        _, values, size, _ = self.settings[setting]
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
        rows = []
        for group, members in self._members.items():
            sizes = [str(size) for size in self.options["train_sizes"] if size < len(members)]
            rows.append((group, len(members), ", ".join(sizes) or "none: too few samples"))
        table = pd.DataFrame(rows, columns=["group", "samples", "training sizes"])
        return {"groups": table} | note_table(self.datasets, self._notes)


def _squared_norm(vector: Floats) -> float:
    return float(vector.dot(vector))


class MeanModel(NamedTuple):
    """The factors of one setting."""

    means: str
    tau: float
    errors: str
    correlation: str
    rho: float
    n: int

    def __str__(self) -> str:
        dependence = f"{self.correlation} rho={self.rho:g}, " if self.rho else ""
        return f"{self.means} tau={self.tau:g}, {self.errors}, {dependence}n={self.n}"


class MeanSimulation(MeanStudy):
    """The loss is equation 4.10, scaled so that the sample mean has risk 1."""

    def prepare(self) -> None:
        options = self.options
        self.metrics = {"risk": Metric("Scaled loss (sample mean: 1)")}
        self._prepare_methods(min(options["n"]))
        dependences = [
            (structure, rho)
            for structure, values in options.get("correlations", {}).items()
            for rho in values
        ] or [("none", 0)]
        designs = [
            MeanModel(means, tau, errors, structure, rho, n)
            for means, tau, errors, (structure, rho), n in product(
                options["means"], options["tau"], options["errors"], dependences, options["n"]
            )
        ]
        self.settings = {str(design): design for design in designs}
        self._variances = gene_variances(options["variances"], options["p"])

    def factors(self, setting: str) -> dict[str, str | float]:
        return self.settings[setting]._asdict()

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        design = self.settings[setting]
        truth, data = draw_sample(design, self._variances, rng)
        if not (count := self.options.get("samples_per_truth")):
            return self._trial(truth, data)
        same = np.random.default_rng(derive_seed(self.seed, self.seed_name, setting))
        samples = (draw_sample(design, self._variances, same) for _ in range(count))
        return averaged([self._trial(truth, data - other + truth) for other, data in samples])

    def _trial(self, truth: Floats, data: Floats) -> Trial:
        moments, Q = sample_moments(data), 1 / self._variances

        def score(spec: EstimatorSpec) -> dict[str, float]:
            error = self._methods[spec.name](moments, Q) - truth
            return {"risk": float((Q * error) @ error) * len(data) / len(Q)}

        return score


def gene_variances(kind: str, p: int) -> Floats:
    """All 1, or in ascending order a fifth at 1, two fifths at 3 and two fifths at 10."""
    if kind == "equal":
        return np.ones(p)
    return np.array([1.0, 3, 3, 10, 10])[np.arange(p) * 5 // p]


def draw_sample(
    design: MeanModel, variances: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """A true mean and samples around it. Random means are drawn anew each time."""
    p = len(variances)
    if design.means == "random":
        truth = design.tau * rng.standard_normal(p)
    else:
        truth = design.tau * np.where(np.arange(p) < p // 2, 1.0, -1.0)
    if design.errors == "normal":
        errors = rng.standard_normal((design.n, p))
    else:
        df = int(design.errors.removeprefix("t"))
        errors = rng.standard_t(df, (design.n, p)) * np.sqrt((df - 2) / df)
    if design.rho:
        errors = errors @ _correlation_root(design.correlation, design.rho, p)
    return truth, truth + errors * np.sqrt(variances)


@lru_cache(maxsize=1)
def _correlation_root(structure: str, rho: float, p: int) -> Floats:
    lags = np.arange(p) if structure == "autoregressive" else np.minimum(np.arange(p), 1)
    values, vectors = np.linalg.eigh(toeplitz(rho**lags))
    return (vectors * np.sqrt(values)) @ vectors.T
