"""What the cells of a gene-set table hold: genes or sets, alone or in lists."""

import re
from collections.abc import Sequence, Set

from shrinkcov.reading.gene_sets.titles import TERM
from shrinkcov.reading.labels import is_unknown, is_unstated, plain_id

_GO = re.compile(r"GO:\d{7}")
_REMARK_IN_LIST = re.compile(rf"{_GO.pattern}[(^].*{_GO.pattern}")
_NO_TERM = re.compile(r"(?i)-*|none|un(annotated|assigned)|no (annotation|hits?)")


def genes_in(cell: str, known: Set[str], separators: str = ",;|/") -> list[str]:
    """The genes in a cell, which may list several. KEGG writes eco:b0001 for b0001."""
    if cell in known:
        return [cell]
    parts = filter(None, (part.strip("[]'\" ") for part in re.split(f"[{separators}]", cell)))
    return [re.sub(r"^(?!zgc)[a-z]{3,4}:(?=\w+$)", "", part) for part in parts if part != "-"]


def count_known(genes: Set[str], known: Set[str]) -> int:
    """How many of these genes the data have."""
    return len(known & set(map(plain_id, genes)))


def mostly_match(pattern: re.Pattern[str], cells: Sequence[str]) -> bool:
    """Whether most of the stated cells are of a kind, or start a list of that kind."""
    stated = {re.split(r"[,;|]|\s(?=\S*\d{5})", c)[0] for c in set(cells) if not is_unstated(c)}
    return 2 * sum(bool(pattern.fullmatch(cell)) for cell in stated - {"-"}) > len(stated - {"-"})


def sets_in(cells: Sequence[str], has_row_per_gene: bool) -> dict[str, list[str]]:
    """The sets in each cell.

    Ids may be listed anywhere, but names only in a table with a row per gene: elsewhere, flhD;flhC
    is one complex. Names have commas too, so these only separate names that also occur alone.
    """
    distinct = set(cells)
    # InterProScan and Trinotate write remarks between the ids.
    has_remarks = any(_REMARK_IN_LIST.match(cell) for cell in distinct)
    lists = [re.split(r"\s*,\s*", cell) for cell in distinct if "," in cell]
    marks = ",;|" if 2 * sum(map(distinct.issuperset, lists)) > len(lists) else ";|"
    names = {}
    for cell in distinct:
        parts = re.split(r"[,;|\s]+", cell.strip(",;|"))
        if has_remarks and _GO.match(cell):
            parts = _GO.findall(cell)
        elif not all(map(TERM.fullmatch, parts)):
            parts = re.split(rf"\s*[{marks}]\s*", cell) if has_row_per_gene else [cell]
        names[cell] = [part for part in parts if not (is_unknown(part) or _NO_TERM.fullmatch(part))]
    return names
