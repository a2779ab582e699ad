"""The data sets' entries that `analyse` and `estimate` make of their options."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shrinkcov.errors import InputError, collecting_notes
from shrinkcov.packaged import dataset_schema

if TYPE_CHECKING:
    from shrinkcov.preparing.dataset import Dataset

Entry = dict[str, Any]

_OWN_OPTIONS = ("samples", "gene_names", "group", "include", "species", "missing", "normalise")
# The keys that a further table may take from MATRIX.
_REPEATS = ("duplicate_genes", "duplicate_samples")
_LAYOUT = ("samples_in", "table", "ids", "value_column", "files", "decimal", "encoding")
_SCALE = ("values", "normalise", "filter", "transform", "zeros")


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
    shared = [*_REPEATS, *_LAYOUT, *(() if "values" in keys else _SCALE)]
    if "transform" in keys:  # It has a scale of its own.
        shared = [key for key in shared if key not in _SCALE or key not in options["read"]]
    if option == "validate":
        shared.append("species")  # Its genes may be matched by symbol.
    entry = entry_of(_source(path), {key: like.get(key) for key in shared}, keys)
    if inherited := (options["read"].keys() - keys.keys()) & {*_LAYOUT, *_SCALE} & entry.keys():
        return _fitted(entry, inherited, like)
    return entry


def _fitted(entry: Entry, inherited: set[str], like: Entry) -> Entry:
    """`entry` without those `inherited` keys from MATRIX's --read that do not fit its file.

    With the keys that stay, it can be read, has some of MATRIX's genes, and is not logged twice.
    The decimal mark stays only if it is needed.
    """
    from shrinkcov.preparing.normalise import seems_logged

    ours = _untransformed(like) if inherited & {"samples_in", "ids"} else None
    for scale, layout in product([(), _SCALE], [("decimal",), (), _LAYOUT]):
        trial = entry_of(entry, dict.fromkeys(inherited & {*scale, *layout}))
        if not (theirs := _untransformed(trial)) or (ours and not _names(ours) & _names(theirs)):
            continue
        if "log" not in trial.get("transform", {}) or not seems_logged(theirs.values.to_numpy()):
            break
    return trial


def _untransformed(entry: Entry) -> "Dataset | None":
    from shrinkcov.data.prepare import read_dataset

    with suppress(InputError), collecting_notes():
        keys: Entry = checked_keys(entry, "--read") | {"transform": None, "missing": "keep"}
        return read_dataset(keys.pop("matrix", ""), **keys)
    return None


def _names(dataset: "Dataset") -> set[str]:
    return {*dataset.values.columns, *dataset.symbols.values()}


def checked_keys(keys: Mapping[str, Any], flag: str) -> Entry:
    """A data set's `keys`, given with `flag`, spelt and checked as those of a config are."""
    from shrinkcov.pipeline.schema import check, respell

    spelt = respell(keys, dataset_schema())
    check(entry_of(spelt), dataset_schema(), flag)
    return spelt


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
