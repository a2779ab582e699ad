"""The answer to each trait's question: the genes, gene sets and modules that respond most."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from shrinkcov.analysis.enrichment import distinct_sets
from shrinkcov.analysis.study import StudyAnalysis
from shrinkcov.effects.terms import ANY
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE

_GENES, _SETS, _MODULES = 10, 4, 4  # named per direction, and per trait for modules


def responses(study: StudyAnalysis, tables: Mapping[str, pd.DataFrame]) -> list[dict[str, Any]]:
    """Each test's record with what it found. The traits come before the group."""
    genes, sets, modules = (
        table[table["q_value"] <= FALSE_DISCOVERY_RATE]
        for table in (tables["effects"], tables["set_effects"], tables["traits"])
    )
    found = []
    for record in sorted(study.samples.design.records, key=lambda item: item["role"] == "group"):
        own, trait = genes[genes["trait"] == record["trait"]], record["trait"]
        tested = tables["effects"][tables["effects"]["trait"] == trait].dropna(subset="p_value")
        overall = own[own["level"] == ANY] if (tested["level"] == ANY).any() else own
        own_sets = sets[sets["trait"] == trait]
        contrasts = [
            {"level": level}
            | _directions(study, own[own["level"] == level], own_sets[own_sets["level"] == level])
            for level in record["levels"]
        ]
        facts = {
            "n_tested": tested["gene"].nunique(),
            "n_responding": len(overall),
            "contrasts": contrasts,
            "n_sets_tested": int((tables["set_effects"]["trait"] == trait).sum()),
            "n_modules_tested": int((tables["traits"]["trait"] == trait).sum()),
            "n_modules": int((modules["trait"] == trait).sum()),
            "modules": _modules(modules[modules["trait"] == trait], tested, tables),
        }
        found.append(record | facts)
    return found


def _directions(study: StudyAnalysis, genes: pd.DataFrame, sets: pd.DataFrame) -> dict[str, Any]:
    members = {source.source: source.sets for source in study.gene_sets}
    found = {}
    for direction, part in (("up", genes["effect"] > 0), ("down", genes["effect"] < 0)):
        names = _leading(genes[part], direction)[:_GENES]
        found[direction] = {"n_genes": int(part.sum()), "genes": names}
        for kind in ("pathway", "regulator"):
            rows = sets[(sets["direction"] == direction) & (sets["kind"] == kind)]
            ranked = {row.Index: members[row.source][row.gene_set] for row in rows.itertuples()}
            best = rows.loc[distinct_sets(ranked, _SETS)].drop_duplicates("title")
            found[direction][f"{kind}s"] = best[["title", "source", "q_value"]].to_dict("records")
    return found


def _leading(effects: pd.DataFrame, direction: str) -> list[str]:
    """The genes' names, by expected effect or else p value. Those without a symbol come last."""
    effects = effects.sort_values(["expected", "p_value"], ascending=[direction == "down", True])
    unnamed = effects["gene"][effects["symbol"].isna()]
    return list(dict.fromkeys([*effects["symbol"].dropna(), *unnamed]))


def _modules(
    tests: pd.DataFrame, effects: pd.DataFrame, tables: Mapping[str, pd.DataFrame]
) -> list[dict[str, Any]]:
    """Those whose genes move furthest, each only once if several groups have it.

    Up and down alternate, because many modules are alike.
    """
    if tests.empty:
        return []
    keys = ["group", "module"]
    genes = tables["modules"][[*keys, "gene"]].merge(effects, on="gene")
    sizes = genes.groupby([*keys, "level"])["expected"].mean().abs().rename("size")
    tests = tests.astype({"module": int}).join(sizes, on=[*keys, "level"])
    tests = tests.sort_values(["size", "p_value"], ascending=[False, True])
    turns = tests.groupby("direction").cumcount().sort_values(kind="stable")
    members = tables["modules"].groupby(keys)["gene"].agg(list)
    ranked = {at: members[tuple(tests.loc[at, keys])] for at in turns.index}
    best = tests.loc[distinct_sets(ranked, _MODULES)].merge(
        tables["module_summary"][[*keys, "name", "n_genes"]], on=keys
    )
    records = best[[*keys, "name", "n_genes", "level", "direction", "q_value"]].to_dict("records")
    for record in records:
        own = genes[
            (genes[[*keys, "level"]] == [record[key] for key in (*keys, "level")]).all(axis=1)
        ]
        record["genes"] = _leading(own, record["direction"])[:3]
    return records
