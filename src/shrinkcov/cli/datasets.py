"""The data sets' entries that `analyse` and `estimate` make of their options."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shrinkcov.errors import InputError

Entry = dict[str, Any]

_OWN_OPTIONS = ("samples", "gene_names", "group", "include", "species", "missing", "normalise")
# The keys that a further table takes from MATRIX: how its values are logged, unless it states
# its own `values`; the rules that suit any file; and the layout, if both are one kind of file.
_SCALE = ("values", "normalise", "filter", "transform", "zeros")
_GENERAL = ("samples_in", "duplicate_genes", "duplicate_samples")
_LAYOUT = ("table", "ids", "value_column", "files", "decimal", "encoding")


def dataset_entry(options: Mapping[str, Any], **defaults: Any) -> Entry:
    """MATRIX's entry: the command's `defaults`, then its `options` by name, then `--read`."""
    own = {key: options.get(key) for key in _OWN_OPTIONS}
    own["values"] = options["counts"] and "counts"
    own["samples_in"] = options["samples_in_rows"] and "rows"
    return entry_of(_source(options["matrix"]) | defaults, given(own), options["read"])


def further_entry(option: str, options: Mapping[str, Any], like: Entry) -> Entry | None:
    """The entry of `--reference` or `--validate`: `like` MATRIX's, but for its own keys."""
    path, keys = options[option], options[f"{option}_read"]
    if path is None:
        if keys:
            raise InputError(f"--{option}-read describes a table: name it with --{option}.")
        return None
    source, shared = _source(path), [*_GENERAL]
    if option == "validate":
        shared.append("species")  # Its genes may be matched by symbol.
    if "values" not in keys:
        shared += _SCALE
    if _kind_of_file(source) == _kind_of_file(like):
        shared += _LAYOUT
    taken = {key: like.get(key) for key in shared}
    transform = taken.get("transform")
    logs = taken.get("values") == "counts" or (isinstance(transform, dict) and "log" in transform)
    if logs and "transform" not in keys:
        taken["keep_logged"] = True  # Public tables are often logged already.
    return entry_of(source, taken, keys)


def given(options: Mapping[str, Any]) -> Entry:
    """The options that are not empty."""
    return {key: value for key, value in options.items() if value}


def entry_of(*layers: Mapping[str, Any]) -> Entry:
    """Each key from the last layer that has it, with paths as text. None leaves a key out."""
    entry = {key: value for layer in layers for key, value in layer.items()}
    entry = {key: str(value) if isinstance(value, Path) else value for key, value in entry.items()}
    return {key: value for key, value in entry.items() if value is not None}


def _source(matrix: str | Path) -> Entry:
    if not Path(matrix).exists() and re.fullmatch(r"(?i)\s*(GSE|GDS)\d+\s*", str(matrix)):
        return {"geo": str(matrix).strip().upper()}
    return {"matrix": matrix}


def _kind_of_file(entry: Entry) -> str:
    """A table's ending. No two series in GEO can be expected to have one layout."""
    return entry.get("geo") or Path(str(entry.get("matrix")).lower().removesuffix(".gz")).suffix
