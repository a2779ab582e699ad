"""Writing files so that a crash or a full disk leaves nothing that looks complete."""

import csv
import glob
import hashlib
import io
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shrinkcov.errors import InputError, suggest

if TYPE_CHECKING:
    import pandas as pd


def require_path(name: str, context: str = "") -> None:
    """Refuse a user's path that does not exist, and suggest a file beside it."""
    if not (path := Path(name).expanduser()).exists():
        beside = [item.name for item in path.parent.glob("*") if item.suffix == path.suffix]
        raise InputError(
            f"{context}{name!r} does not exist. Paths start from the folder in which the workflow "
            f"runs, {Path.cwd()}. {suggest(path.name, beside) if beside else ''}"
        )


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yield a hidden path beside `target` that takes its place once the block succeeds."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        yield partial
        partial.replace(target)
    except OSError as error:
        if error.errno is not None and error.filename in (None, partial, str(partial)):
            error.filename = str(target)
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def remove_partials(target: Path) -> None:
    """Remove what killed writers of `target` left behind."""
    for partial in target.parent.glob(f".{glob.escape(target.name)}.*.partial"):
        partial.unlink(missing_ok=True)


def write_text(target: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_path(target) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def write_json(target: Path, content: Any) -> None:
    """Write readable JSON atomically."""
    write_text(target, json.dumps(content, indent=2, ensure_ascii=False) + "\n")


def read_json(source: Path) -> Any:
    """Read what `write_json` wrote."""
    return json.loads(source.read_text(encoding="utf-8"))


def write_table(target: Path, table: "pd.DataFrame", *, index: bool = False) -> None:
    """Write a tab-separated table atomically. Floats keep every digit; missing cells are empty."""
    with atomic_path(target) as partial:
        table.to_csv(partial, sep="\t", index=index, lineterminator="\n", encoding="utf-8")


def write_large_table(target: Path, table: "pd.DataFrame") -> None:
    """As `write_table`, ten times as fast. Numbers are spelt otherwise: 1 for 1.0, for example."""
    import pyarrow as pa
    from pyarrow.csv import WriteOptions, write_csv

    columns = [c if c.dtype.kind in "fi" else c.astype("string") for _, c in table.items()]
    cells = pa.table([pa.array(column) for column in columns], list(table.columns))
    options = WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
    try:
        with atomic_path(target) as partial, partial.open("wb") as stream:
            stream.write(table.head(0).to_csv(sep="\t", index=False, lineterminator="\n").encode())
            write_csv(cells, stream, options)
    except pa.ArrowInvalid:  # Some text needs quotes, which Arrow would put around all text.
        write_table(target, table)


def read_table(source: Path, text: tuple[str, ...] = (), *, exact: bool = True) -> "pd.DataFrame":
    """Read what `write_table` wrote. The `text` columns stay text, even `NA`, `007` or ``.

    Without `exact` it is twice as fast, and a float's last digits may change.
    """
    import pandas as pd

    return pd.read_csv(
        source,
        sep="\t",
        dtype=dict.fromkeys(text, str),
        keep_default_na=False,
        na_values={
            name: [""] for name in pd.read_csv(source, sep="\t", nrows=0) if name not in text
        },
        **(exact_floats() if exact else {}),
    )


def join_ids(ids: Iterable[str]) -> str:
    """A list for one cell, joined by `;`. An id with `;` or `"` in it is quoted, as in CSV."""
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerow(ids)
    return text.getvalue().removesuffix("\r\n")


def split_ids(cell: str) -> list[str]:
    """The list that `join_ids` joined."""
    return next(csv.reader([cell], delimiter=";"))


def exact_floats() -> dict[str, str]:
    """The options with which `read_csv` keeps every digit. From pandas 3.1 it always does."""
    import pandas as pd

    release = tuple(map(int, pd.__version__.split(".")[:2]))
    return {"float_precision": "round_trip"} if release < (3, 1) else {}


def sha256(path: Path) -> str:
    """The file's SHA-256 checksum in hexadecimal."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
