"""Files that hold one sample each, in a folder or from GEO."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, collecting_notes, listing, note
from shrinkcov.reading.cleaning import clean_genes
from shrinkcov.reading.spec import Spec, excluding
from shrinkcov.reading.tables.columns.headings import SCALED_UNIT
from shrinkcov.reading.tables.columns.roles import id_column, split_columns
from shrinkcov.reading.tables.layouts.recognise import quantifier, star_columns, star_strand
from shrinkcov.reading.tables.matrix import Matrix
from shrinkcov.reading.tables.number_table import NumberTable
from shrinkcov.reading.tables.text_cells import check_size

_COUNT_COLUMN = re.compile(r"(?i)^(?!.*(norm|per.?million)).*(count|reads|unstranded)")


def sample_columns(
    tables: Iterable[tuple[str, NumberTable]], spec: Spec, symbols: dict[str, str] | None = None
) -> Iterator[pd.DataFrame]:
    """Each sample's values as genes by one column, all of one kind. Fills in `symbols`."""
    first: tuple[str, str] | None = None
    for sample, table in tables:
        with collecting_notes() if first else nullcontext():
            matrix, column, kind = _values(table, spec)
        if first is None:
            first = (table.name, kind)
            note(f"Took {kind} from {table.name}, and likewise for the other samples.")
            others = [index for index in matrix.columns if index != column]
            if others:
                names = listing((table.columns[index] for index in others), 30)
                note(f"Left out, in each sample's file: the columns {names}.")
            if symbols is not None:
                symbols |= matrix.symbols(spec)
        elif kind != first[1]:
            raise InputError(
                f"The samples' files differ: {first[0]} has {first[1]}, but {table.name} "
                f"has {kind}. Choose files of one kind with `files`, or set `value_column`."
            )
        table.columns[column] = sample
        yield matrix.frame(None, [column])


def _values(table: NumberTable, spec: Spec) -> tuple[Matrix, int, str]:
    """The table, the column of its values, and what kind of value they are."""
    wanted, counts = spec.get("value_column"), spec.get("values") == "counts"
    ids = id_column(table, spec)
    matrix = split_columns(table, ids, spec, by_values=False)
    if tool := quantifier(table):
        table.proofs = {}  # its other numbers have shown the decimal mark
    if tool and (table.columns[0] in ("target_id", "transcript_id") or "quant.sf" in table.name):
        note(
            "The rows are transcripts. For genes, sum them first: use tximport with "
            'countsFromAbundance = "lengthScaledTPM", and give its table of counts.'
        )
    if wanted is not None:
        by_number = str(wanted).isdecimal() and 0 < int(str(wanted)) <= len(table.columns)
        column = int(str(wanted)) - 1 if by_number else table.position(wanted, "value_column")
        return matrix, column, f"the column {wanted!r}"
    if tool:
        name = (tool.counts if counts else None) or tool.expression
        column, kind = table.columns.index(name), f"{tool.tool}'s {name}"
    elif not counts and "tpm_unstranded" in table.columns:
        column, kind = table.columns.index("tpm_unstranded"), "the GDC's TPM"
    elif strands := star_columns(table):
        column = star_strand(table)
        kind = f"STAR's {('unstranded', 'forward', 'reverse')[strands.index(column)]} counts"
    else:
        column, kind = _only_column(matrix, counts), "the one column of values"
    if counts and SCALED_UNIT.fullmatch(table.columns[column]):
        raise InputError(
            f"{table.name} has {table.columns[column]}, not counts. Set `values: expression`, with "
            "`transform: {offset: 1, log: 2}`.",
            remedy={"values": "expression", "transform": {"offset": 1, "log": 2}},
        )
    return matrix, column, kind


def _only_column(matrix: Matrix, counts: bool) -> int:
    table, found = matrix.table, matrix.measured
    if "VALUE" in table.columns:  # GEO's own tables
        return table.columns.index("VALUE")
    if counts:
        found = [index for index in found if _COUNT_COLUMN.search(table.columns[index])] or found
    if len(found) > 1:
        raise InputError(
            f"The values of {table.name} could be in any of the columns "
            f"{listing(matrix.names, 20)}. Set `value_column` to the right one's name or number. "
            "If it is not one sample's file, leave it out with `files`.",
            remedy={"value_column": table.columns[found[0]] or found[0] + 1},
        )
    return found[0]


def side_by_side(
    parts: Iterable[pd.DataFrame], n_samples: int, source: str, spec: Spec
) -> pd.DataFrame:
    """Join tables of genes by samples on their gene ids, into samples by genes."""
    frames: list[pd.DataFrame] = []
    for part in parts:
        check_size(source, len(part), n_samples)
        part = zeros_as_declared(part, spec)
        same = frames and part.index.equals(frames[0].index)
        frames.append(part.set_axis(frames[0].index) if same else part)  # one copy of the ids
    if all(frame.index.equals(frames[0].index) for frame in frames):
        samples = [sample for frame in frames for sample in frame.columns]
        return pd.DataFrame(np.hstack(frames).T, samples, frames[0].index, copy=False)
    frames = [clean_genes(frame.T, spec, source) for frame in frames]
    _check_lengths(frames, source, spec)
    return pd.concat(frames)


def _check_lengths(frames: list[pd.DataFrame], source: str, spec: Spec) -> None:
    """Name the samples with fewer genes than others, and refuse a file that stops early."""
    full = max((frame.columns for frame in frames), key=len)
    short = {str(frame.index[0]): frame.columns for frame in frames if frame.shape[1] < len(full)}
    lengths = Counter(map(len, short.values()))  # files of one length share an annotation
    cut = [n for n, ids in short.items() if lengths[len(ids)] == 1 and ids.equals(full[: len(ids)])]
    if cut and all(len(frame) == 1 for frame in frames) and spec.get("missing") != "drop":
        raise InputError(
            f"In {source}, the file of {cut[0]!r} seems cut short: it has only the first "
            f"{len(short[cut[0]]):,} of {len(full):,} rows. Copy or compute it again, or drop the "
            "sample with `exclude`. If it is complete, set `missing: drop` to use the shared rows.",
            remedy=excluding(cut, spec),
        )
    if short:
        fewest = sorted(short, key=lambda name: len(short[name]))
        shown = listing((f"{name}: {len(short[name])}" for name in fewest), 4)
        note(f"Some files of {source} have fewer than {len(full):,} rows: {shown}.")


def zeros_as_declared(values: pd.DataFrame, spec: Spec) -> pd.DataFrame:
    """With `zeros: missing`, 0 is no value."""
    return values.mask(values.to_numpy() == 0) if spec.get("zeros") == "missing" else values
