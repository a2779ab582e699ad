"""Checks of estimators' parameters, made at `fit` as scikit-learn asks."""

from math import inf, isfinite
from numbers import Integral, Real
from typing import Any

import numpy as np

from shrinkcov.errors import InputError, listing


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
    raise InputError(f"`{name}` must be one of {listing(choices)}, but is {value!r}.")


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
