"""A data set's entry in the config: the files that it names, and errors that name it."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple

from shrinkcov.errors import InputError, closest, suggest, within
from shrinkcov.files import sha256
from shrinkcov.packaged import as_list, dataset_schema
from shrinkcov.reading.tables.sample_files import is_folder, sample_files

Spec = Mapping[str, Any]
Entry = str | Path | Mapping[str, str]


class SourceFile(NamedTuple):
    """A file that a data set is made from, and where it came from."""

    name: str
    path: Path
    sha256: str
    origin: str


def excluding(samples: Iterable[str], spec: Spec) -> dict[str, list[Any]]:
    """The remedy that drops some `samples`, beside those that are dropped already."""
    return {"exclude": [*as_list(spec.get("exclude")), *samples]}


def checked(spec: Spec) -> Spec:
    """Without its empty keys, and checked as far as callers without a schema need."""
    spec = {key: value for key, value in spec.items() if value is not None}
    keys = dataset_schema()["properties"]
    if unknown := next((key for key in spec if key not in keys), None):
        raise InputError(
            f"A data set has no key {unknown!r}. {suggest(unknown, keys)}",
            remedy=dict.fromkeys(closest(unknown, keys), spec[unknown]),
        )
    if not spec.get("matrix") and not spec.get("geo"):
        raise InputError("It has no values. Set `matrix` to a table, or `geo` to an accession.")
    for key, value in spec.items():
        if value not in (choices := keys[key].get("enum", [value])):
            raise InputError(
                f"`{key}` cannot be {value!r}. {suggest(value, choices)}",
                remedy=dict(zip([key], closest(value, choices), strict=False)),
            )
    try:
        codecs.lookup(spec.get("encoding", "utf-8"))
    except LookupError as error:
        raise InputError(f"`encoding` names an {error}. Try cp1250, gbk or mac_roman.") from None
    if "geo" in spec:
        return spec | {key: spec[key].strip().upper() for key in ("geo", "platform") if key in spec}
    if misplaced := [key for key in spec if keys[key].get("x-geo")]:
        raise InputError(f"`{misplaced[0]}` applies to GEO. Set `geo` as well, or remove it.")
    return spec


def file_entries(spec: Spec) -> list[Entry]:
    """The local paths and remote files that `spec` names. A folder stands for its files."""
    keys = ("samples", "soft", "gene_names")
    others = [entry for key in keys for entry in as_list(spec.get(key))]
    if is_folder(spec):
        return [*map(str, sample_files(spec).values()), *others]
    return [*as_list(spec.get("matrix")), *others]


def local_file(entry: str | Path) -> SourceFile:
    """Describe one of the user's own files."""
    path = Path(entry).expanduser()
    try:
        return SourceFile(str(entry), path, sha256(path), "local file")
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check the path; a relative one starts at "
            f"{Path.cwd()}."
        ) from None


def with_local_paths(spec: Spec, files: Sequence[SourceFile]) -> Spec:
    """With a `Path` for each file that it names, and a list of them as `samples`."""
    paths = {file.name: Path(file.path) for file in files}

    def path_of(entry: Entry) -> Path:
        name = entry["file"] if isinstance(entry, Mapping) else str(entry)
        return paths.get(name, Path(name).expanduser())

    keys = ["matrix", "soft", "gene_names", "gene_descriptions"]
    found = {key: path_of(spec[key]) for key in keys if spec.get(key)}
    return {**spec, **found, "samples": list(map(path_of, as_list(spec.get("samples"))))}


def naming(dataset: str) -> AbstractContextManager[None]:
    """Start the message of an `InputError` with the data set's name."""
    return within(f"Data set {dataset!r}: ", dataset)
