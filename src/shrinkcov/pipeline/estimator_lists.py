"""Checking the `estimators` of a study's config."""

from typing import Any

from shrinkcov.covariance.registry import (
    ESTIMATORS,
    SCIKIT_LEARN,
    EstimatorSpec,
    make_estimator,
    source_file,
)
from shrinkcov.errors import InputError, suggest
from shrinkcov.names import canonical
from shrinkcov.pipeline.schema import Schema


def resolve_estimators(items: list[Any], schema: Schema, place: str) -> list[Any]:
    """The items with their methods spelt as the registry does; each name must appear once."""
    registry = schema.get("x-registry", True)
    known = [*(ESTIMATORS if registry else []), *schema.get("x-methods", [])]
    resolved, names = [], set()
    for item in items:
        method = canonical(EstimatorSpec.parse(item).method, known)
        if method not in known and not (registry and method.startswith(SCIKIT_LEARN)):
            raise InputError(
                f"Config, {place}.estimators: unknown estimator {method!r}. "
                f"{suggest(method, known)}"
            )
        resolved.append(method if isinstance(item, str) else {**item, "method": method})
        name = EstimatorSpec.parse(resolved[-1]).name
        if name in names:
            raise InputError(
                f"Config, {place}.estimators: {name!r} appears twice. Give each its own name, "
                f"as in {{name: second, method: {method}, params: {{...}}}}."
            )
        names.add(name)
    return resolved


def check_parameters(items: list[Any], schema: Schema, place: str) -> None:
    """Refuse unknown parameters and scikit-learn classes. Only these need the slow imports."""
    for spec in map(EstimatorSpec.parse, items):
        ours = spec.method in ESTIMATORS and spec.method not in schema.get("x-methods", [])
        if spec.method.startswith(SCIKIT_LEARN) or (ours and spec.params):
            try:
                make_estimator(spec.method, **spec.params)
            except InputError as error:
                raise InputError(f"Config, {place}.estimators: {error}") from None


def metric_files(entry: dict[str, Any]) -> list[str]:
    """The files of a study's own metrics."""
    return list(filter(None, map(source_file, entry.get("metrics", []))))
