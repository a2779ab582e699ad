"""Names for genes: from the matrix's file, `gene_names`, `gene_descriptions` or the species."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from shrinkcov.errors import InputError, listing, note
from shrinkcov.names import find_name
from shrinkcov.reading.integrity import format_of, open_unpacked, reading
from shrinkcov.reading.labels import plain_id
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.species import are_row_numbers, gene_table, guess_species, symbol_source
from shrinkcov.reading.tables.formats import read_sheet
from shrinkcov.reading.tables.numerals import is_number
from shrinkcov.reading.tables.symbol_column import symbol_column, symbol_map

_ID = re.compile(r"\d+|.*\d{5}.*|Y[A-P][LR]\d{3}.*")  # unlike a symbol
_GTF = re.compile(rb"^(?:[^\t\n]*\t){8}[^\t\n]*gene_id ", re.MULTILINE)
_ATTRIBUTE = re.compile(r'(gene_id|transcript_id|gene_name|gene_symbol|gene) "+([^"]*)"')


def gene_symbols(genes: Sequence[str], known: Mapping[str, str], spec: Spec) -> dict[str, str]:
    """The symbols of those `genes` that have one: from `gene_names`, `known` or the `species`."""
    known = {**_descriptions(genes, spec), **known}
    if spec.get("gene_names"):
        known = {**known, **_from_file(genes, spec)}
    symbols = {gene: known[gene] for gene in genes if gene in known}
    if not (species := spec.get("species")):
        return symbols
    ids = _unversioned(genes)
    _check_species(ids, symbols, species)
    table = [] if are_row_numbers(ids) else gene_table(species)
    named = {key: row[2] for row in reversed(table) if row[2] for key in row[:2] if key}
    added = {gene: named[bare] for gene, bare in zip(genes, ids, strict=True) if bare in named}
    if (n_added := len(added.keys() - symbols.keys())) and (source := symbol_source(species)):
        note(
            f"{n_added:,} of {len(genes):,} genes got their {species} symbol from {source.name} "
            f"({source.version}, {source.url})."
        )
    symbols = added | symbols
    unnamed = [gene for gene in genes if gene not in symbols and _ID.fullmatch(plain_id(gene))]
    if 2 * len(unnamed) > len(genes):
        note(
            f"The files for {species} have no symbol for {len(unnamed):,} of {len(genes):,} ids, "
            f"such as {listing(unnamed[:2])}. If the species is right, give `gene_names` a GTF "
            "file or a table of ids and symbols: most gene sets need symbols."
        )
    return symbols


def _check_species(ids: list[str], given: Mapping[str, str], species: str) -> None:
    """Refuse the genes of another species. The user's own symbols may be orthologues."""
    guesses = list(filter(None, map(guess_species, [ids, list(given.values())])))
    if guesses and not any(species in guess.species for guess in guesses):
        others, examples = guesses[0]
        raise InputError(
            f"`species` is {species}, but genes such as {listing(examples)} are named as in "
            f"{' or '.join(others)}. Correct `species`, or remove it.",
            remedy={"species": others[0]},
        )
    foreign = list(filter(re.compile(r"ENS[A-Z]{3,}[GTP]\d{11}").fullmatch, ids))
    if not guesses and not given and 2 * len(foreign) > len(ids):
        raise InputError(
            f"`species` is {species}, but ids such as {listing(foreign[:3])} are of another "
            "species. Remove `species`, or give the genes' symbols as `gene_names`."
        )


def _read_gtf(path: Path) -> pd.DataFrame | None:
    """The ids of genes and transcripts with their symbols, if the file is a GTF."""
    symbols: dict[str, str] = {}
    with reading(path), open_unpacked(path) as stream:
        start = stream.read(1 << 16)
        if format_of(start) == "gff3":
            raise InputError(f"{path} is a GFF3 file. Give `gene_names` the GTF of that genome.")
        if not _GTF.search(start):
            return None
        stream.seek(0)
        last = None
        for line in stream:
            if last is None or last not in line:  # a transcript's further lines add nothing
                found = dict(_ATTRIBUTE.findall(line.decode(errors="replace")))
                name = found.get("gene_name") or found.get("gene_symbol") or found.get("gene")
                for key in ("gene_id", "transcript_id"):
                    if name and found.get(key):
                        symbols.setdefault(found[key], name)
                transcript = name and found.get("transcript_id")
                last = f'transcript_id "{transcript}"'.encode() if transcript else None
    if not symbols:
        raise InputError(f"{path} is a GTF file without `gene_name`, so it has no symbols.")
    return pd.DataFrame({"gene_id": list(symbols), "gene_name": list(symbols.values())})


def _from_file(genes: Sequence[str], spec: Spec) -> dict[str, str]:
    path = spec["gene_names"]
    if (table := _read_gtf(path)) is None:
        table = read_sheet(path, {"encoding": spec.get("encoding")})
    headings, cells = list(table.columns), [list(column) for _, column in table.items()]
    wanted = set(_unversioned(genes))
    if wanted & set(_unversioned(headings)):  # no header, as in Cell Ranger's features.tsv
        cells = [[heading, *column] for heading, column in zip(headings, cells, strict=True)]
        headings = [f"column {index + 1}" for index in range(len(cells))]
    shared = [len(wanted.intersection(_unversioned(column))) for column in cells]
    # R's row numbers can look like Entrez ids.
    is_numbered = headings[0] in ("", "X") and cells[0] == [str(i + 1) for i in range(len(table))]
    if is_numbered and len(cells) > 2 and any(shared[1:]):
        shared[0] = 0
    ids = shared.index(max(shared))
    if not shared[ids]:
        raise InputError(
            f"{path} lists none of the genes. They have ids such as {listing(genes[:3])}, and its "
            f"first column has {listing(cells[0][:3])}. Give `gene_names` a table of the same ids."
        )
    others = {index: heading for index, heading in enumerate(headings) if index != ids}
    if spec.get("symbol_column"):
        chosen = find_name(spec["symbol_column"], headings, "symbol_column", str(path))
        column = headings.index(chosen)
    elif (found := symbol_column(others, cells.__getitem__, any_heading=True)) is not None:
        column = found
    elif len(others) == 1 and not all(map(is_number, cells[next(iter(others))])):
        (column,) = others
    else:
        raise InputError(
            f"The symbols of {path} could be in any of {listing(others.values(), 20)}. Set "
            "`symbol_column` to the right one.",
            remedy={"symbol_column": next(iter(others.values()))} if others else None,
        )
    exact = symbol_map(cells[ids], cells[column])
    loose = symbol_map(_unversioned(cells[ids]), cells[column])
    paired = zip(genes, _unversioned(genes), strict=True)
    symbols = {gene: name for gene, bare in paired if (name := exact.get(gene) or loose.get(bare))}
    note(
        f"{len(symbols):,} of {len(genes):,} genes have a symbol in the column "
        f"{headings[column]!r} of {path}."
    )
    return symbols


def _unversioned(ids: Iterable[str]) -> list[str]:
    return list(map(plain_id, ids))


def _descriptions(genes: Sequence[str], spec: Spec) -> dict[str, str]:
    """Each gene's description, with the table's own id for it in brackets."""
    if not (path := spec.get("gene_descriptions")):
        return {}
    if not path.exists():
        note(f"Genes have no descriptions, because {path} could not be fetched.")
        return {}
    in_order = spec.get("descriptions_table")
    table = read_sheet(path, {"samples_table": in_order})
    texts = [heading for heading in table.columns if "description" in heading.lower()]
    ids = [heading for heading in table.columns if heading and heading not in texts]
    if not (texts and ids):
        raise InputError(
            f"{path} needs a column of ids and one with 'description' in its heading, but has "
            f"{listing(table.columns)}. Rename a column, or remove `gene_descriptions`."
        )
    keys = [f"V{row + 1}" for row in range(len(table))] if in_order else table[ids[0]]
    rows = zip(keys, table[texts[0]], table[ids[0]], strict=True)
    names = {key: f"{text} [{own or key}]".strip() for key, text, own in rows if text or own}
    found = {gene: names[gene] for gene in genes if gene in names}
    note(f"{len(found):,} of {len(genes):,} genes have a description in {path}.")
    return found
