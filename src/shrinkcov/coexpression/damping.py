"""Keeping the few axes that move thousands of genes from deciding every pair.

Library quality, cell mixture or one bad sample make unrelated genes correlate. Damping is a mild
form of the generalised least squares of Wainberg et al., "A genome-wide atlas of co-essential
modules assigns function to uncharacterized genes", and a graded form of removing principal
components, as in Parsana et al., "Addressing confounding artifacts in reconstruction of gene
co-expression networks".
"""

import numpy as np

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.threads import thread_map

MIN_TO_DAMP = 50  # Among fewer, the leading axis is the very module that is sought.
NEIGHBOURS = 10  # about the size of a protein complex or an operon

_GENES_AT_ONCE = 128


def unit_rows(rows: Floats) -> Floats:
    """Each row scaled to length one; a row of zeros stays."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.ascontiguousarray(rows / np.where(lengths > 0, lengths, 1))


def damp(unit: Floats) -> Floats:
    """Shrink each principal axis of `unit`, genes by samples, to at most the median axis's size.

    The weaker half is left alone: raising it would raise noise, and the directions in which
    replicates of one specimen differ.
    """
    with thread_map():  # LAPACK's round-off depends on its number of threads.
        scores, sizes, axes = np.linalg.svd(unit, full_matrices=False)
        typical = np.median(sizes[sizes > 1e-6 * sizes[0]])
        return unit_rows((scores * np.minimum(sizes, typical)) @ axes)


def nearest_rows(unit: Floats, which: Ints, count: int) -> tuple[Ints, Floats]:
    """For the rows `which` of `unit`, the `count` nearest others and their cosines, unsorted.

    The nearest lie in the `count` bins with the highest maxima, so only those bins are searched.
    """
    depth = max(int(np.sqrt(len(unit) / max(count, 1))), 1)
    n_bins = -(-len(unit) // depth)
    padded = np.pad(unit, ((0, depth * n_bins - len(unit)), (0, 0))).T.copy()

    def search(start: int) -> tuple[Ints, Floats]:
        genes = which[start : start + _GENES_AT_ONCE]
        cosines, rows = unit[genes] @ padded, np.arange(len(genes))[:, None]
        cosines[:, len(unit) :] = cosines[rows[:, 0], genes] = -np.inf
        bins = _largest(cosines.reshape(len(genes), depth, n_bins).max(axis=1), count)
        candidates = (bins[:, :, None] + n_bins * np.arange(depth)).reshape(len(genes), -1)
        nearest = candidates[rows, _largest(cosines[rows, candidates], count)]
        return nearest, cosines[rows, nearest]

    with thread_map() as mapper:
        nearest, cosines = zip(*mapper(search, range(0, len(which), _GENES_AT_ONCE)), strict=True)
    return np.vstack(nearest), np.vstack(cosines)


def with_neighbours(unit: Floats, which: np.ndarray) -> Floats:
    """The rows `which` of `unit`, each blended in equal parts with its nearest other rows.

    A few samples give a noisy profile, and genes of one process are noisy copies of each other.
    Neighbours count by their cosine, so a gene that resembles no other stays as it is.
    """
    nearest, cosines = nearest_rows(unit, which, min(NEIGHBOURS, len(unit) - 1))
    weights = cosines.clip(0) / NEIGHBOURS
    return unit_rows(unit[which] + np.einsum("gk,gks->gs", weights, unit[nearest]))


def _largest(rows: Floats, count: int) -> Ints:
    return np.argpartition(rows, -count, axis=1)[:, -count:]
