"""Every step of a study in order, from reading the data to the last test."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shrinkcov.analysis.differences import LEAST_COMPARED
from shrinkcov.analysis.study import StudyAnalysis
from shrinkcov.errors import listing
from shrinkcov.reading.species import symbol_source
from shrinkcov.steps import Step

Tables = Mapping[str, pd.DataFrame]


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
        yield Step("symbols", {"species": species, "source": _source(source.name, source)})
    if len(study.outliers):
        yield Step("outliers", {"samples": listing(study.outliers)})
    for record in samples.design.records:
        given = {"trait": record["trait"], "n_samples": record["n_samples"]}
        given["given"] = f", given {listing(record['given'])}" * bool(record["given"])
        yield Step(
            f"test_{record['subject_use'] or 'plain'}", {**given, "subject": samples.subject}
        )
        for key in ("samples_without_value", "mixed_subjects", "lost_levels", "between_levels"):
            if record[key]:
                yield Step(key, {"trait": record["trait"], "names": listing(record[key])})
        if "group" in record["not_given"].values():
            yield Step("group_not_given", {"trait": record["trait"], "group": samples.group})
    if samples.design.records:
        yield Step("moderate", {"n_genes": tables["effects"]["gene"].nunique()})
        yield Step("shrink_effects")
    if sources := _sources(study, tables["set_effects"]["source"]):
        yield Step("set_effects", {"sources": sources})


def _layout(study: StudyAnalysis) -> Iterator[Step]:
    groups = study.samples.groups
    if study.pooled:
        yield Step("pool_groups", {"n_groups": len(groups)})
    elif len(study.networks) > 1:
        yield Step("separate_groups", {"groups": listing(groups, 20)})


def _after_edges(
    study: StudyAnalysis, tables: Tables, comparisons: list[dict[str, Any]]
) -> Iterator[Step]:
    if study.networks:
        yield Step("modules")
    if len(tables["families"]):
        yield Step("families")
    if len(tables["families"]) and (
        sources := _sources(study, [sets.source for sets in study.gene_sets if sets.sets])
    ):
        yield Step("enrichment", {"sources": sources})
    if len(tables["traits"]):
        yield Step("module_traits")
    if len(against := tables["preservation"]["against"].unique()):
        yield Step("preservation", {"against": listing(against)})
    if comparisons:
        subjects = study.samples.subjects
        paired = subjects is not None and not subjects.is_unique
        yield Step("differences", {"within": " within subjects" * paired})
    compared = {pair[side] for pair in comparisons for side in ("group_a", "group_b")}
    groups = study.samples.groups
    if study.networks and len(groups) > 1 and (left := [g for g in groups if g not in compared]):
        yield Step("not_compared", {"groups": listing(left), "least": LEAST_COMPARED})
    if any(len(tables[name]) for name in ("effects", "enrichment", "preservation")):
        yield Step("false_discovery_rate")


def _sources(study: StudyAnalysis, used: Any) -> str:
    return ", ".join(_source(s.source, s) for s in study.gene_sets if s.source in set(used))


def _source(name: str, source: Any) -> str:
    details = "; ".join(filter(None, [source.version, source.url]))
    return f"{name} ({details})" if details else name
