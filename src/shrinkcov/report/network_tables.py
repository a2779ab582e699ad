"""A study's network tables, as the page's searchable tables want them."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.files import read_table

_MOST_ROWS = 30_000  # about 3 MB of page
_TEXT: tuple[str, ...] = (
    "group",
    "group_a",
    "group_b",
    "gene",
    "gene_a",
    "gene_b",
    "hub",
    "genes",
    "methods",
)
_TEXT += ("found_in", "posterior_from", "estimator", "status", "message")
_HEADINGS = {
    "gene_a": "Gene A",
    "gene_b": "Gene B",
    "group_a": "Group A",
    "group_b": "Group B",
    "correlation_a": "Correlation in A",
    "correlation_b": "Correlation in B",
    "n_methods": "Support",
    "sd": "Posterior SD",
    "lfsr": "Local false sign rate",
    "z": "z",
    "p_value": "p",
    "q_value": "q",
}
_TABLES = {
    "edges": (
        "Edges",
        "Support counts the methods that found the edge; covariance and correlation are their "
        "mean. The local false sign rate is the posterior probability that the edge is absent or "
        "has the other sign; it is too optimistic with few samples, outliers or skewed values. "
        "Stability is the share of resamples in which it came back.",
    ),
    "hubs": ("Hub genes", "Support counts the methods in whose network the gene is a hub."),
    "differences": (
        "Edges that differ between groups",
        "q is the false discovery rate at which the two correlations differ.",
    ),
}


def network_section(folder: Path) -> dict[str, Any]:
    """`findings` (the first note on each group), the other `notes`, and the searchable `tables`."""
    lines = (folder / "notes.txt").read_text(encoding="utf-8").split("\n")
    first: dict[str, str] = {}
    for line in filter(None, lines):
        first.setdefault(line.partition(": ")[0], line)
    prefix = "all: " if list(first) == ["all"] else ""
    problems = [
        f"{row.group}: {row.estimator} ({row.status}): {row.message}"
        for row in read_table(folder / "problems.tsv", _TEXT).itertuples()
    ]
    paths = [folder / f"{name}.tsv" for name in _TABLES]
    return {
        "findings": [line.removeprefix(prefix) for line in [*first.values(), *problems]],
        "notes": [
            line.removeprefix(prefix) for line in lines if line and line not in first.values()
        ],
        "tables": [table for path in paths if path.exists() and (table := _searchable(path))],
    }


def _searchable(path: Path) -> dict[str, Any] | None:
    table = read_table(path, _TEXT)
    if table.empty:
        return None
    title, note = _TABLES[path.stem]
    if "posterior_from" in table:
        sources = ", ".join(filter(None, table.pop("posterior_from").unique()))
        note += f" The posterior is that of {sources}." if sources else ""
    if len(table) > _MOST_ROWS:
        groups = table.groupby([name for name in table if name.startswith("group")], sort=False)
        kept = _MOST_ROWS // groups.ngroups
        note += (
            f" The page holds each group's first {kept:,} rows; {path.name} has all {len(table):,}."
        )
        table = groups.head(kept)
    if "group" in table and table["group"].nunique() == 1:
        table = table.drop(columns="group")
    table = table.dropna(axis="columns", how="all")
    table = table[sorted(table, key=lambda name: name == "methods")]  # the long text goes last
    return {
        "name": path.stem,
        "title": title,
        "note": note,
        "header": [_HEADINGS.get(name, name.replace("_", " ").capitalize()) for name in table],
        "data": {
            "genes": [index for index, name in enumerate(table) if name.startswith("gene")],
            "rows": list(zip(*(_cells(table[name]) for name in table), strict=True)),
        },
    }


def _cells(column: pd.Series) -> list[Any]:
    """Values that JSON can hold, with floats cut to the digits that are shown."""
    if not pd.api.types.is_float_dtype(column):
        return column.tolist()
    return [float(f"{value:.3g}") if np.isfinite(value) else None for value in column]
