"""Checks of estimators' arguments. Parameters are checked at `fit`, as scikit-learn asks."""

from math import inf, isfinite
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError, listing, suggest


def require_number(
    name: str, value: Any, low: float = 0, high: float = inf, *, strict: bool = False
) -> float:
    """`value` as a finite number from `low` to `high`, or between them if `strict`."""
    if isinstance(value, Real) and not isinstance(value, bool) and isfinite(value):
        number = float(value)
        if low < number < high or (not strict and number in (low, high)):
            return number
    bounds = f"above {low}" if strict else f"of at least {low}"
    if high < inf:
        bounds += f" and below {high}" if strict else f" and at most {high}"
    raise InputError(f"`{name}` must be a number {bounds}, but is {value!r}.")


def require_count(name: str, value: Any, least: int = 1) -> int:
    """`value` as a whole number of at least `least`."""
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least:
        return int(value)
    raise InputError(f"`{name}` must be a whole number of at least {least}, but is {value!r}.")


def require_flag(name: str, value: Any) -> bool:
    """`value`, which may be 0 or 1, as true or false. The text "false" would count as true."""
    if isinstance(value, np.bool_ | Integral) and value in (0, 1):
        return bool(value)
    raise InputError(f"`{name}` must be true or false, but is {value!r}.")


def require_choice(name: str, value: Any, choices: tuple[str, ...]) -> str:
    """`value`, which must be one of `choices`."""
    if value in choices:
        return value
    raise InputError(f"Unknown `{name}` {value!r}. {suggest(value, choices)}")


def require_samples(method: str, n: int, least: int) -> None:
    """Refuse fewer than `least` samples."""
    if n < least:
        noun = "sample" if n == 1 else "samples"
        raise InputError(f"{method} needs at least {least} samples, but got {n} {noun}.")


def as_numbers(given: Any, requirement: str) -> Floats:
    """An array of floats in which every missing value is a plain NaN."""
    try:
        if hasattr(given, "iloc"):
            given = given.to_numpy(dtype=float, na_value=np.nan)
        numbers = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{requirement}: {error}") from None
    return np.where(np.isnan(numbers), np.nan, numbers)  # R's NA is a signalling NaN.


def table_with_gaps(X: Any) -> Floats:
    """Samples by genes as finite numbers or NaN."""
    requirement = "X must be a table of finite numbers, in which NaN is missing"
    data = as_numbers(X, requirement)
    if data.ndim != 2 or np.isinf(data).any():
        raise InputError(f"{requirement}.")
    return data


def require_finite(data: Floats, X: Any, if_missing: str | None, source: str = "") -> None:
    """Name the first unusable cell by `X`'s labels. Without a remedy `if_missing`, NaN passes."""
    bad = ~np.isfinite(data) if if_missing else np.isinf(data)
    if not bad.any():
        return
    row, column = np.argwhere(bad)[0]
    sample, gene = (X.index[row], X.columns[column]) if hasattr(X, "iloc") else (row, column)
    place = f"Gene {str(gene)!r} in sample {str(sample)!r}{source}"
    if np.isinf(data[row, column]):
        raise InputError(f"{place} is infinite. If it is the log of zero, add an offset first.")
    raise InputError(f"{place} is missing (NaN). {if_missing}")


def in_order(name: str, given: Any, axes: list[Any]) -> Any:
    """A Series or DataFrame with its labels in the order of those in `axes`."""
    remedy = f"To match by position, pass {name}.to_numpy()."
    for axis, (ours, theirs) in enumerate(zip(axes, given.axes, strict=True)):
        if ours.equals(theirs):
            continue
        if theirs.has_duplicates:
            repeated = listing(theirs[theirs.duplicated()])
            raise InputError(f"`{name}` repeats the labels {repeated}. {remedy}")
        if len(absent := ours.difference(theirs, sort=False)):
            raise InputError(
                f"`{name}` lacks labels that the data have: {listing(absent)}. {remedy}"
            )
        given = given.reindex(ours, axis=axis)
    return given


def labelled_like(given: Any, numbers: Floats) -> Any:
    """`numbers` with the labels of `given`, if that is a Series or DataFrame."""
    if isinstance(given, pd.Series):
        return pd.Series(numbers, given.index, name=given.name)
    return pd.DataFrame(numbers, *given.axes) if isinstance(given, pd.DataFrame) else numbers


def legacy_seed(random_state: Any) -> Any:
    """The same choices as scikit-learn takes them, which is without `Generator` or large seeds."""
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return random_state
    generator = random_generator(random_state)
    fits = isinstance(random_state, Integral) and int(random_state) < 2**32
    return random_state if fits else int(generator.integers(2**32))


def random_generator(random_state: Any) -> np.random.Generator:
    """A generator from None, a seed, a `Generator` or scikit-learn's `RandomState`."""
    if isinstance(random_state, np.random.RandomState):
        random_state = random_state.randint(2**31)
    elif random_state is not None and not isinstance(random_state, np.random.Generator):
        require_count("random_state", random_state, least=0)
    return np.random.default_rng(random_state)
