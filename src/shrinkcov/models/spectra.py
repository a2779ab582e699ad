"""The `covariance` parameter of the models: from a name or an estimator to eigenvalues and axes."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone

from shrinkcov.arrays import Floats
from shrinkcov.covariance.glasso import graphical_lasso
from shrinkcov.covariance.linalg.floors import raise_to_usable
from shrinkcov.covariance.linalg.matrices import sample_covariance
from shrinkcov.covariance.linalg.spectrum import principal_axes
from shrinkcov.covariance.necm import default_alpha, shrink_eigenvalues
from shrinkcov.covariance.registry import ESTIMATORS, SCIKIT_LEARN, make_estimator
from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.parameters import legacy_seed, require_number

# Covariances with one penalty, which a model tunes by its own criterion. The grids suit
# standardised data; NECM's is per sample.
_GRIDS = {
    "necm": np.logspace(-3, 2, 11),
    "ridge": np.logspace(-3, 2, 11),
    "scout1": np.geomspace(0.005, 0.64, 8),
    "scout2": np.logspace(-4, 1, 11),
}


class Spectrum(NamedTuple):
    """Positive eigenvalues along `axes`, which span the data, and `elsewhere` off them."""

    values: Floats
    axes: Floats
    elsewhere: float = 0.0


def penalty_grid(
    covariance: Any, families: Sequence[str], centred: Floats, name: str, given: Any
) -> list[Any]:
    """The values to try for the parameter `name`: `[None]` for a covariance that tunes itself."""
    if not (isinstance(covariance, str) and covariance in families):
        known = [*ESTIMATORS, *families]
        if isinstance(covariance, str) and covariance not in known and "." not in covariance:
            raise InputError(f"Unknown covariance {covariance!r}. {suggest(covariance, known)}")
        if given is not None:
            raise InputError(
                f"`{name}` applies to the covariances {listing(families)}. For any other, pass an "
                "estimator with its own parameters as `covariance`."
            )
        return [None]
    if given is not None:
        return [require_number(name, given, strict=True)]
    variance = float(np.vdot(centred, centred)) / centred.size or 1.0
    units = {"necm": len(centred) * (variance + 1 / variance) / 2, "ridge": variance}
    return (_GRIDS[covariance] * units.get(covariance, 1)).tolist()


def spectra(
    covariance: Any, penalties: Sequence[Any], centred: Floats, random_state: Any
) -> Iterator[Spectrum]:
    """The estimate at each value of a `penalty_grid`."""
    if penalties[0] is None:
        yield _spanning(fit_covariance(covariance, centred, random_state), centred)
    elif covariance == "scout1":
        for penalty in penalties:
            estimate, _ = graphical_lasso(sample_covariance(centred), penalty, tol=1e-5)
            yield definite_spectrum(estimate)
    else:
        scatter, axes = principal_axes(centred)
        for penalty in penalties:
            values = _shrunk(covariance, np.append(scatter, 0), centred.shape, penalty)
            yield Spectrum(values[:-1], axes, values[-1])


def _shrunk(family: str, scatter: Floats, shape: tuple[int, ...], penalty: float) -> Floats:
    n, p = shape
    if family == "necm":
        return shrink_eigenvalues(scatter / n, n, penalty, default_alpha(scatter.sum() / (n * p)))
    values = scatter / (n - 1)
    if family == "ridge":
        return values + penalty
    return (values + np.sqrt(values**2 + 8 * penalty)) / 2  # Witten and Tibshirani's Scout(2, .)


def fit_covariance(covariance: Any, data: Floats, random_state: Any) -> Floats:
    """The estimate of a registry name, or of a copy of an estimator."""
    if isinstance(covariance, str):
        seed = legacy_seed(random_state) if covariance.startswith(SCIKIT_LEARN) else random_state
        estimator = make_estimator(covariance, random_state=seed)
    elif hasattr(covariance, "fit") and not isinstance(covariance, type):
        estimator = clone(covariance)
    else:
        raise InputError(
            "`covariance` must be a name such as 'necm' or an estimator such as NECM(), "
            f"but is {covariance!r}."
        )
    return estimator.fit(data).covariance_


def definite_spectrum(correlation: Floats) -> Spectrum:
    """All axes, with negative and negligible eigenvalues raised to the smallest of the others."""
    values, axes = np.linalg.eigh(correlation)
    # A nearest correlation matrix, as in CorShrink, holds its zeros at 1e-8 of the largest.
    return Spectrum(raise_to_usable(values, values > 1e-7 * values[-1]), axes)


def _spanning(matrix: Floats, centred: Floats) -> Spectrum:
    """The same in any units, but axes on which the data vanish are dropped: `sample` is exact."""
    values, axes = np.linalg.eigh(matrix)
    variances = (centred @ axes).var(axis=0)
    round_off = 10 * len(values) * np.finfo(float).eps * np.abs(values).max()
    usable = values > np.maximum(round_off, 1e-4 * variances)
    if variances[~usable].sum() <= 1e-12 * variances.sum():
        return Spectrum(values[usable], axes[:, usable])
    return Spectrum(raise_to_usable(values, usable), axes)
