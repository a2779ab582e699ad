"""Finding the column of gene symbols among a table's annotation."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from shrinkcov.names import find_name
from shrinkcov.reading.labels import words
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.numerals import is_missing

Cells = Callable[[int], Sequence[str]]

# Best first. The last may as well hold accessions or sentences, so their cells decide.
_SURE = re.compile(r"(?!.*(alias|synonym|previous)).*symbols?|(external|associated) gene name")
_LIKELY = re.compile(
    r"(t |pg )?gene ?(short )?names?( primary)?|(pg )?genes?|feature name|hgnc|hugo"
)
_POSSIBLE = re.compile(r"names?|description|gene ?id|column \d+|\d*")
_SYMBOL = re.compile(r"(?=.*[A-Za-z])[^\s|]{1,20}")
_ACCESSION = re.compile(r"ENS[A-Z]*\d{6}|[NX][MRP]_\d|FBgn\d|WBGene\d|(HGNC|MGI):|.*_at$")


def symbol_column(headings: Mapping[int, str], cells: Cells, *, any_heading: bool) -> int | None:
    """Which column has symbols. With `any_heading`, a single one that looks so will do."""
    for pattern in (_SURE, _LIKELY, _POSSIBLE):
        for index, heading in headings.items():
            is_headed = pattern.fullmatch(words(heading))
            if is_headed and (pattern is _SURE or _look_like_symbols(cells(index))):
                return index
    found = [index for index in headings if any_heading and _look_like_symbols(cells(index))]
    return found[0] if len(found) == 1 else None


def own_symbols(
    ids: Sequence[str], headings: Mapping[int, str], cells: Cells, spec: Spec, source: str
) -> dict[str, str]:
    """The symbols in a matrix's own file: where `symbol_column` says, or where they seem to be."""
    if spec.get("symbol_column") and not spec.get("gene_names"):
        name = find_name(spec["symbol_column"], headings.values(), "symbol_column", source)
        return symbol_map(ids, cells(next(i for i in headings if headings[i] == name)))
    column = symbol_column(headings, cells, any_heading=False)
    return {} if column is None else symbol_map(ids, cells(column))


def symbol_map(ids: Sequence[str], cells: Sequence[str]) -> dict[str, str]:
    """Each id's first symbol, where it has one that differs from the id."""
    counts = Counter(cells)
    symbols: dict[str, str] = {}
    for gene, cell in zip(ids, cells, strict=True):
        is_fly_gene = cell in ("nan", "na") and counts[cell] == 1
        symbol = _first(cell)
        if symbol != gene and (is_fly_gene or not _is_blank(symbol)):
            symbols.setdefault(gene, symbol)
    return symbols


def _first(cell: str) -> str:
    """Protein groups and probes list several genes."""
    return cell.lstrip(";").partition(";")[0].partition("//")[0].strip()


def _is_blank(cell: str) -> bool:
    return is_missing(cell) or cell in ("--", "---", "-666")


def _look_like_symbols(cells: Sequence[str]) -> bool:
    some = [_first(cell) for cell in cells[:: len(cells) // 300 + 1] if not _is_blank(cell)]
    fitting = {cell for cell in some if _SYMBOL.fullmatch(cell) and not _ACCESSION.match(cell)}
    return len(fitting) > len(some) / 2
