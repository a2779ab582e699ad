"""Testing which edges have another correlation in one group than in another."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtr

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError
from shrinkcov.networks.chance import LEAST_SAMPLES, THRESHOLDS, fisher_z, q_values, z_cumulant
from shrinkcov.networks.graphs import edge_ends
from shrinkcov.networks.sample import SampleStatistics, gene_table
from shrinkcov.networks.search import Block, Pairs


def compare_edges(
    X_a: ArrayLike,
    X_b: ArrayLike,
    edges_a: pd.DataFrame,
    edges_b: pd.DataFrame,
    *,
    random_state: int = 0,
) -> pd.DataFrame:
    """Test each edge of either group for a difference in correlation; most different first.

    `X_a` and `X_b` are samples by genes, and the edge tables need `gene_a` and `gene_b`. Genes that
    only one group has are left out. docs/networks.md explains the columns.
    """
    values_a, values_b = gene_table(X_a), gene_table(X_b)
    genes = values_a.columns[values_a.columns.isin(values_b.columns)]
    if genes.empty:
        raise InputError("The two groups share no gene. Give both the same column names.")
    ends = edge_ends(edges_a, genes), edge_ends(edges_b, genes)
    codes = [Pairs(*part[:, part[0] >= 0]).codes() for part in ends]
    either = np.union1d(*codes)
    pairs, in_a, in_b = Pairs.from_codes(either), *(np.isin(either, part) for part in codes)
    a, b = SampleStatistics(values_a[genes]), SampleStatistics(values_b[genes])
    table = pd.DataFrame(
        {
            "gene_a": genes[pairs.rows],
            "gene_b": genes[pairs.columns],
            "found_in": np.where(in_a & in_b, "both", np.where(in_a, "a", "b")),
            "correlation_a": _defined_correlations(a, pairs),
            "correlation_b": _defined_correlations(b, pairs),
        }
    )
    shared = a.shared(*pairs), b.shared(*pairs)
    z = _z_scores(table["correlation_a"].to_numpy(), table["correlation_b"].to_numpy(), *shared)
    table = table.assign(
        z=z, p_value=_p_values(z, *shared), q_value=_q_values(z, a, b, random_state)
    )
    return table.sort_values(["q_value", "p_value", "gene_a", "gene_b"], ignore_index=True)


def _q_values(z: Floats, a: SampleStatistics, b: SampleStatistics, seed: int) -> Floats:
    """Edges are chosen for being strong in one group, which favours chance differences.

    The q values therefore allow for all pairs of genes. They are no smaller than Benjamini and
    Hochberg's, nor than those from shuffling the samples between the groups.
    """
    pooled = pd.concat([_on_common_scale(a), _on_common_scale(b)])

    def shuffled(rng: np.random.Generator) -> Block:
        parts = np.split(rng.permutation(len(pooled)), [a.n_samples])
        return _score_blocks(*(SampleStatistics(pooled.iloc[part]) for part in parts))

    tail = _p_values(THRESHOLDS, np.array(a.n_samples), np.array(b.n_samples))
    return q_values(z, _score_blocks(a, b), shuffled, a.n_genes, seed, tail)


def _on_common_scale(sample: SampleStatistics) -> pd.DataFrame:
    """Scaled by medians: a standard deviation would tame the outliers that fake differences."""
    values = sample.standardised()
    values -= values.median()
    spread = values.abs().median() / 0.6745  # the standard deviation, for normal values
    return values / spread.where(spread > 0, 1)


def _score_blocks(a: SampleStatistics, b: SampleStatistics) -> Block:
    varies = a.varies & b.varies

    def scores(rows: slice, columns: slice) -> Floats:
        shared = a.shared_in_block(rows, columns), b.shared_in_block(rows, columns)
        z = _z_scores(a.block(rows, columns), b.block(rows, columns), *shared)
        z[~varies[rows]] = z[:, ~varies[columns]] = 0
        return z

    return scores


def _defined_correlations(sample: SampleStatistics, pairs: Pairs) -> Floats:
    varies = sample.varies[pairs.rows] & sample.varies[pairs.columns]
    defined = varies & (sample.shared(*pairs) >= LEAST_SAMPLES)
    return np.where(defined, sample.correlations(*pairs), np.nan)


def _z_scores(r_a: Floats, r_b: Floats, n_a: Floats, n_b: Floats) -> Floats:
    enough = np.minimum(n_a, n_b) >= LEAST_SAMPLES
    variance = z_cumulant(2, n_a) + z_cumulant(2, n_b)
    return (fisher_z(r_a) - fisher_z(r_b)) * (enough / np.sqrt(variance))


def _p_values(z: Floats, n_a: Floats, n_b: Floats) -> Floats:
    """From Student's t with the scores' kurtosis: in small samples their tails are not normal."""
    variance = z_cumulant(2, n_a) + z_cumulant(2, n_b)
    freedom = 4 + 6 * variance**2 / (z_cumulant(4, n_a) + z_cumulant(4, n_b))
    return 2 * stdtr(freedom, -np.abs(z) * np.sqrt(freedom / (freedom - 2)))
