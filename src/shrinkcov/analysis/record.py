"""Every step of a study in order, from reading the data to the last test."""

from collections.abc import Iterable, Iterator
from typing import Any

from shrinkcov.analysis.differences import MIN_COMPARED
from shrinkcov.analysis.enrichment import LEAST_SET
from shrinkcov.analysis.study import StudyFit, Tables
from shrinkcov.analysis.validation import KEPT_SHARE, RANDOM_SETS
from shrinkcov.coexpression.communities import LEAST_MODULE
from shrinkcov.coexpression.quality import OUTLYING
from shrinkcov.effects.gene_sets import MIN_GENES
from shrinkcov.errors import listing
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE
from shrinkcov.preparing.normalise import VOOM
from shrinkcov.reading.gene_sets import GeneSetCollection
from shrinkcov.reading.species import Source, symbol_source
from shrinkcov.steps import Step, StepKind, citation

Record = list[tuple[str | None, Step]]  # each step with the name of its network, or None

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
    "between_levels": StepKind(
        "between_levels", "Compared {names} of {trait} with the baseline between subjects"
    ),
}
_SYMBOLS = StepKind(
    "symbols", "Took gene symbols for the species {species} from {source}", routine=True
)
_OUTLIERS = StepKind(
    "outliers",
    "Flagged {samples} as outlying (in a hidden batch, or over {limit:g} times as far from the "
    "nearest samples as is usual), but kept all samples",
    routine=True,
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
    "Tested whether the gene sets of {sources} with at least {least} tested genes respond more "
    "than other genes, allowing for the correlation between genes",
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
    "kept those of at least {least} genes that were tighter than clusters in shuffled data, and "
    "summarised each by its first principal component, the eigengene",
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
    "Tested the modules for the gene sets of {sources} with at least {least} analysed genes, by "
    "one-sided Fisher's exact tests with the analysed genes as the background",
    routine=True,
)
_MODULE_TRAITS = StepKind(
    "module_traits",
    "Tested the eigengenes by the genes' linear models, without moderation",
    routine=True,
)
_PRESERVATION = StepKind(
    "preservation",
    "Tested each module's mean correlation in {against} against {n_sets:,} random sets of its "
    "size, and called it preserved if it also kept {share:.0%} of its value",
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
    "Called a result significant at q ≤ {rate:g}, with no threshold on the size of an effect, "
    "where q is the false discovery rate",
    "Benjamini and Hochberg 1995. Controlling the false discovery rate: a practical and powerful "
    "approach to multiple testing. Journal of the Royal Statistical Society B 57:289.",
    routine=True,
)
_GROUP_NOT_GIVEN = StepKind(
    "group_not_given", "Tested {trait} without {group}, which determines it"
)


def study_record(
    fit: StudyFit, gene_steps: list[Step], tables: Tables, comparisons: list[dict[str, Any]]
) -> Record:
    """A test is recorded only if it gave rows."""
    prepared = [*fit.samples.given.steps, *fit.samples.steps]
    return [
        *((None, step) for step in [*prepared, *_effects(fit, tables), *_layout(fit), *gene_steps]),
        *((network.name, step) for network in fit.networks for step in network.steps),
        *((None, step) for step in _after_edges(fit, tables, comparisons)),
    ]


def _effects(fit: StudyFit, tables: Tables) -> Iterator[Step]:
    species, samples = fit.samples.dataset.species, fit.samples
    if species and (source := symbol_source(species)):
        yield _SYMBOLS(species=species, source=_source(source.name, source))
    if len(fit.overview.outliers):
        yield _OUTLIERS(samples=listing(fit.overview.outliers), limit=OUTLYING)
    for record in samples.design.records:
        given = {"trait": record["trait"], "n_samples": record["n_samples"]}
        given["given"] = f", given {listing(record['given'])}" if record["given"] else ""
        yield _TESTS[record["subject_use"] or "plain"](**given, subject=samples.subject)
        for key in _LIMITS:
            if record[key]:
                yield _LIMITS[key](trait=record["trait"], names=listing(record[key]))
        if "group" in record["not_given"].values():
            yield _GROUP_NOT_GIVEN(trait=record["trait"], group=samples.group)
    if samples.design.records:
        yield _MODERATE(n_genes=tables["effects"]["gene"].nunique())
        yield _SHRINK_EFFECTS()
    if sources := _sources(fit, tables["set_effects"]["source"]):
        yield _SET_EFFECTS(**sources, least=MIN_GENES)


def _layout(fit: StudyFit) -> Iterator[Step]:
    groups = fit.samples.groups
    if fit.pooled:
        yield _POOL_GROUPS(n_groups=len(groups))
    elif len(fit.networks) > 1:
        yield _SEPARATE_GROUPS(groups=listing(groups, 20))


def _after_edges(
    fit: StudyFit, tables: Tables, comparisons: list[dict[str, Any]]
) -> Iterator[Step]:
    if fit.networks:
        yield _MODULES(least=LEAST_MODULE)
    if len(tables["families"]):
        yield _FAMILIES()
    if len(tables["families"]) and (
        sources := _sources(fit, [sets.source for sets in fit.gene_sets if sets.sets])
    ):
        yield _ENRICHMENT(**sources, least=LEAST_SET)
    if len(tables["traits"]):
        yield _MODULE_TRAITS()
    if len(against := tables["preservation"]["against"].unique()):
        yield _PRESERVATION(against=listing(against), n_sets=RANDOM_SETS, share=KEPT_SHARE)
    if comparisons:
        subjects = fit.samples.subjects
        paired = subjects is not None and not subjects.is_unique
        yield _DIFFERENCES(within=" within subjects" if paired else "")
    compared = {pair[side] for pair in comparisons for side in ("group_a", "group_b")}
    groups = fit.samples.groups
    if fit.networks and len(groups) > 1 and (left := [g for g in groups if g not in compared]):
        yield _NOT_COMPARED(groups=listing(left), least=MIN_COMPARED)
    if any(len(tables[name]) for name in ("effects", "enrichment", "preservation")):
        yield _FALSE_DISCOVERY_RATE(rate=FALSE_DISCOVERY_RATE)


def _sources(fit: StudyFit, used: Iterable[str]) -> dict[str, Any]:
    """The parameters that name and cite the collections that were `used`; none without any."""
    names = set(used)
    sources = [sets for sets in fit.gene_sets if sets.source in names]
    text = ", ".join(_source(sets.source, sets) for sets in sources)
    references = [sets.reference for sets in sources if sets.reference]
    return {"sources": text, "references": references} if sources else {}


def _source(name: str, source: Source | GeneSetCollection) -> str:
    details = "; ".join(filter(None, [citation(source.reference), source.version, source.url]))
    return f"{name} ({details})" if details else name
