"""From genes to modules: communities of neighbours, less what chance explains.

`unit` has a row of length one per gene, so that products are correlations. A module's *centre* is
the direction of its rows' sum. Labels are 0 for genes in no module.
"""

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import linkage, to_tree
from scipy.special import betainc
from scipy.stats import false_discovery_control

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.damping import nearest_rows, unit_rows
from shrinkcov.coexpression.tightness import beyond_chance
from shrinkcov.pairs.graphs import communities
from shrinkcov.pairs.search import BLOCK_GENES

LEAST_MODULE = 10  # genes; also the number of neighbours, so that the smallest can stand alone
# At resolution 1, Louvain finds about 15 communities among any few thousand genes, each far larger
# than a pathway. At 4 it finds about 40 in 1,500 genes; what it cuts needlessly is joined again.
_RESOLUTION = 4
_GENES_PER_RESOLUTION = 100  # with few genes, a high resolution leaves only crumbs
_MEMBER_RATE = 0.05  # the false discovery rate of membership


def centres(unit: Floats, labels: Ints) -> tuple[Ints, Floats]:
    """The modules' labels in rising order, and their centres."""
    names = np.unique(labels[labels > 0])
    return names, unit_rows((names[:, None] == labels) @ unit)


def neighbour_communities(unit: Floats, seed: int) -> Ints:
    """Louvain's communities in the graph that links each gene to its most correlated ones."""
    n_genes = len(unit)
    count = min(LEAST_MODULE, n_genes - 1)
    nearest, weights = np.empty((n_genes, count), dtype=np.int32), np.empty((n_genes, count))
    for start in range(0, n_genes, BLOCK_GENES):
        rows = np.arange(start, min(start + BLOCK_GENES, n_genes))
        nearest[rows], weights[rows] = nearest_rows(unit, rows, count)
    ends = np.repeat(np.arange(n_genes), count), nearest.ravel()
    # Rounded, so that the last digits of a matrix product do not steer the search.
    links = sparse.csr_array((weights.ravel().clip(0).round(6), ends), shape=(n_genes, n_genes))
    links = sparse.triu(links + links.T, format="csr")  # mutual neighbours weigh double
    if not links.nnz:
        return np.zeros(n_genes, dtype=int)
    resolution = float(np.clip(n_genes / _GENES_PER_RESOLUTION, 1, _RESOLUTION))
    return communities(nx.from_scipy_sparse_array(links), resolution, seed)


def refine(
    unit: Floats, labels: Ints, gaps: Floats, design: Floats, rng: np.random.Generator
) -> Ints:
    """Turn communities into modules, numbered by falling size. `gaps` is 1 for a missing value."""
    freedom = len(design) - design.shape[1]
    labels = _join(unit, _trim(unit, labels, gaps, freedom), freedom)
    labels = _trim(unit, labels, gaps, freedom)
    labels[np.bincount(labels)[labels] < LEAST_MODULE] = 0
    labels = beyond_chance(unit, labels, gaps, design, rng)
    labels = _adopt(unit, labels, gaps, freedom)
    names, first, sizes = np.unique(labels, return_index=True, return_counts=True)
    order = [name for name in names[np.lexsort((first, -sizes))] if name]
    numbers = np.zeros(labels.max() + 1, dtype=int)
    numbers[order] = np.arange(1, len(order) + 1)
    return numbers[labels]


def _chance_of(correlations: Floats, directions: Floats, gaps: Floats, freedom: int) -> Floats:
    """Each gene's one-sided p value: without correlation, (1 + r) / 2 has a symmetric beta law.

    A gene with gaps is judged on the samples that it has.
    """
    seen = np.sqrt((1 - (gaps * directions**2).sum(axis=1)).clip(1e-12))
    shape = (freedom - gaps.sum(axis=1) - 1).clip(1) / 2
    return betainc(shape, shape, (1 - (correlations / seen).clip(-1, 1)) / 2)


def _trim(unit: Floats, labels: Ints, gaps: Floats, freedom: int) -> Ints:
    """Keep the members that a search of all genes for partners of the other members would find."""
    labels = labels.copy()
    for name, centre in zip(*centres(unit, labels), strict=True):
        members = labels == name
        own = unit[members]
        correlations = unit @ centre
        correlations[members] = (own * unit_rows(own.sum(axis=0) - own)).sum(axis=1)
        rates = false_discovery_control(_chance_of(correlations, centre, gaps, freedom))
        labels[members & (rates > _MEMBER_RATE)] = 0
    return labels


def _join(unit: Floats, labels: Ints, freedom: int) -> Ints:
    """Join the largest branches of the communities' tree that follow one pattern and no second."""
    names, directions = centres(unit, labels)
    if len(names) < 2:
        return labels
    labels = labels.copy()
    branches = [to_tree(linkage(directions, "average"))]
    while branches:
        branch = branches.pop()
        if branch.is_leaf():
            continue
        parts = branch.pre_order()
        members = np.isin(labels, names[parts])
        if _one_pattern(unit[members], directions[parts], freedom):
            labels[members] = names[parts[0]]
        else:
            branches += [branch.left, branch.right]
    return labels


def _one_pattern(unit: Floats, parts: Floats, freedom: int) -> bool:
    """Whether the centre explains half of each part's centre, and leaves only noise in the genes.

    The bound is the 99% point of the largest eigenvalue of noise (Johnstone 2001, On the
    distribution of the largest eigenvalue in principal components analysis).
    """
    (centre,) = unit_rows(unit.sum(axis=0, keepdims=True))
    if (parts @ centre).min() < np.sqrt(0.5):
        return False
    rest = unit_rows(unit - np.outer(unit @ centre, centre))
    a, b = np.sqrt(len(rest)), np.sqrt(freedom - 1)
    bound = (a + b) ** 2 + 2.02 * (a + b) * (1 / a + 1 / b) ** (1 / 3)
    return bool(np.linalg.eigvalsh(rest.T @ rest)[-1] * (freedom - 1) < bound)


def _adopt(unit: Floats, labels: Ints, gaps: Floats, freedom: int) -> Ints:
    """Give a gene without a module to the closest one, if that is closer than chance allows."""
    names, directions = centres(unit, labels)
    if not len(names):
        return labels
    correlations = unit @ directions.T
    closest = correlations.argmax(axis=1)
    chances = _chance_of(correlations.max(axis=1), directions[closest], gaps, freedom)
    chances = np.minimum(len(names) * chances, 1)
    adopted = (labels == 0) & (false_discovery_control(chances) <= _MEMBER_RATE)
    return np.where(adopted, names[closest], labels)
