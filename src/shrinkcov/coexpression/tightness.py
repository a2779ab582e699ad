"""Whether a module is tighter than any that chance makes of unrelated genes.

With few samples, any 5,000 genes hold tight clusters. Tightness is the length of the sum of a
module's rows, which have length one.
"""

import numpy as np
from scipy.stats import rankdata

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.damping import unit_rows

_DIRECTIONS = 100


def beyond_chance(
    unit: Floats, labels: Ints, gaps: Floats, design: Floats, rng: np.random.Generator
) -> Ints:
    """`labels` with 0 for the modules that shuffled genes match, both as values and as ranks.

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
