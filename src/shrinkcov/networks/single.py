"""The network of one estimator, for the command line and for callers of the library."""

import warnings
from typing import Any, Literal

import pandas as pd
from numpy.typing import ArrayLike

from shrinkcov.covariance.registry import RECOMMENDED, EstimatorSpec, make_estimator
from shrinkcov.networks.edges import EdgeFinder
from shrinkcov.networks.estimates import Estimate
from shrinkcov.networks.options import NetworkOptions
from shrinkcov.networks.sample import gene_table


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
    **params: Any,
) -> pd.DataFrame:
    """The network of `X`, samples by genes: a row per edge, strongest first.

    `method` is a registry name, and further keywords are its parameters. docs/networks.md explains
    the other arguments and the columns.
    """
    options = NetworkOptions(edges, false_sign_rate, rank, edges_only, resamples=resamples)
    spec = single_spec(method, params, options)
    finder = EdgeFinder(gene_table(X), [spec], options, random_state)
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
