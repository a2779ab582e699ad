"""`sources.json`: the files behind a data set, with their checksums and origins."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from shrinkcov.files import read_json, sha256, write_json
from shrinkcov.reading.download.copies import GEO_ACCESSION, copies, provided

CACHE = Path("downloads")


def mirror_of_jobs() -> Path | None:
    """The mirror, which the workflow announces to its jobs in their environment."""
    mirror = os.environ.get("SHRINKCOV_MIRROR")
    return Path(mirror) if mirror else None


def entries(files: Iterable[Any]) -> list[dict[str, str]]:
    """`name, path, sha256, origin` of each `SourceFile` that a fetch returned."""
    return [{key: str(value) for key, value in file._asdict().items()} for file in files]


def write_manifest(target: Path, files: Iterable[Any]) -> None:
    """Record the files, and for GEO's what else the user had provided but was not used."""
    listed: list[dict[str, Any]] = [*entries(files)]
    for entry, unused in zip(listed, _unused(listed, mirror_of_jobs()), strict=True):
        if unused:
            entry["passed_over"] = sorted(unused)
    write_json(target, listed)


def is_outdated(manifest: Path, mirror: str | None) -> bool:
    """Whether the fetch must run again: a file has changed, or the user has provided a new one.

    A file that is merely gone outdates nothing: the cache may be cleared to save space. Nor does a
    copy that the last fetch passed over, such as a damaged one.
    """
    listed = read_json(manifest) if manifest.exists() else []
    for entry in listed:
        if Path(entry["path"]).is_file() and sha256(Path(entry["path"])) != entry["sha256"]:
            return True
    seen = {item for entry in listed for item in entry.get("passed_over", [])}
    return any(unused - seen for unused in _unused(listed, Path(mirror) if mirror else None))


def _unused(listed: list[dict[str, Any]], mirror: Path | None) -> Iterator[set[str]]:
    """For each GEO file, the checksums of differing copies and the names of related files.

    Other downloads have pinned checksums, so no copy can change them.
    """
    used = {Path(entry["name"]).name.removesuffix(".gz") for entry in listed}
    for entry in listed:
        name = Path(entry["name"]).name
        if not entry["name"].startswith("geo/") or entry["origin"] == "local file":
            yield set()
            continue
        found = {sha256(path) for _, path in copies(entry["name"], CACHE, mirror)}
        # Such as the SOFT file beside a series matrix, or a platform's annotation.
        if (accession := GEO_ACCESSION.match(name)) and not name.startswith("GSM"):
            patterns = [f"{accession[0]}[-_.]*", *(["GPL*"] if "series_matrix" in name else [])]
            related = {p.name for pattern in patterns for p in provided(pattern, CACHE, mirror)}
            ours = ("_samples.tsv", ".changed")
            found |= {n.removesuffix(".gz") for n in related if not n.endswith(ours)} - used
        yield found - {entry["sha256"]}
