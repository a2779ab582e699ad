"""Which known gene sets are over-represented in each module, and which of them name it."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control, hypergeom

from shrinkcov.effects.gene_sets import member_matrix
from shrinkcov.effects.genes import significant
from shrinkcov.files import join_ids
from shrinkcov.reading.gene_sets.collection import MIN_SET_SIZE, GeneSetCollection
from shrinkcov.reading.gene_sets.tables import TERM

Key = TypeVar("Key", bound=Hashable)

COLUMNS = [
    *("module", "gene_set", "source", "overlap", "module_size", "set_size"),
    *("fold_enrichment", "p_value", "q_value", "genes", "title", "kind"),
]
NEARLY_BEST = 0.8  # of the best set's log p value


def enrich(modules: pd.Series, collections: Iterable[GeneSetCollection]) -> pd.DataFrame:
    """Test every module for over-representation of every gene set.

    The test is Fisher's, one-sided, with all of `modules`' genes as the background. Probes that
    share a symbol count once, for they would otherwise pass as independent evidence.

    `modules` has 0 for a gene in none. Sets with fewer than three analysed genes are not tested.
    The table has the tests with two genes in common and p <= 0.05, best first, but `q_value` counts
    all tests of all sources.
    """
    modules = modules.rename(index=str)
    tests = [_tests(modules, collection) for collection in collections]
    n_tests = sum(count for _, count in tests)
    if not (parts := [part for part, _ in tests if len(part)]):
        return pd.DataFrame(columns=COLUMNS)
    table = pd.concat(parts, ignore_index=True)
    p_values = np.pad(table["p_value"], (0, n_tests - len(table)), constant_values=1)
    table["q_value"] = false_discovery_control(p_values)[: len(table)]
    table = table[table["genes"] != ""]
    return table.sort_values(["p_value", "module", "gene_set"], ignore_index=True)[COLUMNS]


def name_modules(enrichment: pd.DataFrame) -> pd.DataFrame:
    """By module: `gene_set`, `title` and `gene_set_q`, and apart `regulator` and `regulator_q`.

    A broad set such as Metabolism often has the smallest p value by its size alone. Among the sets
    whose evidence is nearly the best, the one most like the module (by Jaccard's index) names it.
    A set without a readable title does so only if no other is significant. Modules without a
    discovery are left out, and one with only a pathway or a regulator has NaN for the other.
    """
    found = significant(enrichment).astype({"module": int})
    rows: dict[int, dict[str, object]] = {}
    for (module, kind), tests in found.groupby(["module", "kind"]):
        is_titled = [not TERM.fullmatch(title) for title in tests["title"]]
        tests = tests[is_titled] if any(is_titled) else tests
        row = rows.setdefault(module, {})
        if kind == "regulator":
            best = tests.iloc[tests["p_value"].to_numpy(dtype=float).argmin()]
            row.update(regulator=best["title"], regulator_q=best["q_value"])
            continue
        close = tests[tests["p_value"] <= max(tests["p_value"].min(), 1e-300) ** NEARLY_BEST]
        jaccard = close["overlap"] / (close["module_size"] + close["set_size"] - close["overlap"])
        best = close.iloc[jaccard.to_numpy(dtype=float).argmax()]
        row.update(gene_set=best["gene_set"], title=best["title"], gene_set_q=best["q_value"])
    columns = ["gene_set", "title", "gene_set_q", "regulator", "regulator_q"]
    index = pd.Index(list(rows), dtype=int, name="module")
    table = pd.DataFrame(list(rows.values()), index, columns)
    return table.astype({"gene_set_q": float, "regulator_q": float})


def distinct_sets(
    ranked: Mapping[Key, Collection[str]], most: int | None = None, overlap: float = 0.5
) -> list[Key]:
    """The keys of the first `most` sets that do not repeat a better one. The best comes first.

    Two sets repeat each other if they share more than `overlap` of the smaller one's genes.
    """
    kept: dict[Key, frozenset[str]] = {}
    for key, members in ranked.items():
        if len(kept) == most:
            break
        genes = frozenset(members)
        if all(len(genes & old) <= overlap * min(len(genes), len(old)) for old in kept.values()):
            kept[key] = genes
    return list(kept)


def _tests(modules: pd.Series, collection: GeneSetCollection) -> tuple[pd.DataFrame, int]:
    """The tests of the modules and sets that share a gene, and the number of all tests.

    `genes` is empty in those that `enrich` does not list.
    """
    same = [collection.representative.get(gene, gene) for gene in modules.index]
    tested = dict.fromkeys(same).keys()
    present = ((name, tested & genes) for name, genes in collection.sets.items())
    sets = {name: genes for name, genes in present if len(genes) >= MIN_SET_SIZE}
    members: dict[int, list[tuple[str, str]]] = {}
    for gene, named, module in sorted(zip(modules.index, same, modules, strict=True)):
        if module > 0:
            members.setdefault(module, []).append((gene, named))
    in_sets = member_matrix(sets.values(), tested)
    in_modules = member_matrix([dict(pairs).values() for pairs in members.values()], tested)
    shared = (in_modules @ in_sets.T).tocoo()
    overlap = shared.data
    module_size, set_size = in_modules.sum(axis=1)[shared.row], in_sets.sum(axis=1)[shared.col]
    counts, again = np.unique([overlap, set_size, module_size], axis=1, return_inverse=True)
    p_value = hypergeom.sf(counts[0] - 1, len(tested), counts[1], counts[2])[again.ravel()]
    numbers = np.array(list(members), dtype=int)[shared.row]
    names = np.array(list(sets), dtype=object)[shared.col]
    genes = [
        join_ids(gene for gene, named in members[module] if named in sets[name]) if listed else ""
        for module, name, listed in zip(
            numbers, names, (p_value <= 0.05) & (overlap >= 2), strict=True
        )
    ]
    table = pd.DataFrame(
        {
            "module": numbers,
            "gene_set": names,
            "source": collection.source,
            "overlap": overlap,
            "module_size": module_size,
            "set_size": set_size,
            "fold_enrichment": overlap * len(tested) / (module_size * set_size),
            "p_value": p_value.clip(0, 1),
            "genes": genes,
            "title": [collection.titles[name] for name in names],
            "kind": collection.kind,
        }
    )
    return table, len(sets) * len(members)
