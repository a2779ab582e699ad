"""One group's networks taken together: hubs, modules and the layout that they share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd

from shrinkcov.covariance.registry import estimator_label
from shrinkcov.errors import counted
from shrinkcov.networks.options import NetworkOptions
from shrinkcov.pairs.graphs import degrees, numbered_by_size, numbered_graph
from shrinkcov.pairs.layout import lay_out


@dataclass(frozen=True)
class GroupNetworks:
    """Each estimator's edges, and `edges`, the table of all of them, best supported first."""

    networks: dict[str, pd.DataFrame]
    edges: pd.DataFrame
    n_genes: int
    options: NetworkOptions
    symbols: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def degrees(self) -> dict[str, pd.Series]:
        """Per estimator, the degrees of the genes that have an edge, highest first."""
        return {
            name: degrees(edges, edges[self.options.rank])["degree"]
            for name, edges in self.networks.items()
        }

    @cached_property
    def hub_sets(self) -> dict[str, pd.Index]:
        """Per estimator, the genes with the most edges."""
        count = max(int(self.options.hub_fraction * self.n_genes + 0.5), 1)
        return {name: degree.index[:count] for name, degree in self.degrees.items()}

    @cached_property
    def genes(self) -> pd.DataFrame:
        """By connected gene, best connected first: `module`, mean `degree`, `x` and `y`."""
        edges, support = self.edges, self.edges["n_methods"] / len(self.networks)
        strength = support * edges[self.options.rank].abs()
        genes = pd.DataFrame(
            {
                "degree": degrees(edges, edges["n_methods"])["weight"] / len(self.networks),
                "strength": degrees(edges, strength)["weight"],
            }
        ).sort_values(["degree", "strength", "gene"], ascending=[False, False, True])
        modules = _louvain_modules(edges, strength / strength.max())
        genes = genes.assign(module=modules)[["module", "degree"]]
        genes = genes.join(lay_out(edges, support, modules)).rename_axis("gene")
        if self.symbols:
            genes["symbol"] = [self.symbols.get(gene, "") for gene in genes.index]
        return genes

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files."""
        tables = {"edges": self.edges, "genes": self.genes.reset_index(), "hubs": self._hubs()}
        return tables | {"modules": self._modules(), "jaccard": self._similarity()}

    def _hubs(self) -> pd.DataFrame:
        """The genes that any method counts as a hub, and which methods do."""
        sets = {estimator_label(name): set(hubs) for name, hubs in self.hub_sets.items()}
        methods = [[label for label in sets if gene in sets[label]] for gene in self.genes.index]
        table = self.genes[["module", "degree"]].assign(
            n_methods=list(map(len, methods)), methods=list(map(", ".join, methods))
        )
        return table[table["n_methods"] > 0].reset_index()

    def _modules(self) -> pd.DataFrame:
        """Each module's size, the edges within it, and its genes, best connected first."""
        module = self.genes["module"]
        ends = self.edges["gene_a"].map(module), self.edges["gene_b"].map(module)
        within = ends[0][ends[0] == ends[1]].value_counts()
        rows = [
            (number, len(genes), within.get(number, 0), genes.index[0], ", ".join(genes.index))
            for number, genes in self.genes.groupby("module")
        ]
        return pd.DataFrame(rows, columns=["module", "n_genes", "n_edges", "hub", "genes"])

    def _similarity(self) -> pd.DataFrame:
        """For estimators a and b: their hubs' Jaccard index, and the share of a's edges in b."""
        rows = []
        for (a, own), (b, other) in product(self.networks.items(), repeat=2):
            shared = own.index.isin(other.index).mean() if len(own) else float("nan")
            hubs = set(self.hub_sets[a]), set(self.hub_sets[b])
            jaccard = len(hubs[0] & hubs[1]) / (len(hubs[0] | hubs[1]) or np.nan)
            rows.append((a, b, jaccard, shared))
        return pd.DataFrame(rows, columns=["estimator_a", "estimator_b", "jaccard", "shared_edges"])

    def nodes(self, estimator: str) -> pd.DataFrame:
        """The genes of one estimator's network, with their degrees in it."""
        degree = self.degrees[estimator]
        hub = degree.index.isin(self.hub_sets[estimator]).astype(int)
        return self.genes.loc[degree.index].assign(degree=degree, hub=hub)

    def summary(self) -> str:
        """What was found, in a sentence."""
        edges, genes = self.edges, self.genes
        if edges.empty:
            return "No edge was found."
        found = (
            f"{counted(len(edges), 'edge')} among {len(genes):,} of {self.n_genes:,} genes, in "
            f"{counted(genes['module'].max(), 'module')}"
        )
        names = [self.symbols.get(gene, gene) for gene in genes.index[:5]]
        best = ("; " if any("," in name for name in names) else ", ").join(names)
        who = "Found" if len(self.networks) == 1 else f"The {len(self.networks)} methods found"
        return f"{who} {found}. The best connected genes are {best}."


def _louvain_modules(edges: pd.DataFrame, weights: pd.Series) -> pd.Series:
    """Each connected gene's Louvain community, numbered from 1 by falling size."""
    graph, genes = numbered_graph(edges, weights.abs())
    labels = np.zeros(len(genes), dtype=int)
    # networkx's search, since another would give other modules than earlier releases did.
    found = nx.community.louvain_communities(graph, seed=0) if len(genes) else []
    for label, members in enumerate(found, 1):
        labels[list(members)] = label
    return pd.Series(numbered_by_size(labels), index=genes)
