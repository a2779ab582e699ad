"""Networks as files for Cytoscape and for spreadsheets, with gene ids kept as text."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from shrinkcov.files import atomic_path
from shrinkcov.pairs.graphs import to_graph

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SHEET_ROWS = 100_000


def file_names(names: Iterable[str], reserved: Iterable[str] = ()) -> dict[str, str]:
    """A harmless file name for each name; they differ even where letter case is ignored."""
    taken, chosen = set(reserved), {}
    for name in names:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = re.sub("[^a-z0-9]+", "_", letters.lower())[:60].strip("_") or "unnamed"
        candidate, number = stem, 1
        while candidate in taken:
            number += 1
            candidate = f"{stem}_{number}"
        taken.add(candidate)
        chosen[name] = candidate
    return chosen


def write_graphml(target: Path, edges: pd.DataFrame, genes: pd.DataFrame) -> None:
    """Write `edges` with their columns, and the rows of `genes` (indexed by id) as nodes."""
    graph = nx.Graph()
    for gene, row in _for_xml(genes).to_dict("index").items():
        name = _xml_text(gene)
        graph.add_node(name, name=name, **{key: cell for key, cell in row.items() if cell == cell})
    graph.update(to_graph(_for_xml(edges)))
    with atomic_path(target) as partial, partial.open("wb") as stream:
        nx.write_graphml(graph, stream, prettyprint=False, named_key_ids=True)


def write_spreadsheet(target: Path, edges: pd.DataFrame) -> None:
    """Write the first 100,000 `edges` with text cells, which no spreadsheet turns into dates."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    title = "edges" if len(edges) <= _SHEET_ROWS else f"first {_SHEET_ROWS:,} edges"
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value if value == value else None
        text = WriteOnlyCell(sheet, value)
        text.data_type, text.number_format = "s", "@"  # else "=..." would be a formula
        return text

    with atomic_path(target) as partial, partial.open("wb") as stream:
        sheet.append(list(edges.columns))
        for row in _for_xml(edges.head(_SHEET_ROWS)).itertuples(index=False):
            sheet.append([cell(value) for value in row])
        book.save(stream)


def _for_xml(table: pd.DataFrame) -> pd.DataFrame:
    text = table.select_dtypes(exclude="number").columns
    return table.assign(**{column: table[column].map(_xml_text) for column in text})


def _xml_text(text: Any) -> str:
    """XML cannot hold control characters in any form, so they are spelt out."""
    return _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], str(text))
