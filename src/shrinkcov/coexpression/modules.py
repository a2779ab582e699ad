"""Modules of co-expressed genes, with their eigengenes, membership, hubs and stability."""

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.communities import (
    LEAST_MODULE,
    centres,
    neighbour_communities,
    refine,
)
from shrinkcov.coexpression.damping import unit_rows
from shrinkcov.coexpression.flags import flag_modules
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.seeds import derive_random_state, derive_seed

HUBS = 5  # per module
HALVES = 20  # as for the stability of an edge


def find_modules(profiles: Profiles, seed: int = 0, damped: bool = True) -> pd.DataFrame:
    """Group the analysed genes into modules that are tighter than chance makes them.

    Parameters
    ----------
    profiles : Profiles
    seed : int
    damped : bool
        Whether a gene's neighbours are found by the mean of its Pearson and damped correlations,
        or by Pearson's alone. Damping separates processes that follow one strong axis, but on its
        own it would also dissolve a module that makes up such an axis.

    Returns
    -------
    DataFrame
        By gene: `module`, numbered by falling size, with 0 for none; `membership`, its correlation
        with the module's eigengene; `stability`, the share of random halves of the samples in which
        its module is still the closest, and at least half as close as in all samples; and `hub`,
        true for a module's five genes of highest membership.

    References
    ----------
    Blondel et al. (2008), Fast unfolding of communities in large networks. Langfelder and Horvath
    (2008), WGCNA: an R package for weighted correlation network analysis.
    """
    residuals, rng = (
        profiles.residuals[profiles.genes],
        np.random.default_rng(derive_seed(seed, "modules")),
    )
    # Imputed values help to find neighbours, but are no evidence that genes belong together.
    unit = unit_rows(residuals.fillna(0.0).to_numpy().T)
    labels = np.zeros(len(unit), dtype=int)
    membership, stability = np.full((2, len(unit)), np.nan)
    with thread_map():
        if len(unit) >= LEAST_MODULE:
            both = (
                np.hstack([profiles.plain, profiles.damped]) / 2**0.5 if damped else profiles.plain
            )
            found = neighbour_communities(both, derive_random_state(seed, "modules"))
            gaps = residuals.isna().to_numpy(dtype=float).T
            labels = refine(unit, found, gaps, profiles.design, rng)
        for number in range(1, labels.max() + 1):
            members = labels == number
            membership[members] = _correlations(
                residuals.loc[:, members], _first_axis(profiles.plain[members])
            )
        if labels.any():
            stability[labels > 0] = _stability(unit[labels > 0], labels[labels > 0], rng)
    table = pd.DataFrame(
        {"module": labels, "membership": membership.clip(-1, 1), "stability": stability},
        index=profiles.genes.rename("gene"),
    )
    places = table.groupby("module")["membership"].rank(method="first", ascending=False)
    return table.assign(hub=places <= HUBS)


def eigengenes(values: pd.DataFrame, modules: pd.Series) -> pd.DataFrame:
    """Each module's first principal component, as WGCNA's `moduleEigengenes` gives it.

    Parameters
    ----------
    values : DataFrame
        Samples by genes. A missing value counts as the gene's mean.
    modules : Series
        Genes' modules, with 0 for none.

    Returns
    -------
    DataFrame
        Samples by modules. A column has length one and rises with its genes' mean.

    Examples
    --------
    >>> values = pd.DataFrame({"a": [1, 2, 6], "b": [11, 12, 16]})
    >>> eigengenes(values, pd.Series({"a": 1, "b": 1}))[1].round(2).tolist()
    [-0.53, -0.27, 0.8]
    """
    axes = {}
    with thread_map():
        for number, labels in modules[modules != 0].groupby(modules):
            genes = values[labels.index]
            axes[number] = _first_axis(unit_rows((genes - genes.mean()).fillna(0.0).to_numpy().T))
    return pd.DataFrame(axes, index=values.index).rename_axis(columns="module")


def describe_modules(profiles: Profiles, membership: pd.DataFrame) -> pd.DataFrame:
    """By module: `n_genes`, the eigengene's `variance_explained`, `stability`, `flags`, `hubs`."""
    members = membership[membership["module"] > 0]
    members = members.sort_values("membership", ascending=False, kind="stable")
    by_module = members.groupby("module")
    flags = flag_modules(profiles, members["module"], members.index[members["hub"]])
    return pd.DataFrame(
        {
            "n_genes": by_module.size(),
            "variance_explained": (members["membership"] ** 2).groupby(members["module"]).mean(),
            "stability": by_module["stability"].mean(),
            "flags": flags["flags"],
            "hubs": pd.Series(
                {number: ";".join(part.index[part["hub"]]) for number, part in by_module},
                dtype=object,
            ),
            "flag_samples": flags["flag_samples"],
        }
    ).rename_axis("module")


def _first_axis(unit: Floats) -> Floats:
    axis = np.linalg.svd(unit, full_matrices=False)[2][0]
    return axis if axis @ unit.sum(axis=0) >= 0 else -axis


def _correlations(genes: pd.DataFrame, axis: Floats) -> Floats:
    """Each of the centred `genes` with `axis`, in the samples that have the gene."""
    seen = np.where(genes.isna().T, np.nan, axis)
    seen = np.nan_to_num(seen - np.nanmean(seen, axis=1, keepdims=True))
    return (unit_rows(seen) * unit_rows(genes.fillna(0.0).to_numpy().T)).sum(axis=1)


def _stability(unit: Floats, labels: Ints, rng: np.random.Generator) -> Floats:
    genes, n_samples = np.arange(len(unit)), unit.shape[1]
    in_all = (unit @ centres(unit, labels)[1].T)[genes, labels - 1]
    stays = np.zeros(len(unit))
    for _ in range(HALVES):
        half = unit[:, rng.permutation(n_samples)[: (n_samples + 1) // 2]]
        half = unit_rows(half - half.mean(axis=1, keepdims=True))
        correlations = half @ centres(half, labels)[1].T
        closest = correlations.argmax(axis=1) == labels - 1
        stays += closest & (correlations[genes, labels - 1] >= in_all / 2)
    return stays / HALVES
