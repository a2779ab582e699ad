"""A co-expression study for the page's template: words, tables, figures and the script's data."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from shrinkcov.coexpression.flag_words import flag_words
from shrinkcov.report.coexpression import sentences
from shrinkcov.report.coexpression.explorer import explorer_data
from shrinkcov.report.coexpression.methods import methods_text
from shrinkcov.report.coexpression.results import CoexpressionResults, Network
from shrinkcov.report.coexpression.warnings import TITLES, recounted
from shrinkcov.report.colours import module_colour
from shrinkcov.report.formats import counted
from shrinkcov.report.images import embedded, gallery
from shrinkcov.report.network_tables import HEADINGS
from shrinkcov.report.results import StudyResults
from shrinkcov.report.searchable import searchable

# For a whole page.
MOST_IMAGE_BYTES = 4_000_000
_MOST_ROWS = 3000
_DIFFERENCES = 200
_NAMED_MEMBERS = 25
_NOT_PRESERVED = "not shown"
_DRAWN_BY_SCRIPT = ("network", "components", "volcano")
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
_SET_EFFECTS = {
    "title": "Gene set",
    "source": "Source",
    "contrast": "Comparison",
    "direction": "Direction",
    "n_genes": "Genes",
    "q_value": "q",
    "members": "Leading genes",
}


def coexpression_section(
    results: StudyResults, record: Mapping[str, Any], share: float
) -> dict[str, Any]:
    """The section, which may fill `share` of the page's size."""
    study = CoexpressionResults(results.folder)
    summary = study.summary
    figures = _figures(study, share)
    differences = study["differences"].dropna(subset="q_value")
    differences = differences.sort_values(["q_value", "p_value"], kind="stable").head(_DIFFERENCES)
    networks = [_network(item, figures, share / len(study.networks)) for item in study.networks]
    return {
        "summary": summary,
        "findings": [
            *map(sentences.response_headline, summary["responses"]),
            *(f"{item['title']}: " * bool(item["title"]) + item["headline"] for item in networks),
        ],
        "words": sentences,
        "colour": module_colour,
        "parts": [
            *["families"] * bool(summary["responses"] and networks),
            "samples",
            *["network", "modules", *["groups"] * bool(summary["group_column"])] * bool(networks),
            "methods",
        ],
        "set_effects": _set_effects(study, int(share * _MOST_ROWS)),
        "worries": _worries(study),
        "recounts": [
            recounted(worry["facts"]["column"], worry["facts"]["recount"])
            for worry in summary["worries"]
            if "recount" in worry["facts"]
        ],
        "networks": networks,
        "figures": figures,
        "outliers": study.samples.loc[study.samples["outlier"], "reason"].to_dict(),
        "differences": _differences(study, differences) if len(differences) else None,
        "methods": methods_text(summary, record),
        "data": explorer_data(study, differences, share),
        "link": study.link,
        "files": sorted(
            path.relative_to(study.folder.parent).as_posix()
            for path in study.folder.glob("**/[!.]*.*")
            if path.parent.name != "figures" and path.suffix not in (".json", ".npy")
        ),
    }


def _worries(study: CoexpressionResults) -> list[dict[str, Any]]:
    """Those with the same remedy are shown together, under the title of the most serious."""
    merged: dict[tuple[str, str], dict[str, Any]] = {}
    for worry in study.summary["worries"]:
        first = {**worry, "title": TITLES[worry["topic"]], "texts": []}
        group = f"{worry['group']}: " if worry["group"] and len(study.networks) > 1 else ""
        entry = merged.setdefault((worry["remedy"], worry["setting"]), first)
        entry["texts"].append(group + worry["text"])
    return list(merged.values())


def _figures(study: CoexpressionResults, share: float) -> dict[str, Any]:
    """Those that the script draws anew, or for which there is no room, are only linked."""
    figures, room = gallery(study.folder / "figures"), share * MOST_IMAGE_BYTES
    for name, figure in figures.items():
        if room > 0 and not name.startswith(_DRAWN_BY_SCRIPT):
            figures[name] = embedded(figure)
            room -= len(figures[name]["source"])
    return figures


def _network(network: Network, figures: Mapping[str, Any], share: float) -> dict[str, Any]:
    modules = network.notable.reset_index()
    modules["flags"] = list(map(flag_words, modules["flags"], modules["flag_samples"]))
    modules["preserved"] = _preserved_in(network).reindex(modules["module"]).fillna("").tolist()
    hubs = network["modules"][network["modules"]["hub"].astype(bool)]
    sure = {
        number: list(zip(network.study.names(part["gene"]), part["hub_stability"], strict=True))
        for number, part in hubs.groupby("module")
    }
    records = modules.assign(sure_hubs=modules["module"].map(sure)).to_dict("records")
    kinds = ("network", "heatmap", "eigengenes", "profiles", "traits", "enrichment")
    associated = network["traits"][network["traits"]["q_value"] <= network.study.rate]
    findings = network.study.summary["findings"]
    findings = [item for item in findings if item["topic"] == "network"]
    return {
        **network.facts,
        "title": network.title,
        "headline": sentences.network_headline(network.study.summary, network.facts),
        "findings": [item["text"] for item in findings if item["group"] in (network.name, None)],
        "modules": records,
        "families": [
            _family(family, [item for item in records if item["family"] == family["family"]])
            for family in _families(network).to_dict("records")
        ],
        "figures": {kind: figures.get(network.figure(kind)) for kind in kinds},
        "enrichment": _enrichment(network, int(share * _MOST_ROWS)),
        "n_associated": len(associated),
        "n_shifted": (associated["trait"] == network.study.summary["group_column"]).sum(),
        "n_associations": network["traits"]["q_value"].count(),
    }


def _families(network: Network) -> pd.DataFrame:
    """Those with a known gene set first, and otherwise by size."""
    return (
        network["families"].sort_values(["gene_set_q", "family"])
        if len(network.modules)
        else network["families"]
    )


def _family(family: Mapping[Any, Any], modules: list[dict[Any, Any]]) -> dict[str, Any]:
    """Its line shows the flags of the module that gave its name, and what was preserved."""
    flags = [item["flags"] for item in modules if item["name"] == family["name"]]
    tested = [item["preserved"] != _NOT_PRESERVED for item in modules if item["preserved"]]
    return {
        **family,
        "modules": modules,
        "flags": all(flags) and "".join(flags[:1]),
        "tested": tested,
    }


def _preserved_in(network: Network) -> pd.Series:
    """By module that was tested, the studies or groups in which it is preserved."""
    tests = network["preservation"].dropna(subset="q_value")
    places = tests["against"].where(tests["q_value"] <= network.study.rate).groupby(tests["module"])
    return places.agg(lambda names: ", ".join(names.dropna()) or _NOT_PRESERVED).astype(object)


def _set_effects(study: CoexpressionResults, most: int) -> dict[str, Any] | None:
    table = study["set_effects"]
    table = table[table["q_value"] <= study.rate].sort_values("p_value", kind="stable").head(most)
    if table.empty:
        return None
    responses = {item["trait"]: item for item in study.summary["responses"]}
    contrasts = map(sentences.contrast_name, table["trait"].map(responses), table["level"])
    table = table.assign(
        contrast=list(contrasts), members=table["leading_genes"].str.replace(";", ", ")
    )
    return {
        "name": "set_effects",
        "title": f"Gene sets that respond, with q ≤ {study.rate:g}",
        "note": "The test asks whether a set's genes move more than other genes, and allows for "
        "their correlation.",
        "file": study.link("set_effects"),
        **searchable(table, _SET_EFFECTS, {}),
    }


def _enrichment(network: Network, most: int) -> dict[str, Any] | None:
    study, table = network.study, network["enrichment"]
    found = table[table["q_value"] <= study.rate]
    if found.empty:
        return None
    place = found.groupby("module").cumcount()
    shown = found.loc[place.nsmallest(most).index.sort_values()]
    names = (study.names(text.split(";")) for text in shown["genes"])
    members = [", ".join(n[:_NAMED_MEMBERS]) + ", …" * (len(n) > _NAMED_MEMBERS) for n in names]
    cut = f" The page holds {len(shown):,} of {len(found):,} rows." * (len(shown) < len(found))
    return {
        "name": "enrichment",
        "title": f"Gene sets with q ≤ {study.rate:g}",
        "note": "Of a set's analysed genes, so many are in the module. Fold is that number over "
        f"what chance would give, and q the false discovery rate over all tests.{cut}",
        "file": study.link("enrichment"),
        **searchable(shown.assign(members=members), _ENRICHMENT, {}),
    }


def _differences(study: CoexpressionResults, table: pd.DataFrame) -> dict[str, Any]:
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
