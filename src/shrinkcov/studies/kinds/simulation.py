"""Estimators scored against a known covariance matrix, on samples drawn from it."""

import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.covariance.fitting import Fitter
from shrinkcov.covariance.linalg.matrices import to_correlation
from shrinkcov.covariance.linalg.memory import require_dense_memory
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.seeds import derive_seed
from shrinkcov.studies.base import Metric, RepeatedStudy, Trial, averaged
from shrinkcov.studies.covariance_models import draw_samples, read_covariance, true_covariance
from shrinkcov.studies.losses import Target, metric_of
from shrinkcov.studies.oracles import ORACLES, Oracles
from shrinkcov.studies.splits import SplitDesign
from shrinkcov.studies.tuning import Tuner

# Fits an estimator or an oracle to one sample: the estimate, and a `Trial`'s other keys.
Fitting = Callable[[EstimatorSpec], tuple[Floats, dict[str, Any]]]
_EXPECTED_LIKELIHOOD = Metric("Expected log-likelihood per new sample", "higher")


class Setting(NamedTuple):
    """One combination of the study's factors."""

    model: str
    errors: str
    n: int
    p: int

    @property
    def name(self) -> str:
        errors = "" if self.errors == "normal" else f", {self.errors} errors"
        return f"{self.model}, n={self.n}, p={self.p}{errors}"


class Population(Target):
    """A true covariance matrix, and what all replicates of a setting derive from it."""

    def __init__(self, covariance: Floats, setting: Setting) -> None:
        super().__init__(covariance)
        self.setting = setting
        self.oracles = Oracles(covariance, setting.n)

    def draw(self, rng: np.random.Generator, random_state: int, metric: str) -> Fitting:
        """Draw a sample. Tuning on `metric` sees that sample alone, and never the truth."""
        data = draw_samples(self.covariance, self.setting.n, rng, self.setting.errors)
        fitter = Fitter(data, random_state)

        def fit(spec: EstimatorSpec) -> tuple[Floats, dict[str, Any]]:
            if spec.method in ORACLES:
                start = time.process_time()
                estimate = getattr(self.oracles, spec.method)(data)
                return estimate, {"seconds": time.process_time() - start}
            design = SplitDesign.of(pd.Series(range(len(data))))
            chosen, tuning = Tuner(data, data, design, metric, random_state).choose(spec)
            estimate, _, seconds = fitter.fit(spec.with_params(chosen))
            return estimate, {"seconds": tuning + seconds, "chosen": chosen}

        return fit


class SimulationStudy(RepeatedStudy):
    """A setting for every combination of `models`, `errors`, `n` and `p`."""

    labels = oracles = ORACLES
    _population: Population | None = None  # the latest alone: at p = 1,000 each takes 16 MB

    def prepare(self) -> None:
        own = [model for model in self.options["models"] if not isinstance(model, str)]
        self._truth_files = {model["name"]: model["covariance"] for model in own}
        self._truths = {name: read_covariance(path) for name, path in self._truth_files.items()}
        settings: list[Setting] = []
        for model in self.options["models"]:
            name = model if isinstance(model, str) else model["name"]
            p = [len(self._truths[name])] if name in self._truths else self.options["p"]
            require_dense_memory(max(p), copies=8)
            factors = product([name], self.options["errors"], self.options["n"], p)
            settings += map(Setting._make, factors)
        self.settings = {setting.name: setting for setting in settings}
        self.metrics = {name: metric_of(name) for name in self.options["metrics"]}
        if "log_likelihood" in self.metrics:
            self.metrics["log_likelihood"] = _EXPECTED_LIKELIHOOD

    def factors(self, setting: str) -> dict[str, str | float]:
        return self.settings[setting]._asdict()

    def files(self, setting: str) -> list[str]:
        truth = self._truth_files.get(self.settings[setting].model)
        return super().files(setting) + ([truth] if truth else [])

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        plan = self.settings[setting]
        if not (count := self.options.get("samples_per_truth")):
            return self._trial(self._population_of(plan), rng, random_state)
        population = self._draw_population(plan, rng)
        same = np.random.default_rng(derive_seed(self.seed, self.seed_name, setting))
        return averaged([self._trial(population, same, random_state) for _ in range(count)])

    def _trial(self, population: Population, rng: np.random.Generator, random_state: int) -> Trial:
        fit = population.draw(rng, random_state, self.options["metrics"][0])

        def run(spec: EstimatorSpec) -> dict[str, Any]:
            estimate, record = fit(spec)
            return record | population(estimate, self.options["metrics"])

        return run

    def details(self) -> dict[str, pd.DataFrame]:
        if not self.options["eigenvalues"]:
            return {}
        rows = [row for setting in self.settings.values() for row in self._eigenvalues(setting)]
        columns = ["setting", "estimator", "rank", "eigenvalue", "true eigenvalue"]
        return {"eigenvalues": pd.DataFrame(rows, columns=columns)}

    def _eigenvalues(self, setting: Setting) -> list[tuple[str, str, int, float, float]]:
        """The largest eigenvalues of the correlation matrices, on the first replicate's sample."""
        population = self._population_of(setting)
        fit = population.draw(*self.seeds(setting.name, 0), self.options["metrics"][0])
        truth = np.linalg.eigvalsh(population.correlation)[::-1]
        ranks = range(min(self.options["eigenvalues"], setting.p))
        files = list(map(Path, self.files(setting.name)))

        def eigenvalues(spec: EstimatorSpec) -> Floats:
            return np.linalg.eigvalsh(to_correlation(fit(spec)[0]))[::-1]

        rows = []
        for spec in self.estimators:
            # That replicate puts this fit's warnings and failures on record.
            with warnings.catch_warnings(action="ignore"), suppress(ValueError, ArithmeticError):
                compute = partial(eigenvalues, spec)
                values = self.remember(setting.name, spec.name, [spec, *files], compute)
                rows += [(setting.name, spec.name, i + 1, values[i], truth[i]) for i in ranks]
        return rows

    def _draw_population(self, setting: Setting, rng: np.random.Generator) -> Population:
        if setting.model in self._truths:
            return Population(self._truths[setting.model], setting)
        return Population(true_covariance(setting.model, setting.p, rng), setting)

    def _population_of(self, setting: Setting) -> Population:
        if self._population is None or self._population.setting != setting:
            # Without the study's name, so that studies that divide one figure share their truth.
            rng = np.random.default_rng(derive_seed(self.seed, setting.model, setting.p))
            self._population = self._draw_population(setting, rng)
        return self._population
