"""Checking the estimators, metrics and true covariances that a study's config names."""

from collections.abc import Mapping
from typing import Any

from shrinkcov.covariance.registry import (
    ESTIMATORS,
    FOLDS,
    SCIKIT_LEARN,
    EstimatorSpec,
    make_estimator,
    name_of,
    require_parameters,
    source_file,
)
from shrinkcov.errors import InputError, suggest
from shrinkcov.names import canonical
from shrinkcov.pipeline.schema import Schema

MAX_COMBINATIONS = 1000  # of the values in one `tune`


def resolve_methods(entry: dict[str, Any], schema: Schema, place: str) -> None:
    """Spell `estimators`, `against` and `metrics` as we do, or refuse them. It imports nothing."""
    names = []
    for index, item in enumerate(entry.get("estimators", [])):
        try:
            entry["estimators"][index] = _resolve_estimator(item, schema)
        except InputError as error:
            raise error.within(f"Config, {place}.estimators: ") from None
        names.append(EstimatorSpec.parse(entry["estimators"][index]).name)
    _refuse_repeats(names, f"{place}.estimators", "{name: second, method: ..., params: {...}}")
    models = [item if isinstance(item, str) else item["name"] for item in entry.get("models", [])]
    _refuse_repeats(models, f"{place}.models", "{name: second, covariance: ...}")
    if "against" in entry:
        wanted = entry["against"] = canonical(entry["against"], names)
        if wanted not in names:
            raise InputError(
                f"Config, {place}.against: {wanted!r} is not among the study's estimators. "
                f"{suggest(wanted, names)}"
            )
    known = schema["properties"].get("metrics", {}).get("items", {}).get("x-metrics")
    for index, name in enumerate(entry["metrics"] if known else []):
        name = entry["metrics"][index] = canonical(name, known)
        if name not in known and not source_file(name):
            raise InputError(
                f"Config, {place}.metrics: {name!r} is not an option. {suggest(name, known)} "
                "Write a function of your own as file.py:name."
            )


def _refuse_repeats(names: list[str], place: str, example: str) -> None:
    for index, name in enumerate(names):
        if name in names[:index]:
            raise InputError(
                f"Config, {place}: {name!r} appears twice. Give each its own name, as in {example}."
            )


def _resolve_estimator(item: Any, schema: Schema) -> Any:
    keys = {"method": item} if isinstance(item, str) else item
    if ("method" in keys) == ("command" in keys):
        raise InputError("each needs either the key 'method' or the key 'command'.")
    spec, registry = EstimatorSpec.parse(item), schema.get("x-registry", True)
    if spec.tune:
        _check_tune(spec, schema)
    if spec.is_own:
        if spec.method.endswith(".py"):
            raise InputError(f"name a class or function of the file, as in {spec.method}:Mine.")
        if not schema.get("x-own"):
            raise InputError(f"this kind of study cannot run {spec.name!r}, which is not built in.")
        return item
    known = [*(ESTIMATORS if registry else []), *schema.get("x-methods", [])]
    method = canonical(spec.method, known)
    if method not in known and not (registry and method.startswith(SCIKIT_LEARN)):
        raise InputError(f"unknown estimator {method!r}. {suggest(method, known)}")
    if spec.timeout:
        raise InputError(f"`timeout` is for estimators of your own, and {method!r} is built in.")
    if method in schema.get("x-methods", {}):
        require_parameters(spec.name, spec.params, schema["x-methods"][method])
    return method if isinstance(item, str) else {**item, "method": method}


def _check_tune(spec: EstimatorSpec, schema: Schema) -> None:
    if "against" not in schema["properties"] or spec.method in schema.get("x-methods", []):
        raise InputError(f"{spec.name!r} cannot be tuned here. Remove its `tune`.")
    if both := [key for key in spec.tune if key in spec.params]:
        raise InputError(f"{spec.name!r} has {both[0]!r} in both `params` and `tune`. Keep one.")
    if spec.n_fits // FOLDS > MAX_COMBINATIONS:
        raise InputError(
            f"`tune` of {spec.name!r} has {spec.n_fits // FOLDS:,} combinations of values. The "
            f"limit is {MAX_COMBINATIONS:,}."
        )


def check_methods(entry: Mapping[str, Any], schema: Schema, place: str) -> None:
    """Refuse a wrong parameter, class, function, program or true covariance.

    This takes slow imports and runs users' files, but only where the entry names such things.
    """
    key = "estimators"
    try:
        for spec in map(EstimatorSpec.parse, entry.get("estimators", [])):
            key = f"estimators, {spec.name!r}" if spec.is_own else "estimators"
            check_estimator(spec, schema)
        for loss in entry.get("metrics", []):
            if callable(loss) or source_file(loss):
                from shrinkcov.covariance.own import check_loss

                key = f"metrics, {name_of(loss)!r}"
                check_loss(loss)
        for model in (item for item in entry.get("models", []) if not isinstance(item, str)):
            from shrinkcov.studies.covariance_models import read_covariance

            key = "models"
            read_covariance(model["covariance"])
    except InputError as error:
        raise error.within(f"Config, {place}.{key}: ") from None


def check_estimator(spec: EstimatorSpec, schema: Schema) -> None:
    """One estimator's part of `check_methods`."""
    params = {**spec.params, **{key: values[0] for key, values in spec.tune.items()}}
    if spec.is_own:
        from shrinkcov.covariance.own import check_own

        check_own(spec)
    elif spec.method not in schema.get("x-methods", []) and (params or "." in spec.method):
        make_estimator(spec.method, **params)
