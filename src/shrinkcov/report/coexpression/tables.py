"""A study's long tables for the page. Their `members` are genes by position, in whole lists."""

from typing import Any

import pandas as pd

from shrinkcov.errors import counted
from shrinkcov.files import split_ids
from shrinkcov.report.coexpression.explorer import with_q
from shrinkcov.report.coexpression.results import CoexpressionResults, NetworkResults
from shrinkcov.report.network_tables import HEADINGS
from shrinkcov.report.searchable import cells, searchable

# For a whole page, in each kind of table of gene sets. The members take about 2 MB.
_MAX_ROWS, _MAX_MEMBERS = 3000, 400_000
_SET_EFFECTS = {
    "title": "Gene set",
    "source": "Source",
    "contrast": "Comparison",
    "direction": "Direction",
    "q_value": "q",
    "members": "Genes, the strongest first",
}
_PRESENCE = {
    "gene": "Gene",
    "contrast": "Comparison",
    "measured_in": "Measured in",
    "first": "Samples with a value",
    "second": "In those compared with",
}
_MODULES = {
    "module": "Module",
    "family": "Family",
    "members": "Genes, the hubs first",
    "title": "Best gene set",
    "regulator": "Likely regulator",
    "trait": "Best trait",
    "stability": "Stability",
    "verdicts": "Preservation",
    "flags": "Flags",
}
_ENRICHMENT = {
    "module": "Module",
    "title": "Gene set",
    "source": "Source",
    "overlap": "In the module",
    "set_size": "Analysed",
    "fold_enrichment": "Fold",
    "q_value": "q",
    "members": "Genes",
}


def set_effects_table(study: CoexpressionResults, share: float) -> dict[str, Any] | None:
    """The sets that respond. `row_of` finds a set's row from the names that the findings give."""
    tests = _with_contrasts(study, study["set_effects"])
    found = tests[tests["q_value"] <= study.rate].sort_values("p_value", kind="stable")
    if found.empty:
        return None
    table, cut = _within_room(study, found, ["trait", "level", "direction", "kind"], share)
    keys = found.loc[table.index, ["trait", "level", "direction", "source", "title"]]
    return {
        "name": "set_effects",
        "title": f"Gene sets that respond, with q ≤ {study.rate:g}",
        "note": "The test asks whether a set's genes move more than other genes, and allows for "
        f"their correlation. Click a row to mark its genes in the volcano plot.{cut}",
        "file": study.link("set_effects"),
        "row_of": {tuple(key): at for at, key in reversed(list(enumerate(keys.to_numpy())))},
        **searchable(table, _SET_EFFECTS, {}),
    }


def presence_table(study: CoexpressionResults) -> dict[str, Any] | None:
    """The genes that were measured on one side of a comparison only."""
    table = _with_contrasts(study, study["presence"])
    if table.empty:
        return None
    for name, end in (("first", ""), ("second", "_baseline")):
        table[name] = table[f"n_measured{end}"].combine(table[f"n_samples{end}"], "{} of {}".format)
    chance = table.drop_duplicates("contrast")["n_by_chance"].sum()
    return {
        "name": "presence",
        "title": "Genes measured on one side only",
        "note": f"Gaps at random would give about {chance:,.1f} such rows. These genes have no "
        "effect, or one that rests on few values. Click a row for its values.",
        "file": study.link("presence"),
        **searchable(table, _PRESENCE, study.symbols),
    }


def modules_table(network: NetworkResults, modules: pd.DataFrame) -> dict[str, Any]:
    """`modules` are the rows of the network's summary, with their flags and tests in words."""
    study, members = network.study, {}
    for number, genes in network["modules"].groupby("module"):
        members[number] = {
            "genes": study.places(genes.sort_values("hub", ascending=False, kind="stable")["gene"]),
            "hubs": cells(genes.loc[genes["hub"], "hub_stability"], 2),
        }
    table = modules.assign(
        members=[members[number] for number in modules["module"]],
        title=list(map(with_q, modules["title"], modules["gene_set_q"])),
        regulator=list(map(with_q, modules["regulator"], modules["regulator_q"])),
        trait=list(map(with_q, modules["trait"], modules["trait_q"])),
    )
    filled = {name: text for name, text in _MODULES.items() if (table[name] != "").any()}
    return {
        "name": "module_table",
        "title": "All modules, flagged ones last",
        "note": "Hubs are the genes that follow their module most closely. Stability, from 0 to 1, "
        "says how well its genes stay with it in random halves of the samples. Hubs in italics are "
        "hubs in under half of those.",
        "file": study.link("modules"),
        **searchable(table, filled, {}),
    }


def enrichment_table(network: NetworkResults, share: float) -> dict[str, Any] | None:
    """The sets that are over-represented in a module."""
    study, tests = network.study, network["enrichment"]
    found = tests[tests["q_value"] <= study.rate]
    if found.empty:
        return None
    table, cut = _within_room(study, found, ["module"], share)
    return {
        "name": "enrichment",
        "title": f"Gene sets with q ≤ {study.rate:g}",
        "note": "Of a set's analysed genes, so many are in the module. Fold is that number over "
        f"what chance would give, and q the false discovery rate over all tests.{cut}",
        "file": study.link("enrichment"),
        **searchable(table, _ENRICHMENT, {}),
    }


def differences_table(study: CoexpressionResults, table: pd.DataFrame) -> dict[str, Any]:
    """`table` holds the rows of `differences.tsv` to show."""
    headings = dict(HEADINGS)
    if lone := len(table.drop_duplicates(["group_a", "group_b"])) == 1:
        headings |= {f"correlation_{end}": table[f"group_{end}"].iloc[0] for end in "ab"}
    return {
        "name": "differences",
        "lone": lone,
        "any": (table["q_value"] <= study.rate).any(),
        "title": f"The {counted(len(table), 'pair')} with the largest difference",
        "note": f"The numbers are correlations. Only differences with q ≤ {study.rate:g} are "
        "beyond chance. Click a row for its plot.",
        "file": study.link("differences"),
        **searchable(table.drop(columns=["found_in", "z"]), headings, study.symbols),
    }


def _with_contrasts(study: CoexpressionResults, table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the page's comparisons, each with its position among them as `contrast`."""
    keys = [(item.response["trait"], item.level, at) for at, item in enumerate(study.contrasts)]
    return table.merge(pd.DataFrame(keys, columns=["trait", "level", "contrast"], dtype=object))


def _within_room(
    study: CoexpressionResults, found: pd.DataFrame, keys: list[str], share: float
) -> tuple[pd.DataFrame, str]:
    """The rows that fit, with `members`, and a note if any do not. Each key's best rows stay."""
    turns = found.groupby(keys).cumcount().sort_values(kind="stable")
    members = found.loc[turns.index[: max(int(share * _MAX_ROWS), 1)], "genes"].map(split_ids)
    before = members.map(len).cumsum().shift(fill_value=0)
    members = members[before < share * _MAX_MEMBERS].map(study.places)
    dated = [item for item in study.summary["gene_sets"] if item["year"]]
    sources = {item["source"]: "{source} ({year})".format(**item) for item in dated}
    table = found[found.index.isin(members.index)].replace({"source": sources})
    table["members"] = members.map(lambda genes: {"genes": genes})
    cut = f" The page holds {len(table):,} of {len(found):,} rows."
    return table, cut if len(table) < len(found) else ""
