"""Gathering the files of a data set."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from shrinkcov.errors import collecting_notes
from shrinkcov.reading.download.cache import Cache, Remote, Unavailable
from shrinkcov.reading.spec import (
    SourceFile,
    checked,
    file_entries,
    local_file,
    naming,
    with_local_paths,
)
from shrinkcov.reading.species import fetch_species

__all__ = ["SourceFile", "fetch_dataset"]


def fetch_dataset(
    name: str, spec: Mapping[str, Any], cache: Path, mirror: Path | None = None
) -> list[SourceFile]:
    """Every file that the data set needs, checked, and downloaded into `cache` where necessary.

    Those of its `species` go into the user's own cache instead, which all projects share.
    """
    with naming(name):
        spec = checked(spec)
        store = Cache(Path(cache), Path(mirror) if mirror else None)
        entries = file_entries(spec)
        files = [local_file(entry) for entry in entries if not isinstance(entry, Mapping)]
        files += store.fetch_all([Remote(**e) for e in entries if isinstance(e, Mapping)])
        if isinstance(optional := spec.get("gene_descriptions"), Mapping):
            with suppress(Unavailable):  # reading says that it is missing
                files.append(store.fetch(Remote(**optional)))
        elif optional:
            files.append(local_file(optional))
        if spec.get("geo"):
            from shrinkcov.reading.geo.values import fetch_geo

            files += fetch_geo(with_local_paths(spec, files), files, store)
        if spec.get("species"):
            with collecting_notes():  # likewise
                files += fetch_species(spec["species"], store.mirror)
        return list(dict.fromkeys(files))
