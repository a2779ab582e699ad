"""Testing which edges have another correlation in one group than in another."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtr

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.errors import InputError
from shrinkcov.pairs.confidence import MIN_SAMPLES, THRESHOLDS, fisher_z, q_values, z_cumulant
from shrinkcov.pairs.graphs import edge_ends
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.pairs.search import Block, Pairs, SampleStatistics

FALSE_DISCOVERY_RATE = 0.05
_GROUPS_IN_ALL_PAIRS = 6
_MAX_ALIKE = 0.9  # A few subjects cannot show that two estimates agree more closely.


def group_pairs(names: Sequence[str]) -> list[tuple[str, str]]:
    """The groups to compare: every two, or with many groups each against the first."""
    if len(names) <= _GROUPS_IN_ALL_PAIRS:
        return list(combinations(names, 2))
    return [(names[0], other) for other in names[1:]]


def compare_edges(
    X_a: ArrayLike,
    X_b: ArrayLike,
    edges_a: pd.DataFrame,
    edges_b: pd.DataFrame,
    *,
    random_state: int = 0,
    covariates_a: ArrayLike | None = None,
    covariates_b: ArrayLike | None = None,
    normalise: Literal["cpm", "tmm"] | None = None,
) -> pd.DataFrame:
    """Test each edge of either group for a difference in correlation.

    Parameters
    ----------
    X_a, X_b : DataFrame or array
        Samples by genes. Genes that only one group has, or expresses, are left out. Leave gaps as
        NaN: each pair is tested on the samples that have it, and imputed values would be taken as
        evidence.
    edges_a, edges_b : DataFrame
        Tables with `gene_a` and `gene_b`, as from `find_edges`.
    random_state : int
        Seeds the shuffles behind `q_value`.
    covariates_a, covariates_b : DataFrame, optional
        Each group's covariates, as in `find_edges`. The tests allow for what they cost.
    normalise : {"cpm", "tmm"}, optional
        Says that the tables hold raw counts, as in `find_edges`.

    Returns
    -------
    DataFrame
        Most different first. `found_in` is a, b or both. `correlation_a` and `correlation_b` are
        sample correlations, since shrunk ones would differ merely because the groups' priors do.
        `z` is the difference of Fisher's z in standard errors, and `p_value` holds for normal
        data. `q_value` is the false discovery rate among all pairs of genes: the larger of
        Benjamini and Hochberg's and that from shuffling the samples between the groups.
        `n_samples_a` and `n_samples_b` count the samples that have both genes.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 30))
    >>> a, b = (pd.DataFrame({"p": x, "q": sign * x + noise / 3}) for sign in (1, -1))
    >>> edge = pd.DataFrame({"gene_a": ["p"], "gene_b": ["q"]})
    >>> bool(compare_edges(a, b, edge, edge)["q_value"][0] < 0.05)
    True
    """
    a = GroupData.of_table(X_a, covariates_a, normalise)
    b = GroupData.of_table(X_b, covariates_b, normalise)
    return compare_groups(a, b, edges_a, edges_b, random_state)


def compare_groups(
    group_a: GroupData,
    group_b: GroupData,
    edges_a: pd.DataFrame,
    edges_b: pd.DataFrame,
    seed: int,
    subjects: pd.Series | None = None,
) -> pd.DataFrame:
    """`compare_edges` for groups that are prepared. `subjects` gives each sample's subject."""
    genes = group_a.genes[group_a.genes.isin(group_b.genes)]
    if genes.empty:
        raise InputError("The two groups share no gene. Give both the same column names.")
    ends = edge_ends(edges_a, genes), edge_ends(edges_b, genes)
    codes = [Pairs(*part[:, part[0] >= 0]).codes() for part in ends]
    either = np.union1d(*codes)
    pairs, in_a, in_b = Pairs.from_codes(either), *(np.isin(either, part) for part in codes)
    group_a, group_b = group_a.only(genes), group_b.only(genes)
    a, b = group_a.sample, group_b.sample
    shared = a.shared(*pairs), b.shared(*pairs)
    z = _z_scores(_defined_correlations(a, pairs), _defined_correlations(b, pairs), *shared)
    pooled = pd.concat([_on_common_scale(a), _on_common_scale(b)], ignore_index=True)
    if subjects is not None:
        pooled.index = pd.Index(
            subjects.astype(object)[
                group_a.rotated_measured.index.append(group_b.rotated_measured.index)
            ]
        )
    pairing = Pairing(pooled.iloc[: a.n_samples], pooled.iloc[a.n_samples :])
    z /= pairing.pairs(*pairs)
    table = pd.DataFrame(
        {
            "gene_a": genes[pairs.rows],
            "gene_b": genes[pairs.columns],
            "found_in": np.where(in_a & in_b, "both", np.where(in_a, "a", "b")),
            "correlation_a": _defined_correlations(group_a.shown, pairs),
            "correlation_b": _defined_correlations(group_b.shown, pairs),
            "z": z,
            "p_value": _p_values(z, *shared),
            "q_value": _q_values(z, _score_blocks(a, b, pairing), pooled, a.n_samples, seed),
            "n_samples_a": group_a.shown.shared(*pairs).astype(int),
            "n_samples_b": group_b.shown.shared(*pairs).astype(int),
        }
    )
    return table.sort_values(["q_value", "p_value", "gene_a", "gene_b"], ignore_index=True)


class Pairing:
    """How alike a pair's two correlations are by chance, because the same subjects gave both.

    `a` and `b` are samples by genes, and each sample's subject is its index.
    """

    def __init__(self, a: pd.DataFrame, b: pd.DataFrame) -> None:
        both = a.index.intersection(b.index)
        self._share = 2 * len(both) / (len(a) + len(b)) if len(both) >= MIN_SAMPLES else 0
        if self._share:
            means = (part.loc[both].groupby(level=0).mean().to_numpy() for part in (a, b))
            first, second = (PairwiseCorrelations(part).unit.astype(np.float32) for part in means)
            self._visits, self._swapped = np.hstack([first, second]), np.hstack([second, first])
            self._own = (first * second).sum(axis=1)

    def block(self, rows: slice, columns: slice) -> Floats | float:
        """The standard errors of a block's differences, over those for independent groups."""
        return self._errors(rows, columns, lambda x, y: x @ y.T, (rows, None))

    def pairs(self, rows: Ints, columns: Ints) -> Floats | float:
        """The same for the pairs `(rows[i], columns[i])`."""
        return self._errors(rows, columns, lambda x, y: (x * y).sum(axis=1), rows)

    def _errors(self, rows: Any, columns: Any, product: Callable, down: Any) -> Floats | float:
        """Pearson and Filon's covariance of two correlations, if the visits are exchangeable."""
        if not self._share:
            return 1.0
        within = product(self._visits[rows] / 2, self._visits[columns])
        across = product(self._visits[rows] / 2, self._swapped[columns])
        i, j = self._own[down], self._own[columns]
        covariance = (across - within * i) * (across - within * j)
        covariance += (i - within * across) * (j - within * across)
        covariance += (within * (i - j)) ** 2 / 2
        alike = covariance / np.maximum((1 - within**2) ** 2, 1e-12)
        return np.sqrt(1 - self._share * alike.clip(-1, _MAX_ALIKE))


def shuffled_sides(subjects: pd.Index, in_b: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """New values of `in_b`. A subject of both groups may swap sides; others move as a whole."""
    codes = pd.factorize(subjects)[0]
    side = np.bincount(codes, in_b) / np.bincount(codes)
    moves, single = rng.random(len(side)) < 0.5, side % 1 == 0
    moves[single] = rng.permutation(side[single]) != side[single]
    return in_b ^ moves[codes]


def _q_values(z: Floats, observed: Block, pooled: pd.DataFrame, n_a: int, seed: int) -> Floats:
    """Edges are chosen for being strong in one group, which favours chance differences.

    The q values therefore allow for all pairs of genes. They are no smaller than Benjamini and
    Hochberg's, nor than those from shuffling the samples between the groups. `pooled` is
    indexed by subject, and its first `n_a` rows are group a.
    """

    def shuffled(rng: np.random.Generator) -> Block:
        if pooled.index.has_duplicates:
            in_b = shuffled_sides(pooled.index, np.arange(len(pooled)) >= n_a, rng)
            a, b = pooled[~in_b], pooled[in_b]
        else:
            a, b = (pooled.iloc[part] for part in np.split(rng.permutation(len(pooled)), [n_a]))
        return _score_blocks(SampleStatistics(a), SampleStatistics(b), Pairing(a, b))

    tail = _p_values(THRESHOLDS, np.array(n_a), np.array(len(pooled) - n_a))
    return q_values(z, observed, shuffled, pooled.shape[1], seed, tail)


def _on_common_scale(sample: SampleStatistics) -> pd.DataFrame:
    """Scaled by medians: a standard deviation would hide the outliers behind false differences."""
    values = sample.standardised()
    values -= values.median()
    spread = values.abs().median() / 0.6745  # the standard deviation, for normal values
    return values / spread.where(spread > 0, 1)


def _score_blocks(a: SampleStatistics, b: SampleStatistics, pairing: Pairing) -> Block:
    varies = a.varies & b.varies

    def scores(rows: slice, columns: slice) -> Floats:
        shared = a.shared_in_block(rows, columns), b.shared_in_block(rows, columns)
        z = _z_scores(a.block(rows, columns), b.block(rows, columns), *shared)
        z /= pairing.block(rows, columns)
        z[~varies[rows]] = z[:, ~varies[columns]] = 0
        return z

    return scores


def _defined_correlations(sample: SampleStatistics, pairs: Pairs) -> Floats:
    varies = sample.varies[pairs.rows] & sample.varies[pairs.columns]
    defined = varies & (sample.shared(*pairs) >= MIN_SAMPLES)
    return np.where(defined, sample.correlations(*pairs).clip(-1, 1), np.nan)


def _z_scores(r_a: Floats, r_b: Floats, n_a: Floats, n_b: Floats) -> Floats:
    enough = np.minimum(n_a, n_b) >= MIN_SAMPLES
    variance = z_cumulant(2, n_a) + z_cumulant(2, n_b)
    return (fisher_z(r_a) - fisher_z(r_b)) * (enough / np.sqrt(variance))


def _p_values(z: Floats, n_a: Floats, n_b: Floats) -> Floats:
    """From Student's t with the scores' kurtosis: in small samples their tails are not normal."""
    variance = z_cumulant(2, n_a) + z_cumulant(2, n_b)
    df = 4 + 6 * variance**2 / (z_cumulant(4, n_a) + z_cumulant(4, n_b))
    return 2 * stdtr(df, -np.abs(z) * np.sqrt(df / (df - 2)))
