"""One network's rows of a study's tables."""

import pandas as pd

from shrinkcov.analysis import enrichment as enriching
from shrinkcov.analysis.study import Network, StudyAnalysis
from shrinkcov.analysis.traits import module_scores, module_traits, study_eigengenes
from shrinkcov.analysis.validation import edge_correlations, preservation
from shrinkcov.analysis.views import by_module, layout
from shrinkcov.coexpression.flag_words import flag_sentence
from shrinkcov.covariance.registry import OTHER_GROUPS
from shrinkcov.effects import eigengenes as testing
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE, group_pairs
from shrinkcov.seeds import derive_random_state

# The main columns of each table, for a study without a network.
EMPTY = {
    "edges": [
        "gene_a",
        "gene_b",
        "pearson",
        "expected",
        "low",
        "high",
        "score",
        "false_sign_rate",
        "n_samples",
        "flags",
    ],
    "modules": [
        "gene",
        "module",
        "membership",
        "stability",
        "hub",
        "symbol",
        "family",
        "expected_membership",
    ],
    "enrichment": enriching.COLUMNS,
    "traits": testing.COLUMNS,
    "module_summary": ["module", "n_genes", "flags", "hubs", "name"],
    "families": ["family", "n_genes", "name"],
    "eigengenes": ["module", "sample", "eigengene"],
    "layout": ["gene", "x", "y", "degree"],
    "preservation": ["module", "n_genes", "against", "correlation", "correlation_there", "q_value"],
}
_RELEASED_SUMMARY = [
    *("module", "n_genes", "variance_explained", "stability", "flags", "hubs", "flag_text"),
    *("gene_set", "gene_set_q", "trait", "trait_q"),
]
_EXPLAINED = 0.5  # of an eigengene's variance


def network_tables(study: StudyAnalysis, network: Network) -> dict[str, pd.DataFrame]:
    """By the names of `EMPTY`."""
    result, symbols = network.result, study.symbols
    scores = module_scores(study.samples, network)
    traits = module_traits(study.samples, network, scores)
    enrichment = enriching.enrich(result.modules, study.gene_sets)
    members = result.membership.loc[by_module(result)].rename_axis("gene").reset_index()
    members = members.assign(symbol=members["gene"].map(symbols))
    summary = _module_summary(study, network, enrichment, traits)
    across = study_eigengenes(study.samples, scores).rename_axis(index="sample", columns="module")
    edges = result.edges.assign(
        symbol_a=result.edges["gene_a"].map(symbols), symbol_b=result.edges["gene_b"].map(symbols)
    )
    preserved, there = _preservation(study, network)
    enriched = summary["gene_set_q"].dropna().sort_values(kind="stable").index
    return {
        "edges": _leading(edges.assign(**there), [*EMPTY["edges"], "symbol_a", "symbol_b"]),
        "modules": _leading(members, EMPTY["modules"]),
        "enrichment": enrichment,
        "traits": traits,
        "module_summary": _leading(summary.rename_axis("module").reset_index(), _RELEASED_SUMMARY),
        "families": _families(study, network, summary),
        "eigengenes": across.T.stack(future_stack=True).rename("eigengene").reset_index(),
        "layout": layout(result, enriched).reset_index(),
        "preservation": preserved,
    }


def _leading(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Released columns keep their places."""
    return table[[*columns, *table.columns.difference(columns, sort=False)]]


def _module_summary(
    study: StudyAnalysis, network: Network, enrichment: pd.DataFrame, traits: pd.DataFrame
) -> pd.DataFrame:
    summary = network.result.module_summary.copy()
    # Between tissues nearly every module differs, which must not hide the traits asked about.
    asked = traits["trait"] != study.samples.group
    best_trait = _best(traits[asked], "trait").combine_first(_best(traits[~asked], "trait"))
    explained = (traits["q_value"] <= FALSE_DISCOVERY_RATE) & (traits["effect"] ** 2 >= _EXPLAINED)
    summary.loc[
        summary.index.isin(traits["module"][asked & explained]), ["flags", "flag_samples"]
    ] = ""
    symbols = study.symbols
    hubs = [[symbols.get(gene, gene) for gene in text.split(";")] for text in summary["hubs"]]
    summary = summary.assign(
        hub_symbols=pd.Series([";".join(names) for names in hubs], summary.index, object),
        flag_text=pd.Series(
            map(flag_sentence, summary["flags"], summary["flag_samples"]), summary.index, object
        ),
    )
    symbols_first = [
        sorted(dict.fromkeys(names), key=set(text.split(";")).__contains__)
        for names, text in zip(hubs, summary["hubs"], strict=True)
    ]
    summary = _named(summary, enrichment, [", ".join(names[:2]) for names in symbols_first])
    for column, best in _best(enrichment, "gene_set").items():  # which may be a regulator's targets
        summary[column] = summary[column].where(summary[column].notna(), best)
    return summary.join(best_trait)


def _families(study: StudyAnalysis, network: Network, modules: pd.DataFrame) -> pd.DataFrame:
    """A family without a gene set of its own has the name of its best known or largest module."""
    ordered = modules[modules["family"] > 0].sort_values("gene_set_q", kind="stable")
    by_family = ordered.groupby("family")
    table = pd.DataFrame({"n_genes": by_family["n_genes"].sum(), "n_modules": by_family.size()})
    enrichment = enriching.enrich(network.result.membership["family"], study.gene_sets)
    named = _named(table, enrichment, list(by_family["name"].first()))
    return named.rename_axis("family").reset_index()


def _named(table: pd.DataFrame, enrichment: pd.DataFrame, otherwise: list[str]) -> pd.DataFrame:
    table = table.join(enriching.name_modules(enrichment, FALSE_DISCOVERY_RATE))
    choices = zip(
        table["title"],
        table["regulator"].map("Targets of {}".format, na_action="ignore"),
        otherwise,
        strict=True,
    )
    names = [next(name for name in row if isinstance(name, str)) for row in choices]
    return table.assign(name=pd.Series(names, table.index, object))


def _best(tests: pd.DataFrame, column: str) -> pd.DataFrame:
    """By module, the name and the q value of its strongest discovery."""
    found = tests[tests["q_value"] <= FALSE_DISCOVERY_RATE].sort_values("p_value", kind="stable")
    best = (
        found.drop_duplicates("module")
        .astype({"module": int, "q_value": float})
        .set_index("module")
    )
    return best[[column, "q_value"]].rename(columns={"q_value": f"{column}_q"})


def _preservation(
    study: StudyAnalysis, network: Network
) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """The modules in the other study and in the other networks; and new columns for the edges."""
    others = {"correlation_there": next(iter(study.validation.items()))} if study.validation else {}
    if study.settings["reference"] != OTHER_GROUPS:  # What was borrowed from cannot validate.
        pairs = group_pairs([other.name for other in study.networks])
        for other in study.networks:
            if {(network.name, other.name), (other.name, network.name)}.intersection(pairs):
                others[f"correlation_in_{other.name}"] = other.name, other.result.profiles.residuals
    tables, columns = [], {}
    for column, (name, values) in others.items():
        shared = values.columns.intersection(network.result.profiles.genes)
        if len(shared) > 1 or column == "correlation_there":  # What was asked for gives an error.
            table = preservation(network.result, values, derive_random_state(study.seed, name))
            tables.append(_leading(table.assign(against=name), EMPTY["preservation"]))
            columns[column] = edge_correlations(network.result, values)["pearson_there"]
    return pd.concat(tables or [pd.DataFrame(columns=EMPTY["preservation"])]), columns
