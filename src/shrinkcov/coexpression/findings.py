"""A study's summary: its counts, its methods and what it found, as plain data."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shrinkcov.coexpression.associations import kind_of
from shrinkcov.coexpression.communities import LEAST_MODULE
from shrinkcov.coexpression.contrasts import LEAST_COMPARED
from shrinkcov.coexpression.enrichment import LEAST_SET
from shrinkcov.coexpression.inputs import DEFAULT_GENES
from shrinkcov.coexpression.quality import OUTLYING
from shrinkcov.coexpression.resampling import HALVES
from shrinkcov.coexpression.survey import LIBRARY_SIZE, Network, Survey
from shrinkcov.coexpression.views import GRAPH_EDGES
from shrinkcov.coexpression.worries import find_worries
from shrinkcov.errors import listing
from shrinkcov.pairs.confidence import longest_within
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE

Tables = Mapping[str, pd.DataFrame]

_WIDE_SWING = 100  # from a gene's lowest sample to its highest, after adjusting


def summarise(
    survey: Survey,
    tables: Tables,
    folders: Mapping[str, str],
    shares: Mapping[str, list[float]],
    comparisons: list[dict[str, Any]],
    notes: list[str],
) -> dict[str, Any]:
    """The content of `summary.json`."""
    dataset = survey.dataset
    counts = {network.name: _counts(survey, network) for network in survey.networks}
    findings: list[dict[str, str | None]] = [
        {"group": name, "text": text}
        for name in counts
        for text in _findings(survey, name, counts[name], tables)
    ]
    findings += [{"group": None, "text": text} for text in _differences(comparisons)]
    columns = {**survey.grouping, **survey.columns, **survey.nuisance}
    return {
        "format": 1,
        "n_samples": len(survey.samples),
        "n_expressed": len({gene for network in survey.networks for gene in network.cohort.genes}),
        "counts": dataset.counts is not None,
        "group_column": dataset.group,
        "pooled": survey.pooled,
        "settings": {
            **survey.settings,
            "adjust": list(survey.covariates),
            "traits": survey.traits,
            "gene_sets": [sets.source for sets in survey.gene_sets],
            "false_discovery_rate": FALSE_DISCOVERY_RATE,
        },
        "methods": {
            "gene_rank": survey.settings["genes"]["rank"],
            "neighbours": LEAST_MODULE,
            "least_module": LEAST_MODULE,
            "halves": HALVES,
            "least_set": LEAST_SET,
            "outlier_distance": OUTLYING,
        },
        "columns": {
            name: kind_of(cells) for name, cells in columns.items() if name != LIBRARY_SIZE
        },
        "components": shares,
        "groups": {name: {"folder": folders[name], **counts[name]} for name in counts},
        "gene_sets": [sets.understood() for sets in survey.gene_sets],
        "differences": comparisons,
        "findings": findings,
        "worries": [worry._asdict() for worry in find_worries(survey, tables["explained"])],
        "notes": [*_notes(survey, comparisons), *notes],
    }


def _counts(survey: Survey, network: Network) -> dict[str, int]:
    result = network.result
    edges, modules = result.edges, result.module_summary
    return {
        "n_samples": len(result.samples),
        "degrees_of_freedom": result.profiles.freedom,
        "n_genes": len(result.modules),
        "n_edges": len(edges),
        "n_trusted": longest_within(edges["false_sign_rate"], survey.settings["false_sign_rate"]),
        "n_flagged": int((edges["flags"] != "").sum()),
        "n_modules": len(modules),
        "n_unflagged_modules": int((modules["flags"] == "").sum()),
        "n_outliers": int(result.samples["outlier"].sum()),
    }


def _findings(survey: Survey, name: str, counts: dict[str, int], tables: Tables) -> Iterator[str]:
    edges, modules, traits = (
        tables[kind][tables[kind]["group"] == name]
        for kind in ("edges", "module_summary", "traits")
    )
    trusted = edges.head(counts["n_trusted"])
    if trusted.empty and modules.empty:
        yield "These samples support no edge and no module: chance could have made all of them."
    elif modules.empty:
        yield f"No {LEAST_MODULE} genes or more are closer to each other than chance makes them."
    if len(clean := trusted[trusted["flags"] == ""]):
        best = clean.iloc[0]
        a, b = (survey.symbols.get(best[end], best[end]) for end in ("gene_a", "gene_b"))
        yield (
            f"The best edge without a flag joins {a} and {b}: their correlation is "
            f"{best['pearson']:.2f} here, and {best['expected']:.2f} is expected in new samples."
            + _wide_swing(survey, name, [best["gene_a"], best["gene_b"]])
        )
    if survey.gene_sets and len(modules):
        enriched = modules["gene_set"].count()
        yield f"{_so_many(enriched, len(modules), 'modules')} enriched for a known gene set."
    if survey.traits:
        traits = traits[traits["trait"].isin(survey.traits)]
    if len(found := traits[traits["q_value"] <= FALSE_DISCOVERY_RATE]):
        best, names = found.loc[found["p_value"].idxmin()], traits["trait"].unique()
        partner, which = (
            (names[0], "") if len(names) == 1 else ("a trait", f" with {best['trait']}")
        )
        yield (
            f"{_so_many(found['module'].nunique(), len(modules), 'modules')} associated with "
            f"{partner}, most clearly module {best['module']}{which}."
        )
    elif len(traits):
        yield f"No module is associated with {listing(traits['trait'].unique(), 3)}."


def _wide_swing(survey: Survey, name: str, genes: list[str]) -> str:
    """Stray tissue in most samples raises no flag, but its genes swing as few others do."""
    if survey.dataset.counts is None:  # only then is the logarithm's base known
        return ""
    (network,) = (network for network in survey.networks if network.name == name)
    residuals = network.result.profiles.residuals[genes]
    folds = 2 ** (residuals.max() - residuals.min())
    if folds.max() <= _WIDE_SWING:
        return ""
    return (
        f" But {survey.symbols.get(folds.idxmax(), folds.idxmax())} varies over {_WIDE_SWING}-fold "
        "between these samples: unless you expect that, suspect a neighbouring tissue."
    )


def _differences(comparisons: list[dict[str, Any]]) -> Iterator[str]:
    different = [pair for pair in comparisons if pair["n_different"]]
    for pair in different:
        yield (
            f"{_so_many(pair['n_different'], pair['n_tested'], 'edges')} correlated differently in "
            f"{pair['group_a']} than in {pair['group_b']}."
        )
    if not different and any(pair["n_tested"] for pair in comparisons):
        yield "No edge clearly differs between the groups; only a large difference would show."


def _so_many(count: int, total: int, plural: str) -> str:
    if total == 1:
        return f"The only {plural[:-1]} is{'' if count else ' not'}"
    start = f"{count:,}" if count else "None"
    return f"{start} of the {total:,} {plural} {'are' if count > 1 else 'is'}"


def _notes(survey: Survey, comparisons: list[dict[str, Any]]) -> Iterator[str]:
    if survey.repeats:
        n_given = sum(len(survey.repeats[sample]) for sample in survey.samples)
        yield (
            f"{n_given} samples were averaged by {survey.settings['subject']!r} into "
            f"{len(survey.samples)}."
        )
    if survey.pooled:
        why = ", as not all are large enough alone" if survey.settings["per_group"] is None else ""
        yield f"The {len(survey.groups)} groups were pooled after removing their means{why}."
    compared = {pair[side] for pair in comparisons for side in ("group_a", "group_b")}
    if len(survey.groups) > 1 and (
        left := [name for name in survey.groups if name not in compared]
    ):
        yield (
            f"The edges of {listing(left)} were compared with no other group's. That takes two "
            f"groups that each count as {LEAST_COMPARED} samples or more after adjusting."
        )
    if any(len(network.result.modules) > DEFAULT_GENES for network in survey.networks):
        yield f"A correlation matrix holds only the first {DEFAULT_GENES:,} genes of modules.tsv."
    if any(len(network.result.edges) > GRAPH_EDGES for network in survey.networks):
        yield f"A GraphML file holds only the best {GRAPH_EDGES:,} edges of edges.tsv."
