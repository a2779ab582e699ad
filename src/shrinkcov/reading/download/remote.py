"""A file that can be downloaded, and the checks of what arrives."""

import logging
from dataclasses import dataclass
from pathlib import Path

from shrinkcov.files import sha256
from shrinkcov.reading.download import transfer
from shrinkcov.reading.integrity import Damaged, Unusable, check_whole, is_gzip

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Remote:
    """A file that can be downloaded. `file` is its path inside the mirror and the cache."""

    file: str
    sha256: str | None = None
    wheel: str | None = None
    member: str = ""
    url: str | None = None

    def check(self, path: Path, checksum: str) -> None:
        """Raise `Unusable` unless a copy has the pinned checksum or, without one, is whole."""
        if not self.sha256:
            check_whole(path, self.file)
        elif checksum != self.sha256.lower():
            raise Damaged(f"its checksum is {checksum}, not {self.sha256}")

    def download(self, target: Path) -> None:
        """Get the file from its address. One that seems cut short is worth another attempt."""
        log.info("Downloading %s", self.url)
        has_end = transfer.download(str(self.url), target)
        try:
            check_whole(target, self.file)
            if self.sha256 and not has_end:
                self.check(target, sha256(target))
            elif not has_end and _ends_within_line(target, self.file):
                raise Damaged("it ends within a line, so it is cut short")
        except Damaged as error:
            raise transfer.Interrupted(str(error)) from error
        if self.file.endswith(".gz") and not is_gzip(target):
            raise Unusable("the server sent something else than a gzip file")


def _ends_within_line(path: Path, name: str) -> bool:
    return name.endswith((".txt", ".tsv", ".csv")) and not path.read_bytes().endswith(b"\n")
