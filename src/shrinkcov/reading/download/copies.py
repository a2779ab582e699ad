"""Downloads, and the copies that a user provides. Nothing here writes, or needs NumPy."""

import glob
import json
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path, PurePosixPath

BY_HAND = "placed by hand"
GEO_ACCESSION = re.compile(r"(GSE|GSM|GDS|GPL)\d+")


def receipt_path(target: Path) -> Path:
    """Where a fetched file's checksum and origin are noted."""
    return target.with_name(f".{target.name}.json")


def read_receipt(target: Path) -> dict[str, str]:
    """What was noted when the file was fetched; nothing if it was placed by hand."""
    try:
        return json.loads(receipt_path(target).read_bytes())
    except (OSError, ValueError):
        return {}


def is_download(origin: str) -> bool:
    """Whether an origin is a server."""
    return origin.startswith(("http://", "https://"))


def provided(pattern: str, folder: Path, mirror: Path | None) -> Iterator[Path]:
    """The user's files of such a name, up to two folders below the mirror or the download folder.

    A file with a receipt is some data set's download, which may be from another server.
    """
    for root, depth in product(filter(None, [mirror, folder]), range(3)):
        for path in sorted(root.glob("*/" * depth + pattern)):
            if path.is_file() and not receipt_path(path).exists():
                yield path


def copies(
    file: str, folder: Path, mirror: Path | None, *, pinned: bool = False
) -> Iterator[tuple[str, Path]]:
    """The origins and paths of a file's copies outside its own place, in order of preference.

    GEO's file names are unique, so a download by hand is also found nearby, and unpacked.
    """
    if mirror and (mirror / file).is_file():
        yield f"mirror: {mirror / file}", mirror / file
    name = PurePosixPath(file).name
    if pinned or not GEO_ACCESSION.match(name):
        return
    own_places = [root / file for root in (mirror, folder) if root]
    for path in provided(glob.escape(name.removesuffix(".gz")) + "*", folder, mirror):
        if path.name in (name, name.removesuffix(".gz")) and path not in own_places:
            yield f"{BY_HAND}: {path}", path
