"""A long table as the page's script wants it, to search, sort and show a part at a time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd


def searchable(
    table: pd.DataFrame, headings: Mapping[str, str], symbols: Mapping[str, str]
) -> dict[str, Any]:
    """The `header`, and the `data` for the script. Only the columns in `headings` are shown.

    Cells of the columns `gene`, `gene_a` and `gene_b` hold ids, and show their `symbols`.
    """
    shown = [name for name in headings if name in table and table[name].notna().any()]
    ids = pd.unique(table[shown].filter(["gene", "gene_a", "gene_b"]).to_numpy().ravel())
    return {
        "header": [headings[name] for name in shown],
        "data": {
            "columns": {name: cells(table[name]) for name in shown},
            "symbols": [(gene, symbols[gene]) for gene in ids if symbols.get(gene)],
        },
    }


def cells(column: pd.Series, decimals: int | None = None) -> list[Any]:
    """Values that JSON can hold. Floats keep so many `decimals`, or else three digits."""
    if pd.api.types.is_float_dtype(column):
        short = column.round(decimals) if decimals else column.map("{:.3g}".format).astype(float)
        column = short.where(np.isfinite(short))
    return column.astype(object).where(column.notna(), None).tolist()


def symbols_of(table: pd.DataFrame) -> dict[str, str]:
    """The symbols that a result table holds beside its ids."""
    return {
        gene: symbol
        for end in ("", "_a", "_b")
        if f"symbol{end}" in table
        for gene, symbol in zip(table[f"gene{end}"], table[f"symbol{end}"], strict=True)
        if symbol
    }
