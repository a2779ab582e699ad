"""The data sets' entries that `analyse` and `estimate` make of their options."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, reduce
from pathlib import Path
from typing import Any

from shrinkcov.errors import InputError, collecting_notes, listing
from shrinkcov.packaged import dataset_schema
from shrinkcov.pipeline.yaml_files import merge

Entry = dict[str, Any]

_OWN_OPTIONS = ("samples", "gene_names", "group", "include", "species", "missing", "normalise")
# The keys that a further table may take from MATRIX.
_REPEATS = {"duplicate_genes", "duplicate_samples"}
_LAYOUT = {"samples_in", "table", "ids", "value_column", "files", "decimal", "encoding"}
_SCALE = {"values", "normalise", "filter", "transform", "zeros"}


def dataset_entry(options: Mapping[str, Any], **defaults: Any) -> Entry:
    """MATRIX's entry: the command's `defaults`, then its `options` by name, then `--read`."""
    own = {key: options.get(key) for key in _OWN_OPTIONS}
    own["values"] = options["counts"] and "counts"
    own["samples_in"] = options["samples_in_rows"] and "rows"
    return entry_of(_source(options["matrix"]) | defaults, given(own), read_keys(options, "read"))


def further_entry(option: str, options: Mapping[str, Any], like: Entry) -> Entry | None:
    """The entry of `--reference` or `--validate`: `like` MATRIX's, but for its own keys.

    Its `description` says which keys of --read it took, and which do not fit its file.
    """
    path, own = options[option], read_keys(options, f"{option}_read")
    if path is None:
        if own:
            raise InputError(f"--{option}-read describes a table: name it with --{option}.")
        return None
    read = read_keys(options, "read").keys()
    shared = _REPEATS | _LAYOUT | _SCALE
    if "values" in own or "transform" in own:  # It has a scale of its own.
        shared -= _SCALE if "values" in own else _SCALE & read
    if like.get("values") == "expression":  # This would only hide the note on unlogged values.
        shared.discard("values")
    if option == "validate":
        shared.add("species")  # Its genes may be matched by symbol.
    entry = entry_of(_source(path), {key: like[key] for key in like if key in shared}, own)
    if not (offered := ((read - own.keys()) & shared & entry.keys()) - _REPEATS - {"species"}):
        return entry
    unfit = offered if "geo" in entry else _unfit_keys(entry, offered, like)
    description = (
        f"Keys of --read that were used for {Path(path).name}: {listing(sorted(offered - unfit))}. "
        f"Keys that do not fit it: {listing(sorted(unfit))}. Change this with --{option}-read."
    )
    return entry_of({"description": description}, entry, dict.fromkeys(unfit))


def _unfit_keys(entry: Entry, offered: set[str], like: Entry) -> set[str]:
    """None of the `offered` keys, those of layout, those of scale, or all: the first to leave out.

    Without them the file can be read, and has some of MATRIX's genes. Unless the keys of scale are
    left out, its values also seem logged only if MATRIX's do. Failing that, the closest is taken.
    """
    genes, is_logged = _first_look(like) or (None, "log" not in like.get("transform", {}))
    look_without = cache(lambda keys: _first_look(entry_of(entry, dict.fromkeys(keys))))
    trials = []
    for keys in (set[str](), _LAYOUT, _SCALE, _LAYOUT | _SCALE):
        found = look_without(frozenset(offered & keys))
        has_genes = found is not None and (genes is None or not genes.isdisjoint(found[0]))
        has_scale = found is not None and (found[1] == is_logged or keys >= _SCALE)
        if has_genes and has_scale:
            return offered & keys
        trials.append(((has_genes, has_scale), offered & keys))
    return max(trials, key=lambda trial: trial[0])[1]


def _first_look(entry: Entry) -> tuple[set[str], bool] | None:
    """If a local table can be read: its genes' names, and whether it seems logged as it is."""
    from shrinkcov.data.prepare import read_dataset
    from shrinkcov.preparing.normalise import seems_logged

    keys: Entry = {"matrix": "", **entry, "transform": None, "missing": "keep"}
    with suppress(InputError), collecting_notes():
        dataset = read_dataset(**keys)
        return {*dataset.values, *dataset.symbols.values()}, seems_logged(dataset.values.to_numpy())
    return None


def read_keys(options: Mapping[str, Any], name: str) -> Entry:
    """The data set's keys in the option of that `name`, spelt and checked as a config's are."""
    from shrinkcov.pipeline.schema import check, respell

    if keys := respell(options[name], dataset_schema()):
        check(entry_of(keys), dataset_schema(), f"--{name.replace('_', '-')}")
    return keys


def given(options: Mapping[str, Any]) -> Entry:
    """The options that are not empty."""
    return {key: value for key, value in options.items() if value}


def entry_of(*layers: Mapping[str, Any]) -> Entry:
    """The layers merged as configs are, with paths as text. None leaves a key out."""
    entry: Entry = reduce(merge, layers, {})
    return {key: str(value) if isinstance(value, Path) else value for key, value in entry.items()}


def _source(matrix: str | Path) -> Entry:
    if not Path(matrix).exists() and re.fullmatch(r"(?i)\s*(GSE|GDS)\d+\s*", str(matrix)):
        return {"geo": str(matrix).strip().upper()}
    return {"matrix": matrix}
