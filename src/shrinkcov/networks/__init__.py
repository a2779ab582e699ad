"""Gene networks from covariance estimates: edges, their confidence, and differences."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shrinkcov.networks.differences import compare_edges
    from shrinkcov.networks.graphs import to_graph
    from shrinkcov.networks.single import find_edges

# Loaded on first use: checking a config passes through this package, and needs none of them.
_MODULES = {"compare_edges": "differences", "find_edges": "single", "to_graph": "graphs"}

__all__ = ["compare_edges", "find_edges", "to_graph"]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
