"""scikit-learn's input checks, with errors that name the cell at fault."""

from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, validate_data

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError
from shrinkcov.parameters import require_finite, require_samples


def training_data(
    model: BaseEstimator, X: Any, y: Any = "no_validation", *, least: int, **target_checks: bool
) -> Any:
    """`X` as floats, or `X` and `y` if that is given, with at least `least` samples."""
    return _validated(model, X, least, y=y, ensure_min_samples=0, **target_checks)


def new_data(model: BaseEstimator, X: Any) -> Floats:
    """`X` as floats, with the columns that the model was fitted on."""
    check_is_fitted(model)
    return _validated(model, X, 1, reset=False)


def _validated(model: BaseEstimator, X: Any, least: int, **options: Any) -> Any:
    try:
        checked = validate_data(model, X, dtype=np.float64, ensure_all_finite=False, **options)
    except ValueError as error:
        raise InputError(f"{type(model).__name__} cannot use this input: {error}") from None
    data = checked[0] if isinstance(checked, tuple) else checked
    require_finite(data, X, f"{type(model).__name__} needs complete data. Drop or impute it.")
    require_samples(type(model).__name__, len(data), least)
    return checked
