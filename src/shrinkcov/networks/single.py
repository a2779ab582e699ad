"""The network of one estimator, for the command line and for callers of the library."""

import warnings
from typing import Any, Literal

import pandas as pd
from numpy.typing import ArrayLike

from shrinkcov.covariance.registry import RECOMMENDED, EstimatorSpec, make_estimator
from shrinkcov.networks.edges import EdgeFinder
from shrinkcov.networks.estimates import Estimate
from shrinkcov.networks.options import NetworkOptions
from shrinkcov.pairs.group_data import GroupData


def find_edges(
    X: ArrayLike,
    method: str | None = None,
    *,
    edges: int | None = None,
    false_sign_rate: float | None = None,
    rank: Literal["covariance", "correlation"] = "covariance",
    edges_only: bool = False,
    resamples: int = 20,
    random_state: int = 0,
    covariates: ArrayLike | None = None,
    normalise: Literal["cpm", "tmm"] | None = None,
    missing: Literal["keep", "impute"] = "keep",
    **params: Any,
) -> pd.DataFrame:
    """The network of one estimator.

    Parameters
    ----------
    X : DataFrame or array
        Samples by genes, on a log scale unless `normalise` is given.
    method : str, optional
        A registry name; by default "stacked", or "msg" with `edges_only`.
    edges : int, optional
        How many edges to keep; by default as many as Adap finds, else one per gene.
    false_sign_rate : float, optional
        Keep edges up to this expected share of wrong signs. `edges` is then an upper limit.
    rank : {"covariance", "correlation"}
        What makes an edge strong. Ties go to the stronger sample correlation, then by gene id.
    edges_only : bool
        Search the pairs in blocks, and never form the matrix. For "msg" and "corshrink".
    resamples : int
        The random halves behind `stability`. The estimator is refitted to each for up to 500
        genes; with more, the half's sample covariance or correlation ranks the pairs.
    random_state : int
    covariates : DataFrame, optional
        Columns to adjust for, with the index of `X`. Numbers are fitted as a straight line; words,
        pandas categories, and integers under a heading such as "batch" as categories.
    normalise : {"cpm", "tmm"}, optional
        Says that `X` holds raw counts of all genes. They are filtered and turned into log-CPM.
    missing : {"keep", "impute"}
        Only "corshrink" takes gaps as they are. Imputing lets every method run.
    **params
        The estimator's parameters.

    Returns
    -------
    DataFrame
        A row per edge, strongest first, with the columns of docs/networks.md.

    Examples
    --------
    >>> import numpy as np
    >>> X = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 4)), columns=list("abcd"))
    >>> X["d"] += 3 * X["a"]
    >>> find_edges(X, "linear", edges=1)[["gene_a", "gene_b", "n_samples"]].to_numpy().tolist()
    [['a', 'd', 30]]
    """
    options = NetworkOptions(edges, false_sign_rate, rank, edges_only, resamples=resamples)
    spec = single_spec(method, params, options)
    data = GroupData.of_table(X, covariates, normalise, missing)
    finder = EdgeFinder(data, [spec], options, random_state)
    return single_edges(finder, spec, finder.fit(spec)).drop(columns=["n_methods", "methods"])


def single_spec(
    method: str | None, params: dict[str, Any], options: NetworkOptions
) -> EstimatorSpec:
    """The estimator to use, by default the recommended one that `options` allow."""
    default = "msg" if options.edges_only else RECOMMENDED
    spec = EstimatorSpec.parse({"method": method or default, "params": params})
    make_estimator(spec.method, **{"random_state": 0, **params})  # Refuses unknown names early.
    options.check([spec])
    return spec


def single_edges(finder: EdgeFinder, spec: EstimatorSpec, estimate: Estimate) -> pd.DataFrame:
    """The estimate's edges with their confidence. A failure of the latter is only a warning."""
    edges = finder.consensus({spec.name: finder.edges(spec, estimate)})
    for problem in dict.fromkeys(finder.problems):
        warnings.warn(f"Confidence from {problem.estimator}: {problem.message}", stacklevel=3)
    return edges.reset_index(drop=True)
