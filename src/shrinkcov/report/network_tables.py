"""A comparison study's network tables, for the page."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shrinkcov.errors import listing
from shrinkcov.files import read_json
from shrinkcov.report.images import embedded, gallery
from shrinkcov.report.results import NETWORK_TEXT, StudyResults
from shrinkcov.report.searchable import searchable, symbols_of

_MAX_ROWS = 20_000  # about 2 MB of page
# In the order of the columns.
HEADINGS = {
    "group": "Group",
    "group_a": "Group A",
    "group_b": "Group B",
    "gene": "Gene",
    "gene_a": "Gene A",
    "gene_b": "Gene B",
    "module": "Module",
    "degree": "Edges",
    "pearson": "Pearson",
    "n_samples": "Samples",
    "correlation": "Shrunk correlation",
    "covariance": "Covariance",
    "posterior_mean": "Posterior mean",
    "sd": "Posterior SD",
    "lfsr": "Chance of a wrong sign",
    "stability": "Stability",
    "correlation_a": "Correlation in A",
    "correlation_b": "Correlation in B",
    "z": "z",
    "p_value": "p",
    "q_value": "q",
    "found_in": "Found in",
    "methods": "Found by",
}
_TABLES = {
    "edges": (
        "Edges",
        "Judge an edge by its Pearson correlation, which is that of your samples, and by its "
        "stability, the share of resamples in which it came back. The shrunk correlation and the "
        "covariance are means over the methods that found it. The chance of a wrong sign, or of no "
        "link, is too optimistic with few samples, outliers or skewed values. That many methods "
        "find an edge is no evidence for it: they see the same samples, and some rank pairs alike.",
    ),
    "hubs": ("Hub genes", "The genes with the most edges, as a mean over the methods."),
    "differences": (
        "Edges that differ between groups",
        "q is the false discovery rate at which the two correlations differ.",
    ),
}


def network_section(study: StudyResults, dataset: Mapping[str, Any]) -> dict[str, Any]:
    """`findings` (each group's outcome), the other `notes`, `figures`, `tables` and `files`."""
    folder = study.folder / "networks"
    about = read_json(folder / "networks.json")
    lines = (folder / "notes.txt").read_text(encoding="utf-8").split("\n")
    findings = about.get("findings", [])
    prefix = "all: " if all(line.startswith("all: ") for line in findings) else ""
    notes = [line for line in lines if line and line not in findings]
    findings += [
        f"{row.group}: {study.labels.get(row.estimator, row.estimator)} "
        f"{'failed' if row.status == 'failed' else 'gave a warning'}: {row.message}"
        for row in study.table("networks/problems").itertuples()
    ]
    genes = study.table("networks/genes", *NETWORK_TEXT)
    (notes if "symbol" in genes else findings).extend(_without_names(genes, dataset))
    # The network files do not depend on labels, so that a new label fits nothing.
    labels = {written: study.labels[name] for name, written in about["labels"].items()}
    folders = {"All methods": folder} | {
        "By method" if group == "all" else f"By method, in {group}": folder / entry["folder"]
        for group, entry in about["groups"].items()
    }
    return {
        "findings": [line.removeprefix(prefix) for line in findings],
        "notes": [line.removeprefix(prefix) for line in notes],
        "figures": list(map(embedded, gallery(study.folder / "network_figures").values())),
        "tables": list(_tables(study, labels)),
        "files": {
            name: [
                path.relative_to(study.folder).as_posix()
                for path in sorted(part.iterdir())
                if path.suffix in (".tsv", ".xlsx", ".graphml")
            ]
            for name, part in folders.items()
        },
    }


def _without_names(genes: pd.DataFrame, dataset: Mapping[str, Any]) -> list[str]:
    """Why genes that the data set should describe have only an id."""
    if not (source := dataset.get("gene_descriptions")) or genes.empty:
        return []
    file = source["file"] if isinstance(source, dict) else source
    if "symbol" not in genes:
        return [
            f"Genes have only ids, such as {genes['gene'].iloc[0]}: their names are in {file}, "
            "which could not be fetched or names none of them."
        ]
    shown = genes["symbol"].where(genes["symbol"] != "", genes["gene"])
    bare = shown[genes["symbol"].str.fullmatch(r"(\[.*\])?")].unique()
    return (
        [f"Only an id is shown for {listing(bare, 3)}, since {file} gives no name."]
        if len(bare)
        else []
    )


def _tables(study: StudyResults, labels: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    def finders(methods: str) -> str:
        names = [labels.get(name, name) for name in methods.split(", ")]
        return "all" if len(names) == len(labels) > 1 else ", ".join(names)

    for name, (title, note) in _TABLES.items():
        table = study.table(f"networks/{name}", *NETWORK_TEXT)
        if table.empty:
            continue
        if len(table) > _MAX_ROWS:
            groups = table.groupby([key for key in table if key.startswith("group")], sort=False)
            kept = _MAX_ROWS // groups.ngroups
            note += f" The page holds each group's first {kept:,} rows, of {len(table):,} in all."
            table = groups.head(kept)
        if "methods" in table:
            table = table.assign(methods=table["methods"].map(finders))
        alike = [key for key in ("group", "n_samples") if key in table and table[key].nunique() < 2]
        yield {
            "name": name,
            "title": title,
            "note": note,
            "file": f"{study.name}/networks/{name}.tsv",
            **searchable(table.drop(columns=alike), HEADINGS, symbols_of(table)),
        }
