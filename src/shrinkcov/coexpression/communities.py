"""From genes to modules: communities of neighbours, less what chance explains.

`unit` has a row of length one per gene, so that products are correlations. A module's *centre* is
the direction of its rows' sum. Labels are 0 for genes in no module.
"""

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import fcluster, linkage, to_tree
from scipy.special import betainc
from scipy.stats import rankdata
from sknetwork.clustering import Louvain

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.damping import nearest_rows, unit_rows
from shrinkcov.pairs.graphs import numbered_by_size

MIN_MODULE = 10  # genes; also the number of neighbours, so that the smallest needs no other links
# At resolution 1, Louvain finds about 15 communities among any few thousand genes, each far larger
# than a pathway. At 4 it finds about 40 in 1,500 genes; what it cuts needlessly is joined again.
_RESOLUTION = 4
_GENES_PER_RESOLUTION = 100  # with few genes, a high resolution leaves only tiny communities
_MEMBER_RATE = 0.05  # the false discovery rate of membership
# Families are joined at this mean correlation, and down to the second while there are over a dozen.
FAMILY_CORRELATIONS = (0.4, 0.25)
FAMILIES = 12
_DIRECTIONS = 100


def module_sums(unit: Floats, labels: Ints) -> Floats:
    """The sum of the rows with the label 0, of those with 1, and so on."""
    ones, starts = np.ones(len(labels)), np.arange(len(labels) + 1)
    return sparse.csc_array((ones, labels, starts), (labels.max() + 1, len(labels))) @ unit


def centres(unit: Floats, labels: Ints) -> tuple[Ints, Floats]:
    """The modules' labels in rising order, and their centres."""
    names = np.unique(labels[labels > 0])
    return names, unit_rows(module_sums(unit, labels)[names])


def neighbour_communities(unit: Floats, seed: int) -> Ints:
    """Louvain's communities in the graph that links each gene to its most correlated ones."""
    n_genes = len(unit)
    count = min(MIN_MODULE, n_genes - 1)
    nearest, weights = nearest_rows(unit, np.arange(n_genes), count)
    ends = np.repeat(np.arange(n_genes), count), nearest.ravel()
    # Rounded, so that the last digits of a matrix product do not steer the search.
    links = sparse.csr_matrix((weights.ravel().clip(0).round(6), ends), shape=(n_genes, n_genes))
    links = links + links.T  # mutual neighbours weigh double
    if not links.nnz:
        return np.zeros(n_genes, dtype=int)
    search = Louvain(
        resolution=float(np.clip(n_genes / _GENES_PER_RESOLUTION, 1, _RESOLUTION)),
        modularity="newman",
        shuffle_nodes=True,
        return_probs=False,
        return_aggregate=False,
        random_state=seed,
    )
    return search.fit_predict(links) + 1


def refine(
    unit: Floats, labels: Ints, gaps: Floats, design: Floats, rng: np.random.Generator
) -> Ints:
    """Turn communities into modules, numbered by falling size. `gaps` is 1 for a missing value."""
    df = len(design) - design.shape[1]
    labels = _join(unit, _trim(unit, labels, gaps, df), df)
    labels = _trim(unit, labels, gaps, df)
    labels[np.bincount(labels)[labels] < MIN_MODULE] = 0
    labels = _beyond_chance(unit, labels, gaps, design, rng)
    return numbered_by_size(_adopt(unit, labels, gaps, df))


def families(unit: Floats, labels: Ints) -> Ints:
    """Each gene's family of similar modules, by average linkage; numbered by falling size."""
    if labels.max() < 2:
        return labels
    directions = centres(unit, labels)[1]
    tree = linkage(directions, "average", "cosine")
    for_a_dozen = 1 - tree[-FAMILIES, 2] if len(directions) > FAMILIES else 1
    always, at_least = FAMILY_CORRELATIONS
    found = fcluster(tree, 1 - np.clip(for_a_dozen, at_least, always) + 1e-12, "distance")
    return numbered_by_size(np.r_[0, found][labels])


def _p_values(correlations: Floats, directions: Floats, gaps: Floats, df: int) -> Floats:
    """Each gene's one-sided p value: without correlation, (1 + r) / 2 has a symmetric beta law.

    A gene with gaps is judged on the samples that it has.
    """
    seen = np.sqrt((1 - (gaps * directions**2).sum(axis=1)).clip(1e-12))
    shape = (df - gaps.sum(axis=1) - 1).clip(1) / 2
    return betainc(shape, shape, (1 - (correlations / seen).clip(-1, 1)) / 2)


def _discovered(p_values: Floats) -> np.ndarray:
    """Which tests Benjamini and Hochberg's rule accepts."""
    small = np.sort(p_values[p_values <= _MEMBER_RATE])
    within = small <= _MEMBER_RATE * np.arange(1, len(small) + 1) / len(p_values)
    return p_values <= small[within].max(initial=-1)


def _trim(unit: Floats, labels: Ints, gaps: Floats, df: int) -> Ints:
    """Keep the members that a search of all genes for partners of the other members would find."""
    labels = labels.copy()
    for name, centre in zip(*centres(unit, labels), strict=True):
        members = labels == name
        own = unit[members]
        correlations = unit @ centre
        correlations[members] = (own * unit_rows(own.sum(axis=0) - own)).sum(axis=1)
        labels[members & ~_discovered(_p_values(correlations, centre, gaps, df))] = 0
    return labels


def _join(unit: Floats, labels: Ints, df: int) -> Ints:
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
        if _one_pattern(unit[members], directions[parts], df):
            labels[members] = names[parts[0]]
        else:
            branches += [branch.left, branch.right]
    return labels


def _one_pattern(unit: Floats, parts: Floats, df: int) -> bool:
    """Whether the centre explains half of each part's centre, and leaves only noise in the genes.

    The bound is the 99% point of the largest eigenvalue of noise (Johnstone 2001, On the
    distribution of the largest eigenvalue in principal components analysis).
    """
    (centre,) = unit_rows(unit.sum(axis=0, keepdims=True))
    if (parts @ centre).min() < np.sqrt(0.5):
        return False
    rest = unit_rows(unit - np.outer(unit @ centre, centre))
    a, b = np.sqrt(len(rest)), np.sqrt(df - 1)
    bound = (a + b) ** 2 + 2.02 * (a + b) * (1 / a + 1 / b) ** (1 / 3)
    return bool(np.linalg.eigvalsh(rest.T @ rest)[-1] * (df - 1) < bound)


def _adopt(unit: Floats, labels: Ints, gaps: Floats, df: int) -> Ints:
    """Give a gene without a module to the closest one, if that is closer than chance allows."""
    names, directions = centres(unit, labels)
    if not len(names):
        return labels
    correlations = unit @ directions.T
    closest = correlations.argmax(axis=1)
    p_values = _p_values(correlations.max(axis=1), directions[closest], gaps, df)
    adopted = (labels == 0) & _discovered(len(names) * p_values)
    return np.where(adopted, names[closest], labels)


def _beyond_chance(
    unit: Floats, labels: Ints, gaps: Floats, design: Floats, rng: np.random.Generator
) -> Ints:
    """`labels` with 0 for the modules that shuffled genes match, both as values and as ranks.

    With few samples, any 5,000 genes hold tight clusters. Tightness is the length of the rows' sum.
    Where many genes have an extreme value, shuffled ones cluster by the sample that gets it, more
    tightly than real modules. Ranks are free of that, but would miss a contaminated sample's genes.
    """
    ranks = rankdata(np.where(gaps, np.inf, unit.round(12)), axis=1)
    ranks = (ranks - (1 + (1 - gaps).sum(axis=1, keepdims=True)) / 2) * (1 - gaps)
    names = np.unique(labels[labels > 0])
    members = names[:, None] == labels
    sizes, passed = members.sum(axis=1), np.zeros(len(names), dtype=bool)
    for rows in (unit, _adjusted(ranks, design)) if len(names) else ():
        longest = _longest_sums(_adjusted(_shuffled(rows, gaps, rng), design), sizes.max(), rng)
        passed |= np.linalg.norm(members @ rows, axis=1) > longest[sizes - 1]
    return np.where(np.isin(labels, names[passed]), labels, 0)


def _adjusted(rows: Floats, design: Floats) -> Floats:
    return unit_rows(rows - rows @ design @ design.T)


def _shuffled(rows: Floats, gaps: Floats, rng: np.random.Generator) -> Floats:
    """Each gene shuffled on its own. Gaps and noisy samples stay, as they make genes look alike."""
    noise = (np.abs(rows).sum(axis=0) / (1 - gaps).sum(axis=0).clip(1)).clip(1e-9)
    sources = np.argsort(rng.random(gaps.shape) + gaps, axis=1)
    targets = np.argsort(gaps, axis=1, kind="stable")
    shuffled = np.empty(gaps.shape)
    np.put_along_axis(shuffled, targets, np.take_along_axis(rows / noise, sources, 1), 1)
    return shuffled * noise


def _longest_sums(rows: Floats, most: int, rng: np.random.Generator) -> Floats:
    """Entry m - 1 is for m rows. The tightest set is nearly the set nearest to some direction."""
    longest = np.zeros(most)
    for direction in rows[rng.permutation(len(rows))[:_DIRECTIONS]]:
        distances = rows @ -direction
        nearest = np.argpartition(distances, most - 1)[:most]
        sums = rows[nearest[np.argsort(distances[nearest])]].cumsum(axis=0)
        longest = np.maximum(longest, np.einsum("ij,ij->i", sums, sums))
    return np.sqrt(longest)
