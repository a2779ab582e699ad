"""Hubs and modules of a network that is given as a table of edges."""

import math
from collections.abc import Collection
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from shrinkcov.arrays import Ints


def to_graph(edges: pd.DataFrame) -> nx.Graph:
    """A networkx graph with an edge per row, from `gene_a` to `gene_b`, and its other cells."""
    graph = nx.Graph()
    others = edges.drop(columns=["gene_a", "gene_b"])
    cells: list[dict[Any, Any]] = others.to_dict("records") or [{}] * len(edges)
    for gene_a, gene_b, row in zip(edges["gene_a"], edges["gene_b"], cells, strict=True):
        graph.add_edge(gene_a, gene_b)
        graph[gene_a][gene_b].update((key, value) for key, value in row.items() if value == value)
    return graph


def degrees(edges: pd.DataFrame, weights: pd.Series) -> pd.DataFrame:
    """Each connected gene's `degree` and summed `weight`, by these and then by id."""
    ends = pd.DataFrame(
        {"gene": [*edges["gene_a"], *edges["gene_b"]], "weight": np.tile(weights.abs(), 2)}
    )
    table = ends.groupby("gene")["weight"].agg(degree="size", weight="sum")
    return table.sort_values(["degree", "weight", "gene"], ascending=[False, False, True])


def hub_count(n_genes: int, fraction: float) -> int:
    """How many genes make up the top `fraction`; at least one."""
    return max(math.floor(fraction * n_genes + 0.5), 1)


def jaccard(first: Collection[str], second: Collection[str]) -> float:
    """The share of the genes in either set that are in both; NaN for two empty sets."""
    union = {*first, *second}
    return len({*first} & {*second}) / len(union) if union else math.nan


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


def find_modules(edges: pd.DataFrame, weights: pd.Series) -> pd.Series:
    """Each connected gene's Louvain community, numbered from 1 by falling size."""
    graph, genes = numbered_graph(edges, weights.abs())
    return pd.Series(communities(graph), index=genes)


def communities(graph: nx.Graph, resolution: float = 1, seed: int = 0) -> Ints:
    """The Louvain community of each node 0, 1, ..., numbered from 1 by falling size."""
    labels = np.zeros(len(graph), dtype=int)
    if len(graph):
        found = nx.community.louvain_communities(graph, resolution=resolution, seed=seed)
        found.sort(key=lambda members: (-len(members), min(members)))
        for number, members in enumerate(found, 1):
            labels[list(members)] = number
    return labels
