"""Genes that are measured on one side of a comparison and hardly on the other.

Their effect cannot be estimated, or rests on one value, yet in a pull-down they are the finding.
"""

import numpy as np
import pandas as pd
from scipy.stats import hypergeom, poisson

from shrinkcov.arrays import Ints
from shrinkcov.effects.design import Design
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE

COLUMNS = [
    *("gene", "trait", "level", "measured_in", "n_measured", "n_samples"),
    *("n_measured_baseline", "n_samples_baseline", "n_by_chance"),
]
MAX_SHARE, MIN_DIFFERENCE = 1 / 5, 2 / 3  # of a side's samples that have a value
_MIN_MEASURED = 2


def presence(values: pd.DataFrame, design: Design) -> pd.DataFrame:
    """A row per comparison and such gene of `values`, samples by genes, the clearest first.

    `n_by_chance` is how many genes the comparison would list if gaps fell on its samples at random.
    """
    seen, tables = values.loc[:, values.isna().any()].notna(), []
    for comparison in design.comparisons:
        cells = comparison.question.cells
        for level, sides in comparison.question.sides.items():
            if level not in comparison.reported:
                continue
            first, second = (seen.loc[cells.index[cells.isin(side)]] for side in sides)
            sizes, counts = (len(first), len(second)), (first.sum(), second.sum())
            difference = counts[0] / sizes[0] - counts[1] / sizes[1]
            columns = {
                "gene": seen.columns,
                "trait": comparison.trait,
                "level": level,
                "measured_in": np.where(difference > 0, *map(",".join, sides)),
                "n_measured": counts[0],
                "n_samples": sizes[0],
                "n_measured_baseline": counts[1],
                "n_samples_baseline": sizes[1],
            }
            table = pd.DataFrame(columns).iloc[np.argsort(-difference.abs(), kind="stable")]
            table = table[_is_one_sided(table["n_measured"], table["n_measured_baseline"], sizes)]
            if len(table):
                tables.append(table.assign(n_by_chance=_by_chance(counts[0] + counts[1], sizes)))
    return pd.concat(tables or [pd.DataFrame(columns=COLUMNS)], ignore_index=True)


def beyond_chance(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the comparisons that list more genes than random gaps would."""
    n_listed = table.groupby(["trait", "level"])["gene"].transform("size")
    p_values = poisson.sf(n_listed.to_numpy(int) - 1, table["n_by_chance"].to_numpy(float))
    return table[p_values <= FALSE_DISCOVERY_RATE]


def _is_one_sided(first: Ints, second: Ints, sizes: tuple[int, int]) -> np.ndarray:
    shares = first / sizes[0], second / sizes[1]
    apart = np.abs(shares[0] - shares[1]) > MIN_DIFFERENCE - 1e-9
    measured = np.where(shares[0] > shares[1], first, second)
    return apart & (np.minimum(*shares) <= MAX_SHARE) & (measured >= _MIN_MEASURED)


def _by_chance(totals: Ints, sizes: tuple[int, int]) -> float:
    """Given a gene's number of values, those on the first side are hypergeometric."""
    totals, n_genes = np.unique(totals, return_counts=True)
    first = np.arange(sizes[0] + 1)[:, None]
    chances = hypergeom.pmf(first, sum(sizes), totals, sizes[0])
    return float((chances * _is_one_sided(first, totals - first, sizes) * n_genes).sum())
