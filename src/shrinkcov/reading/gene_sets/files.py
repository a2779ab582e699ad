"""Recognising a file of gene sets, and reading ontologies and lists of a set's genes."""

import csv
import re
from collections.abc import Iterable, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from itertools import dropwhile, zip_longest
from pathlib import Path

from shrinkcov.errors import InputError, note
from shrinkcov.names import matches, tidy
from shrinkcov.reading.gene_sets import tables
from shrinkcov.reading.gene_sets.tables import BY_HEADINGS, FEW_MATCHES, TERM, FileSets, Rows
from shrinkcov.reading.integrity import decode_bytes, format_of, read_limited, reading
from shrinkcov.reading.labels import is_unstated, plain_id
from shrinkcov.reading.tables.text_cells import find_separator, open_cells, split_lines

_PARENT = re.compile(r"^(?:is_a:|relationship: part_of) (\S+)", re.MULTILINE)
_FORMAT = "A GMT file has a line per set: its name, a description, then its genes, between tabs."
_WEIGHT = re.compile(r",-?\d+\.\d+$")  # Enrichr's files may write TP53,1.0
# The columns of a GAF line that name the gene and the term. In yeast and in plants, the first
# synonym is the locus.
_GAF = re.compile(
    r"^[^!\t\n]+\t{0}\t{0}\t{0}\t(GO:\d+)(?:\t[^\t\n]*){{5}}\t([^|\t\n]*).*(?i:taxon):".format(
        r"([^\t\n]*)"
    ),
    re.MULTILINE,
)
_GAF_HEADINGS = ["DB Object ID", "DB Object Symbol", "Qualifier", "GO ID", "DB Object Synonym"]
_ACCESSION = re.compile(rf"{TERM.pattern}|[A-Za-z]{{0,5}}[-_:]?\d{{3,}}")
_WORDS = re.compile(r"(?!https?:).*[^\W\d]")
_COMMENT = re.compile(r"\"?(!|#[ #]|#(?!query|tax_id)[^\t]*$|sep=.$)")


class Ontology:
    """An OBO file. A gene in a term is also in every term that this is a kind or a part of."""

    def __init__(self, text: str) -> None:
        self.titles: dict[str, str] = {}
        self.current: dict[str, str] = {}  # also for the former ids of merged terms
        self.parents: dict[str, list[str]] = {}
        for stanza in re.split(r"\n(?=\[)", text):
            fields = dict(re.findall(r"^(id|name): (.*\S)", stanza, re.MULTILINE))
            if stanza.startswith("[Term]") and (term := fields.get("id")):
                self.titles[term] = fields.get("name", term)
                former = re.findall(r"^alt_id: (\S+)", stanza, re.MULTILINE)
                self.current |= dict.fromkeys([term, *former], term)
                self.parents[term] = _PARENT.findall(stanza)

    def extend(self, found: FileSets) -> FileSets:
        """The sets with their titles, and with their ancestors among them."""
        members: dict[str, set[str]] = {}
        for name, genes in found.members.items():
            lineage = [self.current.get(name, name)]
            for term in lineage:
                members.setdefault(term, set()).update(genes)
                lineage += [other for other in self.parents.get(term, []) if other not in lineage]
        sets = {name: frozenset(genes) for name, genes in members.items()}
        return replace(found, members=sets, titles=found.titles | self.titles)


def read_file(
    path: Path | str, known: Set[str] = frozenset(), declared: Sequence[str] = ()
) -> FileSets | Ontology:
    """A file's sets. `known` are the data's ids and symbols, and `declared` columns of sets."""
    name, suffixes = str(path), Path(path).name.lower().split(".")[1:]
    with reading(path), Path(path).expanduser().open("rb") as stream:
        content = read_limited(stream)
        if format_of(content) in ("zip", "xls"):
            grid = open_cells(content, name, {}, numeric=False)
            rows = _tidied(cells for _, cells in grid.rows)
        else:
            text = decode_bytes(content, name)
            if re.search(r"^\[Term\]\s+id: ", text[:100_000], re.MULTILINE):
                return Ontology(text)
            if _GAF.search(text[:100_000]):
                rows = [_GAF_HEADINGS, *dict.fromkeys(_GAF.findall(text))]
                return tables.from_table(rows, name, known, declared)
            rows = _tidied(_split(text, is_gmt="gmt" in suffixes))
    if "gmt" in suffixes or not rows:
        return _from_lines(rows, "GMT", name, known)
    margin = min(next(i for i, cell in enumerate(cells) if cell) for cells in rows)
    rows = [cells[margin:] for cells in rows] if margin else rows
    rows = list(dropwhile(lambda cells: len(cells) < 2, rows)) or rows  # titles
    is_declared = bool(matches(BY_HEADINGS, declared)) and _are_gene_lists(rows, known, True)
    is_wide = "gmx" in suffixes or is_declared
    if not is_wide and tables.has_headings(rows, declared):
        return tables.from_table(rows, name, known, declared)
    if is_wide or (_share(rows[0], known) < 0.5 and _are_gene_lists(rows, known)):
        columns = [list(cells) for cells in zip_longest(*rows, fillvalue="") if any(cells[1:])]
        found = _from_lines(columns, "GMX" if "gmx" in suffixes else "columns", name, known)
        found.is_declared = is_declared
        return found
    if _has_set_per_line(rows, known):
        return _from_lines(rows, "GMT", name, known)
    return tables.from_table(rows, name, known, declared)


def _share(cells: Iterable[str], known: Set[str]) -> float:
    """The share of the stated cells that are genes of the data."""
    found = [plain_id(cell) in known for cell in cells if not is_unstated(cell)]
    return sum(found) / max(len(found), 1)


def _are_gene_lists(rows: Rows, known: Set[str], is_declared: bool = False) -> bool:
    """Whether most headed columns hold the data's genes, and hardly repeat a cell."""
    columns = [list(filter(None, c[1:])) for c in zip_longest(*rows) if c[0] and any(c[1:])]
    matching = [cells for cells in columns if _share(cells, known) > FEW_MATCHES]
    are_distinct = (len(set(c)) > 0.8 * len(c) for c in (matching if is_declared else columns))
    return 2 * len(matching) > len(columns) and all(are_distinct)


def _has_set_per_line(rows: Rows, known: Set[str]) -> bool:
    """Lines with names of their own, and with several genes or of uneven lengths."""
    widths = {len(cells) for cells in rows}
    if 2 * len({cells[0] for cells in rows}) <= len(rows) or max(widths) < 4:
        return False
    if 2 * sum(len(known & set(cells[:2])) == 2 for cells in rows) > len(rows):
        return False  # nothing but genes
    several = sum(sum(plain_id(cell) in known for cell in cells[2:]) > 1 for cells in rows)
    has_genes = any(_share([cells[i] for cells in rows if cells[i:]], known) for i in range(4))
    return 2 * several > len(rows) or (len(widths) > 1 and not has_genes)


def _from_lines(rows: Rows, layout: str, path: str, known: Set[str]) -> FileSets:
    """Sets from lists of a name, perhaps a description, and genes."""
    later = [cell for cells in rows for cell in cells[2:]]
    second = [cells[1] for cells in rows if cells[1:] and cells[1] != cells[0]]
    # If the file has none of the data's genes, other sets' members show what a gene looks like.
    genes = known if known and _share(later[:: len(later) // 999 + 1], known) else set(later)
    start = 1 if _share(second, genes) > _share(later[:: len(later) // 999 + 1], genes) / 2 else 2
    if layout == "columns":
        start = 1 if _share(second, genes) or not known else 2
    elif start == 1:
        note(f"{path} has genes where {layout} has descriptions. They count as members.")
    found, empty, renamed = FileSets(layout, {}), 0, 0
    for number, cells in enumerate(rows, 1):
        members = frozenset(_WEIGHT.sub("", c) if "," in c else c for c in cells[start:] if c)
        if not members:
            empty += 1
            continue
        if not cells[0]:
            if layout == "columns" and number == 1:  # row numbers
                continue
            raise InputError(f"Set {number} of {path} has genes but no name. {_FORMAT}")
        name, copy = cells[0], 1
        while found.members.get(name, members) != members:
            copy += 1
            name = f"{cells[0]} ({copy})"
        renamed += copy > 1 and name not in found.members
        found.members[name] = members
        if start == 2 and _ACCESSION.fullmatch(cells[0]) and _WORDS.match(cells[1]):
            found.titles[name] = "" if is_unstated(cells[1]) else cells[1]
    if not found.members:
        raise InputError(f"{path} holds no gene set. {_FORMAT}")
    if empty:
        note(f"Sets without genes were skipped in {path}: {empty:,}.")
    if renamed:
        note(f"Sets of {path} that repeat a name got a number after it: {renamed:,}.")
    return found


def _split(text: str, is_gmt: bool) -> Iterable[list[str]]:
    """The cells of each line that is no comment."""
    lines = [line for line in text.split("\n") if line.strip() and not _COMMENT.match(line)]
    separator = find_separator(lines[:200], numeric=False)
    if separator == " " and (is_gmt or len({len(line.split()) for line in lines[1:200]}) > 1):
        separator = "\t"  # the spaces are within names
    if not is_gmt:
        with suppress(csv.Error):
            return list(split_lines((f"{line}\n" for line in lines), separator, strict=True))
    return (_cells(line, separator) for line in lines)


def _cells(line: str, separator: str) -> list[str]:
    """GMT has no quoting, but spreadsheets add it. An unpaired quote must not hide genes."""
    try:
        return next(split_lines([line], separator, strict=True))
    except csv.Error:
        return line.split(separator)


def _tidied(rows: Iterable[list[str]]) -> Rows:
    """Without empty rows, empty cells at the end of a row, and spaces around a cell."""
    kept: Rows = []
    widths = set()
    for row in rows:
        widths.add(len(row))
        cells = list(map(str.strip if "".join(row).isascii() else tidy, row))
        while cells and not cells[-1]:
            cells.pop()
        kept += [cells] if cells else []
    # A last column without a heading must not look like R's header, which is one cell short.
    header = next((cells for cells in kept if cells[1:]), [])
    if len(widths) == 1 and max(map(len, kept), default=0) == len(header) + 1:
        header.append("")
    return kept
