"""Where GEO's files are: on its server, in the download folder, or already fetched."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from shrinkcov.files import write_table
from shrinkcov.reading.download.cache import Cache, Remote, Unavailable
from shrinkcov.reading.download.copies import is_download, read_receipt
from shrinkcov.reading.geo.file_names import file_name
from shrinkcov.reading.spec import SourceFile, Spec

GEO_URL = "https://ftp.ncbi.nlm.nih.gov/geo"
_TREES = {"GSE": "series", "GSM": "samples", "GDS": "datasets", "GPL": "platforms"}


class Store:
    """Fetches a data set's GEO files through `cache`, and remembers them in `files`.

    Without a cache it has only the `files` of an earlier search, which the same search finds again.
    """

    def __init__(self, spec: Spec, files: Sequence[SourceFile], cache: Cache | None = None) -> None:
        self.accession = spec["geo"]
        self.base = spec.get("geo_url", GEO_URL).rstrip("/")
        self.files, self.cache = list(files), cache

    def remote(self, accession: str, folder: str, name: str) -> Remote:
        """A file in one of an accession's folders: `soft`, `matrix`, `suppl` or `annot`."""
        thousand = f"{accession[:3]}{accession[3:-3]}nnn"
        path = f"{_TREES[accession[:3]]}/{thousand}/{accession}/{folder}/{quote(name)}"
        return Remote(f"geo/{self.accession}/{name}", url=f"{self.base}/{path}")

    def supplement(self, address: str) -> Remote:
        """A file that the metadata name, by FTP and perhaps in GEO's former layout.

        It is asked for under the base URL, whichever host the metadata give.
        """
        owner = re.search(r"/(GS[EM]\d+)/", address) or re.search(r"GS[EM]\d+", file_name(address))
        accession = owner[0].strip("/") if owner else self.accession
        remote = self.remote(accession, "suppl", file_name(address))
        if not address.startswith(f"{self.base}/"):
            return remote
        return replace(remote, url=f"{address.rpartition('/')[0]}/{quote(file_name(address))}")

    def holds(self, remote: Remote) -> bool:
        """Whether the file can be had without a download."""
        if self.cache:
            return self.cache.holds(remote)
        return any(file.name == remote.file for file in self.files)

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

    def fetch(self, remotes: Sequence[Remote]) -> list[Path]:
        """The files' local paths."""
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
