"""The mean estimators by their names in a config, for the studies that compare them."""

from collections.abc import Callable
from functools import partial

from shrinkcov.arrays import Floats
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.mean import rules
from shrinkcov.mean.moments import Moments

# Takes a sample's moments and the diagonal of the Q in the study's loss.
MeanMethod = Callable[[Moments, Floats], Floats]

_LABELS = {
    "sample": "Sample mean",
    "wang": "Wang",
    "james_stein": "James-Stein",
    "berger_bock": "Berger-Bock",
    "tong": "Tong",
    "chetelat_wells": "Chételat-Wells",
}
_POSITIVE_PART = {"positive_part": (False, True)}
_Q = {"Q": ("loss", "identity", "estimated")}
_CHOICES: dict[str, dict[str, tuple[object, ...]]] = {
    "sample": {},
    "wang": {**_Q, **_POSITIVE_PART},
    "james_stein": {**_POSITIVE_PART},
    "berger_bock": {**_Q, "target": rules.TARGETS, "precision": rules.PRECISIONS, **_POSITIVE_PART},
    "tong": {"target": rules.TARGETS, **_POSITIVE_PART},
    "chetelat_wells": {**_POSITIVE_PART},
}


def mean_method(spec: EstimatorSpec, least_samples: int) -> MeanMethod:
    """The method that `spec` names, checked once so that a replicate runs the formula alone."""
    _check(spec, least_samples)
    if spec.method == "sample":
        return lambda moments, _: moments.mean
    params = dict(spec.params)
    weights = params.pop("Q", "loss")
    rule = partial(getattr(rules, f"{spec.method}_rule"), **params)
    if "Q" not in _CHOICES[spec.method]:
        return lambda moments, _: rule(moments)
    if weights == "estimated":
        return lambda moments, _: rule(moments, rules.inverse_variances(moments))
    if weights == "identity":
        return lambda moments, Q: rule(moments, Q**0)
    return rule


def mean_label(spec: EstimatorSpec) -> str:
    """The method's name, with its target if that is set, unless the user chose another name."""
    target = spec.params.get("target")
    if spec.name not in (spec.method, f"{spec.method}_{target}"):
        return spec.name
    return _LABELS[spec.method] + (f" (to {target.replace('_', ' ')})" if target else "")


def _check(spec: EstimatorSpec, least_samples: int) -> None:
    if spec.method not in _CHOICES:
        raise InputError(f"Unknown estimator {spec.method!r}. {suggest(spec.method, _CHOICES)}")
    choices = _CHOICES[spec.method]
    for key, value in spec.params.items():
        if key not in choices:
            hint = suggest(key, choices) if choices else "It takes none."
            raise InputError(f"Estimator {spec.name!r} has no parameter {key!r}. {hint}")
        if value not in choices[key]:
            raise InputError(
                f"Estimator {spec.name!r}: {key} is {value!r}. Choose from {listing(choices[key])}."
            )
    if least_samples < (needed := rules.MIN_SAMPLES.get(spec.method, 2)):
        raise InputError(
            f"Estimator {spec.name!r} needs at least {needed} samples, but the study has a size of "
            f"{least_samples}. Raise the size or drop the estimator."
        )
