"""From a line of a study's `estimators` to the `covariance` parameter of a model."""

from collections.abc import Collection, Iterable
from typing import Any

from shrinkcov.covariance.registry import EstimatorSpec, make_estimator
from shrinkcov.errors import InputError


def model_covariance(spec: EstimatorSpec, random_state: int) -> Any:
    """A bare name, which a model may tune itself, or an estimator with the given parameters."""
    if not spec.params:
        return spec.method
    return make_estimator(spec.method, **{"random_state": random_state, **spec.params})


def refuse_params(specs: Iterable[EstimatorSpec], methods: Collection[str]) -> None:
    """Stop parameters from being silently ignored for `methods`, which take none."""
    for spec in specs:
        if spec.method in methods and spec.params:
            raise InputError(f"Estimator {spec.name!r} takes no `params` here. Remove them.")
