"""Risk of the mean estimators on simulated data (Wang et al., section 4)."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import toeplitz

from shrinkcov.arrays import Floats
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.mean.moments import sample_moments
from shrinkcov.seeds import derive_seed
from shrinkcov.studies.base import Metric, RepeatedStudy, Trial, averaged
from shrinkcov.studies.mean_methods import mean_label, mean_method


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


class MeanSimulation(RepeatedStudy):
    """The loss is equation 4.10, scaled so that the sample mean has risk 1."""

    def __init__(self, name: str, options: Mapping[str, Any], *inputs: Any) -> None:
        super().__init__(name, options, *inputs)
        self._methods = {
            spec.name: mean_method(spec, min(options["n"])) for spec in self.estimators
        }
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
        self._designs = {str(design): design for design in designs}
        self._variances = gene_variances(options["variances"], options["p"])

    def label(self, estimator: str) -> str:
        return next(mean_label(spec) for spec in self.estimators if spec.name == estimator)

    def settings(self) -> list[str]:
        return list(self._designs)

    def factors(self, setting: str) -> dict[str, str | float]:
        return self._designs[setting]._asdict()

    def metrics(self) -> dict[str, Metric]:
        return {"risk": Metric("Scaled loss (sample mean: 1)")}

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        design = self._designs[setting]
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
