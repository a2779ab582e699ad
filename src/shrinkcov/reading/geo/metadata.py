"""Fetching what GEO says about a series."""

from contextlib import suppress

from shrinkcov.errors import InputError
from shrinkcov.reading.download.cache import Unavailable
from shrinkcov.reading.geo.soft import Series, read_series, stack_sheets
from shrinkcov.reading.geo.store import Store
from shrinkcov.reading.spec import Spec


def fetch_series_matrix(accession: str, platform: str | None, store: Store) -> Series:
    """Read a series matrix. A series on several platforms has one for each."""
    stems = [f"{accession}-{platform.strip().upper()}"] if platform else []
    remotes = [
        store.remote(accession, "matrix", f"{s}_series_matrix.txt.gz") for s in [*stems, accession]
    ]
    *others, last = [remote for remote in remotes if store.holds(remote)][:1] or remotes
    for remote in others:
        with suppress(Unavailable):
            return read_series(*store.fetch([remote]))
    return read_series(*store.fetch([last]))


def fetch_series(accession: str, spec: Spec, store: Store) -> Series:
    """From the family SOFT file, unless only a series matrix is stored or asked for."""
    name = f"{accession}.soft.gz" if accession.startswith("GDS") else f"{accession}_family.soft.gz"
    soft = store.remote(accession, "soft", name)
    matrix = store.remote(accession, "matrix", f"{accession}_series_matrix.txt.gz")
    if spec.get("files") == "series_matrix" or not store.holds(soft):
        if placed := _platform_matrices(accession, spec, store):
            return placed[0] if len(placed) == 1 else combine(placed[0], placed)
        if spec.get("files") == "series_matrix" or store.holds(matrix):
            return fetch_series_matrix(accession, spec.get("platform"), store)
    try:
        return read_series(*store.fetch([soft]))
    except Unavailable as error:
        if not error.absent:
            raise
        if accession.startswith("GSE"):
            with suppress(Unavailable):
                return fetch_series_matrix(accession, spec.get("platform"), store)
        raise InputError(
            f"GEO has no {accession}: is it spelt right, and public? {error}"
        ) from None


def _platform_matrices(accession: str, spec: Spec, store: Store) -> list[Series]:
    """The stored series matrices that have a platform in their name."""
    if platform := spec.get("platform", "").strip().upper():
        names = [f"{accession}-{platform}_series_matrix.txt.gz"]
    else:
        names = store.by_hand(f"{accession}-GPL*_series_matrix.txt")
    remotes = [store.remote(accession, "matrix", name) for name in names]
    return [read_series(path) for path in store.fetch(list(filter(store.holds, remotes)))]


def combine(parent: Series, parts: list[Series]) -> Series:
    """Several series, or platforms of one, as a single series."""
    return Series(
        accession=parts[0].accession if len(parts) == 1 else parent.accession,
        title=parent.title,
        sheet=stack_sheets([part.sheet for part in parts]),
        files=list(dict.fromkeys(file for part in parts for file in part.files)) or parent.files,
        sample_files={name: files for part in parts for name, files in part.sample_files.items()},
        tables={name: path for part in parts for name, path in part.tables.items()},
        platform_tables={k: path for part in parts for k, path in part.platform_tables.items()},
    )
