"""Every step of a study in order, from reading the data to the last test."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from shrinkcov.analysis.differences import MIN_COMPARED
from shrinkcov.analysis.enrichment import MIN_SET_SIZE
from shrinkcov.analysis.study import StudyFit, Tables
from shrinkcov.analysis.validation import KEPT_SHARE, RANDOM_SETS
from shrinkcov.coexpression.communities import FAMILY_CORRELATIONS, MIN_MODULE
from shrinkcov.coexpression.quality import OUTLYING
from shrinkcov.effects.gene_sets import MIN_GENES
from shrinkcov.effects.presence import MAX_SHARE, MIN_DIFFERENCE
from shrinkcov.errors import listing
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE
from shrinkcov.preparing.normalise import VOOM
from shrinkcov.reading.gene_sets import GeneSetCollection
from shrinkcov.reading.species import Source, symbol_source
from shrinkcov.steps import Step, StepKind, citation

Record = list[tuple[str | None, Step]]  # each step with the name of its network, or None

_routine = partial(StepKind, routine=True)
_SUBJECT_USES = {
    "block": ", with {subject} as a block",
    "unit": ", with each {subject} as one unit",
}
_LIMITS = {
    "samples_without_value": "Tested {trait} without {names}, for lack of its value",
    "mixed_subjects": "Tested {trait} without {names}, the few subjects in which it varies",
    "between_levels": "Tested {names} of {trait} between subjects, not within them",
}


def study_record(
    fit: StudyFit, gene_steps: list[Step], tables: Tables, group_pairs: list[dict[str, Any]]
) -> Record:
    """A test is recorded only if it gave rows."""
    prepared = [*fit.samples.given.steps, *fit.samples.steps]
    return [
        *((None, step) for step in [*prepared, *_effects(fit, tables), *_layout(fit), *gene_steps]),
        *((network.name, step) for network in fit.networks for step in network.steps),
        *((None, step) for step in _after_edges(fit, tables, group_pairs)),
    ]


def dropped_genes(steps: Record) -> pd.DataFrame:
    """Each gene that a step left out."""
    rows = [(group or "", gene, step.name) for group, step in steps for gene in step.dropped]
    return pd.DataFrame(rows, columns=["group", "gene", "step"])


def _effects(fit: StudyFit, tables: Tables) -> Iterator[Step]:
    species, samples = fit.samples.dataset.species, fit.samples
    if species and (source := symbol_source(species)):
        sentence = "Took gene symbols for the species {species} from {source}"
        yield _routine("symbols", sentence)(species=species, source=_source(source.name, source))
    if len(fit.overview.outliers):
        yield _routine(
            "outliers",
            "Flagged {samples} as outlying (in a hidden batch, or over {limit:g} times as far from "
            "the nearest samples as is usual), but kept all samples",
        )(samples=listing(fit.overview.outliers), limit=OUTLYING)
    for record in (comparison.record for comparison in samples.design.main):
        trait, use = record["trait"], record["subject_use"] or "plain"
        given = f", given {listing(record['given'])}" if record["given"] else ""
        sentence = "Tested {trait} in {n_samples} samples{given}" + _SUBJECT_USES.get(use, "")
        kind = _routine(f"test_{use}", sentence)
        yield kind(trait=trait, n_samples=record["n_samples"], given=given, subject=samples.subject)
        for key in filter(record.get, _LIMITS):
            yield StepKind(key, _LIMITS[key])(trait=trait, names=listing(record[key]))
        if "group" in record["not_given"].values():
            sentence = "Tested {trait} without {group}, which determines it"
            yield StepKind("group_not_given", sentence)(trait=trait, group=samples.group)
    if any(record["within"] for record in samples.design.records):
        yield _routine("test_within", "Also tested crossed columns within each other's levels")()
    if samples.design.records:
        yield _routine(
            "moderate",
            "Fitted these linear models to all {n_genes:,} expressed genes, and moderated their "
            "variances with a trend on the mean, as limma-trend does",
            "Smyth 2004. Linear models and empirical Bayes methods for assessing differential "
            "expression in microarray experiments. Statistical Applications in Genetics and "
            "Molecular Biology 3:3.",
            VOOM,
        )(n_genes=tables["effects"]["gene"].nunique())
        ashr = "Stephens 2017. False discovery rates: a new deal. Biostatistics 18:275."
        yield _routine("shrink_effects", "Shrank the effects with an adaptive prior", ashr)()
    if len(tables["presence"]):
        yield _routine(
            "presence",
            "Listed the genes measured in at most {most:.0%} of one level's samples, and in a "
            "share of the other's that is higher by {more:.2f} or more",
        )(most=MAX_SHARE, more=MIN_DIFFERENCE)
    if sources := _sources(fit, tables["set_effects"]["source"]):
        yield _routine(
            "set_effects",
            "Tested whether the gene sets of {sources} with at least {least} tested genes respond "
            "more than other genes, allowing for the correlation between genes",
            "Wu and Smyth 2012. Camera: a competitive gene set test accounting for inter-gene "
            "correlation. Nucleic Acids Research 40:e133.",
        )(**sources, least=MIN_GENES)


def _layout(fit: StudyFit) -> Iterator[Step]:
    groups = fit.samples.groups
    if fit.pooled:
        sentence = "Pooled the {n_groups} groups for one network, after removing their means"
        yield StepKind("pool_groups", sentence)(n_groups=len(groups))
    elif len(fit.networks) > 1:
        sentence = "Built a network for each of the groups {groups}"
        yield _routine("separate_groups", sentence)(groups=listing(groups, 20))


def _after_edges(
    fit: StudyFit, tables: Tables, group_pairs: list[dict[str, Any]]
) -> Iterator[Step]:
    if fit.networks:
        yield _routine(
            "modules",
            "Sought modules as Louvain communities in the graph of each gene's ten nearest "
            "neighbours, kept those of at least {least} genes that were tighter than clusters in "
            "shuffled data, and summarised each by its first principal component, the eigengene",
            "Blondel et al. 2008. Fast unfolding of communities in large networks. Journal of "
            "Statistical Mechanics P10008.",
            "Langfelder and Horvath 2008. WGCNA: an R package for weighted correlation network "
            "analysis. BMC Bioinformatics 9:559.",
        )(least=MIN_MODULE)
    if len(tables["families"]):
        yield _routine(
            "families",
            "Grouped modules into families by average linkage, at a correlation of {limits[0]:g}, "
            "or down to {limits[1]:g} while over a dozen remained",
        )(limits=FAMILY_CORRELATIONS)
        if sources := _sources(fit, [sets.source for sets in fit.gene_sets if sets.sets]):
            yield _routine(
                "enrichment",
                "Tested the modules for the gene sets of {sources} with at least {least} analysed "
                "genes, by one-sided Fisher's exact tests against all analysed genes",
            )(**sources, least=MIN_SET_SIZE)
    if len(tables["traits"]):
        sentence = "Tested the eigengenes by the genes' linear models, without moderation"
        yield _routine("module_traits", sentence)()
    if len(against := tables["preservation"]["against"].unique()):
        yield _routine(
            "preservation",
            "Compared each module's mean correlation in {against} with that of {n_sets:,} random "
            "sets of its size, and called it preserved if it also kept {share:.0%} of its value",
            "Langfelder et al. 2011. Is my network module preserved and reproducible? PLoS "
            "Computational Biology 7:e1001057.",
        )(against=listing(against), n_sets=RANDOM_SETS, share=KEPT_SHARE)
    subjects, groups = fit.samples.subjects, fit.samples.groups
    if group_pairs:
        yield _routine(
            "differences",
            "Compared correlations between groups on Fisher's z scale, allowing for the search "
            "among all pairs, and checked the rates by permutation{within}",
        )(within="" if subjects is None or subjects.is_unique else " within subjects")
    compared = {pair[side] for pair in group_pairs for side in ("group_a", "group_b")}
    if fit.networks and len(groups) > 1 and (left := [g for g in groups if g not in compared]):
        yield StepKind(
            "not_compared",
            "Compared the edges of {groups} with no other group's, which needs two groups that "
            "each have {least} effective samples after adjusting",
        )(groups=listing(left), least=MIN_COMPARED)
    if any(len(tables[name]) for name in ("effects", "enrichment", "preservation")):
        yield _routine(
            "false_discovery_rate",
            "Set no threshold on the size of an effect, and called results significant at a false "
            "discovery rate of {rate:.0%}",
            "Benjamini and Hochberg 1995. Controlling the false discovery rate: a practical and "
            "powerful approach to multiple testing. Journal of the Royal Statistical Society B "
            "57:289.",
        )(rate=FALSE_DISCOVERY_RATE)


def _sources(fit: StudyFit, used: Iterable[str]) -> dict[str, Any]:
    """The parameters that name and cite the collections that were `used`; none without any."""
    names = set(used)
    sources = [sets for sets in fit.gene_sets if sets.source in names]
    text = ", ".join(_source(sets.source, sets) for sets in sources)
    references = [sets.reference for sets in sources if sets.reference]
    return {"sources": text, "references": references} if sources else {}


def _source(name: str, source: Source | GeneSetCollection) -> str:
    version = f"version {source.version}" if source.version[:1].isdigit() else source.version
    details = "; ".join(filter(None, [citation(source.reference), version, source.url]))
    return f"{name} ({details})" if details else name
