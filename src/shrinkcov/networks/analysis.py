"""The network step of a study: every group and estimator, written to one folder."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from shrinkcov.covariance.linalg.memory import require_dense_memory
from shrinkcov.covariance.registry import EstimatorSpec, estimator_label
from shrinkcov.files import write_json, write_table, write_text
from shrinkcov.networks.edges import EVIDENCE, POSTERIOR, EdgeFinder
from shrinkcov.networks.group import GroupNetworks
from shrinkcov.networks.options import NetworkOptions
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE, compare_groups, group_pairs
from shrinkcov.pairs.export import file_names, write_graphml, write_spreadsheet
from shrinkcov.pairs.group_data import GroupData, with_symbols
from shrinkcov.problems import Problem
from shrinkcov.seeds import derive_random_state

_ESTIMATES = ["covariance", "correlation", *POSTERIOR, "stability", "posterior_from", *EVIDENCE]
_COLUMNS = {
    "edges": ["gene_a", "gene_b", "n_methods", "methods", *_ESTIMATES],
    "genes": ["gene", "module", "degree", "x", "y"],
    "hubs": ["gene", "module", "degree", "n_methods", "methods"],
    "modules": ["module", "n_genes", "n_edges", "hub", "genes"],
    "jaccard": ["estimator_a", "estimator_b", "jaccard", "shared_edges"],
    "problems": list(Problem._fields),
}


def write_networks(
    data: Mapping[str, GroupData],
    estimators: Sequence[EstimatorSpec],
    options: Mapping[str, Any],
    seed: int,
    folder: Path,
    remember: Callable[..., Any] | None = None,
) -> None:
    """Write the files of docs/networks.md for each group's `data`.

    `remember` takes a group's name, and then the arguments of `edges.Remember`.
    """
    parsed = NetworkOptions.parse(options, estimators)
    if not parsed.edges_only:
        require_dense_memory(max(len(group.genes) for group in data.values()), copies=8)
    stems = file_names((spec.name for spec in estimators), reserved=["consensus"])
    tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
    notes, findings, comparable, described = [], [], {}, {}
    for name, subfolder in file_names(data).items():
        group, outcome, remarks = None, "No gene is left, so there is no network.", []
        if not data[name].genes.empty:
            state, kept = derive_random_state(seed, name), remember and partial(remember, name)
            finder = EdgeFinder(data[name], estimators, parsed, state, remember=kept)
            group = _find_networks(finder, estimators)
            problems = pd.DataFrame(finder.problems, columns=Problem._fields).drop_duplicates()
            tables["problems"].append(problems.assign(group=name))
            outcome = "No estimator could be fitted, so there is no network."
        if group is not None:
            outcome, remarks = group.summary(), finder.notes
            for kind, table in group.tables().items():
                tables[kind].append(table.assign(group=name))
            _export(group, folder / subfolder, stems)
            if (own := _unborrowed_edges(group, estimators)) is not None:
                comparable[name] = own
            elif len(data) > 1:
                remarks.append("Differences are not tested, as every estimator borrows.")
            described[name] = {
                "folder": subfolder,
                "n_samples": len(data[name].values),
                "n_genes": group.n_genes,
                "estimators": {key: stems[key] for key in group.networks},
            }
        findings.append(f"{name}: {outcome}")
        notes += [f"{name}: {note}" for note in (*data[name].notes, outcome, *remarks)]
    _write_tables(tables, next(iter(data.values())).symbols, folder)
    compared = _write_differences(data, comparable, seed, folder / "differences.tsv")
    notes, findings = ([" ".join(line.split()) for line in x + compared] for x in (notes, findings))
    write_text(folder / "notes.txt", "".join(f"{line}\n" for line in notes))
    description = {
        "format": 1,
        "rank": parsed.rank,
        "hub_fraction": parsed.hub_fraction,
        "false_discovery_rate": FALSE_DISCOVERY_RATE,
        "labels": {spec.name: estimator_label(spec.name) for spec in estimators},
        "groups": described,
        "findings": findings,
    }
    write_json(folder / "networks.json", description)


def _find_networks(finder: EdgeFinder, estimators: Sequence[EstimatorSpec]) -> GroupNetworks | None:
    # The estimator that describes all edges goes first, so that it is fitted only once.
    order = sorted(estimators, key=lambda spec: spec is not finder.confidence_spec)
    found = {spec.name: finder.network(spec) for spec in order}
    networks = {spec.name: edges for spec in estimators if (edges := found[spec.name]) is not None}
    if not networks:
        return None
    edges, data = finder.consensus(networks), finder.data
    return GroupNetworks(networks, edges, len(data.genes), finder.options, data.symbols)


def _unborrowed_edges(
    group: GroupNetworks, estimators: Sequence[EstimatorSpec]
) -> pd.DataFrame | None:
    """The edges that may be tested for differences: a reference must not choose them."""
    borrowing = {spec.name for spec in estimators if spec.borrows}
    own = [edges.index for name, edges in group.networks.items() if name not in borrowing]
    return group.edges[group.edges.index.isin(own[0].append(own[1:]))] if own else None


def _export(group: GroupNetworks, folder: Path, stems: Mapping[str, str]) -> None:
    write_graphml(folder / "consensus.graphml", group.edges, group.genes)
    for name, edges in group.networks.items():
        write_table(folder / f"{stems[name]}.tsv", with_symbols(edges, group.symbols))
        write_graphml(folder / f"{stems[name]}.graphml", edges, group.nodes(name))


def _write_tables(
    tables: Mapping[str, list[pd.DataFrame]], symbols: Mapping[str, str], folder: Path
) -> None:
    for kind, columns in _COLUMNS.items():
        parts = [part for part in tables.get(kind, []) if len(part)]
        table = (pd.concat(parts) if parts else pd.DataFrame()).reindex(columns=["group", *columns])
        table = with_symbols(table, symbols)
        write_table(folder / f"{kind}.tsv", table)
        if kind == "edges":
            write_spreadsheet(folder / "edges.xlsx", table)


def _write_differences(
    groups: Mapping[str, GroupData], edges: Mapping[str, pd.DataFrame], seed: int, target: Path
) -> list[str]:
    """Write the comparisons of the groups, if there are any, and return a note on each."""
    notes, tables = [], []
    for a, b in group_pairs(list(edges)):
        if not groups[a].genes.isin(groups[b].genes).any():
            notes.append(f"{a} against {b}: No gene can be analysed in both, so none is tested.")
            continue
        table = compare_groups(groups[a], groups[b], edges[a], edges[b], seed)
        tables.append(with_symbols(table, groups[a].symbols).assign(group_a=a, group_b=b))
        shared = (table["found_in"] == "both").sum()
        differing = (table["q_value"] <= FALSE_DISCOVERY_RATE).sum()
        notes.append(
            f"{a} against {b}: Of the {len(table):,} edges found in either, {differing:,} differ "
            f"in correlation at a false discovery rate of {FALSE_DISCOVERY_RATE:.0%}; "
            f"{len(table) - shared:,} were found in one group only, which alone "
            "is no evidence of a difference."
        )
        if untested := len(edges[a]) + len(edges[b]) - len(table) - shared:
            notes[-1] += (
                f" Not tested, since a gene of theirs is left out of the other group: {untested:,} "
                "more."
            )
    target.unlink(missing_ok=True)
    if tables:
        table = pd.concat([part for part in tables if len(part)] or tables)
        write_table(target, table[["group_a", "group_b", *table.columns[:-2]]])
    return notes
