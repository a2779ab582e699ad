"""Writing a study's result files, which docs/report.md lists. The report reads nothing else."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from shrinkcov.analysis.differences import group_differences
from shrinkcov.analysis.network_tables import EMPTY, network_tables
from shrinkcov.analysis.study import Network, StudyAnalysis
from shrinkcov.analysis.summary import summarise
from shrinkcov.analysis.views import GRAPH_EDGES, by_module, heat_map, write_correlations
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.effects.gene_sets import set_effects
from shrinkcov.files import atomic_path, write_json, write_large_table, write_table
from shrinkcov.pairs.export import file_names, write_graphml

FURTHER = "coexpression"


def write_results(study: StudyAnalysis, folder: Path, main: Collection[str]) -> None:
    """Write the `main` tables into `folder`, and all else into its subfolder `coexpression`."""
    further, samples = folder / FURTHER, study.samples
    subfolders = file_names(network.name for network in study.networks)
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    # Compressing a correlation matrix takes seconds, during which the other work goes on.
    with ThreadPoolExecutor(1) as background, thread_map():  # The cores change no digit.
        matrices = []
        for network in study.networks:
            profiles, place = network.result.profiles, further / subfolders[network.name]
            residuals = profiles.residuals.loc[profiles.sample_ids, by_module(network.result)]
            target = place / "correlation.tsv.gz"
            matrices.append(background.submit(write_correlations, target, residuals))
            tables = network_tables(study, network)
            _write_views(network, tables, residuals, place)
            for name, table in tables.items():
                parts[name].append(table.assign(group=network.name)[["group", *table.columns]])
        tables = {
            name: pd.concat([p for p in found if len(p)] or found[:1], ignore_index=True)
            for name, found in parts.items()
        } or {name: pd.DataFrame(columns=["group", *names]) for name, names in EMPTY.items()}
        components = study.components
        tables["components"], tables["explained"] = components.scores, components.explained
        tables["differences"], comparisons = group_differences(
            samples.dataset,
            samples.groups if study.networks else {},
            [network.result for network in study.networks],
            samples.covariates,
            None if samples.subjects is None else samples.subjects.astype(object),
            study.outliers,
            study.seed,
        )
        tables |= dict(_study_tables(study, tables["modules"]))
        for name, table in tables.items():
            if name in main:
                write_large_table(folder / f"{name}.tsv", table)
            else:
                write_table(further / f"{name}.tsv", table)
        with atomic_path(further / "values.npy") as partial, partial.open("wb") as stream:
            values = samples.dataset.measured.loc[tables["samples"]["sample"]]
            np.save(stream, values.to_numpy(dtype=np.float32).T)
        summary = summarise(study, tables, subfolders, components.shares, comparisons)
        write_json(further / "summary.json", summary)
        for matrix in matrices:
            matrix.result()


def _study_tables(
    study: StudyAnalysis, modules: pd.DataFrame
) -> Iterator[tuple[str, pd.DataFrame]]:
    samples, dataset = study.samples, study.samples.dataset

    def named(genes: pd.Series | pd.Index) -> pd.DataFrame:
        return pd.DataFrame({"gene": genes, "symbol": genes.map(study.symbols)})

    yield "genes", named(pd.Series(np.sort(modules["gene"].unique()), dtype=object))
    yield "expressed", named(dataset.values.columns)
    yield "effects", named(study.effects["gene"]).join(study.effects.drop(columns="gene"))
    yield "set_effects", _set_effects(study)
    steps = [("", step) for step in study.steps]
    steps += [(network.name, step) for network in study.networks for step in network.steps]
    dropped = [(group, gene, step.name) for group, step in steps for gene in step.dropped]
    yield "dropped", pd.DataFrame(dropped, columns=["group", "gene", "step"])
    members = {n.name: n.result.profiles.sample_ids for n in study.networks} or {"all": samples.ids}
    rows = [(name, sample) for name, ids in members.items() for sample in ids]
    quality = study.quality.drop(columns="hidden_batch").assign(
        library_size=dataset.library_sizes,
        sample_group=dataset.groups,
        hidden_batch=study.quality["hidden_batch"],
    )
    yield "samples", pd.DataFrame(rows, columns=["group", "sample"]).join(quality, on="sample")
    # Numbers are written as they were understood, so that no reader has to parse units again.
    typed = {name: cells for name, cells in samples.columns.items() if name in dataset.samples}
    sheet = dataset.samples.loc[samples.ids].assign(**typed)
    yield "sheet", sheet.rename_axis("sample").reset_index(allow_duplicates=True)


def _set_effects(study: StudyAnalysis) -> pd.DataFrame:
    """All sources together, so that the false discovery rate counts every set."""
    samples, sources = study.samples, study.gene_sets
    keys = [(source, name) for source in sources for name in source.sets]
    # Probes of one gene count once.
    genes = min((set(s.representative.values()) for s in sources), key=len, default=set[str]())
    values = samples.given.measured.loc[samples.sheet.index]
    sets = {str(number): source.sets[name] for number, (source, name) in enumerate(keys)}
    table = set_effects(values.loc[:, values.columns.isin(genes)], samples.design, sets)
    found = [keys[int(number)] for number in table["set"]]
    return table.rename(columns={"set": "gene_set"}).assign(
        gene_set=[name for _, name in found],
        leading_genes=[
            ";".join(study.symbols.get(g, g) for g in ids) for ids in table["leading_genes"]
        ],
        title=[source.titles[name] for source, name in found],
        source=[source.source for source, _ in found],
        kind=[source.kind for source, _ in found],
    )


def _write_views(
    network: Network, tables: dict[str, pd.DataFrame], residuals: pd.DataFrame, folder: Path
) -> None:
    result, genes = network.result, tables["modules"].set_index("gene")
    expression = (residuals + result.profiles.given[genes.index].mean()).T.rename_axis("gene")
    write_table(folder / "expression.tsv", expression.round(6), index=True)
    write_table(folder / "heatmap.tsv", heat_map(result), index=True)
    nodes = genes.astype({"symbol": object}).fillna({"symbol": ""})  # No symbols at all are floats.
    nodes = nodes.join(tables["layout"].set_index("gene")[["x", "y"]])
    edges = result.edges.head(GRAPH_EDGES)
    connected = nodes.index.isin(edges[["gene_a", "gene_b"]].to_numpy().ravel())
    write_graphml(folder / "network.graphml", edges, nodes[connected])
