"""Where genes go in a figure: modules gathered, no two genes on one spot, components packed."""

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from shrinkcov.arrays import Floats
from shrinkcov.networks.graphs import numbered_graph

DRAWN_GENES = 450  # More cannot be told apart on a page.
ASPECT = 1.3  # width over height

# Lengths are in units of the least distance between two genes.
_COMPONENT_GAP = 2.2
_BETWEEN_MODULES = 0.12  # how hard an edge between modules pulls, against one within a module


def lay_out(edges: pd.DataFrame, weights: pd.Series, modules: pd.Series) -> pd.DataFrame:
    """`x` and `y` for the genes of the first `edges`, up to `DRAWN_GENES` of them."""
    ends = edges[["gene_a", "gene_b"]].to_numpy()
    drawn = edges[["gene_a", "gene_b"]].isin(pd.unique(ends.ravel())[:DRAWN_GENES]).all(axis=1)
    edges, weights = edges[drawn], weights[drawn].abs()
    within = modules[edges["gene_a"]].to_numpy() == modules[edges["gene_b"]].to_numpy()
    graph, genes = numbered_graph(edges, weights * np.where(within, 1, _BETWEEN_MODULES))
    components = sorted(map(sorted, nx.connected_components(graph)), key=lambda c: (-len(c), c[0]))
    positions = np.empty((len(genes), 2))
    placed: list[int] = []
    for members in components:
        shape = _lay_out_component(nx.to_numpy_array(graph, members))
        positions[members] = shape + _free_place(shape, positions[placed])
        placed += members
    return pd.DataFrame(positions.round(3), index=genes, columns=["x", "y"])


def _lay_out_component(weights: Floats) -> Floats:
    n_genes = len(weights)
    if n_genes == 2:
        return np.array([[-0.75, 0], [0.75, 0]])
    # Without this scaling, hubs collapse into a knot and their leaves fly out.
    totals = weights.sum(axis=1)
    graph = nx.from_numpy_array(2 * weights / np.sqrt(np.outer(totals, totals)))
    start = nx.kamada_kawai_layout(graph, weight=None) if n_genes < 30 else _spectral_start(graph)
    layout = nx.spring_layout(graph, pos=start, iterations=100, seed=0)
    positions = np.array([layout[gene] for gene in range(n_genes)])
    positions -= positions.mean(axis=0)
    positions = positions @ np.linalg.svd(positions, full_matrices=False)[2].T
    positions *= 0.85 * np.sqrt(n_genes / (positions**2).sum(axis=1).mean())
    return _spread(positions)


def _spectral_start(graph: nx.Graph) -> dict[int, Floats]:
    return nx.random_layout(graph, seed=0)


def _spread(positions: Floats) -> Floats:
    """Push apart genes that lie closer than one unit."""
    positions = positions + np.random.default_rng(0).normal(0, 0.01, positions.shape)
    for _ in range(200):
        first, second = KDTree(positions).query_pairs(0.98, output_type="ndarray").T
        if len(first) == 0:
            break
        offsets = positions[first] - positions[second]
        distances = np.linalg.norm(offsets, axis=1, keepdims=True)
        pushes = 0.4 * offsets * (1.05 - distances) / distances
        np.add.at(positions, first, pushes)
        np.add.at(positions, second, -pushes)
    return positions


def _free_place(shape: Floats, placed: Floats) -> Floats:
    """The shift of `shape` that stays clear of `placed` and keeps the whole most compact."""
    if len(placed) == 0:
        return np.zeros(2)
    low, high = placed.min(axis=0), placed.max(axis=0)
    reach = np.abs(shape).max() + 2 * _COMPONENT_GAP
    axes = [np.arange(low[axis] - reach, high[axis] + reach + 1, 1.0) for axis in (0, 1)]
    shifts = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    extents = np.maximum(high, shifts + shape.max(axis=0))
    extents -= np.minimum(low, shifts + shape.min(axis=0))
    page = (extents / [ASPECT, 1]).max(axis=1)
    from_centre = np.linalg.norm((shifts - (low + high) / 2) / [ASPECT, 1], axis=1)
    shifts = shifts[np.lexsort((from_centre, page.round()))]
    tree = KDTree(placed)
    for batch in np.array_split(shifts, len(shifts) // 200 + 1):
        gaps = tree.query(batch[:, None] + shape, distance_upper_bound=_COMPONENT_GAP)[0]
        clear = np.isinf(gaps).all(axis=1)
        if clear.any():
            return batch[clear.argmax()]
    return high + reach
