"""Whether modules and edges come back in another study.

`other` is a DataFrame of that study's samples by this study's gene ids, already adjusted. Only
correlations are taken from it, so it may have another platform or unit, lack genes and have gaps.
"""

import numpy as np
import pandas as pd
from scipy.special import gammaincc

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.analysis import Coexpression
from shrinkcov.covariance.borrowed.matching import shared_genes
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.effects.genes import q_values
from shrinkcov.errors import InputError
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE
from shrinkcov.preparing.inputs import expression_table
from shrinkcov.seeds import derive_seed

RANDOM_SETS = 1000
MIN_VALUES = 5  # of a gene or a pair in the other study
MIN_GENES = 3  # of a module in the other study
KEPT_SHARE = 0.5  # of its mean correlation, in a module that counts as preserved

_MIN_SKEW = 0.01  # next to a normal distribution


def preservation(result: Coexpression, other: pd.DataFrame, seed: int = 0) -> pd.DataFrame:
    """Test each module's mean correlation in `other` against random sets of the analysed genes.

    After Langfelder et al. (2011), "Is my network module preserved and reproducible?". The row of a
    `module` has `n_genes`, those that `other` has; `correlation` and `correlation_there`, the mean
    over their pairs; `correlation_random`, that of all analysed genes there; `z`, in standard
    deviations of random sets of that size; and the one-sided `p_value` and `q_value`. A module with
    fewer than three genes there has no figures.
    """
    there = _matched(result, other)
    labels, numbers = result.modules[there.columns], np.arange(1, result.modules.max() + 1)
    sizes = labels.value_counts().reindex(numbers, fill_value=0)
    table = pd.DataFrame({"n_genes": sizes}).rename_axis("module")
    sizes = sizes[sizes >= MIN_GENES]
    members = [there.columns[labels == number] for number in sizes.index]
    with thread_map():
        here = [_mean_correlation(result.profiles.residuals[genes]) for genes in members]
        means = [_mean_correlation(there[genes]) for genes in members]
    tested = pd.DataFrame({"correlation": here, "correlation_there": means}, sizes.index)
    seen = (there.notna() / np.sqrt(there.count())).to_numpy().T
    rows = np.stack([PairwiseCorrelations(there.to_numpy()).unit, seen], axis=1)
    tested["correlation_random"] = _pooled(rows.sum(axis=0), len(rows))
    observed = np.array([_pooled(rows[labels == k].sum(axis=0), n) for k, n in sizes.items()])
    rng = np.random.default_rng(derive_seed(seed, "preservation"))
    tested["z"], tested["p_value"] = _against(observed, _random_sets(rows, sizes.to_numpy(), rng))
    tested["q_value"] = q_values(tested["p_value"].to_numpy())
    return table.join(tested).reset_index()


def verdicts(table: pd.DataFrame) -> np.ndarray:
    """For each row of `preservation`: `preserved`, `weakened`, `not shown`, or none if untested.

    In a large module even a faint correlation is beyond chance, so the test alone says too little.
    """
    kept = table["correlation_there"] >= KEPT_SHARE * table["correlation"]
    tests = [table["q_value"].isna(), table["q_value"] > FALSE_DISCOVERY_RATE, kept]
    return np.select(tests, ["", "not shown", "preserved"], "weakened")


def edge_correlations(result: Coexpression, other: pd.DataFrame) -> pd.DataFrame:
    """A row per edge: `pearson_there`, or NaN without five samples; and `n_samples_there`."""
    there, edges = _matched(result, other), result.edges
    a, b = (there.columns.get_indexer(edges[end]) for end in ("gene_a", "gene_b"))
    correlations, sizes = PairwiseCorrelations(there.to_numpy()).pairs(a, b)
    sizes *= (a >= 0) & (b >= 0)
    correlations = np.where(sizes >= MIN_VALUES, correlations.clip(-1, 1), np.nan)
    return pd.DataFrame({"pearson_there": correlations, "n_samples_there": sizes}, edges.index)


def _matched(result: Coexpression, other: pd.DataFrame) -> pd.DataFrame:
    """The columns of `other` that were analysed here and can be correlated there."""
    genes, other = result.profiles.genes, other.rename(columns=str)
    shared_genes(genes, other.columns, "The other study")
    shared = other.loc[:, other.columns.isin(genes)].dropna(how="all")
    values = expression_table(shared).sort_index(axis=1)
    usable = (values.count() >= MIN_VALUES) & (values.max() > values.min())
    if usable.sum() < 2:
        raise InputError(
            f"The other study has {len(values)} samples, but validation needs genes that vary in "
            f"at least {MIN_VALUES}."
        )
    return values.loc[:, usable]


def _mean_correlation(values: pd.DataFrame) -> float:
    """Over the pairs of genes that share enough samples."""
    correlations, sizes = PairwiseCorrelations(values.to_numpy()).block(slice(None), slice(None))
    counted = ~np.tri(len(correlations), dtype=bool) & (sizes >= MIN_VALUES)
    return float(correlations[counted].mean()) if counted.any() else np.nan


def _pooled(sums: Floats, sizes: Ints | int) -> Floats:
    """A set's mean correlation without listing its pairs, from the sums of its genes' two rows.

    The first row is the gene at length one, with 0 in the gaps. The second is the same for a
    constant, so it shows how much the gaps weaken the products.
    """
    squares = (sums**2).sum(axis=-1)
    return (squares[..., 0] - sizes) / np.maximum(squares[..., 1] - sizes, 1e-6)


def _random_sets(rows: Floats, sizes: Ints, rng: np.random.Generator) -> Floats:
    """Random sets by `sizes`: their mean correlations."""
    draws = (rng.choice(len(rows), sizes.max(initial=0), replace=False) for _ in range(RANDOM_SETS))
    return np.array([_pooled(rows[genes].cumsum(axis=0)[sizes - 1], sizes) for genes in draws])


def _against(observed: Floats, by_chance: Floats) -> tuple[Floats, Floats]:
    """z scores, and p values from a gamma distribution with the three moments of `by_chance`.

    Counting random sets could give no p below 0.001, and a normal tail is too light. A module that
    holds all the genes has nothing to be compared with.
    """
    mean, sd = by_chance.mean(axis=0), by_chance.std(axis=0)
    sd = np.where(sd > 1e-9, sd, np.nan)
    z = (observed - mean) / sd
    shape = 4 / (((by_chance - mean) / sd) ** 3).mean(axis=0).clip(_MIN_SKEW) ** 2
    return z, gammaincc(shape, (shape + z * np.sqrt(shape)).clip(0))
