"""Ranking genes and choosing the ones that a study uses."""

import re
from collections.abc import Mapping, Sequence
from math import isqrt
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.dataset import Dataset

RANKINGS = ("f", "kruskal", "variance", "excess_variance", "order")
_MIN_BIN = 50  # genes behind each point of the mean-variance trend


def select_genes(
    values: pd.DataFrame, groups: pd.Series | None, options: Mapping[str, Any]
) -> pd.DataFrame:
    """Choose among the columns of `values` (samples by genes), as workflow/schemas/genes.yaml says.

    Returns `gene`, `statistic` and `part` (`named`, `top` or `bottom`). Genes that do not vary have
    no rank. When fewer genes are ranked than asked for, all are taken, each once.
    """
    rank, top, bottom = options.get("rank", "variance"), options.get("top"), options.get("bottom")
    genes = values.columns.astype(str)
    statistic, order = _ranking(values, groups, rank)
    named = _positions(genes, options.get("names") or [])
    order = order[~np.isin(order, named)]
    if options.get("exclude"):
        order = order[~_matches(genes, options["exclude"])[order]]
    if top is None and bottom is None and not len(named):
        top = len(order)
    highest, rest = order[: top or 0], order[top or 0 :]
    lowest = rest[max(len(rest) - (bottom or 0), 0) :]
    chosen = np.concatenate([named, highest, lowest])
    if not len(chosen):
        raise InputError(
            f"No gene is chosen by genes: {dict(options)}. {len(order)} of the {len(genes)} genes "
            "vary and are not excluded. Check `top`, `bottom` and `exclude`."
        )
    part = np.repeat(["named", "top", "bottom"], [len(named), len(highest), len(lowest)])
    return pd.DataFrame({"gene": genes[chosen], "statistic": statistic[chosen], "part": part})


def select_expressed(
    dataset: Dataset,
    cohorts: Sequence[Cohort],
    options: Mapping[str, Any],
    hidden: Sequence[str] = (),
) -> pd.DataFrame:
    """`select_genes` among the genes that any of `cohorts` can analyse, blind to `hidden` samples.

    Genes are ranked over all samples, as in the papers. Only `excess_variance`, and `variance` with
    covariates, measure the variation that is left within the cohorts.
    """
    genes, rank = dataset.values.columns, options.get("rank", "variance")
    usable = np.any([genes.isin(cohort.genes) for cohort in cohorts], axis=0)
    if not usable.any():
        raise InputError(f"No gene is left to choose. {' '.join(cohorts[0].notes())}")
    usable[_positions(genes.astype(str), options.get("names") or [])] = True
    adjusted = any(cohort.adjustment.lost for cohort in cohorts)
    if rank == "excess_variance" or (rank == "variance" and adjusted):
        return select_genes(_within(cohorts, hidden).reindex(columns=genes[usable]), None, options)
    seen, groups = ~dataset.values.index.isin(hidden), dataset.groups
    values = dataset.measured.loc[seen, usable]
    return select_genes(values, None if groups is None else groups[seen], options)


def _within(cohorts: Sequence[Cohort], hidden: Sequence[str]) -> pd.DataFrame:
    """The cohorts' adjusted values one above the other, moved to each gene's overall mean."""
    parts = []
    for cohort in cohorts:
        seen = ~cohort.samples.isin(hidden)
        parts.append(Adjustment(cohort.covariates[seen]).rotated(cohort.measured[seen]))
    return pd.concat([part - part.mean() for part in parts]) + pd.concat(parts).mean()


def _ranking(
    values: pd.DataFrame, groups: pd.Series | None, rank: str
) -> tuple[np.ndarray, np.ndarray]:
    """Every gene's statistic, and the positions of the ranked genes, best first."""
    if rank not in RANKINGS:
        raise InputError(f"Genes cannot be ranked by {rank!r}. {suggest(rank, RANKINGS)}")
    if rank == "order":
        positions = np.arange(values.shape[1])
        return positions + 1.0, positions
    varies = (values.max() > values.min()).to_numpy()
    if rank in ("variance", "excess_variance"):
        statistic = effect = np.where(varies, values.var(), np.nan)
        if rank == "excess_variance":
            statistic = effect / _trend(values.mean().to_numpy(), effect)
    else:
        labels = _labels(values, groups, rank)
        effect, n, k = _explained(values, labels)
        with np.errstate(divide="ignore", invalid="ignore"):
            if rank == "f":
                statistic = effect / (1 - effect) * (n - k) / (k - 1)
            else:
                # H with its tie correction is n - 1 times the share of rank variance explained.
                statistic = (n - 1) * _explained(values.rank(), labels)[0]
        statistic[(k < 2) | ~varies] = np.nan
    ids = np.array(values.columns, dtype=str)
    order = np.lexsort((ids, -_rounded(effect), -_rounded(statistic)))
    return statistic, order[~np.isnan(statistic[order])]


def _trend(means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """The usual variance at each gene's mean: a line through the medians of equal bins of genes.

    Counting noise makes a gene with few reads vary most on the log scale. Medians are not moved
    by the truly variable genes, and the root of their number balances the bins' width and noise.
    """
    known = np.flatnonzero(variances > 0)
    if not len(known):
        return variances
    order = known[np.lexsort((_rounded(variances[known]), _rounded(means[known])))]
    bins = np.array_split(order, max(min(isqrt(len(order)), len(order) // _MIN_BIN), 1))
    centres, medians = ([np.median(of[genes]) for genes in bins] for of in (means, variances))
    return np.exp(np.interp(means, centres, np.log(medians)))


def _explained(values: pd.DataFrame, labels: np.ndarray) -> tuple[np.ndarray, ...]:
    """Per gene: the share of variance between groups, and the numbers of samples and groups."""
    deviations = values - values.mean()
    sums, sizes = deviations.groupby(labels).sum(), deviations.groupby(labels).count()
    share = (sums**2 / sizes).sum() / (deviations**2).sum()
    columns = share.mask(share > 1 - 1e-13, 1.0), sizes.sum(), (sizes > 0).sum()
    return tuple(column.to_numpy() for column in columns)


def _rounded(numbers: np.ndarray) -> np.ndarray:
    """Keep about ten digits, so that round-off does not break a tie."""
    mantissa, exponent = np.frexp(numbers)
    return np.ldexp(np.round(mantissa * 2**34), exponent - 34)


def _labels(values: pd.DataFrame, groups: pd.Series | None, rank: str) -> np.ndarray:
    if groups is None or not 1 < groups.loc[values.index].nunique() < len(values):
        found = "no groups" if groups is None else f"the groups {listing(groups.unique())}"
        raise InputError(
            f"`rank: {rank}` compares two or more groups of several samples, but the data set has "
            f"{found}. Set the data set's `group`, or use `rank: variance`."
        )
    return groups.loc[values.index].to_numpy(dtype=str)


def _positions(genes: pd.Index, names: list[Any]) -> np.ndarray:
    wanted = list(dict.fromkeys(str(name).strip() for name in names))
    positions = genes.get_indexer(wanted) if wanted else np.empty(0, dtype=int)
    absent = [name for name, position in zip(wanted, positions, strict=True) if position < 0]
    if absent:
        raise InputError(
            f"`names` lists genes that are not in the data set, or that its filter dropped: "
            f"{listing(absent)}. {suggest(absent[0], genes)}"
        )
    return positions


def _matches(genes: pd.Index, pattern: str) -> np.ndarray:
    try:
        search = re.compile(pattern, re.IGNORECASE).search
    except re.error as error:
        raise InputError(
            f"The genes' `exclude: {pattern}` is not a regular expression ({error}). "
            "Write, say, `^AFFX` for ids that start with AFFX."
        ) from None
    return np.array([search(gene) is not None for gene in genes], dtype=bool)
