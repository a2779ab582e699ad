"""What the names of GEO's files say about their contents. The values have the last word."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import groupby
from urllib.parse import unquote

from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.columns.headings import SCALED_UNIT

ARCHIVE = re.compile(r"(?i)\.(tar|tar\.gz|tgz)$")
NCBI_COUNTS = re.compile(r"GSE\d+_raw_counts_.+_NCBI\b")
_NOT_A_TABLE = re.compile(
    r"(?i)(\.(bw|bigwig|wig|tdf|bed|bedgraph|bg|bb|bigbed|\w+peak|[bs]am|bai|cel|chp|exp|idat|rcc|gpr|"
    r"pair|mtx|h5|loom|hic|g[tf]f3?|fa|fasta|fastq|fq|vcf|sra|pdf|docx?|jpe?g|png|tiff?|tar|tgz)|"
    r"(^|_)(readme|filelist)(\.\w+)?)(\.(gz|bz2|xz))?$"
)
XLS = re.compile(r"(?i)\.xls(\.(gz|bz2|xz))?$")
_COUNTS = re.compile(r"(?i)count|(?<![a-z])raw(?!.?264)|htseq|reads")  # RAW 264.7 are cells
_NORMALISED = re.compile(
    r"(?i)(?<!un)(?<!non.)(?<!non)(?<!not.)norm(ali|ed|count|read|data|exp|(?-i:(?![a-z])(?<=m))|"
    r"(?![a-z]))|[fr]pkm|(?<=gene)[tc]pm|(?<=log)[tc]pm|tmm|vst(?!m)|rlog|log2|\.diff"
)


def file_name(address: str) -> str:
    """The last part of an address. GEO does not escape `#` or `?`, so they belong to the name."""
    return re.split(r"[/\\]", unquote(address))[-1]


def is_file(address: str) -> bool:
    """Samples also list `NONE`, and folders of reads in the SRA."""
    name = file_name(address)
    is_named = "." in name or re.match(r"GS[EM]\d+_", name)
    return "://" in address and bool(is_named) and not re.fullmatch(r"[SED]R[A-Z]\d+\.?\d*", name)


def sounds_normalised(name: str) -> bool:
    """Whether a file's or a column's name speaks of normalised values."""
    return bool(SCALED_UNIT.search(name) or _NORMALISED.search(name))


def name_score(address: str, spec: Spec) -> float:
    """How much a name sounds like the values wanted: below 0 is doubtful, below -1.5 unfit.

    `.xls` comes just after its like, since it is more often a table of results.
    """
    name = file_name(address)
    if spec.get("files"):
        return -0.1 * bool(XLS.search(name))
    if NCBI_COUNTS.match(name):
        return -0.5  # after the submitter's own table, unless it is asked for
    sound = bool(_COUNTS.search(name)) - 2 * sounds_normalised(name)
    return sound * (spec.get("values") == "counts") - 0.1 * bool(XLS.search(name))


def tables_among(addresses: Sequence[str], spec: Spec) -> list[str]:
    """The files that may be tables and that fit `files`."""
    if spec.get("files"):
        pattern = spec["files"].strip().lower()
        if exact := [a for a in addresses if file_name(a).lower() == pattern]:
            return exact
        addresses = [a for a in addresses if fnmatchcase(file_name(a).lower(), f"*{pattern}*")]
    return [address for address in addresses if not _NOT_A_TABLE.search(file_name(address))]


def ranked(addresses: Sequence[str], spec: Spec) -> list[list[str]]:
    """The tables in classes of equal score, the best first."""
    tables = sorted(tables_among(addresses, spec), key=lambda address: -name_score(address, spec))
    return [list(same) for _, same in groupby(tables, lambda address: name_score(address, spec))]


def normalised_hint(addresses: Sequence[str], spec: Spec) -> tuple[str, dict[str, str]]:
    """A sentence and a remedy that offer a normalised table to someone who asked for counts."""
    names = [
        name for name in map(file_name, tables_among(addresses, {})) if sounds_normalised(name)
    ]
    if spec.get("values") != "counts" or not names:
        return "", {}
    name = max(names, key=lambda name: name_score(name, {"values": "counts"}))
    hint = f" {name} seems normalised; to use it, set `files: {name}` and `values: expression`."
    return hint, {"files": name, "values": "expression"}
