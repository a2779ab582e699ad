"""`sources.json`: the files behind a data set, with their checksums and origins."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from shrinkcov.files import sha256, write_json


def write_manifest(target: Path, files: Iterable[Any]) -> None:
    """Record the `SourceFile`s that a fetch returned."""
    entries = [{key: str(value) for key, value in file._asdict().items()} for file in files]
    write_json(target, entries)


def read_manifest(source: Path) -> list[dict[str, str]]:
    """`name, path, sha256, origin` of each file."""
    return json.loads(source.read_text(encoding="utf-8"))


def discard_if_outdated(manifest: Path) -> None:
    """Remove the manifest if one of its files has changed, so that the fetch runs again.

    A file that is merely gone outdates nothing: the cache may be cleared to save space.
    """
    if not manifest.exists():
        return
    for entry in read_manifest(manifest):
        path = Path(entry["path"])
        if path.is_file() and sha256(path) != entry["sha256"]:
            manifest.unlink()
            return
