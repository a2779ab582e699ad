"""Covariance-regularised regression on Witten and Tibshirani's six scenarios."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, toeplitz

from shrinkcov.arrays import Floats
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.models.lasso import PENALTIES, coefficient_grid, covariance_penalties
from shrinkcov.studies.base import Metric, RepeatedStudy, Trial
from shrinkcov.studies.inputs import model_covariance

_LABELS = {"elastic_net": "Elastic net", "scout1": "Scout(1,1)", "scout2": "Scout(2,1)"}


class Scenario(NamedTuple):
    """y = X coefficients + noise * e, with normal X. Validation is as large as training."""

    n_train: int
    n_test: int
    noise: float
    coefficients: Floats
    covariance: Floats


def _exchangeable(p: int, shared: float, own: float) -> Floats:
    return shared + own * np.eye(p)


_DECAYING = toeplitz(0.5 ** np.arange(8))
_THREE_FACTORS = block_diag(*[_exchangeable(5, 1, 0.01)] * 3, np.eye(25))
_ONE_BLOCK = block_diag(_exchangeable(9, 0.5, 0.5), np.eye(41))

# Chi and Lange, section 5.1.
SCENARIOS = {
    1: Scenario(20, 200, 3, np.array([3, 1.5, 0, 0, 2, 0, 0, 0]), _DECAYING),
    2: Scenario(20, 200, 3, np.full(8, 0.85), _DECAYING),
    3: Scenario(100, 400, 15, np.repeat([0.0, 2, 0, 2], 10), _exchangeable(40, 0.5, 0.5)),
    4: Scenario(50, 400, 15, np.repeat([3.0, 0], [15, 25]), _THREE_FACTORS),
    5: Scenario(50, 400, 6, np.repeat([2.0, 0], [8, 42]), _ONE_BLOCK),
    6: Scenario(20, 200, 3, np.array([3, 1.5, 0, 0, 0, 0, -1, -1]), _DECAYING),
}


class Regression(RepeatedStudy):
    """Each method fits a grid on the training set, and the validation set chooses one fit."""

    labels = _LABELS

    def prepare(self) -> None:
        self.settings = {f"scenario {number}": number for number in self.options["scenarios"]}
        self.metrics = {
            "prediction_error": Metric("Mean squared prediction error"),
            "coefficient_error": Metric("Distance to the true coefficients"),
        }

    def factors(self, setting: str) -> dict[str, str | float]:
        return {"scenario": self.settings[setting]}

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        scenario = SCENARIOS[self.settings[setting]]
        sizes = scenario.n_train, scenario.n_train, scenario.n_test
        tables = [draw_table(scenario, size, rng) for size in sizes]
        train, validation, test = (table - tables[0].mean(axis=0) for table in tables)

        def score(spec: EstimatorSpec) -> dict[str, float]:
            fits = _candidate_fits(spec, train, random_state)
            best = fits[_squared_errors(fits, validation).argmin()]
            return {
                "prediction_error": float(_squared_errors(best, test)),
                "coefficient_error": float(np.linalg.norm(best - scenario.coefficients)),
            }

        return score


def draw_table(scenario: Scenario, n: int, rng: np.random.Generator) -> Floats:
    """Samples by predictors, with the response as the last column."""
    factor = np.linalg.cholesky(scenario.covariance)
    predictors = rng.standard_normal((n, len(factor))) @ factor.T
    response = predictors @ scenario.coefficients + scenario.noise * rng.standard_normal(n)
    return np.column_stack([predictors, response])


def _candidate_fits(spec: EstimatorSpec, train: Floats, random_state: int) -> Floats:
    elastic_net = spec.method == "elastic_net"
    covariance = "ridge" if elastic_net else model_covariance(spec, random_state)
    grid = covariance_penalties(covariance, train[:, :-1])
    fits = coefficient_grid(train, covariance, grid, PENALTIES, not elastic_net, random_state)
    if elastic_net:
        fits *= 1 + np.array(grid)[:, None, None]  # Zou and Hastie's factor, in place of Scout's
    return fits.reshape(-1, fits.shape[-1])


def _squared_errors(coefficients: Floats, table: Floats) -> Floats:
    return ((coefficients @ table[:, :-1].T - table[:, -1]) ** 2).mean(axis=-1)
