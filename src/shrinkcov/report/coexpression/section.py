"""A co-expression study for the page's template: words, tables, figures and the script's data."""

from collections.abc import Mapping
from typing import Any

from shrinkcov.coexpression.flag_words import flag_words
from shrinkcov.files import split_ids
from shrinkcov.remedies import remedy_command
from shrinkcov.report.coexpression import tables
from shrinkcov.report.coexpression.explorer import explorer_data
from shrinkcov.report.coexpression.methods import methods_text
from shrinkcov.report.coexpression.results import CoexpressionResults, NetworkResults
from shrinkcov.report.colours import module_colour
from shrinkcov.report.images import embedded, gallery
from shrinkcov.report.results import StudyResults

# For a whole page.
MAX_IMAGE_BYTES = 4_000_000
_DIFFERENCES = 200
_DRAWN_BY_SCRIPT = ("network", "components", "volcano")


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
    parts = {
        "families": networks and summary["responses"],
        "samples": True,
        "network": networks,
        "modules": networks,
        "groups": networks and summary["group_column"],
        "methods": True,
    }
    return {
        "summary": summary,
        "findings": [
            *(response["headline"] for response in summary["responses"]),
            *(": ".join(filter(None, [item["title"], item["headline"]])) for item in networks),
        ],
        "colour": module_colour,
        "parts": [part for part, shown in parts.items() if shown],
        "set_effects": tables.set_effects_table(study, share),
        "presence": tables.presence_table(study),
        "worries": [
            {**worry, "command": remedy_command(worry["keys"], study.folder.name, record)}
            for worry in summary["worries"]
        ],
        "networks": networks,
        "figures": figures,
        "outliers": study.samples.loc[study.samples["outlier"], "reason"].to_dict(),
        "differences": tables.differences_table(study, differences) if len(differences) else None,
        "methods": methods_text(summary, record),
        "data": explorer_data(study, differences, share),
        "link": study.link,
        "files": sorted(
            path.relative_to(study.folder.parent).as_posix()
            for path in study.folder.glob("**/[!.]*.*")
            if path.name != "captions.tsv" and path.suffix not in (".json", ".npy")
        ),
    }


def _figures(study: CoexpressionResults, share: float) -> dict[str, Any]:
    """Those that the script draws anew, or for which there is no room, are only linked."""
    figures, room = gallery(study.folder / "figures"), share * MAX_IMAGE_BYTES
    for name, figure in figures.items():
        if room > 0 and not name.startswith(_DRAWN_BY_SCRIPT):
            figures[name] = embedded(figure)
            room -= len(figures[name]["source"])
    return figures


def _network(network: NetworkResults, figures: Mapping[str, Any], share: float) -> dict[str, Any]:
    modules = network.notable.reset_index()
    modules["flags"] = list(map(flag_words, modules["flags"], modules["flag_samples"]))
    modules["hubs"] = modules["hub_symbols"].map(split_ids)
    modules["verdicts"] = [
        "; ".join(f"{test.against}: {test.verdict}" for test in own) for own in modules["tests"]
    ]
    records = modules.to_dict("records")
    # Those with a known gene set come first, and otherwise the large ones.
    families = network["families"].sort_values(["gene_set_q", "family"]).to_dict("records")
    tested = network["traits"].dropna(subset="q_value")
    kinds = ("heatmap", "eigengenes", "profiles", "traits", "enrichment")
    findings = [item for item in network.study.summary["findings"] if item["topic"] == "network"]
    return {
        **network.facts,
        "title": network.title,
        "findings": [item["text"] for item in findings if item["group"] in (network.name, None)],
        "modules": records,
        "families": [_family(family, records) for family in families],
        "figures": {kind: figures.get(network.figure(kind)) for kind in kinds},
        "enrichment": tables.enrichment_table(network, share),
        "table": tables.modules_table(network, modules) if len(modules) else None,
        "responding": list(network.responding.drop_duplicates(["module", "trait"])["trait"]),
        "n_associations": len(tested.drop_duplicates(["module", "trait"])),
    }


def _family(family: Mapping[Any, Any], modules: list[dict[Any, Any]]) -> dict[str, Any]:
    """Its line shows the flags of the module that gave its name."""
    own = [item for item in modules if item["family"] == family["family"]]
    flags = [item["flags"] for item in own if item["name"] == family["name"]]
    kept = {test.module for item in own for test in item["tests"] if test.verdict == "preserved"}
    return {**family, "modules": own, "flags": all(flags) and "".join(flags[:1]), "preserved": kept}
