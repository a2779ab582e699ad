"""GEO's files: what their names say about their contents, and where they are to be had."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import groupby
from pathlib import Path
from urllib.parse import quote, unquote

import pandas as pd

from shrinkcov.files import write_table
from shrinkcov.reading.download.cache import Cache, Remote, Unavailable
from shrinkcov.reading.download.copies import is_download, read_receipt
from shrinkcov.reading.spec import SourceFile, Spec
from shrinkcov.reading.tables.columns.headings import SCALED_UNIT

GEO_URL = "https://ftp.ncbi.nlm.nih.gov/geo"
_TREES = {"GSE": "series", "GSM": "samples", "GDS": "datasets", "GPL": "platforms"}
# The files that GEO itself makes are in the folder that their name ends with.
_MADE = re.compile(r"(G[A-Z]{2}\d+)[^/]*[._](soft|annot|(?<=series_)matrix)(\.txt)?\.gz")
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


def _tables_among(addresses: Sequence[str], spec: Spec) -> list[str]:
    """The files that may be tables and that fit `files`."""
    if spec.get("files"):
        pattern = spec["files"].strip().lower()
        if exact := [a for a in addresses if file_name(a).lower() == pattern]:
            return exact
        addresses = [a for a in addresses if fnmatchcase(file_name(a).lower(), f"*{pattern}*")]
    return [address for address in addresses if not _NOT_A_TABLE.search(file_name(address))]


def ranked(addresses: Sequence[str], spec: Spec) -> list[list[str]]:
    """The tables in classes of equal score, the best first."""
    tables = sorted(_tables_among(addresses, spec), key=lambda address: -name_score(address, spec))
    return [list(same) for _, same in groupby(tables, lambda address: name_score(address, spec))]


def normalised_hint(addresses: Sequence[str], spec: Spec) -> tuple[str, dict[str, str]]:
    """A sentence and a remedy that offer a normalised table to someone who asked for counts."""
    names = list(filter(sounds_normalised, map(file_name, _tables_among(addresses, {}))))
    if spec.get("values") != "counts" or not names:
        return "", {}
    name = max(names, key=lambda name: name_score(name, {"values": "counts"}))
    hint = f" {name} seems normalised; to use it, set `files: {name}` and `values: expression`."
    return hint, {"files": name, "values": "expression"}


class Store:
    """Fetches a data set's GEO files through `cache`, and remembers them in `files`.

    Without a cache it has only the `files` of an earlier search, which the same search finds again.
    """

    def __init__(self, spec: Spec, files: Sequence[SourceFile], cache: Cache | None = None) -> None:
        self.accession = spec["geo"]
        self.base = spec.get("geo_url", GEO_URL).rstrip("/")
        self.files, self.cache = list(files), cache

    def _remote(self, address: str) -> Remote:
        """A file by its name, or by its address in the metadata, perhaps in GEO's former layout.

        It is asked for under the base URL, whichever host the metadata give.
        """
        name = file_name(address)
        owner = re.search(r"/(GS[EM]\d+)/", address) or re.search(r"(GS[EM]\d+)", name)
        accession, kind = owner[1] if owner else self.accession, "suppl"
        if made := _MADE.fullmatch(address):
            accession, kind = made[1], made[2]
        thousand = f"{accession[:3]}{accession[3:-3]}nnn"
        folder = f"{self.base}/{_TREES[accession[:3]]}/{thousand}/{accession}/{kind}"
        if address.startswith(f"{self.base}/"):
            folder = address.rpartition("/")[0]
        return Remote(f"geo/{self.accession}/{name}", url=f"{folder}/{quote(name)}")

    def holds(self, *addresses: str) -> bool:
        """Whether the files can be had without a download."""
        remotes = map(self._remote, addresses)
        if self.cache:
            return all(map(self.cache.holds, remotes))
        return {remote.file for remote in remotes} <= {file.name for file in self.files}

    def by_hand(self, pattern: str) -> list[str]:
        """GEO's names, ending in `.gz`, of the user's own copies that fit a glob pattern."""
        if self.cache:
            names = self.cache.by_hand(f"{pattern}*")
        else:
            names = [file_name(file.name) for file in self.files if not is_download(file.origin)]
        unpacked = {name.removesuffix(".gz") for name in names}
        return sorted(f"{name}.gz" for name in unpacked if fnmatchcase(name, pattern))

    def has_downloaded(self, part: str) -> bool:
        """Whether a file with this in its name came from the server, after version 0.1.0.

        That version's downloads are complete as they are, so they lead to no further request.
        """
        named = (file for file in self.files if part in file.name and is_download(file.origin))
        return any("url" in read_receipt(Path(file.path)) for file in named)

    def fetch(self, *addresses: str) -> list[Path]:
        """The files' local paths."""
        remotes = list(map(self._remote, addresses))
        if self.cache:
            self.files += self.cache.fetch_all(remotes)
        paths = {file.name: Path(file.path) for file in self.files}
        for remote in remotes:
            if remote.file not in paths:
                raise Unavailable(f"{remote.file} was not fetched.", absent=True)
        return [paths[remote.file] for remote in remotes]

    def show_sheet(self, sheet: pd.DataFrame) -> Path | None:
        """Write the sheet of all samples, or find where the search with a cache wrote it."""
        name = f"{self.accession}_samples.tsv"
        if not self.cache:
            beside = (Path(file.path).with_name(name) for file in self.files)
            return next(filter(Path.is_file, beside), None)
        with suppress(OSError):  # a read-only download folder is no reason to stop
            write_table(path := self.cache.folder / "geo" / self.accession / name, sheet)
            return path
        return None
