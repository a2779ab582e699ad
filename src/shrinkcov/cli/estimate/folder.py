"""A folder of results that holds one whole run, and in which a user's own files are safe."""

import json
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from shrinkcov.errors import InputError, listing
from shrinkcov.files import sha256, write_text

RECORD = "estimate.json"
MATRICES = ("covariance.tsv", "correlation.tsv")
NETWORK = ("edges.tsv", "edges.xlsx", "genes.tsv", "network.graphml", "network.png", "network.pdf")
NOTES = "notes.txt"


@contextmanager
def replacing_results(
    folder: Path,
    names: Collection[str],
    inputs: Collection[str],
    record: Mapping[str, Any],
    force: bool,
) -> Iterator[Path]:
    """Yield a hidden folder to write `names` in. They then replace all of an earlier run's files.

    `RECORD` gets `record` and each file's checksum, by which the next run knows what it may remove.
    """
    created = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _replaceable(folder, names, inputs, force)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as hidden:
            yield Path(hidden)
            checksums = {name: sha256(Path(hidden, name)) for name in names}
            for path in _replaceable(folder, names, inputs, force):
                path.unlink()
            text = json.dumps({"format": 1, **record, "files": checksums}, indent=1, default=str)
            write_text(folder / RECORD, text + "\n")
            for name in names:
                Path(hidden, name).replace(folder / name)
    except OSError as error:
        raise InputError(
            f"Cannot write the results to {folder}: {error.strerror or error}. Give --out a folder "
            "that you may write to and that has room."
        ) from None
    except MemoryError:
        raise InputError("Memory ran out. Use fewer genes (--top) or --edges-only.") from None
    finally:
        if created:
            with suppress(OSError):
                folder.rmdir()  # only if nothing came of the run


def _replaceable(
    folder: Path, names: Collection[str], inputs: Collection[str], force: bool
) -> list[Path]:
    """The files that must go. Refuses if one is not as an earlier run left it."""
    earlier = _earlier_files(folder / RECORD)
    stale = [name for name in (*MATRICES, *NETWORK, NOTES) if name in (earlier or {})]
    paths = [folder / name for name in dict.fromkeys([*names, *stale, RECORD])]
    paths = [path for path in paths if path.exists()]
    for path in paths:
        if path.is_dir() or any(path.samefile(source) for source in inputs):
            what = "a folder" if path.is_dir() else "an input"
            raise InputError(f"A result would replace {path}, which is {what}. Use another --out.")
    paths = [path for path in paths if path.name != RECORD or earlier is None]
    foreign = [path.name for path in paths if (earlier or {}).get(path.name) != sha256(path)]
    if foreign and not force:
        raise InputError(
            f"{folder} holds files that `shrinkcov estimate` did not write, or that were changed "
            f"since: {listing(foreign)}. Use another --out, or add --force to replace them."
        )
    return paths


def _earlier_files(record: Path) -> dict[str, str] | None:
    try:
        return dict(json.loads(record.read_text(encoding="utf-8"))["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
