"""Modules of co-expressed genes, with their eigengenes, membership, hubs and stability."""

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.communities import (
    LEAST_MODULE,
    families,
    neighbour_communities,
    refine,
)
from shrinkcov.coexpression.damping import unit_rows
from shrinkcov.coexpression.flags import flag_modules
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.coexpression.resampling import among_highest, expected_membership, stabilities
from shrinkcov.covariance.linalg.correlations import row_correlations
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.files import join_ids
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.seeds import derive_random_state, derive_seed

# A hub that always stays in its module outranks one that never does and has 0.1 more membership.
_STABILITY_WEIGHT = 0.1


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
        By gene, as `Coexpression.membership` describes it.

    References
    ----------
    Blondel et al. (2008), Fast unfolding of communities in large networks. Langfelder and Horvath
    (2008), WGCNA: an R package for weighted correlation network analysis.
    """
    unit, gaps = _observed(profiles)
    labels = np.zeros(len(unit), dtype=int)
    if len(unit) >= LEAST_MODULE:
        both = np.hstack([profiles.plain, profiles.damped]) / 2**0.5 if damped else profiles.plain
        found = neighbour_communities(both, derive_random_state(seed, "modules"))
        with thread_map():
            rng = np.random.default_rng(derive_seed(seed, "modules"))
            labels = refine(unit, found, gaps.astype(float), profiles.design, rng)
    return describe_genes(profiles, labels, seed)


def describe_genes(profiles: Profiles, labels: Ints, seed: int) -> pd.DataFrame:
    """The table of `find_modules`, for the analysed genes' module numbers."""
    (unit, gaps), members = _observed(profiles), labels > 0
    membership, stability, expected, hub_stability = np.full((4, len(labels)), np.nan)
    with thread_map():
        family = families(profiles.plain, labels)
        if members.any():
            own, seen = labels[members], ~gaps[members]
            axes = np.array([_first_axis(profiles.plain[labels == k]) for k in np.unique(own)])
            membership[members] = row_correlations(unit[members], axes[own - 1], seen, False)[0]
            # Residuals depend on each other: of a subject's two, one determines the other.
            rows = pd.DataFrame(unit.T, profiles.given.index)
            free = Adjustment(profiles.covariates).rotated(rows).to_numpy().T
            stability[members], hub_stability[members] = stabilities(free[members], own, seed)
            rng = np.random.default_rng(derive_seed(seed, "expected membership"))
            # A gap counts as the gene's mean there, which weakens its correlations by this root.
            expected[members] = expected_membership(free, labels, rng) / np.sqrt(seen.mean(axis=1))
    membership = membership.clip(-1, 1)
    return pd.DataFrame(
        {
            "module": labels,
            "membership": membership,
            "stability": stability,
            "hub": among_highest(membership + _STABILITY_WEIGHT * stability, labels),
            "family": family,
            "expected_membership": expected.clip(-1, membership),
            "hub_stability": hub_stability,
        },
        index=profiles.genes.rename("gene"),
    )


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
    """By module: size, the eigengene's `variance_explained`, stability, flags, hubs and family."""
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
                {number: join_ids(map(str, part.index[part["hub"]])) for number, part in by_module},
                dtype=object,
            ),
            "flag_samples": flags["flag_samples"],
            "family": by_module["family"].first(),
        }
    ).rename_axis("module")


def _first_axis(unit: Floats) -> Floats:
    axis = np.linalg.svd(unit, full_matrices=False)[2][0]
    return axis if axis @ unit.sum(axis=0) >= 0 else -axis


def _observed(profiles: Profiles) -> tuple[Floats, np.ndarray]:
    """Genes by samples, with rows of length one and 0 in the gaps; and where those are.

    Imputed values help to find neighbours, but are no evidence that genes belong together.
    """
    residuals = profiles.residuals[profiles.genes].to_numpy().T
    return unit_rows(np.nan_to_num(residuals)), np.isnan(residuals)
