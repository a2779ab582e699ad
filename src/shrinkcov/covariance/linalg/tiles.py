"""Walking over all pairs of genes, one square block of their symmetric matrix at a time."""

from collections.abc import Callable

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.threads import Mapper

Tile = tuple[slice, slice]


def upper_tiles(n_genes: int, side: int) -> list[Tile]:
    """Rows and columns of square blocks that cover the diagonal and all above it."""
    spans = [slice(start, min(start + side, n_genes)) for start in range(0, n_genes, side)]
    return [(rows, columns) for i, rows in enumerate(spans) for columns in spans[i:]]


def distinct_pairs(block: np.ndarray, tile: Tile) -> np.ndarray:
    """The block's entries in a row, but for those on or below the matrix's diagonal."""
    return block[~np.tri(len(block), dtype=bool)] if tile[0] == tile[1] else block.ravel()


def from_tiles(
    block_of: Callable[[Tile], Floats], n_genes: int, side: int, mapper: Mapper = map
) -> Floats:
    """The exactly symmetric matrix that has these blocks on and above its diagonal."""
    matrix, tiles = np.empty((n_genes, n_genes)), upper_tiles(n_genes, side)
    for (rows, columns), block in zip(tiles, mapper(block_of, tiles), strict=True):
        matrix[rows, columns] = (block + block.T) / 2 if rows == columns else block
        matrix[columns, rows] = matrix[rows, columns].T
    return matrix
