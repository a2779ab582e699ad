"""Maximum-likelihood weights of a mixture whose components are fixed, by EM."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.threads import Mapper
from shrinkcov.covariance.msg.likelihood import FAINTEST

NEGLIGIBLE = 1e-2  # of an observation
_REFINE_AT = 0.2  # the share of the components that is left
_BLOCK = 2**19  # entries of the table: enough to be worth handing to a thread


class Schedule(NamedTuple):
    """How EM runs.

    It stops once an update is expected to raise the mean log-likelihood by at most `tol`, a rule
    that does not depend on the data's units. With `tol=0` it makes `max_iter` updates. `fast` adds
    momentum to the updates and gives up components that account for next to no observation.
    `coarse_start` makes the first updates on a coarser histogram, for speed with many components.
    """

    max_iter: int
    tol: float
    fast: bool
    coarse_start: bool = False


class MixtureFit(NamedTuple):
    """The weights, the number of updates made, and whether the tolerance was met."""

    weights: Floats
    n_iter: int
    converged: bool


def fit_weights(
    table: Floats,
    counts: Floats,
    start: Floats,
    schedule: Schedule,
    mapper: Mapper = map,
    refine: Callable[[Ints], tuple[Floats, Floats]] | None = None,
) -> MixtureFit:
    """Run EM on `table`, whose row i holds the components' densities at `counts[i]` observations.

    Each row may be scaled by any constant. With `refine`, `table` is a coarse one that serves until
    most components are given up; `refine` then gives the real table and counts for the rest. If
    that point never comes, the fit starts again on the real table.
    """
    shares, least = counts / counts.sum(), NEGLIGIBLE / counts.sum()
    weights, ahead, active = start, start, np.arange(len(start))
    n_iter, converged = 0, False
    while n_iter < schedule.max_iter and not converged:
        gradient = np.sum(list(mapper(partial(_gradient, table, shares, ahead), _blocks(table))), 0)
        # To first order, this is the update's gain in log-likelihood.
        converged = schedule.tol > 0 and ahead @ (gradient - 1) ** 2 <= schedule.tol
        previous, weights = weights, ahead * gradient / (ahead @ gradient)
        ahead = _extrapolate(previous, weights, n_iter) if schedule.fast else weights
        alive = (weights >= least) | (gradient >= 1)
        if refine and not converged and alive.sum() < _REFINE_AT * len(start):
            active, weights, ahead = active[alive], weights[alive], ahead[alive]
            (table, counts), refine = refine(active), None
            shares = counts / counts.sum()
        elif schedule.fast and alive.mean() < 0.6:  # Copying the table costs several updates.
            table = table.take(np.flatnonzero(alive), axis=1, mode="clip")
            active, weights, ahead = active[alive], weights[alive], ahead[alive]
        n_iter += 1
    if refine:
        table, counts = refine(np.arange(len(start)))
        return fit_weights(table, counts, start, schedule, mapper)
    fitted = np.zeros(len(start))
    fitted[active] = weights / weights.sum()
    return MixtureFit(fitted, n_iter, converged or schedule.tol == 0 or schedule.max_iter == 0)


def _extrapolate(previous: Floats, weights: Floats, n_iter: int) -> Floats:
    """Nesterov's step on the logarithms, bounded so that no weight overshoots by far."""
    growth = np.divide(weights, previous, out=np.ones(len(weights)), where=previous > 1e-300)
    ahead = weights * np.clip(growth, 0.5, 2) ** (n_iter / (n_iter + 3))
    return ahead / ahead.sum()


def _blocks(table: Floats) -> list[slice]:
    """An even number of equal runs of rows, or a single one."""
    count = max(2 * round(table.size / _BLOCK / 2), 1)
    step = -(-len(table) // count)
    return [slice(first, first + step) for first in range(0, len(table), step)]


def _gradient(table: Floats, shares: Floats, weights: Floats, rows: slice) -> Floats:
    """These rows' part of the gradient of the mean log-likelihood."""
    if table.dtype == np.float32:
        weights = np.where(weights > FAINTEST, weights, 0).astype(np.float32)
    least = FAINTEST**1.5 if table.dtype == np.float32 else 1e-100
    ratios = shares[rows] / np.maximum(np.dot(table[rows], weights), least)
    return np.dot(ratios.astype(table.dtype, copy=False), table[rows]).astype(float, copy=False)
