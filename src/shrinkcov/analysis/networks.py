"""Choosing the genes for a study's networks, and fitting one for each group or for their pool."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.coexpression.analysis import Coexpression, analyse_profiles
from shrinkcov.coexpression.profiles import DEFAULT_GENES, profiles_of
from shrinkcov.effects.genes import significant
from shrinkcov.errors import within
from shrinkcov.names import matches
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.genes import select_expressed
from shrinkcov.seeds import derive_random_state
from shrinkcov.steps import Step, StepKind

# From the ids of a network's samples, the reference without them. None if too little is left.
Borrow = Callable[[pd.Index], pd.DataFrame | None]

_RESPONDING_SHARE = 0.2  # of the analysed genes, at most, are taken for their response
_RANKS = {
    "variance": "variance",
    "excess_variance": "variance relative to genes of similar mean",
    "f": "the F statistic across groups",
    "kruskal": "the Kruskal-Wallis statistic across groups",
    "order": "their order in the table",
}
_NAMED_GENES = StepKind("named_genes", "Chose {n_named:,} genes for the network by name")
_TOP_GENES = StepKind("top_genes", "Chose {n_top:,} genes for the network by {rank}")
_ALL_GENES = StepKind(
    "all_genes", "Used all {n_top:,} eligible genes for the network", routine=True
)
_RESPONDING_GENES = StepKind(
    "responding_genes", "Replaced the last {n_genes:,} of them by genes that respond strongly"
)
_NOTHING_BORROWED = StepKind(
    "nothing_borrowed",
    "Borrowed nothing: too few samples are left for the reference once those with the ids or "
    "values of the analysed ones are left out",
)


class GroupNetwork(NamedTuple):
    """The network of one group, or of all groups pooled."""

    name: str
    result: Coexpression
    steps: list[Step]


def fit_networks(
    samples: StudySamples, effects: pd.DataFrame, seed: int, borrow: Borrow | None
) -> tuple[list[GroupNetwork], list[Step]]:
    """The networks, and the steps that chose their genes."""
    cohorts, options = samples.cohorts(), samples.options
    if not cohorts:
        return [], []
    genes, gene_steps = _choose_genes(samples, list(cohorts.values()), effects)
    # What follows a trait, under any name, is what the user is looking for and no artefact.
    others = [name for name, cells in samples.typed.items() if not samples.design.restates(cells)]
    networks = []
    for name, cohort in cohorts.items():
        reference = borrow(pd.Index(samples.as_given(cohort.samples))) if borrow else None
        with within(f"in group {name!r}: " if len(cohorts) > 1 else ""):
            result = analyse_profiles(
                profiles_of(cohort, genes, samples.columns[others], samples.traits),
                options.get("edges"),
                options["false_sign_rate"],
                derive_random_state(seed, name),
                options["ranking"],
                options["negative"],
                reference,
            )
        steps = list(result.steps)
        if borrow and reference is None:
            steps.append(_NOTHING_BORROWED())
        networks.append(GroupNetwork(name, result, steps))
    return networks, gene_steps


def gene_rule(samples: StudySamples) -> dict[str, Any]:
    """The option `genes` with its defaults, and with ids in place of symbols."""
    given, dataset = samples.options.get("genes") or {}, samples.given
    rule: dict[str, Any] = {"top": given} if isinstance(given, int) else dict(given)
    rule.setdefault("rank", "variance" if dataset.counts is None else "excess_variance")
    if "names" not in rule:
        return {"top": DEFAULT_GENES, **rule}
    return {**rule, "names": [gene for name in rule["names"] for gene in _ids(dataset, str(name))]}


def _choose_genes(
    samples: StudySamples, cohorts: list[Cohort], effects: pd.DataFrame
) -> tuple[pd.Index, list[Step]]:
    """The genes that the rule chooses. The strongest responses replace its lowest ranks."""
    rule = gene_rule(samples)
    top = rule.get("top", 0)
    table = select_expressed(cohorts[0].dataset, cohorts, {**rule, "top": 10**9} if top else rule)
    named, ranked = (pd.Index(table["gene"][table["part"] == part]) for part in ("named", "top"))
    found = significant(effects[effects["gene"].isin(ranked)])
    # Further contrasts of the same models must not change the network.
    asked = [(each.trait, level) for each in samples.design.main for level in each.record["levels"]]
    found = found[pd.MultiIndex.from_frame(found[["trait", "level"]]).isin(asked)]
    places = found["expected"].abs().groupby([found["trait"], found["level"]]).rank(ascending=False)
    strong = found["gene"][places.dropna().sort_values(kind="stable").index].unique()
    strong = pd.Index(strong[: int(_RESPONDING_SHARE * top)], dtype=object)

    steps = [_NAMED_GENES(n_named=len(named))] if len(named) else []
    if top:
        kind = _TOP_GENES if top < len(ranked) else _ALL_GENES
        steps.append(kind(n_top=min(top, len(ranked)), rank=_RANKS[rule["rank"]]))
    if added := len(strong.difference(ranked[:top])):
        steps.append(_RESPONDING_GENES(n_genes=added))
    return named.append(strong.append(ranked).unique()[:top]), steps


def _ids(dataset: Dataset, name: str) -> list[str]:
    """The genes that an id or a symbol stands for. An unknown name is refused later."""
    if name in dataset.values.columns:
        return [name]
    meant = set(matches(name, set(dataset.symbols.values())))
    return [gene for gene in dataset.values if dataset.symbols.get(gene) in meant] or [name]
