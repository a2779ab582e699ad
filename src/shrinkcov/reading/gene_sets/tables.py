"""Gene sets from a table with a column of genes and a column of sets."""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from itertools import zip_longest

from shrinkcov.errors import InputError, listing, note
from shrinkcov.names import folded, matches
from shrinkcov.reading.labels import is_unknown, is_unstated, may_number_rows, plain_id, words
from shrinkcov.reading.species import are_row_numbers
from shrinkcov.reading.tables.numerals import is_number

Rows = list[list[str]]
Columns = dict[str, Sequence[str]]

BY_HEADINGS = "headings"  # as `gene_set_column`: each column is a set
FEW_MATCHES = 0.1  # of the data's genes or of the file's, whichever are fewer

# An id of GO, Reactome, WikiPathways, KEGG, InterPro, Pfam or another ontology.
TERM = re.compile(
    r"(?!HGNC|MGI|RGD)[A-Z]{2,5}[:_]\d{7}|R-[A-Z]{3}-\d+|WP\d+(_r\d+)?|(path:)?[a-z]{2,4}\d{5}"
    r"|(ko:)?K\d{5}|IPR\d{6}|PF\d{5}"
)

# Each format's marks among the headings, and its columns of sets and of their titles.
_FORMATS = {
    "GAF": ({"db object id", "go id"}, ["go id"]),
    "gene2go": ({"geneid", "go id", "go term"}, ["go id", "go term"]),
    "Reactome": ({"reactome id", "event name"}, ["reactome id", "event name"]),
    "eggNOG": ({"seed ortholog", "gos"}, ["gos"]),
    "msigdbr": ({"gs name"}, ["gs name"]),
    "BioMart": ({"gene stable id", "go term accession"}, ["go term accession", "go term name"]),
}
_REGULATOR = re.compile(r"tfs?|(regulator|regulon|transcription factor)s?( name| id)?")
_SET = re.compile(
    r"(gs|(gene ?)?set|(go )?term|gos?|(kegg )?pathway|complex|module|signature|cluster|cell ?type)"
    rf"s? ?(id|accession|name)?|{_REGULATOR.pattern}"
)
_BROAD_HEADINGS = ("category", "group", "ont")  # of the sets, or of classes of sets
_GENE = re.compile(
    r"(official |external |human )?(gene|hgnc|mgi)? ?symbols?|(external |gene |preferred )+names?"
    r"|(ensembl |entrez ?|ncbi )?(gene|protein|member|target|feature)s?( genes?| stable)? ?(id)?"
    r"|(ensembl|entrez|uniprot) ?(id)?|orf|locus( tag)?|#?query|db object \w+"
)
# GO's evidence codes, signs and scores.
_NO_SET = re.compile(
    r"I[BDEKS]A|[HI][EGM][PI]|I(PI|S[MOS]|GC|C)|[TN]AS|HDA|EXP|RCA|ND|[-+]|"
    r"[-+]?\d*\.\d*[1-9]\d*|[-+]?[\d.]+[eE]-\d+"
)
_GROUPED = re.compile(r"\d{1,3}([,.'\s]\d{3}){0,2}")  # an Entrez id with thousands separators
_NUMBER = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?")
_NEGATED = re.compile(r"([a-z_]+\|)?NOT([ |_,][a-z_ ]+)?")
_GO = re.compile(r"GO:\d{7}")
_REMARK_IN_LIST = re.compile(rf"{_GO.pattern}[(^].*{_GO.pattern}")
_NO_TERM = re.compile(r"(?i)-*|none|un(annotated|assigned)|no (annotation|hits?)")


@dataclass
class FileSets:
    """Sets as a file spells them. `columns` are the headings of the sets and of the genes."""

    format: str
    members: dict[str, frozenset[str]]
    titles: dict[str, str] = field(default_factory=dict)
    columns: tuple[str, ...] = ()
    of_regulators: bool = False
    is_declared: bool = False


def has_headings(rows: Rows, declared: Sequence[str]) -> bool:
    """Whether the first row names a column of genes, or the declared one, above a table."""
    is_named = any(_GENE.fullmatch(words(cell)) or matches(cell, declared) for cell in rows[0])
    # A GMT file may have a header too. R leaves out the heading of its row names.
    return is_named and max(map(len, rows)) <= len(rows[0]) + 1


def from_table(rows: Rows, path: str, known: Set[str], declared: Sequence[str]) -> FileSets:
    """Take the column of genes that matches the data, and the column of sets if it is certain."""
    columns = _columns(rows, path, known, declared)
    by_words = {words(heading): heading for heading in columns}
    layout = next((key for key, (marks, _) in _FORMATS.items() if marks <= set(by_words)), "table")
    chosen = [heading for name in declared for heading in matches(name, columns)][:1]
    usual = [by_words[name] for name in _FORMATS.get(layout, ((), ()))[1] if name in by_words]
    gene, genes = _gene_column(columns, chosen or usual, path, known)
    others = {heading: cells for heading, cells in columns.items() if heading != gene}
    if not known and gene == "column 1":
        note(f"{path} seems to have the gene first. If not, head it `set` and `gene`.")
    if chosen:
        taken = usual if chosen[0] in usual else _with_titles(chosen[0], others)
    else:
        taken = usual or _set_columns(others, gene, path, known, declared)
    negated = {
        row
        for cells in others.values()
        if (denials := set(filter(_NEGATED.fullmatch, set(cells))))
        for row, cell in enumerate(cells)
        if cell in denials
    }
    lists_genes = any(len(listed) > 1 for listed in genes.values())
    has_row_per_gene = len(genes) > 0.9 * len(columns[gene]) and not lists_genes
    names, members = _sets_in(columns[taken[0]], has_row_per_gene), dict[str, set[str]]()
    for row, (cell, entry) in enumerate(zip(columns[taken[0]], columns[gene], strict=True)):
        for name in names[cell] if row not in negated else ():
            members.setdefault(name, set()).update(genes[entry])
    if negated:
        note(f"Annotations qualified as NOT were skipped in {path}: {len(negated):,}.")
    if not any(len(genes) > 1 for genes in members.values()):
        raise InputError(
            f"{path} holds no set of several genes, with {taken[0]!r} as the sets and {gene!r} as "
            "the genes. Name the column of sets in `gene_set_column`, or give a GMT file."
        )
    # A lone gene of a term may still count towards the term's ancestors.
    if lone := [name for name, genes in members.items() if len(genes) < 2 and not TERM.match(name)]:
        note(f"Sets of one gene were skipped in {path}: {listing(lone)}.")
        members |= {name: set() for name in lone}
    pairs = dict.fromkeys(zip(columns[taken[0]], columns[taken[-1]], strict=True))
    titles = {name: text for name, text in reversed(pairs) if taken[1:] and not is_unstated(text)}
    if not taken[0].startswith("column "):
        titles = {name: f"{taken[0]} {name}" for name in members if name.isdecimal()} | titles
    return FileSets(
        layout,
        {name: frozenset(genes) for name, genes in members.items() if genes},
        titles,
        (taken[0], gene),
        bool(_REGULATOR.fullmatch(words(taken[0]))),
        bool(chosen),
    )


def _columns(rows: Rows, path: str, known: Set[str], declared: Sequence[str]) -> Columns:
    """The cells by heading: the file's own, its format's, or `column 1` and so on."""
    cells = list(zip_longest(*rows, fillvalue=""))
    first = [*rows[0], "", ""]
    if re.fullmatch(r"R-[A-Z]{3}-\d+", first[1]) and first[2].startswith("http"):
        return {"Gene": cells[0], "Reactome ID": cells[1], "Event name": (*cells, cells[1])[3]}
    # Other headings occur nowhere else in their column, and are neither terms nor genes.
    is_headed = has_headings(rows, declared) or not any(
        folded(top) in map(folded, set(below))
        or TERM.match(top)
        or _count_known(set(_genes_in(top, known)), known)
        for top, *below in cells
        if top
    )
    headings = list(rows[0]) if is_headed and rows[1:] else []
    if headings and 2 * sum(len(row) == len(headings) + 1 for row in rows) >= len(rows) - 1:
        headings.insert(0, "")  # R's row names
    if headings and (long := next((row for row in rows if len(row) > len(headings)), None)):
        raise InputError(
            f"{path} has a row with more cells than headings: {listing(long)}. Put quotes around "
            "cells that hold the separator, or name a GMT file `.gmt`."
        )
    columns: Columns = {}
    for index, (heading, column) in enumerate(zip_longest(headings, cells, fillvalue="")):
        body = column[bool(headings) :]
        is_key = index == 0 and len(cells) > 2 and len(set(body)) == len(body)
        is_numbering = is_key and may_number_rows(str(heading), body)
        if any(body) and not (is_numbering and (has_headings(rows, ()) or are_row_numbers(body))):
            columns[str(heading if heading not in ("", *columns) else f"column {index + 1}")] = body
    return columns


def _gene_column(
    columns: Columns, taken: list[str], path: str, known: Set[str]
) -> tuple[str, dict[str, list[str]]]:
    """The heading of the column that matches most genes, and the genes in each of its cells."""
    named = [heading for heading in columns if _GENE.fullmatch(words(heading))]
    split, scores = {}, {}
    for heading, cells in columns.items():
        distinct = set(cells)
        if heading in taken or _SET.fullmatch(words(heading)):
            continue
        if named and heading not in named and all(map(is_number, filter(None, distinct))):
            continue  # scores and counts would look like Entrez ids
        separators = ",;|/ " if heading in named else ",;|/"
        split[heading] = {cell: _genes_in(cell, known, separators) for cell in distinct}
        numbers = [cell for cell in distinct if cell[:1].isdecimal()]
        may_be_ids = heading in named or not any("." in cell for cell in distinct)
        if may_be_ids and all(map(_GROUPED.fullmatch, numbers)):
            split[heading] |= {cell: [re.sub(r"\D", "", cell)] for cell in numbers}
        genes = {gene for found in split[heading].values() for gene in found}
        hits = _count_known(genes, known)
        if heading in named or hits >= max(FEW_MATCHES * min(len(genes), len(known)), 2):
            scores[heading] = hits, heading in named, "symbol" in words(heading)
    if not scores:  # With the sets known, it is for the match to say what is wrong with the genes.
        rest = [heading for heading in split if not _mostly_match(TERM, columns[heading])]
        if not known and (pair := [heading for heading in list(columns)[:2] if heading in rest]):
            # Without data: the second column, unless the first has far more names.
            rest = pair[:1] if len(split[pair[0]]) > 2 * len(split[pair[-1]]) else pair[-1:]
        elif len(rest) != 1 or len(columns) != 2:
            raise InputError(
                f"No column of {path} has the genes of the data, such as "
                f"{listing(sorted(known)[len(known) // 2 :][:2])}. Its last row is "
                f"{listing(cells[-1] for cells in columns.values())}. Use gene sets of the same "
                "species and kind of id, or set `species` or `gene_names` to add symbols."
            )
        return rest[0], split[rest[0]]
    best = max(scores, key=scores.__getitem__)
    return best, split[best]


def _set_columns(
    others: Columns, gene: str, path: str, known: Set[str], declared: Sequence[str]
) -> list[str]:
    """The column of sets and perhaps that of their titles, unless another could be meant."""
    possible = {
        heading: cells
        for heading, cells in others.items()
        if not _GENE.fullmatch(words(heading)) and not _mostly_match(_NO_SET, cells)
    }
    varied = [heading for heading, cells in possible.items() if len(set(cells) - {""}) > 1]
    named = [heading for heading in possible if _SET.fullmatch(words(heading))]
    named += matches("source", possible) if words(gene) == "target" else []  # as in decoupler
    terms = [heading for heading, cells in possible.items() if _mostly_match(TERM, cells)]
    labels = [heading for heading in varied if _may_be_labels(possible[heading])]
    finest = sorted(labels, key=lambda heading: len(set(possible[heading])))[-1:]
    broad = [heading for heading in finest if words(heading) in _BROAD_HEADINGS]
    candidates = list(dict.fromkeys(terms + named)) or broad or labels or varied or list(possible)
    candidates.sort(key=lambda heading: (heading not in terms, -len(set(possible[heading]))))
    if not candidates:
        raise InputError(
            f"{path} has genes in {gene!r}, but no column of sets. Name it in `gene_set_column`, "
            f"or set that to {BY_HEADINGS} if each column is a set."
        )
    best = candidates[0]
    taken = _with_titles(best, possible)
    distinct = {heading: set(others[heading]) for heading in candidates}
    of_genes = [h for h, names in distinct.items() if 2 * _count_known(names, known) > len(names)]
    # Without headings, regulators and their targets could be in either order.
    is_symmetric = best in of_genes and not named and not _GENE.fullmatch(words(gene))
    if is_symmetric or set(candidates) - set(taken):
        best = BY_HEADINGS if len(of_genes) > 1 else best
        shown = (f"{h} ({others[h][-1]})" for h in candidates)
        either = f" or {gene!r}" if is_symmetric else ""
        raise InputError(
            f"It is not certain which column of {path} names the sets: {listing(shown)}"
            f"{either}. Name it in `gene_set_column`, or set that to "
            f"{BY_HEADINGS} if each column is a set.",
            remedy={"gene_set_column": [*declared, best] if declared else best},
        )
    return taken


def _may_be_labels(cells: Sequence[str]) -> bool:
    """Words, or whole numbers that repeat as those of clusters do."""
    distinct = set(cells) - {""}
    are_codes = all(map(str.isdecimal, distinct)) and 2 * len(distinct) <= len(cells)
    return are_codes or not _mostly_match(_NUMBER, cells)


def _with_titles(heading: str, columns: Columns) -> list[str]:
    """A column of sets and one that names the same sets otherwise: the ids, then the titles."""
    cells = columns[heading]
    for other, names in columns.items():
        pairs = {pair for pair in set(zip(cells, names, strict=True)) if all(pair)}
        sizes = [len({pair[side] for pair in pairs}) for side in (0, 1)]
        if other != heading and max(sizes) == len(pairs) > 1 and min(sizes) > 0.75 * len(pairs):
            is_id = [
                _mostly_match(TERM, c) or all(map(is_number, set(c) - {""})) for c in (cells, names)
            ]
            if is_id[0] != is_id[1] and len(pairs) > 0.5 * len(set(cells)):
                return [heading, other] if is_id[0] else [other, heading]
    return [heading]


def _genes_in(cell: str, known: Set[str], separators: str = ",;|/") -> list[str]:
    """The genes in a cell, which may list several. KEGG writes eco:b0001 for b0001."""
    if cell in known:
        return [cell]
    parts = filter(None, (part.strip("[]'\" ") for part in re.split(f"[{separators}]", cell)))
    return [re.sub(r"^(?!zgc)[a-z]{3,4}:(?=\w+$)", "", part) for part in parts if part != "-"]


def _count_known(genes: Set[str], known: Set[str]) -> int:
    """How many of these genes the data have."""
    return len(known & set(map(plain_id, genes)))


def _mostly_match(pattern: re.Pattern[str], cells: Sequence[str]) -> bool:
    """Whether most of the stated cells are of a kind, or start a list of that kind."""
    stated = {re.split(r"[,;|]|\s(?=\S*\d{5})", c)[0] for c in set(cells) if not is_unstated(c)}
    return 2 * sum(bool(pattern.fullmatch(cell)) for cell in stated - {"-"}) > len(stated - {"-"})


def _sets_in(cells: Sequence[str], has_row_per_gene: bool) -> dict[str, list[str]]:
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
