"""Choosing an estimator's parameters by cross-validation inside its training samples."""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.fitting import Fitter
from shrinkcov.covariance.registry import FOLDS, EstimatorSpec, name_of
from shrinkcov.errors import InputError
from shrinkcov.problems import Problem, recording
from shrinkcov.studies.losses import Loss, SplitScore, metric_of
from shrinkcov.studies.splits import SplitDesign

# These need a true covariance's inverse, which no fold has. The likelihood also judges an inverse.
_STAND_INS: dict[Loss, Loss] = dict.fromkeys(["stein", "partial_absolute_error"], "log_likelihood")


class Choice(NamedTuple):
    """The best of the values in `tune`, and the CPU seconds that the search's fits took."""

    params: dict[str, Any]
    seconds: float


class _Fold(SplitScore):
    """A fold may have just two samples: too few for its own noise or variances."""

    _noise = 0.0  # It is the same for all candidates.

    @cached_property
    def _variances(self) -> Floats:
        return np.where(np.ptp(self.data, axis=0) > 0, self.data.var(axis=0, ddof=1), 0)


@dataclass(frozen=True)
class Tuner:
    """Cross-validation on `metric`. It fits to rows of `table`, and scores on those of `values`."""

    table: Any
    values: Floats
    design: SplitDesign
    metric: Loss
    random_state: int

    def choose(self, spec: EstimatorSpec) -> Choice:
        """The combination with the best mean over the folds; among equals, the first."""
        if not spec.tune:
            return Choice({}, 0.0)
        grid = [dict(zip(spec.tune, row, strict=True)) for row in product(*spec.tune.values())]
        metric = _STAND_INS.get(self.metric, self.metric)
        sign = 1 if metric_of(metric).better == "lower" else -1
        losses: list[list[float]] = [[] for _ in grid]
        problems: list[Problem] = []
        seconds = 0.0
        for held_out in self._folds():
            fitter = Fitter(self.table[~held_out], self.random_state)
            score = _Fold(self.values, ~held_out, self.design)
            for params, found in zip(grid, losses, strict=True):
                if math.inf not in found:  # A candidate that has lost for good is not fitted again.
                    loss = math.inf
                    with recording(str(params), problems):
                        fit = fitter.fit(spec.with_params(params))
                        seconds += fit.seconds
                        loss = sign * score.measure(fit.covariance, metric)
                    found.append(math.inf if math.isnan(loss) else loss)
        means = list(map(fmean, losses))
        if failed := [problem for problem in problems if problem.status == "failed"]:
            if len(failed) == len(grid):
                raise InputError(f"Tuning failed for every value. {failed[0].message}")
            message = f"Tuning left out {failed[0].estimator}, which failed: {failed[0].message}"
            warnings.warn(message, stacklevel=2)
        if min(means) == math.inf:
            raise InputError(f"No value in `tune` gave a finite {name_of(metric)}.")
        return Choice(grid[int(np.argmin(means))], seconds)

    def _folds(self) -> list[np.ndarray]:
        """Masks of the held-out samples. A covariance needs two on each side."""
        count = min(FOLDS, self.design.n_units // 2)
        if count < 2:
            raise InputError(
                f"Tuning needs 4 training samples or subjects, but has {self.design.n_units}."
            )
        order = self.design.shuffled(np.random.default_rng(self.random_state))
        return [np.isin(self.design.units, units) for units in np.array_split(order, count)]
