"""Every step of a study in order, from reading the data to the last test."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shrinkcov.analysis.differences import LEAST_COMPARED
from shrinkcov.analysis.study import StudyAnalysis
from shrinkcov.errors import listing
from shrinkcov.preparing.normalise import VOOM
from shrinkcov.reading.species import symbol_source
from shrinkcov.steps import Step, StepKind

Tables = Mapping[str, pd.DataFrame]

_TESTS = {
    "plain": StepKind("test_plain", "Tested {trait} in {n_samples} samples{given}", routine=True),
    "block": StepKind(
        "test_block",
        "Tested {trait} in {n_samples} samples{given}, with {subject} as a block",
        routine=True,
    ),
    "unit": StepKind(
        "test_unit",
        "Tested {trait} in {n_samples} samples{given}, with each {subject} as one unit",
        routine=True,
    ),
}
_LIMITS = {
    "samples_without_value": StepKind(
        "samples_without_value", "Tested {trait} without {names}, for lack of its value"
    ),
    "mixed_subjects": StepKind(
        "mixed_subjects", "Tested {trait} without {names}, the few subjects in which it varies"
    ),
    "lost_levels": StepKind("lost_levels", "Could not estimate {names} of {trait}"),
    "between_levels": StepKind(
        "between_levels", "Compared {names} of {trait} with the baseline between subjects"
    ),
}
_SYMBOLS = StepKind(
    "symbols", "Took gene symbols for the species {species} from {source}", routine=True
)
_OUTLIERS = StepKind(
    "outliers", "Flagged {samples} as outlying, but kept all samples", routine=True
)
_MODERATE = StepKind(
    "moderate",
    "Fitted these linear models to all {n_genes:,} expressed genes, and moderated their variances "
    "with a trend on the mean, as limma-trend does",
    "Smyth 2004. Linear models and empirical Bayes methods for assessing differential expression "
    "in microarray experiments. Statistical Applications in Genetics and Molecular Biology 3:3.",
    VOOM,
    routine=True,
)
_SHRINK_EFFECTS = StepKind(
    "shrink_effects",
    "Shrank the effects with an adaptive prior",
    "Stephens 2017. False discovery rates: a new deal. Biostatistics 18:275.",
    routine=True,
)
_SET_EFFECTS = StepKind(
    "set_effects",
    "Tested whether the gene sets of {sources} respond more than other genes, allowing for the "
    "correlation between genes",
    "Wu and Smyth 2012. Camera: a competitive gene set test accounting for inter-gene "
    "correlation. Nucleic Acids Research 40:e133.",
    routine=True,
)
_POOL_GROUPS = StepKind(
    "pool_groups", "Pooled the {n_groups} groups for one network, after removing their means"
)
_SEPARATE_GROUPS = StepKind(
    "separate_groups", "Built a network for each of the groups {groups}", routine=True
)
_MODULES = StepKind(
    "modules",
    "Sought modules as Louvain communities in the graph of each gene's ten nearest neighbours, "
    "kept those that were tighter than clusters in shuffled data, and summarised each by its "
    "first principal component, the eigengene",
    "Blondel et al. 2008. Fast unfolding of communities in large networks. Journal of Statistical "
    "Mechanics P10008.",
    "Langfelder and Horvath 2008. WGCNA: an R package for weighted correlation network analysis. "
    "BMC Bioinformatics 9:559.",
    routine=True,
)
_FAMILIES = StepKind(
    "families", "Grouped modules with similar eigengenes into families", routine=True
)
_ENRICHMENT = StepKind(
    "enrichment",
    "Tested the modules for the gene sets of {sources} by one-sided Fisher's exact tests, with "
    "the analysed genes as the background",
    routine=True,
)
_MODULE_TRAITS = StepKind(
    "module_traits",
    "Tested the eigengenes by the genes' linear models, without moderation",
    routine=True,
)
_PRESERVATION = StepKind(
    "preservation",
    "Tested whether each module is preserved in {against}, against random sets of its size",
    "Langfelder et al. 2011. Is my network module preserved and reproducible? PLoS Computational "
    "Biology 7:e1001057.",
    routine=True,
)
_DIFFERENCES = StepKind(
    "differences",
    "Compared correlations between groups on Fisher's z scale, allowing for the search among all "
    "pairs, and checked the rates by permutation{within}",
    routine=True,
)
_NOT_COMPARED = StepKind(
    "not_compared",
    "Compared the edges of {groups} with no other group's, which needs two groups that each have "
    "{least} effective samples after adjusting",
)
_FALSE_DISCOVERY_RATE = StepKind(
    "false_discovery_rate",
    "Converted p values to false discovery rates",
    "Benjamini and Hochberg 1995. Controlling the false discovery rate: a practical and powerful "
    "approach to multiple testing. Journal of the Royal Statistical Society B 57:289.",
    routine=True,
)
_GROUP_NOT_GIVEN = StepKind(
    "group_not_given", "Tested {trait} without {group}, which determines it"
)


def study_record(
    study: StudyAnalysis, tables: Tables, comparisons: list[dict[str, Any]]
) -> list[tuple[str | None, Step]]:
    """Each step with its network, or None. A test is recorded only if it gave rows."""
    prepared = len(study.samples.given.steps) + len(study.samples.steps)
    before = [*study.steps[:prepared], *_effects(study, tables), *_layout(study)]
    return [
        *((None, step) for step in [*before, *study.steps[prepared:]]),
        *((network.name, step) for network in study.networks for step in network.steps),
        *((None, step) for step in _after_edges(study, tables, comparisons)),
    ]


def _effects(study: StudyAnalysis, tables: Tables) -> Iterator[Step]:
    species, samples = study.samples.dataset.species, study.samples
    if species and (source := symbol_source(species)):
        yield _SYMBOLS(species=species, source=_source(source.name, source))
    if len(study.outliers):
        yield _OUTLIERS(samples=listing(study.outliers))
    for record in samples.design.records:
        given = {"trait": record["trait"], "n_samples": record["n_samples"]}
        given["given"] = f", given {listing(record['given'])}" * bool(record["given"])
        yield _TESTS[record["subject_use"] or "plain"](**given, subject=samples.subject)
        for key in _LIMITS:
            if record[key]:
                yield _LIMITS[key](trait=record["trait"], names=listing(record[key]))
        if "group" in record["not_given"].values():
            yield _GROUP_NOT_GIVEN(trait=record["trait"], group=samples.group)
    if samples.design.records:
        yield _MODERATE(n_genes=tables["effects"]["gene"].nunique())
        yield _SHRINK_EFFECTS()
    if sources := _sources(study, tables["set_effects"]["source"]):
        yield _SET_EFFECTS(sources=sources)


def _layout(study: StudyAnalysis) -> Iterator[Step]:
    groups = study.samples.groups
    if study.pooled:
        yield _POOL_GROUPS(n_groups=len(groups))
    elif len(study.networks) > 1:
        yield _SEPARATE_GROUPS(groups=listing(groups, 20))


def _after_edges(
    study: StudyAnalysis, tables: Tables, comparisons: list[dict[str, Any]]
) -> Iterator[Step]:
    if study.networks:
        yield _MODULES()
    if len(tables["families"]):
        yield _FAMILIES()
    if len(tables["families"]) and (
        sources := _sources(study, [sets.source for sets in study.gene_sets if sets.sets])
    ):
        yield _ENRICHMENT(sources=sources)
    if len(tables["traits"]):
        yield _MODULE_TRAITS()
    if len(against := tables["preservation"]["against"].unique()):
        yield _PRESERVATION(against=listing(against))
    if comparisons:
        subjects = study.samples.subjects
        paired = subjects is not None and not subjects.is_unique
        yield _DIFFERENCES(within=" within subjects" * paired)
    compared = {pair[side] for pair in comparisons for side in ("group_a", "group_b")}
    groups = study.samples.groups
    if study.networks and len(groups) > 1 and (left := [g for g in groups if g not in compared]):
        yield _NOT_COMPARED(groups=listing(left), least=LEAST_COMPARED)
    if any(len(tables[name]) for name in ("effects", "enrichment", "preservation")):
        yield _FALSE_DISCOVERY_RATE()


def _sources(study: StudyAnalysis, used: Any) -> str:
    return ", ".join(_source(s.source, s) for s in study.gene_sets if s.source in set(used))


def _source(name: str, source: Any) -> str:
    details = "; ".join(filter(None, [source.version, source.url]))
    return f"{name} ({details})" if details else name
