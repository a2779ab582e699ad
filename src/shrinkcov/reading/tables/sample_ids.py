"""Finding a matrix's samples among the ids of a sample sheet."""

import re
from collections.abc import Callable, Sequence

import pandas as pd

from shrinkcov.errors import InputError
from shrinkcov.names import find_name, folded
from shrinkcov.reading.labels import (
    is_id_heading,
    is_row_number_heading,
    is_sample_heading,
    repeated,
    words,
)
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.columns.headings import sample_in_heading
from shrinkcov.reading.tables.sample_files import without_ending

MOST_SAMPLES = 2000
_ROW_NAMES = re.compile(r"row ?(names?|id|number)|v1")  # from tibble, merge(), KNIME and fread()


def _key(name: str) -> str:
    """A sample id without letter case, or the folder and suffix of the file that it came from."""
    steps = r"(?:[._]?Aligned|[._](?:sorted|sortedByCoord|out|markdup|dedup))*"
    file = rf"^(?:.*[/\\])?(.+?){steps}\.(?:[bs]am|cram|(?i:raw|d|wiff2?|mzml|dia|cel(?:\.gz)?))$"
    return folded(re.sub(file, r"\1", name))


def _file_key(name: str) -> str:
    return _key(without_ending(name))


def _accession(name: str) -> str:
    return re.sub(r"^(GSM\d+)\D.*", r"\1", name)


def _number(name: str) -> str:
    """A whole number as a spreadsheet or pandas may rewrite it: 07, 7 or 7.0."""
    return match[1] if (match := re.fullmatch(r"0*(\d+)(\.0+)?", name)) else ""


def _as_in_r(name: str) -> str:
    """A name as R's `make.names` rewrites it: a-1 becomes a.1, and 1a becomes X1a."""
    return re.sub(r"\W", ".", re.sub(r"^(?![^\W\d_]|\.(?!\d))", "X", name))


# Ever looser forms of a name in the matrix, and of an id in the sheet.
_FORMS: list[tuple[Callable[[str], str], Callable[[str], str]]] = [
    (_key, _key),
    (_file_key, _file_key),
    (_as_in_r, str),  # never both, or CD4+ would match CD4-
    (str, _as_in_r),
    (_accession, str),
    (sample_in_heading, words),
    (_number, _number),
]


def pair(names: Sequence[str], ids: Sequence[str]) -> dict[str, str]:
    """For each of the matrix's `names` that is in the sheet, its id there."""
    known, present = set(ids) - {""}, set(names)
    pairs = {name: name for name in present & known}
    # Long lists are genes, which are only tried to learn how the table is turned.
    for of_name, of_id in _FORMS if len(present) <= MOST_SAMPLES else _FORMS[:1]:
        spare = {name: of_id(name) for name in known - set(pairs.values())}
        keys = {name: of_name(name) for name in present - set(pairs)} if spare else {}
        unclear = {"", *repeated(keys.values()), *repeated(spare.values())}
        by_key = {key: name for name, key in spare.items() if key not in unclear}
        pairs |= {name: by_key[key] for name, key in keys.items() if key in by_key}
    return pairs


def id_position(sheet: pd.DataFrame, names: Sequence[str], spec: Spec, source: str) -> int:
    """Which column of the sheet has the matrix's `names`."""
    if spec.get("match_by") and not spec.get("geo"):
        return list(sheet).index(find_name(spec["match_by"], sheet, "match_by", source))
    columns = [list(column) for _, column in sheet.items()]
    paired = [pair(names, ids) for ids in columns]
    if _numbers_rows(sheet.columns[0], columns[0]):
        _refuse_other_numbering(sheet, paired, source)
    most = max(map(len, paired))
    candidates = [index for index, pairs in enumerate(paired) if len(pairs) > most / 2]
    clear = [i for i in candidates if _is_clearly_ids(sheet.columns[i], columns[i], first=i == 0)]
    if clear == [0] and words(sheet.columns[0]) == "id" and _counts_up(columns[0]):
        clear += [
            i for i in candidates[1:] if is_sample_heading(sheet.columns[i])
        ]  # a database's key
    # Such as `replicate`, if the samples are numbered.
    candidates = [
        i for i in candidates if i in clear or not repeated(filter(None, columns[i]))
    ] or candidates
    if len(clear) == 1 or not candidates:
        return (clear or [0])[0]
    candidates = sorted(clear or candidates, key=lambda index: -len(paired[index]))
    rows = [{n: columns[i].index(id_) for n, id_ in paired[i].items()} for i in candidates]
    for other, theirs in zip(candidates[1:], rows[1:], strict=True):
        if any(rows[0].get(name, row) != row for name, row in theirs.items()):
            both = " and ".join(
                repr(sheet.columns[i]) if sheet.columns[i] else "its unnamed one"
                for i in (candidates[0], other)
            )
            headed = [sheet.columns[i] for i in (other, candidates[0]) if sheet.columns[i]]
            raise InputError(
                f"In {source}, the columns {both} both have the samples' ids, but in different "
                "rows. Set `match_by` to the right one, and give it a heading if it has none.",
                remedy={"match_by": headed[0]} if headed else None,
            )
    return candidates[0]


def _is_clearly_ids(heading: str, cells: list[str], *, first: bool) -> bool:
    if first and not all(map(_number, cells)):
        return True
    is_numbering = is_row_number_heading(heading) or _numbers_rows(heading, cells)
    return is_id_heading(heading) and not is_numbering


def _counts_up(cells: list[str]) -> bool:
    return any(cells == list(map(str, range(start, start + len(cells)))) for start in (0, 1))


def _numbers_rows(heading: str, cells: list[str]) -> bool:
    is_headed = is_row_number_heading(heading) or _ROW_NAMES.fullmatch(words(heading))
    return bool(is_headed) and _counts_up(cells)


def _refuse_other_numbering(sheet: pd.DataFrame, paired: list[dict[str, str]], source: str) -> None:
    """Row numbers must not replace ids such as M3, M1, M2, which number them otherwise."""
    if not paired[0] or any(len(pairs) >= len(paired[0]) for pairs in paired[1:]):
        return
    rows = list(sheet.iloc[:, 0])
    for heading, cells in sheet.iloc[:, 1:].items():
        numbers = [_number(re.sub(r"^\D+", "", cell)) for cell in cells]
        if numbers != rows and set(numbers) >= set(paired[0].values()):
            raise InputError(
                f"The matrix's samples are numbered, and {source} has these numbers both as its "
                f"row numbers and, in another order, within its column {heading!r}. Use the same "
                "ids in both files, or delete the row numbers. If the row numbers are the ids, "
                "give them a heading and name it in `match_by`."
            )


def samples_axis(
    sheet: pd.DataFrame, columns: list[str], rows: list[str], spec: Spec, name: str
) -> str:
    """Whether the sheet's ids are among the matrix's `columns` or its `rows`."""
    for ids in _id_candidates(sheet, spec):
        across, down = len(pair(columns, ids)), len(pair(rows, ids))
        if across == down > 0 and len(columns) == len(rows):
            raise InputError(
                f"The sample sheet's ids name both the rows and the columns of {name}. "
                "Set `samples_in` to rows or columns.",
                remedy={"samples_in": "columns"},
            )
        if across or down > len(rows) / 2 or (down and not all(map(str.isdecimal, ids))):
            return "columns" if (across, -len(columns)) > (down, -len(rows)) else "rows"
    return "columns"


def _id_candidates(sheet: pd.DataFrame, spec: Spec) -> list[list[str]]:
    if spec.get("match_by") and not spec.get("geo"):
        return [list(sheet[find_name(spec["match_by"], sheet, "match_by", "the sample sheet")])]
    columns = [list(column) for _, column in sheet.items()]
    is_numbered = is_row_number_heading(sheet.columns[0]) and all(map(str.isdecimal, columns[0]))
    return columns[1:] + columns[:1] if is_numbered else columns
