"""Where genes go in a figure: each module is laid out alone, then packed beside its partners.

One force-directed layout of everything draws knots of hubs on a mostly empty page.
"""

import networkx as nx
import numpy as np
import pandas as pd
from scipy.linalg import orthogonal_procrustes
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from shrinkcov.arrays import Floats
from shrinkcov.pairs.graphs import numbered_graph

DRAWN_GENES = 400  # More cannot be told apart on a page.

_PAGE = np.array([1.35, 1])  # width and height
# Lengths are in units of the least distance between two genes.
_MODULE_GAP = 2.0


def lay_out(edges: pd.DataFrame, weights: pd.Series, modules: pd.Series) -> pd.DataFrame:
    """`x` and `y` for the genes of the first `edges`, up to `DRAWN_GENES` of them."""
    ends = edges[["gene_a", "gene_b"]]
    drawn = ends.isin(pd.unique(ends.to_numpy().ravel())[:DRAWN_GENES]).all(axis=1)
    graph, genes = numbered_graph(edges[drawn], weights[drawn])
    links, module = nx.to_numpy_array(graph), modules[genes].to_numpy()
    _, parts = connected_components(links * (module[:, None] == module) > 0)
    positions, placed = np.zeros((len(genes), 2)), np.zeros(len(genes), dtype=bool)
    for part in np.argsort(-np.bincount(parts), kind="stable"):
        members = parts == part
        shape = _lay_out_module(links[np.ix_(members, members)])
        if placed.any():
            shape = _place(shape, positions[placed], links[np.ix_(members, placed)])
        positions[members], placed[members] = shape, True
    return pd.DataFrame(positions.round(3), index=genes, columns=["x", "y"])


def _lay_out_module(links: Floats) -> Floats:
    n_genes = len(links)
    if n_genes <= 2:
        return np.array([[0.0, 0], [1.1, 0]])[:n_genes]
    totals = links.sum(axis=1)
    graph = nx.from_numpy_array(links / np.sqrt(np.outer(totals, totals)))
    start = nx.kamada_kawai_layout(graph, weight=None) if n_genes <= 100 else None
    layout = nx.spring_layout(graph, pos=start, seed=0)
    positions = np.array([layout[gene] for gene in range(n_genes)])
    positions -= np.average(positions, axis=0, weights=totals)
    # Most of the way to an evenly filled disc: the core opens up, and stragglers come closer.
    radii = np.linalg.norm(positions, axis=1) + 1e-9
    even = 0.72 * np.sqrt(np.argsort(np.argsort(radii, kind="stable")) + 0.5)
    wanted = 0.7 * even + 0.3 * radii * even.mean() / radii.mean()
    return _spread(positions * (wanted / radii)[:, None])


def _spread(positions: Floats) -> Floats:
    """Push apart genes that lie closer than one unit."""
    positions = positions + np.random.default_rng(0).normal(0, 0.01, positions.shape)
    for _ in range(300):
        first, second = KDTree(positions).query_pairs(1, output_type="ndarray").T
        if len(first) == 0:
            break
        offsets = positions[first] - positions[second]
        distances = np.linalg.norm(offsets, axis=1, keepdims=True)
        pushes = 0.4 * offsets * (1.08 - distances) / distances
        np.add.at(positions, first, pushes)
        np.add.at(positions, second, -pushes)
    return positions


def _place(shape: Floats, placed: Floats, links: Floats) -> Floats:
    """`shape` moved to a free place, and turned to face the genes that it has `links` with."""
    shape = shape - shape.mean(axis=0)
    if not links.any():
        return shape + _free_shift(shape, placed, (placed.min(axis=0) + placed.max(axis=0)) / 2)
    partners = np.average(placed, axis=0, weights=links.sum(axis=0))
    pulls = links @ (placed - _free_shift(shape, placed, partners))
    shape = shape @ orthogonal_procrustes(shape, pulls)[0]
    return shape + _free_shift(shape, placed, partners)


def _free_shift(shape: Floats, placed: Floats, target: Floats) -> Floats:
    """A shift that keeps `shape` clear of `placed`, the page small, and `target` near."""
    low, high = placed.min(axis=0), placed.max(axis=0)
    reach = np.abs(shape).max() + _MODULE_GAP + 1
    axes = [np.arange(low[axis] - reach, high[axis] + reach, 0.5) for axis in (0, 1)]
    shifts = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    tree = KDTree(placed)
    for gene in shape[np.argsort(-np.linalg.norm(shape, axis=1), kind="stable")]:
        shifts = shifts[np.isinf(tree.query(shifts + gene, distance_upper_bound=_MODULE_GAP)[0])]
    extents = np.maximum(high, shifts + shape.max(axis=0))
    extents -= np.minimum(low, shifts + shape.min(axis=0))
    cost = (extents / _PAGE).max(axis=1) + 0.3 * np.linalg.norm(shifts - target, axis=1)
    return shifts[cost.argmin()]
