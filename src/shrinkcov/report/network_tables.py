"""A comparison study's network tables, for the page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shrinkcov.files import read_json, read_table
from shrinkcov.report.results import NETWORK_TEXT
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


def network_section(folder: Path, dataset: Mapping[str, Any]) -> dict[str, Any]:
    """`findings` (each group's outcome), the other `notes`, searchable `tables`, and `files`."""
    about = read_json(folder / "networks.json")
    lines = (folder / "notes.txt").read_text(encoding="utf-8").split("\n")
    findings = about.get("findings", [])
    prefix = "all: " if all(line.startswith("all: ") for line in findings) else ""
    problems = [
        f"{row.group}: {row.estimator} ({row.status}): {row.message}"
        for row in read_table(folder / "problems.tsv", NETWORK_TEXT).itertuples()
    ]
    genes = read_table(folder / "genes.tsv", NETWORK_TEXT)
    if (source := dataset.get("gene_descriptions")) and len(genes) and "symbol" not in genes:
        file = source["file"] if isinstance(source, dict) else source
        problems.append(
            f"Genes have only ids, such as {genes['gene'].iloc[0]}: their names are in {file}, "
            "which could not be fetched or names none of them."
        )
    paths = [folder / f"{name}.tsv" for name in _TABLES]
    tables = [_table(path, len(about["labels"])) for path in paths if path.exists()]
    parts = {"All methods": folder}
    for group, entry in about["groups"].items():
        parts["By method" if group == "all" else f"By method, in {group}"] = (
            folder / entry["folder"]
        )
    return {
        "findings": [line.removeprefix(prefix) for line in [*findings, *problems]],
        "notes": [line.removeprefix(prefix) for line in lines if line and line not in findings],
        "tables": [table for table in tables if table],
        "files": {
            name: [
                path.relative_to(folder.parent).as_posix()
                for path in sorted(part.iterdir())
                if path.suffix in (".tsv", ".xlsx", ".graphml")
            ]
            for name, part in parts.items()
        },
    }


def _table(path: Path, n_methods: int) -> dict[str, Any] | None:
    table = read_table(path, NETWORK_TEXT)
    if table.empty:
        return None
    title, note = _TABLES[path.stem]
    if "posterior_from" in table:
        sources = ", ".join(filter(None, table["posterior_from"].unique()))
        note += f" The posterior is that of {sources}." if sources else ""
    if len(table) > _MAX_ROWS:
        groups = table.groupby([name for name in table if name.startswith("group")], sort=False)
        kept = _MAX_ROWS // groups.ngroups
        note += (
            f" The page holds each group's first {kept:,} rows; {path.name} has all {len(table):,}."
        )
        table = groups.head(kept)
    if "methods" in table and n_methods > 1:
        table = table.assign(methods=table["methods"].where(table["n_methods"] < n_methods, "all"))
    alike = [name for name in ("group", "n_samples") if name in table and table[name].nunique() < 2]
    return {
        "name": path.stem,
        "title": title,
        "note": note,
        "file": f"{path.parents[1].name}/networks/{path.name}",
        **searchable(table.drop(columns=alike), HEADINGS, symbols_of(table)),
    }
