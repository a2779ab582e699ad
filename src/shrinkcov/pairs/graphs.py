"""Graphs and degrees of a network that is given as a table of edges."""

import networkx as nx
import numpy as np
import pandas as pd

from shrinkcov.arrays import Ints


def to_graph(edges: pd.DataFrame) -> nx.Graph:
    """A networkx graph with an edge per row, from `gene_a` to `gene_b`, and its other cells."""
    return nx.Graph(
        (row.pop("gene_a"), row.pop("gene_b"), {key: x for key, x in row.items() if x == x})
        for row in edges.to_dict("records")
    )


def degrees(edges: pd.DataFrame, weights: pd.Series) -> pd.DataFrame:
    """Each connected gene's `degree` and summed `weight`, by these and then by id."""
    ends = pd.DataFrame(
        {"gene": [*edges["gene_a"], *edges["gene_b"]], "weight": np.tile(weights.abs(), 2)}
    )
    table = ends.groupby("gene")["weight"].agg(degree="size", weight="sum")
    return table.sort_values(["degree", "weight", "gene"], ascending=[False, False, True])


def edge_ends(edges: pd.DataFrame, genes: pd.Index) -> Ints:
    """Two rows: where in `genes` each edge has its earlier and its later end; -1 if nowhere."""
    return np.sort([genes.get_indexer(edges[end].map(str)) for end in ("gene_a", "gene_b")], axis=0)


def numbered_graph(edges: pd.DataFrame, weights: pd.Series) -> tuple[nx.Graph, pd.Index]:
    """A weighted graph on 0, 1, ..., and the sorted genes that these stand for.

    networkx iterates over sets of nodes, and a set of text has another order in every process.
    """
    genes = pd.Index(sorted({*edges["gene_a"], *edges["gene_b"]}), dtype=object)
    ends = edge_ends(edges, genes)
    graph = nx.empty_graph(len(genes))
    graph.add_weighted_edges_from(sorted(zip(*ends.tolist(), weights.tolist(), strict=True)))
    return graph, genes


def numbered_by_size(labels: Ints) -> Ints:
    """The same groups numbered from 1 by falling size, then by first member; 0 stays."""
    names, first, sizes = np.unique(labels, return_index=True, return_counts=True)
    order = [name for name in names[np.lexsort((first, -sizes))] if name]
    numbers = np.zeros(labels.max(initial=0) + 1, dtype=int)
    numbers[order] = np.arange(1, len(order) + 1)
    return numbers[labels]
