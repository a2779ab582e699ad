"""Dey and Stephens' tissue-pair shrinkage: a prior per pair of tissues, learnt across genes."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.corshrink.priors import VECTOR_PENALTY, check_prior, estimate_prior
from shrinkcov.covariance.corshrink.scores import ScoreGrid, Scores, clipped_z, standard_error
from shrinkcov.covariance.linalg.correlations import is_ranked, row_correlations
from shrinkcov.covariance.linalg.nearest_correlation import nearest_correlation
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.errors import InputError
from shrinkcov.parameters import as_numbers, require_flag


def shrink_tissue_pairs(
    expression: ArrayLike | Mapping[Any, pd.DataFrame],
    *,
    prior: str = "normal",
    mode: float | str = 0.0,
    correlation: str = "pearson",
    repair: bool = True,
) -> Any:
    """Each gene's correlations between tissues, shrunk toward those of the other genes.

    The authors' GTEx file of many genes was not available, so this is tested on simulations only.

    Parameters
    ----------
    expression : array-like or mapping
        Genes by donors by tissues, in which NaN is missing. Or for each gene, a DataFrame of
        donors by tissues.
    prior, mode, correlation, repair
        As for `CorShrink`.

    Returns
    -------
    ndarray or dict
        Genes by tissues by tissues. Or for each gene, a DataFrame of tissues by tissues.

    References
    ----------
    Dey and Stephens, "CorShrink: Empirical Bayes shrinkage estimation of correlations, with
    applications".

    Examples
    --------
    >>> shrink_tissue_pairs(np.random.default_rng(0).normal(size=(40, 12, 3))).shape
    (40, 3, 3)
    """
    check_prior(prior, mode)
    require_flag("repair", repair)
    ranked = is_ranked(correlation)
    data, tissues = _stack(expression)
    observed = ~np.isnan(data)
    measured = observed.sum(axis=0) > 0

    def shrink_pair(pair: tuple[int, int]) -> Floats:
        first, second = pair
        donors = np.flatnonzero(measured[:, first] & measured[:, second])
        if not len(donors):
            return np.full(len(data), 0.0 if isinstance(mode, str) else mode)
        shared = observed[:, donors, first] & observed[:, donors, second]
        values, sizes = row_correlations(
            data[:, donors, first], data[:, donors, second], shared, ranked
        )
        return _shrink(clipped_z(values), sizes, prior, mode)

    matrices = np.tile(np.eye(data.shape[2]), (len(data), 1, 1))
    pairs = list(combinations(range(data.shape[2]), 2))
    with thread_map() as mapper:
        for (first, second), shrunk in zip(pairs, mapper(shrink_pair, pairs), strict=True):
            matrices[:, first, second] = matrices[:, second, first] = shrunk
        for gene, repaired in enumerate(mapper(nearest_correlation, matrices if repair else [])):
            matrices[gene] = repaired
    if not isinstance(expression, Mapping):
        return matrices
    return {
        gene: pd.DataFrame(matrix, index=tissues, columns=tissues)
        for gene, matrix in zip(expression, matrices, strict=True)
    }


def _shrink(z: Floats, sizes: Ints, prior: str, mode: float | str) -> Floats:
    grid = ScoreGrid(sizes.min(where=sizes > 0, initial=sizes.max()), sizes.max())
    if len(z) > grid.size:
        fitted = estimate_prior(grid.scores([grid.tally(z, sizes)]), prior, mode, VECTOR_PENALTY)
        return np.tanh(grid.interpolate(fitted.posterior_mean(*grid.nodes()), z, sizes))
    errors = standard_error(sizes)
    fitted = estimate_prior(Scores.exact(z, errors), prior, mode, VECTOR_PENALTY)
    return np.tanh(fitted.posterior_mean(z, errors))


def _stack(expression: Any) -> tuple[Floats, pd.Index | None]:
    """Genes by donors by tissues, and the tissues' names if they have any."""
    tissues = None
    genes = list(expression) if isinstance(expression, Mapping) else None
    if genes:
        for gene, table in expression.items():
            if not isinstance(table, pd.DataFrame) or table.columns.has_duplicates:
                raise InputError(f"Gene {str(gene)!r} needs a DataFrame with a column per tissue.")
        tables = list(expression.values())
        tissues = pd.Index(dict.fromkeys(name for table in tables for name in table.columns))
        # Donors are only ever matched within a gene, so the tables' rows need not correspond.
        donors = pd.RangeIndex(max(map(len, tables)))
        expression = [
            table.reset_index(drop=True).reindex(index=donors, columns=tissues) for table in tables
        ]
    data = as_numbers(expression, "`expression` must hold numbers alone")
    if data.ndim != 3 or len(data) < 2:
        raise InputError(
            f"`expression` must be genes by donors by tissues, with at least 2 genes, but has "
            f"shape {data.shape}. For a single gene, use CorShrink."
        )
    if len(infinite := np.flatnonzero(np.isinf(data).any(axis=(1, 2)))):
        gene = genes[infinite[0]] if genes else infinite[0]
        raise InputError(
            f"Gene {str(gene)!r} has an infinite value. If it is the log of zero, add an offset."
        )
    return data, tissues
