"""Finding a matrix's samples among the ids of sample sheets, and making one sheet of them."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from shrinkcov.errors import InputError, listing, note
from shrinkcov.names import find_name, folded
from shrinkcov.reading import labels
from shrinkcov.reading.labels import is_id_heading, is_row_number_heading, repeated, words
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.columns.headings import sample_in_heading
from shrinkcov.reading.tables.sample_files import without_ending

MAX_SAMPLES = 2000
_ROW_NAMES = re.compile(r"row ?(names?|id|number)|v1")  # from tibble, merge(), KNIME and fread()
_LANE = re.compile(
    r"\b(fastq\d?|fq\d?|lane|run|bam|cram|file(name)?|flowcell|read ?[12]|r[12]|unit|path|"
    r"fraction identifier|technical replicate)\b"
)
_GROUP = ("group", "condition", "treatment")


def _key(name: str) -> str:
    """A sample id without letter case, or the folder and suffix of the file that it came from."""
    steps = r"(?:[._]?Aligned|[._](?:sorted|sortedByCoord|out|markdup|dedup))*"
    file = rf"^(?:.*[/\\])?(.+?){steps}\.(?:[bs]am|cram|(?i:raw|d|wiff2?|mzml|dia|cel(?:\.gz)?))$"
    return folded(re.sub(file, r"\1", name) if "." in name else name)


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
    for of_name, of_id in _FORMS if len(present) <= MAX_SAMPLES else _FORMS[:1]:
        spare = {name: of_id(name) for name in known - set(pairs.values())}
        keys = {name: of_name(name) for name in present - set(pairs)} if spare else {}
        unclear = {"", *repeated(keys.values()), *repeated(spare.values())}
        by_key = {key: name for name, key in spare.items() if key not in unclear}
        pairs |= {name: by_key[key] for name, key in keys.items() if key in by_key}
    return pairs


def listed_names(sheet: pd.DataFrame, names: list[str], spec: Spec, source: str) -> set[str]:
    """Those of the matrix's `names` that the sheet lists."""
    position = 0 if len(names) > MAX_SAMPLES else id_position(sheet, names, spec, source)
    return set(pair(names, list(sheet.iloc[:, position])))


def id_position(sheet: pd.DataFrame, names: Sequence[str], spec: Spec, source: str) -> int:
    """Which column of the sheet has the matrix's `names`."""
    if spec.get("match_by"):
        return list(sheet).index(find_name(spec["match_by"], sheet, "match_by", source))
    columns = [list(column) for _, column in sheet.items()]
    paired = [pair(names, ids) for ids in columns]
    if _numbers_rows(sheet.columns[0], columns[0]):
        _refuse_other_numbering(sheet, paired, source)
    most = max(map(len, paired))
    candidates = [index for index, pairs in enumerate(paired) if len(pairs) > most / 2]
    clear = [i for i in candidates if _is_clearly_ids(sheet.columns[i], columns[i], first=i == 0)]
    # A column `id` that counts up may be a database's key.
    if clear == [0] and words(sheet.columns[0]) == "id" and _counts_up(columns[0]):
        clear += [i for i in candidates[1:] if labels.is_sample_heading(sheet.columns[i])]
    # Such as `replicate`, if the samples are numbered.
    unique = [i for i in candidates if i in clear or not repeated(filter(None, columns[i]))]
    candidates = unique or candidates
    if len(clear) == 1 or not candidates:
        return (clear or [0])[0]
    candidates = sorted(clear or candidates, key=lambda index: -len(paired[index]))
    rows = [{n: columns[i].index(id_) for n, id_ in paired[i].items()} for i in candidates]
    for other, theirs in zip(candidates[1:], rows[1:], strict=True):
        if any(rows[0].get(name, row) != row for name, row in theirs.items()):
            headings = sheet.columns[[candidates[0], other]]
            both = " and ".join(repr(name) if name else "its unnamed one" for name in headings)
            raise InputError(
                f"In {source}, the columns {both} both have the samples' ids, but in different "
                "rows. Set `match_by` to the right one, and give it a heading if it has none.",
                remedy={"match_by": headings[1] or headings[0]} if any(headings) else None,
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
    candidates = [list(column) for _, column in sheet.items()]
    if spec.get("match_by"):
        candidates = [candidates[id_position(sheet, columns, spec, "the sample sheet")]]
    elif labels.may_number_rows(sheet.columns[0], candidates[0]):
        candidates.append(candidates.pop(0))
    for ids in candidates:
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


def align_sheets(
    sheets: list[tuple[Path, pd.DataFrame]], names: list[str], source: str, spec: Spec
) -> list[pd.DataFrame]:
    """Each sheet aligned. A later one may describe patients that the first assigns samples to."""
    aligned: list[pd.DataFrame] = []
    for path, sheet in sheets:
        key = sheet.columns[0]
        is_linked = bool(aligned) and list(aligned[0].columns[1:]).count(key) == 1
        names_samples = (pair(names, list(cells)) for _, cells in sheet.items())
        if is_linked and spec.get("ids") is not False and not any(names_samples):
            aligned.append(_linked(sheet, aligned[0], str(path), spec))
        else:
            aligned.append(align_sheet(sheet, path, names, source, spec))
    return aligned


def _linked(sheet: pd.DataFrame, first: pd.DataFrame, source: str, spec: Spec) -> pd.DataFrame:
    """For each sample of the `first` sheet, the row of `sheet` that it refers to."""
    key = sheet.columns[0]
    rows = _merge_lanes(sheet.set_axis(list(sheet.iloc[:, 0])), source, spec)
    if absent := [name for name in first[key].unique() if name not in rows.index]:
        raise InputError(f"{source} has no row for the {key} {listing(absent)}. Add the rows.")
    note(f"Joined {source} to the samples by {key!r}.")
    return rows.loc[list(first[key])].set_axis(first.index)


def align_sheet(
    sheet: pd.DataFrame, path: Path, names: list[str], source: str, spec: Spec
) -> pd.DataFrame:
    """The sheet's rows that the matrix has, in the sheet's order, indexed by the matrix's `names`.

    The first column, `sample`, keeps the ids as the sheet spells them.
    """
    if spec.get("ids") is False and spec.get("samples_in") == "rows":
        if len(sheet) != len(names):
            raise InputError(
                f"With `ids: false`, {path} needs one row for each of the {len(names)} samples of "
                f"{source}, but it has {len(sheet)}."
            )
        return _with_ids(sheet, names).set_axis(names)
    position = id_position(sheet, names, spec, str(path))
    ids = list(sheet.iloc[:, position])
    if position and not spec.get("match_by"):
        note(f"The sample ids of {path} are in its column {sheet.columns[position]!r}.")
    pairs = pair(names, ids)
    if not ids:
        raise InputError(f"{path} lists no samples. It needs a header, then a row for each sample.")
    if not pairs and len(pair(names, list(sheet.columns[1:]))) > 1:
        raise InputError(
            f"{path} has its samples in columns. Transpose it: a sample sheet needs a row for each "
            "sample, and a column for each trait."
        )
    if sheet.columns[position] in set(names) - set(pairs):
        raise InputError(f"{path} has no header. Add a first line such as `sample,group`.")
    others = [name for name in sheet.columns[1:] if name and is_id_heading(name)]
    if pairs and others and labels.may_number_rows(sheet.columns[position], ids):
        note(
            f"The samples were matched to the row numbers of {path}, since its column "
            f"{others[0]!r} does not name them. Check that both files have the same order."
        )
    only_matrix = [name for name in names if name not in pairs]
    only_sheet = [name for name in dict.fromkeys(ids) if name not in pairs.values()]
    if only_matrix and (only_sheet or not pairs):
        raise InputError(
            f"The sample ids differ. Only in {source}: {listing(only_matrix)}. Only in {path}: "
            f"{listing(only_sheet)}. Use the same ids in both files."
        )
    if only_matrix:
        note(f"Left out, as {path} does not list them: {listing(only_matrix)}.")
    if only_sheet:
        note(f"Listed in {path}, but not in {source}: {listing(only_sheet)}.")
    sheet = sheet.set_axis(ids)
    sheet = _merge_lanes(sheet.loc[sheet.index.isin(pairs.values())], str(path), spec)
    kept = sorted(pairs, key=lambda name: ids.index(pairs[name]))
    rest = sheet.iloc[:, [index for index in range(sheet.shape[1]) if index != position]]
    paired = [pairs[name] for name in kept]
    return _with_ids(rest.loc[paired], paired).set_axis(kept)


def _with_ids(sheet: pd.DataFrame, ids: list[str]) -> pd.DataFrame:
    sheet = sheet.loc[:, sheet.columns != ""].copy()
    sheet.insert(0, "sample", ids, allow_duplicates=True)
    return sheet


def join_sheets(sheets: list[pd.DataFrame]) -> pd.DataFrame:
    """Put aligned sheets side by side, in the order of the first, with a name for each column."""
    joined = pd.concat([sheets[0], *(s.iloc[:, 1:] for s in sheets[1:])], axis=1, join="inner")
    return joined.set_axis(labels.numbered(joined.columns, "{}_{}"), axis=1)


def _merge_lanes(sheet: pd.DataFrame, source: str, spec: Spec) -> pd.DataFrame:
    """One row for each id in the index, where a sheet such as nf-core's has one for each lane."""
    twice = [name for name in repeated(sheet.index) if name]
    if not twice:
        return sheet
    rows = sheet.loc[twice].set_axis(range(sheet.shape[1]), axis=1).groupby(level=0, sort=False)
    differs = rows.nunique() > 1
    columns = {i: words(name) for i, name in enumerate(sheet.columns) if name and differs[i].any()}
    groups = (words(str(spec["group"])),) if "group" in spec else _GROUP
    clashing = [index for index, name in columns.items() if name in groups]
    if clashing or (columns and not any(map(_LANE.search, columns.values()))):
        index = (clashing or list(columns))[0]
        raise InputError(
            f"{source} has several rows for {listing(differs.index[differs[index]])}, which differ "
            f"in {sheet.columns[index]!r}. Keep one row a sample, or set `match_by` to the column "
            "of sample ids."
        )
    varying = f", which differ in {listing(sheet.columns[list(columns)])}" if columns else ""
    note(f"Merged the rows of {source} for {listing(twice)}{varying}.")
    merged = sheet.loc[~sheet.index.duplicated()].copy()
    joined = rows.agg(lambda cells: "; ".join(dict.fromkeys(cells)))
    merged.loc[twice] = joined.loc[twice].to_numpy()
    return merged
