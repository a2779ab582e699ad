"""Gene networks from covariance estimates: edges, their confidence, and differences."""

from typing import TYPE_CHECKING

from shrinkcov.lazy import lazy_exports

__all__ = ["compare_edges", "find_edges", "to_graph"]

if TYPE_CHECKING:
    from shrinkcov.networks.single import find_edges
    from shrinkcov.pairs.differences import compare_edges
    from shrinkcov.pairs.graphs import to_graph
else:
    __getattr__ = lazy_exports(
        "shrinkcov",
        {
            "compare_edges": "pairs.differences",
            "find_edges": "networks.single",
            "to_graph": "pairs.graphs",
        },
    )
