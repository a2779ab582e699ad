"""A study's result tables: those of effects, of samples, and those with rows for each network."""

from collections import Counter

import pandas as pd

from shrinkcov.analysis import enrichment as enriching
from shrinkcov.analysis.networks import GroupNetwork
from shrinkcov.analysis.study import StudyFit, Tables
from shrinkcov.analysis.traits import module_scores, module_traits, study_eigengenes
from shrinkcov.analysis.validation import edge_correlations, preservation, verdicts
from shrinkcov.analysis.views import by_module, layout
from shrinkcov.coexpression.flag_words import flag_sentence
from shrinkcov.covariance.registry import OTHER_GROUPS
from shrinkcov.effects import eigengenes as testing
from shrinkcov.effects.gene_sets import set_effects
from shrinkcov.effects.genes import significant
from shrinkcov.effects.presence import presence
from shrinkcov.errors import counted
from shrinkcov.files import join_ids, split_ids
from shrinkcov.pairs.differences import group_pairs
from shrinkcov.preparing.cohort import POOLED
from shrinkcov.seeds import derive_random_state

# The main columns of each table, for a study without a network.
_COLUMNS = {
    "edges": [
        *("gene_a", "gene_b", "pearson", "expected", "low", "high", "score"),
        *("false_sign_rate", "n_samples", "flags"),
    ],
    "modules": [
        *("gene", "module", "membership", "stability", "hub", "symbol"),
        *("family", "expected_membership"),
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


def effect_tables(fit: StudyFit) -> Tables:
    """The expressed and the analysed genes, and the responses of genes and of gene sets."""
    analysed = sorted({gene for network in fit.networks for gene in network.result.profiles.genes})
    return {
        "expressed": _with_symbols(fit, pd.DataFrame({"gene": fit.samples.dataset.values.columns})),
        "genes": _with_symbols(fit, pd.DataFrame({"gene": analysed}, dtype=object)),
        "effects": _with_symbols(fit, fit.effects),
        "set_effects": _set_effects(fit),
        "presence": _with_symbols(fit, presence(fit.samples.given.measured, fit.samples.design)),
    }


def sample_tables(fit: StudyFit) -> Tables:
    """The samples' quality, their sheet and their principal components."""
    samples, dataset, overview = fit.samples, fit.samples.dataset, fit.overview
    members = {network.name: network.result.profiles.sample_ids for network in fit.networks}
    rows = [(name, one) for name, ids in (members or {POOLED: samples.ids}).items() for one in ids]
    quality = overview.quality.drop(columns="hidden_batch").assign(
        library_size=dataset.library_sizes,
        sample_group=dataset.groups,
        hidden_batch=overview.quality["hidden_batch"],
    )
    # Numbers are written as they were understood, so that no reader has to parse units again.
    typed = {name: cells for name, cells in samples.columns.items() if name in dataset.samples}
    sheet = dataset.samples.loc[samples.ids].assign(**typed)
    return {
        "samples": pd.DataFrame(rows, columns=["group", "sample"]).join(quality, on="sample"),
        "sheet": sheet.rename_axis("sample").reset_index(allow_duplicates=True),
        "components": overview.components.scores,
        "explained": overview.components.explained,
    }


def _with_symbols(fit: StudyFit, table: pd.DataFrame) -> pd.DataFrame:
    symbols = table["gene"].map(fit.symbols)
    return table.assign(symbol=symbols)[["gene", "symbol", *table.columns.drop("gene")]]


def _set_effects(fit: StudyFit) -> pd.DataFrame:
    """All sources together, so that the false discovery rate counts every set."""
    samples, sources = fit.samples, fit.gene_sets
    keys = [(source, name) for source in sources for name in source.sets]
    # Probes of one gene count once.
    genes = min((set(s.representative.values()) for s in sources), key=len, default=set[str]())
    values = samples.given.measured.loc[samples.sheet.index]
    sets = {str(number): source.sets[name] for number, (source, name) in enumerate(keys)}
    table = set_effects(values.loc[:, values.columns.isin(genes)], samples.design, sets)
    found = [keys[int(number)] for number in table["set"]]
    members = table.pop("genes").map(join_ids)
    return table.rename(columns={"set": "gene_set"}).assign(
        gene_set=[name for _, name in found],
        leading_genes=[join_ids(map(fit.name, ids)) for ids in table["leading_genes"]],
        title=[source.titles[name] for source, name in found],
        source=[source.source for source, _ in found],
        kind=[source.kind for source, _ in found],
        genes=members,
    )


def network_tables(fit: StudyFit) -> Tables:
    """All networks' rows together, each with its `group`."""
    found = {network.name: _own_rows(fit, network) for network in fit.networks}
    tables = {}
    for name, columns in _COLUMNS.items():
        parts = [_leading(own[name].assign(group=group), ["group"]) for group, own in found.items()]
        empty = parts[:1] or [pd.DataFrame(columns=["group", *columns])]
        tables[name] = pd.concat([part for part in parts if len(part)] or empty, ignore_index=True)
    return tables


def _own_rows(fit: StudyFit, network: GroupNetwork) -> Tables:
    result, symbols = network.result, fit.symbols
    scores = module_scores(fit.samples, network)
    traits = module_traits(fit.samples, network, scores)
    enrichment = enriching.enrich(result.modules, fit.gene_sets)
    members = result.membership.loc[by_module(result)].rename_axis("gene").reset_index()
    members = members.assign(symbol=members["gene"].map(symbols))
    summary = _module_summary(fit, network, enrichment, traits)
    across = study_eigengenes(fit.samples, scores).rename_axis(index="sample", columns="module")
    named = {f"symbol_{end}": result.edges[f"gene_{end}"].map(symbols) for end in "ab"}
    preserved, there = _preservation(fit, network)
    enriched = summary["gene_set_q"].dropna().sort_values(kind="stable").index
    return {
        "edges": _leading(result.edges.assign(**named, **there), [*_COLUMNS["edges"], *named]),
        "modules": _leading(members, _COLUMNS["modules"]),
        "enrichment": enrichment,
        "traits": traits,
        "module_summary": _leading(summary.rename_axis("module").reset_index(), _RELEASED_SUMMARY),
        "families": _families(fit, network, summary),
        "eigengenes": across.T.stack(future_stack=True).rename("eigengene").reset_index(),
        "layout": layout(result, enriched).reset_index(),
        "preservation": preserved,
    }


def _leading(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Released columns keep their places."""
    return table[[*columns, *table.columns.difference(columns, sort=False)]]


def _module_summary(
    fit: StudyFit, network: GroupNetwork, enrichment: pd.DataFrame, traits: pd.DataFrame
) -> pd.DataFrame:
    summary = network.result.module_summary.copy()
    # Between tissues nearly every module differs, which must not hide the traits asked about.
    asked = traits["trait"] != fit.samples.group
    best_trait = _best(traits[asked], "trait").combine_first(_best(traits[~asked], "trait"))
    explained = significant(traits[asked & (traits["effect"] ** 2 >= _EXPLAINED)])["module"]
    summary.loc[summary.index.isin(explained), ["flags", "flag_samples"]] = ""
    hubs = [split_ids(cell) for cell in summary["hubs"]]
    summary["hub_symbols"] = [join_ids(map(fit.name, ids)) for ids in hubs]
    summary["flag_text"] = list(map(flag_sentence, summary["flags"], summary["flag_samples"]))
    symbols_first = (sorted(ids, key=lambda gene: gene not in fit.symbols) for ids in hubs)
    names = (list(dict.fromkeys(map(fit.name, ids))) for ids in symbols_first)
    summary = _named(summary, enrichment, [", ".join(own[:2]) for own in names])
    for column, best in _best(enrichment, "gene_set").items():  # which may be a regulator's targets
        summary[column] = summary[column].where(summary[column].notna(), best)
    return summary.join(best_trait)


def _families(fit: StudyFit, network: GroupNetwork, modules: pd.DataFrame) -> pd.DataFrame:
    """A family has the name of one of its modules only if that holds most of its genes.

    The same goes for a gene set whose genes in the family lie mostly in one module.
    """
    modules = modules[modules["family"] > 0].sort_values("n_genes", ascending=False, kind="stable")
    by_family = modules.groupby("family")
    table = pd.DataFrame({"n_genes": by_family["n_genes"].sum(), "n_modules": by_family.size()})
    major = set(modules.index[modules["n_genes"] > by_family["n_genes"].transform("sum") / 2])
    names = []
    for _, own in by_family["name"]:
        rest = f"; and {counted(len(own) - 2, 'more module')}" if len(own) > 2 else ""
        names.append(own.iloc[0] if own.index[0] in major else "; ".join(own.iloc[:2]) + rest)
    labels = network.result.modules.to_dict()

    def is_of_the_family(cell: str) -> bool:
        counts = Counter(labels[gene] for gene in split_ids(cell))
        ((module, count),) = counts.most_common(1)
        return module in major or count <= counts.total() / 2

    enrichment = enriching.enrich(network.result.membership["family"], fit.gene_sets)
    enrichment = enrichment.loc[list(map(is_of_the_family, enrichment["genes"]))]
    return _named(table, enrichment, names).rename_axis("family").reset_index()


def _named(table: pd.DataFrame, enrichment: pd.DataFrame, otherwise: list[str]) -> pd.DataFrame:
    table = table.join(enriching.name_modules(enrichment))
    targets = table["regulator"].map("Targets of {}".format, na_action="ignore")
    choices = zip(table["title"], targets, otherwise, strict=True)
    names = [next(name for name in row if isinstance(name, str)) for row in choices]
    return table.assign(name=pd.Series(names, table.index, object))


def _best(tests: pd.DataFrame, column: str) -> pd.DataFrame:
    """By module, the name and the q value of its strongest discovery."""
    best = significant(tests).sort_values("p_value", kind="stable").drop_duplicates("module")
    best = best.astype({"module": int, "q_value": float}).set_index("module")
    return best[[column, "q_value"]].rename(columns={"q_value": f"{column}_q"})


def _preservation(
    fit: StudyFit, network: GroupNetwork
) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """The modules in the other study and in the other networks; and new columns for the edges."""
    others = {"correlation_there": next(iter(fit.validation.items()))} if fit.validation else {}
    # What was borrowed from cannot validate.
    if fit.samples.options.get("reference") != OTHER_GROUPS:
        pairs = group_pairs([other.name for other in fit.networks])
        for other in fit.networks:
            if {(network.name, other.name), (other.name, network.name)}.intersection(pairs):
                others[f"correlation_in_{other.name}"] = other.name, other.result.profiles.residuals
    tables, columns = [], {}
    for column, (name, values) in others.items():
        shared = values.columns.intersection(network.result.profiles.genes)
        if len(shared) > 1 or column == "correlation_there":  # What was asked for gives an error.
            table = preservation(network.result, values, derive_random_state(fit.seed, name))
            table = table.assign(against=name, verdict=verdicts(table))
            tables.append(_leading(table, _COLUMNS["preservation"]))
            columns[column] = edge_correlations(network.result, values)["pearson_there"]
    return pd.concat(tables or [pd.DataFrame(columns=_COLUMNS["preservation"])]), columns
