"""A network as the report draws it and as other programs read it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import leaves_list, linkage

from shrinkcov.analysis.networks import GroupNetwork
from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.analysis import Coexpression
from shrinkcov.pairs.graphs import degrees
from shrinkcov.pairs.layout import DRAWN_GENES, lay_out
from shrinkcov.pairs.search import SampleStatistics

_GRAPH_EDGES = 5000  # More are unreadable in Cytoscape, and slow to write.
_DRAWN_MODULES = 28
_HEAT_MAP_GENES = 300
_ENDS = ["gene_a", "gene_b"]


class NetworkViews(NamedTuple):
    """What the files in a network's folder hold."""

    residuals: pd.DataFrame  # samples by genes, module by module
    expression: pd.DataFrame
    heat_map: pd.DataFrame
    nodes: pd.DataFrame
    edges: pd.DataFrame


def network_views(network: GroupNetwork, tables: Mapping[str, pd.DataFrame]) -> NetworkViews:
    """`tables` has the study's `modules` and `layout`."""
    result, profiles = network.result, network.result.profiles
    genes, places = (
        tables[name][tables[name]["group"] == network.name].drop(columns="group").set_index("gene")
        for name in ("modules", "layout")
    )
    residuals = profiles.residuals.loc[profiles.sample_ids, by_module(result)]
    expression = (residuals + profiles.given[genes.index].mean()).T.rename_axis("gene").round(6)
    nodes = genes.astype({"symbol": object}).fillna({"symbol": ""})  # No symbols at all are floats.
    edges = result.edges.head(_GRAPH_EDGES)
    nodes = nodes[nodes.index.isin(edges[_ENDS].to_numpy().ravel())].join(places[["x", "y"]])
    return NetworkViews(residuals, expression, _heat_map(result), nodes, edges)


def by_module(result: Coexpression) -> pd.Index:
    """The genes module by module, the closest members first. Those of no module come last."""
    members = result.membership.assign(none=result.modules == 0)
    order = ["none", "module", "membership"]
    return members.sort_values(order, ascending=[True, True, False]).index


def layout(result: Coexpression, enriched: pd.Index) -> pd.DataFrame:
    """`x`, `y` and `degree` by gene, for the best edges overall and those of the main modules.

    These are the `enriched` ones, then the largest. The best edges alone would show only the two
    or three tightest.
    """
    edges, modules = result.edges, result.modules
    first, second = (edges[end].map(modules) for end in _ENDS)
    inside = edges[(first == second) & (first > 0)]
    linked = np.unique(first[inside.index])
    main = pd.Index([*enriched[enriched.isin(linked)], *linked]).unique()[:_DRAWN_MODULES]
    inside = inside[first[inside.index].isin(main)]
    genes = _first_genes(edges, DRAWN_GENES // 10)
    quotas = _quotas(modules[modules.isin(main)], DRAWN_GENES - len(genes))
    for number, part in inside.groupby(first):
        genes += _first_genes(part, quotas[number])
    genes = list(dict.fromkeys([*genes, *_first_genes(edges, DRAWN_GENES)]))[:DRAWN_GENES]
    drawn = edges[edges[_ENDS].isin(genes).all(axis=1)]
    places = lay_out(drawn, drawn["score"].abs(), modules)
    return places.join(degrees(edges, edges["score"])["degree"]).rename_axis("gene")


def _heat_map(result: Coexpression) -> pd.DataFrame:
    """The module and the correlations of each module's central genes, in clustered order."""
    members = result.membership[result.modules > 0].sort_values("membership", ascending=False)
    profiles = result.profiles
    if members.empty:
        genes = [*_first_genes(result.edges, _HEAT_MAP_GENES), *profiles.genes]
        parts = [pd.Index(genes).unique()[:_HEAT_MAP_GENES]]
    else:
        quotas, axes = _quotas(members["module"], _HEAT_MAP_GENES), result.eigengenes
        numbers = axes.columns[_clustered(axes.to_numpy().T)]
        parts = [members.index[members["module"] == number][: quotas[number]] for number in numbers]
    rows = (profiles.plain[profiles.genes.get_indexer(part)] for part in parts)
    genes = [
        gene for part, unit in zip(parts, rows, strict=True) for gene in part[_clustered(unit)]
    ]
    everything = slice(None)
    correlations = SampleStatistics(profiles.residuals[genes]).block(everything, everything)
    table = pd.DataFrame(correlations.round(3), pd.Index(genes, name="gene"), genes)
    table.insert(0, "module", result.modules[genes], allow_duplicates=True)
    return table


def _first_genes(edges: pd.DataFrame, count: int) -> list[str]:
    return list(pd.unique(edges[_ENDS].to_numpy().ravel())[:count])


def _quotas(modules: pd.Series, total: int) -> pd.Series:
    """How many genes of each module to show: by the root of its size, so that small ones show."""
    sizes = modules.value_counts()
    if sizes.sum() <= total:
        return sizes
    return (total * np.sqrt(sizes) / np.sqrt(sizes).sum()).astype(int).clip(lower=2)


def _clustered(rows: Floats) -> Ints:
    if len(rows) < 3:
        return np.arange(len(rows))
    return leaves_list(linkage(rows.round(9), "average", optimal_ordering=True))
