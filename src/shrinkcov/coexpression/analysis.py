"""`analyse`, and its result."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import pandas as pd

from shrinkcov.coexpression.edges import RANKINGS, edge_table
from shrinkcov.coexpression.modules import (
    describe_genes,
    describe_modules,
    eigengenes,
    find_modules,
)
from shrinkcov.coexpression.profiles import Profiles, make_profiles
from shrinkcov.coexpression.quality import sample_quality
from shrinkcov.errors import InputError, suggest
from shrinkcov.steps import Step, sentences


@dataclass(frozen=True, eq=False, repr=False)
class Coexpression:
    """What `analyse` found. All but the edges is computed when first asked for.

    Attributes
    ----------
    edges : DataFrame
        Best first. `gene_a` and `gene_b`; `pearson`, their correlation after adjusting;
        `expected`, the Pearson correlation to expect in many new samples, with its 90% interval
        from `low` to `high`; `score`, by which they are ranked; `false_sign_rate`, of the list
        down to this edge; `n_samples`, in which both genes have a value; `flags`, any of
        `one_sample`, `few_samples`, `low_counts`, `sheet:<column>` and `near_copy`, joined by
        semicolons; and `flag_samples`, the samples that the first two flags refer to.
    notes : tuple of str
        What was left out or changed, and why.
    steps : tuple
        All that was done, as data like `Dataset.steps`.
    profiles : Profiles
        The adjusted data.
    """

    edges: pd.DataFrame
    notes: tuple[str, ...]
    profiles: Profiles
    _seed: int
    _damped: bool
    steps: tuple[Step, ...] = ()

    @cached_property
    def membership(self) -> pd.DataFrame:
        """By gene: its `module` and that module's `family`, both 0 for none; and its place there.

        `membership` is its correlation with the eigengene, and `expected_membership` the one to
        expect in new samples with the other members' mean. `stability` is the share of random
        halves of the samples in which it stays in its module, and `hub_stability` the share in
        which it is among the five closest. `hub` marks five genes of high membership and stability.
        """
        return find_modules(self.profiles, self._seed, damped=self._damped)

    @property
    def modules(self) -> pd.Series:
        """Each analysed gene's module, numbered from 1 by falling size; 0 for none."""
        return self.membership["module"]

    @cached_property
    def eigengenes(self) -> pd.DataFrame:
        """Samples by modules: each module's first principal component."""
        return eigengenes(self.profiles.values, self.modules).loc[self.profiles.sample_ids]

    @cached_property
    def module_summary(self) -> pd.DataFrame:
        """By module: its size, stability, hubs, flags and family."""
        return describe_modules(self.profiles, self.membership)

    @cached_property
    def samples(self) -> pd.DataFrame:
        """By sample: figures of its quality, and whether it is an `outlier`. None is dropped."""
        profiles = self.profiles
        design = pd.concat([profiles.covariates, profiles.traits], axis=1)
        return sample_quality(profiles.given, design).loc[profiles.sample_ids]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Add today's columns to the tables in an older pickle, whose own values stay."""
        vars(self).update(state)
        if "membership" in state and "family" not in self.membership:
            genes = describe_genes(self.profiles, self.modules.to_numpy(), self._seed)
            vars(self)["membership"] = genes.assign(**self.membership)
            if "module_summary" in state:
                modules = describe_modules(self.profiles, self.membership)
                vars(self)["module_summary"] = modules.assign(**self.module_summary)

    def __repr__(self) -> str:
        flagged = (self.edges["flags"] != "").sum()
        size = f"{len(self.profiles.genes):,} genes in {len(self.profiles.given)} samples"
        edges = f"{len(self.edges):,} edges, {flagged:,} of them flagged"
        return "\n".join([f"Co-expression of {size}: {edges}.", *self.notes])


def analyse(
    X: Any,
    genes: Any = None,
    covariates: Any = None,
    edges: int | None = None,
    false_sign_rate: float = 0.05,
    random_state: int = 0,
    *,
    ranking: str = "damped",
    negative: bool = False,
    sheet: pd.DataFrame | None = None,
    counts: pd.DataFrame | None = None,
    reference: Any = None,
) -> Coexpression:
    """Find the genes that are expressed together, and how strongly they will be in new samples.

    Parameters
    ----------
    X : DataFrame or AnnData
        Samples by all expressed genes, on a log scale. NaN is a missing value.
    genes : list of ids or int, optional
        The genes to connect, or how many of the most variable; by default up to 5,000. The other
        genes of `X` still inform the ranking.
    covariates : DataFrame or list of str, optional
        Numeric or categorical columns, with X's index, whose effects are removed first. Names
        stand for columns of `sheet`, or of an AnnData's `obs`.
    edges : int, optional
        Return exactly so many pairs, whatever their false sign rate.
    false_sign_rate : float
        Otherwise, the list is the longest in which at most this share of the signs is expected to
        be false, up to ten edges per gene.
    random_state : int
        Seeds the scrambled data that edges must stand out from, and the search for modules.
    ranking : {"damped", "pearson", "spearman", "partial"}
        The order of the pairs. "damped" weakens the axes that move thousands of genes, and finds
        most known biology. "partial" is given all other analysed genes, shrunk as in corpcor.
    negative : bool
        Whether pairs that move in opposite directions are ranked like the others. Otherwise they
        come last.
    sheet : DataFrame, optional
        Columns that describe the samples. Edges and modules that one of them explains are
        flagged. By default an AnnData's `obs`.
    counts : DataFrame, optional
        The read counts behind `X`, to leave out genes without reads and flag those with few.
    reference : DataFrame or AnnData, optional
        Other samples by genes, in any units, that `expected`, `low` and `high` borrow from as far
        as `X` supports them. It is not adjusted for `covariates`. The list, its order, its false
        sign rates and the modules rest on `X` alone.

    Returns
    -------
    Coexpression

    References
    ----------
    Dey and Stephens, "CorShrink: empirical Bayes shrinkage estimation of correlations, with
    applications". Schäfer and Strimmer, "A shrinkage approach to large-scale covariance matrix
    estimation and implications for functional genomics".

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> X = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 200))).add_prefix("g")
    >>> X["g1"] += 5 * X["g0"]
    >>> analyse(X).edges[["gene_a", "gene_b", "n_samples"]]
      gene_a gene_b  n_samples
    0     g0     g1         30
    """
    if edges is not None and not (_is_whole(edges) and edges >= 0):
        raise InputError(f"`edges` must be a whole number of pairs, or None, not {edges!r}.")
    if not (isinstance(false_sign_rate, Real) and 0 < false_sign_rate < 1):
        raise InputError(
            f"`false_sign_rate` must lie between 0 and 1, as 0.05 does, not {false_sign_rate!r}."
        )
    if not _is_whole(random_state):
        raise InputError(f"`random_state` must be a whole number, not {random_state!r}.")
    if ranking not in RANKINGS:
        raise InputError(f"Unknown ranking {ranking!r}. {suggest(ranking, RANKINGS)}")
    profiles = make_profiles(X, genes, covariates, sheet, counts)
    return analyse_profiles(
        profiles, edges, false_sign_rate, int(random_state), ranking, bool(negative), reference
    )


def analyse_profiles(
    profiles: Profiles,
    edges: int | None,
    rate: float,
    seed: int,
    ranking: str,
    negative: bool,
    reference: Any,
) -> Coexpression:
    """`analyse` for data that are prepared, and options that are checked."""
    table, steps = edge_table(profiles, edges, rate, ranking, negative, seed, reference)
    notes, damped = (*profiles.notes, *sentences(steps)), ranking == "damped" and profiles.can_damp
    return Coexpression(table, notes, profiles, seed, damped, (*profiles.steps, *steps))


def _is_whole(number: object) -> bool:
    return isinstance(number, Integral) and not isinstance(number, bool)
