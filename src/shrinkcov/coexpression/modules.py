"""Modules of co-expressed genes, with their eigengenes, membership, hubs and stability.

After Blondel et al. (2008), "Fast unfolding of communities in large networks", and Langfelder and
Horvath (2008), "WGCNA: an R package for weighted correlation network analysis". `unit` has a row of
length one per gene and a column per independent sample.
"""

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.communities import (
    MIN_MODULE,
    centres,
    families,
    module_sums,
    neighbour_communities,
    refine,
)
from shrinkcov.coexpression.damping import unit_rows
from shrinkcov.coexpression.flags import flag_modules
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.covariance.linalg.correlations import row_correlations
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.files import join_ids
from shrinkcov.pairs.confidence import random_subsets
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.seeds import derive_random_state, derive_seed

# A hub that always stays in its module outranks one that never does and has 0.1 more membership.
_STABILITY_WEIGHT = 0.1
HUBS = 5  # per module
HALVES = 20  # as for the stability of an edge
_FOLDS = 5
_ROUNDS = 2  # of k-means; more change the mean expected membership by under 0.01


def find_modules(profiles: Profiles, seed: int = 0, damped: bool = True) -> pd.DataFrame:
    """Group the analysed genes into modules that are tighter than chance makes them.

    The table is `Coexpression.membership`. If `damped`, a gene's neighbours are found by the mean
    of its Pearson and damped correlations. Damping separates processes that follow one strong axis,
    but on its own it would also dissolve a module that makes up such an axis.
    """
    unit, gaps = _observed(profiles)
    labels = np.zeros(len(unit), dtype=int)
    if len(unit) >= MIN_MODULE:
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

    `values` is samples by genes, where a gap counts as the gene's mean. A column of the result has
    length one and rises with its genes' mean.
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
            "hubs": by_module["hub"].agg(lambda hub: join_ids(hub.index[hub])).astype(object),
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


def among_highest(scores: Floats, labels: Ints) -> np.ndarray:
    """Which genes have one of the `HUBS` highest scores of their module."""
    places = pd.Series(scores).groupby(labels).rank(method="first", ascending=False)
    return places.to_numpy() <= HUBS


def stabilities(unit: Floats, labels: Ints, seed: int) -> tuple[Floats, Floats]:
    """The shares of random halves in which a member stays in its module, and is among its closest.

    It stays if its module is still the closest, and at least half as close as in all samples.
    """
    genes, n_samples = np.arange(len(unit)), unit.shape[1]
    in_all = (unit * centres(unit, labels)[1][labels - 1]).sum(axis=1)
    stays, central = np.zeros((2, len(unit)))
    for samples in random_subsets(n_samples, (n_samples + 1) // 2, HALVES, seed):
        half = unit_rows(unit[:, samples] - unit[:, samples].mean(axis=1, keepdims=True))
        correlations = half @ centres(half, labels)[1].T
        own = correlations[genes, labels - 1]
        stays += (correlations.argmax(axis=1) == labels - 1) & (own >= in_all / 2)
        central += among_highest(own, labels)
    return stays / HALVES, central / HALVES


def expected_membership(unit: Floats, labels: Ints, rng: np.random.Generator) -> Floats:
    """The correlation to expect in new samples between each member and the other members' mean.

    Genes are in a module because they agree in these very samples. So the modules are rebuilt
    without each fifth of the samples, and a line is fitted that predicts the correlation in that
    fifth from the one in the rest. Each module then moves halfway to its own genes' result.
    """
    n_samples, members = unit.shape[1], labels > 0
    folds = rng.permutation(n_samples) % _FOLDS
    normal, moments, held_out = np.zeros((2, 2)), np.zeros(2), np.zeros((2, len(unit)))
    for fold in range(_FOLDS):
        unseen = folds == fold
        whole = unit_rows(unit - unit[:, ~unseen].mean(axis=1, keepdims=True))
        training = unit_rows(whole[:, ~unseen])
        closest, kept = _rebuilt(training, labels, rng)
        x, y = whole[:, unseen], _other_members(whole, closest, kept)[:, unseen]
        # Summed over many genes, products over squares estimate their correlation.
        products, squares = (x * y).sum(axis=1), (x**2 + y**2).sum(axis=1) / 2
        held_out += products, squares
        seen = (training * _other_members(training, closest, kept)).sum(axis=1)
        terms = np.stack([kept, kept * seen])
        normal += terms * squares @ terms.T
        moments += terms @ products
    intercept, slope = np.linalg.lstsq(normal, moments)[0]
    observed = (unit * _other_members(unit, labels, members)).sum(axis=1)[members]
    expected, module = intercept + slope * observed, labels[members] - 1
    products, squares = (np.bincount(module, part[members]) for part in held_out)
    surplus = products / squares - np.bincount(module, expected) / np.bincount(module)
    # Members were chosen in all samples, so a surplus that they all share is no evidence.
    expected += (surplus[module] - max(surplus[module].mean(), 0)) / 2
    # The loss falls as one over the degrees of freedom, of which the training samples had fewer.
    return observed - (observed - expected) * (1 - n_samples / _FOLDS / (n_samples - 1))


def _rebuilt(unit: Floats, labels: Ints, rng: np.random.Generator) -> tuple[Ints, np.ndarray]:
    """Each gene's closest new module, and which genes are members: as many as in `labels`.

    It is k-means from one random gene per module, which is much quicker than a new search.
    """
    order = rng.permutation(np.flatnonzero(labels))
    directions = unit[order[np.unique(labels[order], return_index=True)[1]]]
    for _ in range(_ROUNDS):
        correlations = unit @ directions.T
        closest = correlations.argmax(axis=1) + 1
        best = correlations[np.arange(len(unit)), closest - 1]
        kept = best >= np.sort(best)[-len(order)]
        directions = centres(unit, closest * kept)[1]
    return closest, kept


def _other_members(unit: Floats, labels: Ints, members: np.ndarray) -> Floats:
    """For each gene, the centre of its module's `members` without it."""
    own = unit * members[:, None]
    return unit_rows(module_sums(own, labels)[labels] - own)
