"""Files that hold one sample each, in a folder or from GEO, as RNA-seq tools write them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, collecting_notes, listing, note
from shrinkcov.reading.cleaning import clean_genes
from shrinkcov.reading.labels import words
from shrinkcov.reading.spec import Spec, excluding
from shrinkcov.reading.tables.columns.headings import SCALED_UNIT, is_annotation, is_counted
from shrinkcov.reading.tables.columns.roles import id_column, split_columns
from shrinkcov.reading.tables.matrix import Matrix
from shrinkcov.reading.tables.number_table import NumberTable
from shrinkcov.reading.tables.text_cells import check_size

_COUNT_COLUMN = re.compile(r"(?i)^(?!.*(norm|per.?million)).*(count|reads|unstranded)")


class Quantifier(NamedTuple):
    """A tool, the headings that identify it, and the column to take for each of `values`."""

    tool: str
    marks: tuple[str, ...]
    counts: str
    expression: str


_QUANTIFIERS = (
    Quantifier("salmon", ("EffectiveLength",), "NumReads", "TPM"),
    Quantifier("kallisto", ("eff_length",), "est_counts", "tpm"),
    Quantifier("RSEM", ("effective_length",), "expected_count", "TPM"),
    Quantifier("StringTie", ("Coverage", "FPKM"), "TPM", "TPM"),
    Quantifier("Cufflinks", ("FPKM_conf_lo",), "FPKM", "FPKM"),
)
_STRANDS = ("unstranded", "stranded_first", "stranded_second")  # as the GDC heads STAR's columns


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
            if others := [table.columns[index] for index in matrix.columns if index != column]:
                note(f"Left out, in each sample's file: the columns {listing(others, 30)}.")
            if symbols is not None:
                symbols |= matrix.symbols()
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
    matrix = split_columns(table, id_column(table, spec), spec, by_values=False)
    if tool := _quantifier(table):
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
        name = tool.counts if counts else tool.expression
        column, kind = table.columns.index(name), f"{tool.tool}'s {name}"
    elif not counts and "tpm_unstranded" in table.columns:
        column, kind = table.columns.index("tpm_unstranded"), "the GDC's TPM"
    elif strands := _star_columns(table):
        column = _star_strand(table, strands)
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


def _quantifier(table: NumberTable) -> Quantifier | None:
    """The tool that wrote the table, if it has named columns of counts and expression."""
    present = set(table.columns)
    fitting = (q for q in _QUANTIFIERS if {*q.marks, q.counts, q.expression} <= present)
    return next(fitting, None)


def _star_columns(table: NumberTable) -> list[int]:
    """STAR's counts for either strand, the read's and the opposite one. Empty for other tables."""
    if set(_STRANDS) <= set(table.columns):
        return [table.columns.index(name) for name in _STRANDS]
    first = table.labels(0)[:4] if len(table.columns) == 4 else []
    if "N_multimapping" not in first:
        return []
    # Three samples side by side have the same shape, but different tallies.
    tallies = table.numbers[first.index("N_multimapping"), 1:]
    is_headless = all(name.isdecimal() for name in table.columns[1:])
    return [1, 2, 3] if is_headless and (tallies == tallies[0]).all() else []


def _star_strand(table: NumberTable, strands: list[int]) -> int:
    """The column that fits the library: a stranded one has nearly all its reads on one strand."""
    either, same, opposite = strands
    genes = [not name.startswith("N_") for name in table.labels(0)]
    on_same, on_opposite = np.nansum(table.numbers[genes][:, [same, opposite]], axis=0)
    share = on_same / (on_same + on_opposite) if on_same + on_opposite else 0.5
    if 0.35 <= share <= 0.65:
        return either
    if not 0.2 < share < 0.8:
        return same if share > 0.5 else opposite
    raise InputError(
        f"{table.name} has {share:.0%} of its reads on the first strand, which is neither stranded "
        f"nor unstranded. Set `value_column` to {either + 1} (unstranded), {same + 1} (forward) or "
        f"{opposite + 1} (reverse).",
        remedy={"value_column": either + 1},
    )


def refuse_one_sample(table: NumberTable) -> None:
    """Refuse one sample's file that is given as the matrix."""
    numeric = [name for i, name in enumerate(table.columns[:20]) if i and not table.is_text(i)]
    names = [name for name in numeric if not is_annotation(name)]
    are_units = all(SCALED_UNIT.fullmatch(name) or is_counted(words(name)) for name in names)
    if (found := _quantifier(table)) or _star_columns(table):
        sign = f"it is {found.tool if found else 'STAR'}'s result"
    elif are_units and len(set(names)) > 1:
        sign = f"{listing(names)} are units"
    else:
        return
    raise InputError(
        f"{table.name} seems to hold one sample: {sign}. Give the folder that holds every "
        "sample's file as `matrix`."
    )


def side_by_side(
    parts: Iterable[pd.DataFrame], n_samples: int, source: str, spec: Spec
) -> pd.DataFrame:
    """Join tables of genes by samples on their gene ids, into samples by genes."""
    frames: list[pd.DataFrame] = []
    for part in parts:
        check_size(source, len(part), n_samples)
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
