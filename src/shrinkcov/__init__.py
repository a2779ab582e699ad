"""Covariance and network estimation for many genes and few samples."""

from importlib import import_module
from typing import Any

from shrinkcov.covariance.registry import ESTIMATORS, make_estimator
from shrinkcov.errors import InputError

# These load on first use: the workflow imports this package in every job, often for names alone.
_MODULES = {entry.class_name: entry.module for entry in ESTIMATORS.values()}
_MODULES |= {
    "shrink_correlations": "corshrink_values",
    "shrink_tissue_pairs": "corshrink_tissues",
    "soft_impute": "soft_impute",
}

__all__ = ["InputError", "make_estimator"]
__all__ += sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(f"shrinkcov.covariance.{_MODULES[name]}"), name)
    if name == "__version__":
        return import_module("importlib.metadata").version("shrinkcov")
    raise AttributeError(f"module 'shrinkcov' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
