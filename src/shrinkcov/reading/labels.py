"""Names as people type them: of columns, genes, samples and groups."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import pandas as pd

from shrinkcov.names import folded, tidy

_ID_HEADING = re.compile(
    r"(?i)|x|unnamed: 0|id_ref|\D*("
    r"(?<![a-z])id|(?-i:(?<=[a-z])I[Dd])|"  # gene_id and GeneID, but not lipid
    r"(name|gene|entrez|symbol|sample|probe|feature|accession|transcript|protein|index|m/?z)(id)?"
    r")s?\W*"
)
# As R, pandas, spreadsheets, SAS, the GDC and cBioPortal write it. `Na` is sodium.
_BLANK = re.compile(
    r"|NA|<NA>|NaN|[.?]|'--|#(REF|VALUE)!|"
    r"(?i:#?n/a|n\.a\.?|\[(not (available|applicable|evaluated)|unknown)\])"
)
_UNSTATED = re.compile(rf"{_BLANK.pattern}|nan?|NULL|null|(?i:missing|not available)")
# As people, BioSample and spreadsheets' formulas write it. `NK` is a cell type.
_UNKNOWN = re.compile(
    r"(?i)unk(nown)?|un(specified|determined|available|recorded)|no data|n[./]k\.?|\?+|"
    r"not (known|applicable|available|collected|provided|reported|recorded|determined|measured|"
    r"assessed|evaluated|specified|stated|done)|missing( data| value| .*sample)?|restricted access|"
    r"#(div/0!|num!|null!|name\?|nv)"
)
_SAMPLE_HEADING = re.compile(
    r"(sample|patient|subject|donor|participant|individual|animal|mouse|specimen|case|cell ?line|"
    r"run|library)s? ?(ids?|names?|no|number|code|barcode)?|barcode"
)
# Only these ids have versions: F52H2.2 and F52H2.3 are two genes of the worm. Spreadsheets and
# pandas write the Entrez id 27 as 27.0, and UniProt puts the species before some names.
_DECORATED = re.compile(
    r"(ENS[A-Z]*\d+|[NX][MRP]_\d+)\.\d+(?:_PAR_Y)?|(\d+)\.0|(?:CELE_|Dmel\\)(.+)"
)
_ARABIDOPSIS = re.compile(r"(A[Tt][1-5CM][Gg]\d{5})(\.\d+)?")  # both cases are in use


def plain_id(name: str) -> str:
    """A gene's id without its version; of a protein group or a probe's genes, the first."""
    first = name.partition(";")[0].partition("///")[0].strip() or name
    if locus := _ARABIDOPSIS.fullmatch(first):
        return locus[1].upper()
    return match[match.lastindex or 0] if (match := _DECORATED.fullmatch(first)) else first


def is_sample_heading(cell: str) -> bool:
    """Whether a header cell says that its column names samples, or whom they were taken from."""
    return _SAMPLE_HEADING.fullmatch(words(cell)) is not None


def is_id_heading(cell: str) -> bool:
    """Whether a header cell reads like the heading of a column of ids."""
    return _ID_HEADING.fullmatch(tidy(cell)) is not None


def is_row_number_heading(cell: str) -> bool:
    """Whether a header cell is what R, pandas or a spreadsheet's user puts above row numbers."""
    return folded(cell) in ("", "x", "...1", "unnamed: 0", "index", "#", "no", "no.", "row")


def may_number_rows(heading: str, cells: Iterable[str]) -> bool:
    """Whether a column has whole numbers, and the heading of row numbers."""
    return is_row_number_heading(heading) and all(map(str.isdecimal, cells))


def repeated(names: Iterable[str]) -> list[str]:
    """The names that occur more than once."""
    return [name for name, count in Counter(names).items() if count > 1]


def numbered(names: Iterable[str], form: str) -> list[str]:
    """The names, of which each repeat gets its number in a `form` such as `{} ({})`."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(form.format(name, seen[name]) if seen[name] > 1 else name)
    return distinct


def unify_spelling(labels: pd.Series) -> pd.Series:
    """Give labels that differ only in case or spacing their commonest spelling."""
    spellings: dict[str, list[str]] = {}
    for label, _ in sorted(Counter(labels.dropna()).items(), key=lambda item: (-item[1], item[0])):
        is_genotype = re.fullmatch(r"(([a-z])/?\2)+", folded(label))  # AA, Aa and aa do differ
        spellings.setdefault(label if is_genotype else folded(label).rstrip("."), []).append(label)
    return labels.map({label: same[0] for same in spellings.values() for label in same})


@lru_cache(maxsize=4096)  # each rule about headings asks again
def words(heading: str) -> str:
    """A heading as lower-case words, whichever marks stand between them."""
    return " ".join(re.sub(r"[-.:,()\[\]%/]", " ", folded(heading)).split())


def is_blank(label: str) -> bool:
    """Whether a cell is empty, or has a program's mark for that which names nothing else."""
    return _BLANK.fullmatch(label) is not None


def is_unstated(label: str) -> bool:
    """Whether a cell of a sample sheet says nothing. `none` and `-` can be treatments."""
    return _UNSTATED.fullmatch(label) is not None


def is_unknown(label: str) -> bool:
    """Whether a cell says nothing, or says in words that the value is not known."""
    return is_unstated(label) or any(map(_UNKNOWN.fullmatch, (label, words(label))))
