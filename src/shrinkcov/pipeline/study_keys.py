"""The rules for a study's keys that its schema cannot state. Each error starts with the key."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from shrinkcov.covariance.registry import (
    ESTIMATORS,
    FOLDS,
    OTHER_GROUPS,
    SCIKIT_LEARN,
    EstimatorSpec,
    estimators_of,
    make_estimator,
    name_of,
    require_parameters,
    source_file,
)
from shrinkcov.errors import InputError, suggest, within
from shrinkcov.names import canonical
from shrinkcov.networks.options import NetworkOptions
from shrinkcov.pipeline.schema import Schema

MAX_COUNT = 100_000  # splits or replicates; the papers have up to 10,000
MAX_BATCHES = 5_000  # Snakemake plans every job before it starts one.
MAX_COMBINATIONS = 1000  # of the values in one `tune`
COUNTS = ("splits", "replicates")
# These change the row of `borrowed` alone, so a study still follows its paper's protocol.
REFERENCE_KEYS = ("reference", "reference_subject")

Entry = dict[str, Any]


def one_of(wanted: str, known: list[str], key: str, what: str) -> str:
    """Our spelling of the name that `key` gives."""
    if (found := canonical(wanted, known)) not in known:
        raise InputError(f"{key}: {wanted!r} is not among the {what}. {suggest(wanted, known)}")
    return found


def resolve_keys(entry: Entry, given: Entry, schema: Schema, datasets: list[str]) -> None:
    """Spell the names in `entry` as we do, or refuse them. It imports nothing.

    `given` is the part of `entry` that the user wrote.
    """

    def dataset(wanted: Any, key: str) -> Any:
        if isinstance(wanted, list):
            return [dataset(name, key) for name in wanted]
        return one_of(wanted, datasets, key, "datasets")

    _resolve_methods(entry, schema)
    _resolve_reference(entry, given, dataset)
    for key in ("dataset", "validate"):
        if key in entry:
            entry[key] = dataset(entry[key], key)
    if (name := entry.get("validate")) and name in (entry["dataset"], entry.get("reference")):
        use = "analysed" if name == entry["dataset"] else "borrowed from"
        raise InputError(
            f"validate: {name!r} is {use}, so it cannot also validate. Name another data set."
        )
    if entry.get("networks"):
        with within("networks: "):
            NetworkOptions.parse(entry["networks"], estimators_of(entry))
    for key in entry.keys() & COUNTS:
        if entry[key] > MAX_COUNT:
            raise InputError(f"{key}: the limit is {MAX_COUNT:,}.")
        if entry[key] > MAX_BATCHES * entry["batch"]:
            raise InputError(
                f"{key}: {entry[key]:,} need more jobs than the limit of {MAX_BATCHES:,}. Raise "
                f"`batch` to at least {math.ceil(entry[key] / MAX_BATCHES)}."
            )


def _resolve_methods(entry: Entry, schema: Schema) -> None:
    if "estimators" in entry:
        with within("estimators: "):
            entry["estimators"] = [_resolve_estimator(item, schema) for item in entry["estimators"]]
    names = [spec.name for spec in estimators_of(entry)]
    _refuse_repeats(names, "estimators", "{name: second, method: ..., params: {...}}")
    models = [item if isinstance(item, str) else item["name"] for item in entry.get("models", [])]
    _refuse_repeats(models, "models", "{name: second, covariance: ...}")
    if "against" in entry:
        entry["against"] = one_of(entry["against"], names, "against", "study's estimators")
    if "metrics" in entry:
        known = schema["properties"]["metrics"]["items"]["x-metrics"]
        what = "metrics. Write a function of your own as file.py:name"
        entry["metrics"] = [
            name if source_file(name) else one_of(name, known, "metrics", what)
            for name in entry["metrics"]
        ]


def _refuse_repeats(names: list[str], key: str, example: str) -> None:
    for index, name in enumerate(names):
        if name in names[:index]:
            raise InputError(f"{key}: {name!r} appears twice. Name each, as in {example}.")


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
    known = [*(ESTIMATORS if registry else []), *schema.get("x-methods", {})]
    method = canonical(spec.method, known)
    if method not in known and not (registry and method.startswith(SCIKIT_LEARN)):
        raise InputError(f"unknown estimator {method!r}. {suggest(method, known)}")
    if spec.timeout:
        raise InputError(f"`timeout` is for estimators of your own, and {method!r} is built in.")
    if method in schema.get("x-methods", {}):
        require_parameters(spec.name, spec.params, schema["x-methods"][method])
    return method if isinstance(item, str) else {**item, "method": method}


def _check_tune(spec: EstimatorSpec, schema: Schema) -> None:
    if "against" not in schema["properties"] or spec.method in schema.get("x-methods", {}):
        raise InputError(f"{spec.name!r} cannot be tuned here. Remove its `tune`.")
    if both := [key for key in spec.tune if key in spec.params]:
        raise InputError(f"{spec.name!r} has {both[0]!r} in both `params` and `tune`. Keep one.")
    if spec.n_fits // FOLDS > MAX_COMBINATIONS:
        raise InputError(
            f"`tune` of {spec.name!r} has {spec.n_fits // FOLDS:,} combinations of values. The "
            f"limit is {MAX_COMBINATIONS:,}."
        )


def _resolve_reference(entry: Entry, given: Entry, dataset: Callable[[str, str], str]) -> None:
    """Make `reference` and `estimators` agree.

    A user's reference adds `borrowed`. A built-in one lapses when nothing borrows, and takes the
    built-in `borrowed` with it when the user removes it or changes the data set.
    """
    estimators = entry.get("estimators", [])
    others = [item for item in estimators if not EstimatorSpec.parse(item).borrows]
    if "estimators" in entry and given.get("reference") is None:
        if "estimators" not in given and {"dataset", "reference"} & given.keys():
            estimators = entry["estimators"] = others
        if estimators == others or "reference" in given:
            for key in REFERENCE_KEYS:
                entry.pop(key, None)
    if "reference" in entry:
        wanted = canonical(entry["reference"], [OTHER_GROUPS])
        entry["reference"] = wanted if wanted == OTHER_GROUPS else dataset(wanted, "reference")
        if estimators and estimators == others:
            entry["estimators"] = [*estimators, "borrowed"]
    elif estimators != others:
        raise InputError(
            "estimators: 'borrowed' needs samples to borrow from. In a study of kind holdout, set "
            f"`reference` to a data set's name or to {OTHER_GROUPS}."
        )


def reference_datasets(entry: Mapping[str, Any]) -> list[str]:
    """The data sets that `reference` and `validate` name."""
    names = entry.get("reference"), entry.get("validate")
    return [name for name in names if name and name != OTHER_GROUPS]


def check_methods(entry: Entry, schema: Schema) -> None:
    """Refuse a wrong parameter, class, function, program or true covariance.

    This takes slow imports and runs users' files, but only where the entry names such things.
    """
    for spec in estimators_of(entry):
        params = {**spec.params, **{key: values[0] for key, values in spec.tune.items()}}
        with within(f"estimators, {spec.name!r}: " if spec.is_own else "estimators: "):
            if spec.is_own:
                from shrinkcov.covariance.own import check_own

                check_own(spec)
            elif spec.method not in schema.get("x-methods", {}) and (params or "." in spec.method):
                make_estimator(spec.method, **params)
    for loss in (item for item in entry.get("metrics", []) if callable(item) or source_file(item)):
        from shrinkcov.covariance.own import check_loss

        with within(f"metrics, {name_of(loss)!r}: "):
            check_loss(loss)
    for model in (item for item in entry.get("models", []) if not isinstance(item, str)):
        from shrinkcov.studies.covariance_models import read_covariance

        with within("models: "):
            read_covariance(model["covariance"])
