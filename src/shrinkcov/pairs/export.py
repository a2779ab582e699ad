"""Files for Cytoscape and for spreadsheets, with gene ids kept as text."""

import io
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow.compute import binary_join_element_wise as joined

from shrinkcov.files import atomic_path, write_text

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPED = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
{keys}<graph edgedefault="undirected">
{elements}</graph></graphml>
"""
_GRAPHML_TYPES = {"f": "double", "i": "long", "u": "long"}
_SHEET_ROWS, _ROWS_AT_ONCE = 100_000, 5000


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
    """Write `edges` with their columns, and the rows of `genes` (indexed by id) as nodes.

    networkx would take ten times as long, with an object for every value.
    """
    ends = ["gene_a", "gene_b"]
    genes = genes.reindex(genes.index.union(pd.unique(edges[ends].to_numpy().ravel()), sort=False))
    nodes = genes.assign(name=genes.index)[["name", *genes.columns]]
    keys, elements = [], []
    for kind, table, attributes in (
        ("node", nodes, {"id": genes.index}),
        ("edge", edges.drop(columns=ends), {"source": edges[ends[0]], "target": edges[ends[1]]}),
    ):
        parts = [
            joined(f' {name}="', _as_xml(pd.Series(ids)), '"', "")
            for name, ids in attributes.items()
        ]
        parts.append(">")
        for name, column in table.items():
            key, type_ = (
                quoteattr(_printable(name)),
                _GRAPHML_TYPES.get(column.dtype.kind, "string"),
            )
            keys.append(f'<key id={key} for="{kind}" attr.name={key} attr.type="{type_}"/>\n')
            parts.append(joined(f"<data key={key}>", _as_xml(column), "</data>", ""))
        elements += joined(f"<{kind}", *parts, f"</{kind}>\n", "", null_handling="skip").to_pylist()
    write_text(target, _GRAPHML.format(keys="".join(keys), elements="".join(elements)))


def write_spreadsheet(target: Path, table: pd.DataFrame, noun: str = "edges") -> None:
    """Write the first 100,000 rows, with text cells that never become dates or formulas.

    openpyxl writes the workbook and its header. It would take twenty times as long for the rows.
    """
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet(
        noun if len(table) <= _SHEET_ROWS else f"first {_SHEET_ROWS:,} {noun}"
    )
    sheet.freeze_panes = "A2"
    header = [WriteOnlyCell(sheet, _printable(name)) for name in table.columns]
    letters = [get_column_letter(number) for number in range(1, len(header) + 1)]
    for letter, cell in zip(letters, header, strict=True):
        cell.data_type, cell.number_format = "s", "@"
        sheet.column_dimensions[letter].width = min(max(len(cell.value) + 2, 18), 60)
    text_style = header[0].style_id
    sheet.append(header)
    book.save(empty := io.BytesIO())
    rows = table.head(_SHEET_ROWS).set_axis(letters, axis=1)
    rows.index = pd.RangeIndex(2, len(rows) + 2)
    with (
        atomic_path(target) as partial,
        ZipFile(empty) as parts,
        ZipFile(partial, "w", ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name in parts.namelist():
            start, mark, end = parts.read(name).partition(b"</sheetData>")
            with archive.open(name, "w") as stream:
                stream.write(start)
                for first in range(0, len(rows) if mark else 0, _ROWS_AT_ONCE):
                    stream.write(_sheet_rows(rows.iloc[first : first + _ROWS_AT_ONCE], text_style))
                stream.write(mark + end)


def _sheet_rows(rows: pd.DataFrame, text_style: int) -> bytes:
    """Their XML. Rows and columns are labelled as in the sheet, and a gap has no cell."""
    numbers, cells = _as_xml(rows.index.to_series()), []
    text = f'" s="{text_style}" t="inlineStr"><is><t xml:space="preserve">', "</t></is></c>"
    for letter, column in rows.items():
        start, end = ('"><v>', "</v></c>") if column.dtype.kind in "fiu" else text
        cells.append(joined(f'<c r="{letter}', numbers, start, _as_xml(column), end, ""))
    lines = joined('<row r="', numbers, '">', *cells, "</row>", "", null_handling="skip")
    return "".join(lines.to_pylist()).encode()


def _as_xml(column: pd.Series) -> pa.Array:
    """The cells as text for an element or attribute. Gaps and infinities are null."""
    if column.dtype.kind in "fiu":
        return pa.array(column.where(np.isfinite(column))).cast(pa.string())
    codes, cells = pd.factorize(column)
    texts = pa.array([escape(_printable(cell), _ESCAPED) for cell in cells], pa.string())
    return texts.take(pa.array(codes, mask=codes < 0))


def _printable(text: object) -> str:
    """XML cannot hold control characters in any form, so they are spelt out."""
    return _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], str(text))
