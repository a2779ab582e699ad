"""Fitting several estimators to one data set without repeating shared work."""

import time
import warnings
from typing import Any, NamedTuple

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.own import own_fit
from shrinkcov.covariance.registry import SCIKIT_LEARN, EstimatorSpec, make_estimator
from shrinkcov.parameters import require_flag


class Fit(NamedTuple):
    """An estimate, the fitted estimator behind it, and the CPU time it takes on its own."""

    covariance: Floats
    estimator: Any  # for MSGCor, the uncorrected MSG; None for a user's own
    seconds: float


class Fitter:
    """Fits estimators to `data` with one seed. MSG, MSGCor and Stacked share MSG's fit."""

    def __init__(self, data: Any, random_state: int) -> None:
        self.data = data
        self.random_state = random_state
        self._shared: dict[str, tuple[Fit, list[warnings.WarningMessage]]] = {}

    def fit(self, spec: EstimatorSpec) -> Fit:
        """The same estimate as `make_estimator(...).fit(data)` gives."""
        if spec.is_own:
            covariance, seconds = own_fit(spec, self.data, self.random_state)
            return Fit(covariance, None, seconds)
        estimator = make_estimator(
            spec.method, **{"random_state": self.random_state, **spec.params}
        )
        if spec.method.startswith(SCIKIT_LEARN):
            from shrinkcov.covariance.linalg.memory import require_dense_memory

            require_dense_memory(np.shape(self.data)[1], copies=6)
        if spec.method == "stacked":
            return self._stacked_fit(estimator)
        params = estimator.get_params(deep=False)
        if "positive_definite" not in params:
            return self._timed_fit(estimator)
        correct = require_flag("positive_definite", params.pop("positive_definite"))
        with np.printoptions(threshold=2**62, floatmode="unique"):
            key = f"{type(estimator).__name__}{params!r}"
        if key not in self._shared:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                fit = self._timed_fit(estimator.set_params(positive_definite=False))
            self._shared[key] = fit, caught
        fit, caught = self._shared[key]
        for warning in caught:
            warnings.warn(warning.message, stacklevel=2)
        if not correct:
            return fit
        from shrinkcov.covariance.linalg.floors import floor_eigenvalues

        start = time.process_time()
        corrected = floor_eigenvalues(fit.covariance)
        return Fit(corrected, fit.estimator, fit.seconds + time.process_time() - start)

    def _stacked_fit(self, estimator: Any) -> Fit:
        start = time.process_time()

        def fit_anchor() -> Any:
            nonlocal start
            before = time.process_time()
            anchor = self.fit(EstimatorSpec.parse("msg"))
            start += time.process_time() - before - anchor.seconds  # as if it had been fitted now
            return anchor.estimator

        estimator._fit_sharing(self.data, fit_anchor)
        return Fit(estimator.covariance_, estimator, time.process_time() - start)

    def _timed_fit(self, estimator: Any) -> Fit:
        start = time.process_time()
        estimator.fit(self.data)
        return Fit(estimator.covariance_, estimator, time.process_time() - start)
