"""Reading gene sets from GMT files, or from tables with a row per member."""

import csv
import re
from itertools import dropwhile
from pathlib import Path

from shrinkcov.errors import InputError, listing
from shrinkcov.reading.integrity import read_limited
from shrinkcov.reading.labels import tidy, words
from shrinkcov.reading.tables.decoding import decode_bytes
from shrinkcov.reading.tables.formats import reading

__all__ = ["read_gene_sets"]

Rows = list[tuple[int, list[str]]]

_FORMAT = "A GMT file has a line per set: its name, a description, then its genes, between tabs."
_WEIGHT = re.compile(r",-?\d+\.\d+$")  # Enrichr's files may write TP53,1.0
# Headings of a table with a row per member, the most telling first.
_SET_HEADINGS = (
    r"(gs|(gene ?)?set|(go )?term|pathway|complex|module|signature|regulon) ?name",
    r"(gs|(gene ?)?set|(go )?term|go|pathway|complex|module|signature|regulon)s? ?(id|accession)?",
    r"category|cluster|group|cell ?type|ont|source|tf|regulator",
)
_GENE_HEADINGS = (
    r"(gene|hgnc|mgi)? ?symbols?|(external )?gene ?names?",
    r"(ensembl |entrez |ncbi )?(gene|protein|member|target|feature)s?( stable)? ?(id)?",
    r"(ensembl|entrez|uniprot) ?(id)?|orf|locus( tag)?",
)
_SET_NAME = re.compile(r"GO:\d|R-[A-Z]{3}-\d|WP\d+$|(path:)?(hsa|mmu|map)\d{5}|HALLMARK_|.*\w \w")


def read_gene_sets(path: Path | str, notes: list[str] | None = None) -> dict[str, frozenset[str]]:
    """Read gene sets from a text file, which may be compressed or saved by a spreadsheet.

    Parameters
    ----------
    path : path
        A line per set: its name, a description (which may be empty), then its genes.
        Unless it is named `.gmt`, the file may instead have a row per member. Headings such as
        `term` and `gene` tell its columns; otherwise the first two are the set and the gene, in
        the order that their values suggest. Sets of one gene are ignored.
    notes : list of str, optional
        Receives a sentence on whatever was guessed, renamed or left out.

    Returns
    -------
    dict
        Each set's genes, as text. Different sets of one name become `name`, `name (2)`, ...
    """
    notes = [] if notes is None else notes
    with reading(path), Path(path).expanduser().open("rb") as stream:
        content = read_limited(stream)
    text = decode_bytes(content, str(path), notes, remedy="save it as UTF-8")
    rows = _rows(text)
    if ".gmt" not in Path(path).name.lower():
        used = sorted({i for _, cells in rows for i, cell in enumerate(cells) if cell})
        table = [[cells[i] for i in used if i < len(cells)] for _, cells in rows]
        table = list(dropwhile(lambda cells: not any(cells[1:]), table))  # titles
        if headed := _headed_columns(table):
            taken = [table[0][index] for index in headed]
            if len(used) > 2:
                notes.append(
                    "Took the sets of {} from {!r}, and genes from {!r}.".format(path, *taken)
                )
            return _from_members(table[1:], *headed, str(path), notes)
        # In a GMT file, each line has a name of its own, and some have several genes.
        if len(used) in (2, 3) or 0 < len({tuple(cells[:1]) for cells in table}) <= len(table) / 2:
            if not _starts_with_genes(table):
                return _from_members(table, 0, 1, str(path), notes)
            notes.append(
                f"{path} seems to have the gene first, then its set. If not, head its columns "
                "`set` and `gene`."
            )
            return _from_members(table, 1, 0, str(path), notes)
    return _from_gmt(rows, str(path), notes)


def _headed_columns(table: list[list[str]]) -> tuple[int, int] | None:
    """The columns of sets and of genes, if the first row names both."""
    names = [words(cell) for cell in table[0]] if table else []
    sets, genes = (
        [i for pattern in patterns for i, name in enumerate(names) if re.fullmatch(pattern, name)]
        for patterns in (_SET_HEADINGS, _GENE_HEADINGS)
    )
    # A GMT file may have a header too, with a description before its genes.
    width = max((index + 1 for index, name in enumerate(names) if name), default=0)
    is_table = not any(any(cells[width:]) for cells in table)
    return (sets[0], genes[0]) if sets and genes and is_table else None


def _starts_with_genes(table: list[list[str]]) -> bool:
    """Sets are known by their names, or else by being far fewer than their genes."""
    first, second = ({cells[i] for cells in table if len(cells) > 1} for i in (0, 1))
    named = [2 * sum(map(bool, map(_SET_NAME.match, c))) > len(c) for c in (first, second)]
    return named[1] if named[0] != named[1] else len(first) > 2 * len(second)


def _from_members(
    rows: list[list[str]], name: int, gene: int, path: str, notes: list[str]
) -> dict[str, frozenset[str]]:
    members: dict[str, set[str]] = {}
    for cells in rows:
        if len(cells) > max(name, gene) and cells[name] and cells[gene]:
            members.setdefault(cells[name], set()).add(cells[gene])
    sets = {title: frozenset(genes) for title, genes in members.items() if len(genes) > 1}
    if not sets:
        raise InputError(
            f"{path} holds no set of several genes. Give a row per member, under the headings "
            "`set` and `gene`, or a GMT file."
        )
    if single := [title for title in members if title not in sets]:
        notes.append(f"Sets of one gene were skipped in {path}: {listing(single)}.")
    return sets


def _from_gmt(rows: Rows, path: str, notes: list[str]) -> dict[str, frozenset[str]]:
    sets: dict[str, frozenset[str]] = {}
    empty, renamed = 0, 0
    for number, cells in rows:
        genes = frozenset(_WEIGHT.sub("", cell) for cell in cells[2:] if cell)
        if not genes:
            empty += 1
            continue
        if not cells[0]:
            raise InputError(f"{path}, line {number}, has genes but no name. {_FORMAT}")
        name, copy = cells[0], 1
        while sets.get(name, genes) != genes:
            copy += 1
            name = f"{cells[0]} ({copy})"
        renamed += copy > 1 and name not in sets
        sets[name] = genes
    if not sets:
        raise InputError(f"{path} holds no gene set. {_FORMAT}")
    if empty:
        notes.append(f"Lines without genes were skipped in {path}: {empty:,}.")
    if renamed:
        notes.append(f"Sets of {path} that repeat a name got a number after it: {renamed:,}.")
    return sets


def _rows(text: str) -> Rows:
    """Each line's number and cells, but for blank lines and comments."""
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not re.match(r"#( |[^\t]*$)|sep=.$", line)
    ]
    # Names hold commas and semicolons, so these separate cells only where tabs do not.
    tabbed = 2 * sum("\t" in line for _, line in lines) >= len(lines)
    separator = "\t" if tabbed else max(",;", key=text.count)
    rows = ((number, [*map(tidy, _cells(line, separator))]) for number, line in lines)
    return [(number, cells) for number, cells in rows if any(cells)]


def _cells(line: str, separator: str) -> list[str]:
    """GMT has no quoting, but spreadsheets add it. A stray quote must not swallow genes."""
    try:
        return next(csv.reader([line], delimiter=separator, strict=True, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)
