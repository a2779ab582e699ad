"""Gene symbols, from a column of the matrix or from the file `gene_names`."""

import re
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.names import find_name
from shrinkcov.reading.spec import Spec, path_of
from shrinkcov.reading.table import SourceFile
from shrinkcov.reading.tables.descriptions import gene_descriptions
from shrinkcov.reading.tables.formats import read_sheet
from shrinkcov.reading.tables.numerals import is_number
from shrinkcov.reading.tables.symbol_column import symbol_column, symbol_map

# Only these ids have versions: F52H2.2 and F52H2.3 are two genes of the worm.
_VERSIONED = re.compile(r"(ENS[A-Z]*\d+|[NX][MRP]_\d+)\.\d+(_PAR_Y)?")


def gene_symbols(
    genes: Sequence[str],
    known: Mapping[str, str],
    spec: Spec,
    files: Sequence[SourceFile],
    notes: list[str],
) -> dict[str, str]:
    """The symbols of those `genes` that have one: from `gene_names`, or else as already `known`."""
    known = {**gene_descriptions(genes, spec, files, notes), **known}
    if spec.get("gene_names"):
        known = {**known, **_from_file(genes, spec, files, notes)}
    return {gene: known[gene] for gene in genes if gene in known}


def _from_file(
    genes: Sequence[str], spec: Spec, files: Sequence[SourceFile], notes: list[str]
) -> dict[str, str]:
    path = path_of(spec["gene_names"], files)
    table = read_sheet(path, {"encoding": spec.get("encoding")}, notes)
    wanted = set(_unversioned(genes))
    if wanted & set(_unversioned(table.columns)):  # no header, as in Cell Ranger's features.tsv
        table = pd.DataFrame([list(table.columns), *table.to_numpy().tolist()]).rename(columns=str)
        table.columns = [f"column {int(number) + 1}" for number in table.columns]
    headings, cells = list(table.columns), [list(column) for _, column in table.items()]
    shared = [len(wanted.intersection(_unversioned(column))) for column in cells]
    # R's row numbers can pass for Entrez ids.
    if (
        len(cells) > 2
        and cells[0] == [str(row + 1) for row in range(len(table))]
        and any(shared[1:])
    ):
        shared[0] *= headings[0] not in ("", "X")
    ids = shared.index(max(shared))
    if not shared[ids]:
        raise InputError(
            f"{path} lists none of the genes. They have ids such as {listing(genes[:3])}, and its "
            f"first column has {listing(cells[0][:3])}. Give `gene_names` a table of the same ids."
        )
    others = {index: heading for index, heading in enumerate(headings) if index != ids}
    if spec.get("symbol_column"):
        column = headings.index(
            find_name(spec["symbol_column"], headings, "symbol_column", str(path))
        )
    elif (found := symbol_column(others, cells.__getitem__, any_heading=True)) is not None:
        column = found
    elif len(others) == 1 and not all(map(is_number, cells[next(iter(others))])):
        (column,) = others
    else:
        raise InputError(
            f"The symbols of {path} could be in any of {listing(others.values(), 20)}. Set "
            "`symbol_column` to the right one."
        )
    exact = symbol_map(cells[ids], cells[column])
    loose = symbol_map(_unversioned(cells[ids]), cells[column])
    paired = zip(genes, _unversioned(genes), strict=True)
    symbols = {gene: name for gene, bare in paired if (name := exact.get(gene) or loose.get(bare))}
    notes.append(
        f"{len(symbols):,} of {len(genes):,} genes have a symbol in the column "
        f"{headings[column]!r} of {path}."
    )
    return symbols


def _unversioned(ids: Iterable[str]) -> list[str]:
    return [match[1] if (match := _VERSIONED.fullmatch(name)) else name for name in ids]
