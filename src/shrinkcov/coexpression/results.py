"""Writing a study's result files, which docs/modules.md lists. The report reads nothing else."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from shrinkcov.coexpression.components import study_components
from shrinkcov.coexpression.contrasts import group_differences
from shrinkcov.coexpression.enrichment import enrich
from shrinkcov.coexpression.findings import summarise
from shrinkcov.coexpression.survey import LIBRARY_SIZE, Network, Survey
from shrinkcov.coexpression.traits import module_traits, study_eigengenes
from shrinkcov.coexpression.views import GRAPH_EDGES, heat_map, layout, write_correlations
from shrinkcov.coexpression.worries import explain_flags
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.files import write_json, write_table
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE
from shrinkcov.pairs.export import file_names, write_graphml

MAIN_TABLES = ("edges", "modules", "samples", "enrichment", "traits")
FURTHER = "coexpression"


def write_results(survey: Survey, folder: Path) -> None:
    """Write the main tables into `folder`, and all else into its subfolder `coexpression`."""
    further, notes = folder / FURTHER, list(survey.notes)
    subfolders = file_names(network.name for network in survey.networks)
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    with thread_map():  # so that the number of cores changes no digit
        for network in survey.networks:
            tables, untested = _network_tables(survey, network)
            _write_views(survey, network, tables, further / subfolders[network.name])
            for name, table in tables.items():
                parts[name].append(table.assign(group=network.name)[["group", *table.columns]])
            where = f"{network.name}: " if len(survey.networks) > 1 else ""
            notes += [where + note for note in (*network.notes, *untested)]
        components = study_components(survey)
    tables = {
        name: pd.concat([part for part in found if len(part)] or found[:1], ignore_index=True)
        for name, found in parts.items()
    }
    tables["differences"], comparisons = group_differences(
        survey.dataset,
        survey.groups,
        [network.result for network in survey.networks],
        survey.nuisance,
        seed=survey.seed,
    )
    genes = pd.Series(np.sort(tables["modules"]["gene"].unique()))
    tables["genes"] = pd.DataFrame({"gene": genes, "symbol": genes.map(survey.symbols)})
    tables["components"], tables["explained"] = components.scores, components.explained
    sheet = survey.dataset.samples.loc[survey.samples]
    if survey.dataset.library_sizes is not None:
        sheet = sheet.drop(columns=LIBRARY_SIZE)
    write_table(further / "sheet.tsv", sheet.rename_axis("sample"), index=True)
    for name, table in tables.items():
        write_table((folder if name in MAIN_TABLES else further) / f"{name}.tsv", table)
    summary = summarise(survey, tables, subfolders, components.shares, comparisons, notes)
    write_json(further / "summary.json", summary)


def _network_tables(survey: Survey, network: Network) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """One network's rows of each table, and notes on the traits that allow no test."""
    result, symbols = network.result, survey.symbols
    across = study_eigengenes(survey, network)
    traits, untested = module_traits(survey, network, across)
    enrichment = enrich(result.modules, survey.gene_sets)
    members = result.membership.rename_axis("gene").reset_index()
    members = members.assign(symbol=members["gene"].map(symbols), none=members["module"] == 0)
    members = members.sort_values(["none", "module", "membership"], ascending=[True, True, False])
    summary = result.module_summary
    summary = summary.assign(flag_text=explain_flags(network))
    # Between tissues nearly every module differs, which must not hide the traits asked about.
    asked = traits["trait"].isin(survey.traits)
    best_trait = _best(traits[asked], "trait").combine_first(_best(traits[~asked], "trait"))
    summary = summary.join([_best(enrichment, "gene_set"), best_trait]).sort_index()
    eigengenes = across.rename_axis(index="sample", columns="module").T.stack(future_stack=True)
    tables = {
        "edges": result.edges.assign(
            symbol_a=result.edges["gene_a"].map(symbols),
            symbol_b=result.edges["gene_b"].map(symbols),
        ),
        "modules": members.drop(columns="none"),
        "samples": result.samples.rename_axis("sample")
        .assign(library_size=survey.dataset.library_sizes, sample_group=survey.dataset.groups)
        .reset_index(),
        "enrichment": enrichment,
        "traits": traits,
        "module_summary": summary.rename_axis("module").reset_index(),
        "eigengenes": eigengenes.rename("eigengene").reset_index(),
        "layout": layout(
            result, summary["gene_set_q"].dropna().sort_values(kind="stable").index
        ).reset_index(),
    }
    reason = "is constant, follows from the covariates or has too few values for its categories"
    return tables, [f"{name!r} was not tested as a trait: here it {reason}." for name in untested]


def _best(tests: pd.DataFrame, column: str) -> pd.DataFrame:
    """By module, the name and the q value of its strongest discovery."""
    found = tests[tests["q_value"] <= FALSE_DISCOVERY_RATE].sort_values("p_value", kind="stable")
    best = found.drop_duplicates("module").astype({"module": int}).set_index("module")
    return best[[column, "q_value"]].rename(columns={"q_value": f"{column}_q"})


def _write_views(
    survey: Survey, network: Network, tables: dict[str, pd.DataFrame], folder: Path
) -> None:
    result, genes = network.result, tables["modules"].set_index("gene")
    profiles = result.profiles
    residuals = profiles.residuals.loc[profiles.sample_ids, genes.index]
    expression = (residuals + profiles.given[genes.index].mean()).T.rename_axis("gene")
    write_table(folder / "expression.tsv", expression.round(6), index=True)
    write_table(folder / "heatmap.tsv", heat_map(result), index=True)
    write_correlations(folder / "correlation.tsv.gz", residuals)
    nodes = genes.astype({"symbol": object}).fillna({"symbol": ""})  # No symbols at all are floats.
    nodes = nodes.join(tables["layout"].set_index("gene")[["x", "y"]])
    edges = result.edges.head(GRAPH_EDGES)
    connected = nodes.index.isin(edges[["gene_a", "gene_b"]].to_numpy().ravel())
    write_graphml(folder / "network.graphml", edges, nodes[connected])
