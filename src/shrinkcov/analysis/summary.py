"""A study's summary: what was done and what was found, as plain data. The report words it."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shrinkcov.analysis.enrichment import LEAST_SET
from shrinkcov.analysis.record import study_record
from shrinkcov.analysis.responses import responses
from shrinkcov.analysis.study import Network, StudyAnalysis
from shrinkcov.analysis.worries import find_worries
from shrinkcov.coexpression.associations import kind_of
from shrinkcov.coexpression.communities import LEAST_MODULE
from shrinkcov.coexpression.quality import OUTLYING
from shrinkcov.coexpression.resampling import HALVES
from shrinkcov.effects.terms import levels_of
from shrinkcov.pairs.confidence import longest_within
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE
from shrinkcov.preparing.covariates import is_categorical
from shrinkcov.preparing.dataset import LIBRARY_SIZE
from shrinkcov.steps import sentences

Tables = Mapping[str, pd.DataFrame]


def summarise(
    study: StudyAnalysis,
    tables: Tables,
    folders: Mapping[str, str],
    shares: Mapping[str, list[float]],
    comparisons: list[dict[str, Any]],
) -> dict[str, Any]:
    """The content of `summary.json`, except the sentences on findings and worries."""
    samples, dataset = study.samples, study.samples.dataset
    record = study_record(study, tables, comparisons)
    expressed = {gene for network in study.networks for gene in network.result.profiles.given}
    answers = responses(study, tables)
    counts = {answer["trait"]: answer["n_responding"] for answer in answers}
    several = len(study.networks) > 1
    return {
        "format": 2,
        "n_samples": len(samples.ids),
        "n_expressed": len(expressed) or dataset.values.shape[1],
        "counts": dataset.counts is not None,
        "group_column": dataset.group,
        "pooled": study.pooled,
        "settings": {
            **study.settings,
            "adjust": list(samples.covariates),
            "traits": list(samples.traits),
            "gene_sets": [sets.source for sets in study.gene_sets],
            "false_discovery_rate": FALSE_DISCOVERY_RATE,
        },
        "methods": {
            "gene_rank": study.settings["genes"]["rank"],
            "neighbours": LEAST_MODULE,
            "least_module": LEAST_MODULE,
            "halves": HALVES,
            "least_set": LEAST_SET,
            "outlier_distance": OUTLYING,
        },
        "steps": [{"group": group, **step.as_data()} for group, step in record],
        "columns": {
            name: kind_of(cells) for name, cells in samples.columns.items() if name != LIBRARY_SIZE
        },
        "columns_in_use": samples.described(),
        "levels": {
            name: levels_of(cells) for name, cells in samples.typed.items() if is_categorical(cells)
        },
        "components": shares,
        "responses": answers,
        "untested": samples.design.untested,
        "groups": {
            network.name: {"folder": folders[network.name], **_facts(study, network, tables)}
            for network in study.networks
        },
        "gene_sets": [sets.understood() for sets in study.gene_sets],
        "differences": comparisons,
        "worries": [worry._asdict() for worry in find_worries(study, tables, counts)],
        "notes": study.notes
        + [
            f"{group}: " * bool(group and several) + note
            for group, step in record[len(samples.given.steps) :]
            for note in sentences([step], dataset.symbols)
        ],
    }


def _facts(study: StudyAnalysis, network: Network, tables: Tables) -> dict[str, Any]:
    profiles, rate = network.result.profiles, study.settings["false_sign_rate"]
    edges, modules, families, preservation = (
        tables[kind][tables[kind]["group"] == network.name]
        for kind in ("edges", "module_summary", "families", "preservation")
    )
    n_trusted = longest_within(edges["false_sign_rate"], rate)
    tested = preservation.dropna(subset="q_value").groupby("against", sort=False)["q_value"]
    return {
        "n_samples": len(profiles.given),
        "degrees_of_freedom": profiles.freedom,
        "n_genes": len(profiles.genes),
        "n_edges": len(edges),
        "n_trusted": n_trusted,
        "capped": any(step.name == "edges_capped" for step in network.steps),
        "n_flagged": int((edges["flags"] != "").sum()),
        "n_modules": len(modules),
        "n_families": len(families),
        "n_unflagged_modules": int((modules["flags"] == "").sum()),
        "n_enriched": int(modules["gene_set"].count()),
        "n_outliers": int(profiles.sample_ids.isin(study.outliers).sum()),
        "best_edge": next(_sound_edges(study, network, edges.head(n_trusted)), None),
        "preserved": [
            {
                "against": name,
                "n_tested": len(q),
                "n_preserved": int((q <= FALSE_DISCOVERY_RATE).sum()),
            }
            for name, q in tested
        ],
    }


def _sound_edges(
    study: StudyAnalysis, network: Network, edges: pd.DataFrame
) -> Iterator[dict[str, Any]]:
    """Those without a flag, and between two different genes."""
    for edge in edges[edges["flags"] == ""].itertuples():
        ids = [edge.gene_a, edge.gene_b]
        names = [study.symbols.get(gene, gene) for gene in ids]
        if names[0] != names[1]:
            residuals = network.result.profiles.residuals[ids]
            spans = (residuals.max() - residuals.min()).to_numpy()
            yield {
                "genes": names,
                "pearson": edge.pearson,
                "expected": edge.expected,
                "widest": names[spans.argmax()],
                # Only for counts is the logarithm's base known.
                "fold": None if study.samples.dataset.counts is None else 2 ** float(spans.max()),
            }
