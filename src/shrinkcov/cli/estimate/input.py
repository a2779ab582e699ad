"""Reading the table of `shrinkcov estimate`, and its reference."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from shrinkcov.cli.datasets import Entry, dataset_entry, further_entry
from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError, listing
from shrinkcov.packaged import dataset_schema
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.pairs.reference import Reference
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.covariates import adjust_columns
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.genes import select_expressed


def read_input(options: Mapping[str, Any], takes_gaps: bool) -> GroupData:
    """What the command's `options` say to fit, with notes on how it was read."""
    if options["include"] and options["samples"] is None:
        raise InputError("--include chooses samples by a sample sheet: give it with --samples.")
    checked = {name: _checked_keys(options, name) for name in ("read", "reference_read")}
    options = {**options, **checked}
    entry = dataset_entry(options, missing="keep" if takes_gaps else None)
    dataset = _read(entry)
    data = _chosen(dataset, options["adjust"], options["top"])
    if (other := further_entry("reference", options, entry)) is None:
        return data
    try:
        source = _read({"missing": "keep", **other})
    except InputError as error:
        raise error.within("Reference: ", "reference") from None
    ids, notes = source.values.index, list(source.notes)
    own = ~ids.isin(Reference(dataset, source, {}).samples(dataset.values.index))
    if own.all():
        raise InputError(
            f"Every sample of the reference has the id or the values of one in the data: "
            f"{listing(ids, 3)}. Give other samples, or rename them if they are others."
        )
    if own.any():
        notes.append(f"Left out the samples that the data have too: {listing(ids[own])}.")
    notes = [*data.notes, *(f"Reference: {note}" for note in notes)]
    return replace(data, reference=Cohort(source, ids[~own]).measured, notes=tuple(notes))


def _read(entry: Entry) -> Dataset:
    logging.disable(logging.WARNING)  # The notes are shown afterwards.
    try:
        return read_dataset(**entry)
    finally:
        logging.disable(logging.NOTSET)


def _chosen(dataset: Dataset, adjust: Sequence[str], top: int | None) -> GroupData:
    """The expressed genes, or the `top` most variable of them, adjusted as --adjust says."""
    cohort = Cohort(dataset, dataset.values.index, adjust_columns(dataset.samples, adjust))
    if cohort.genes.empty:
        raise InputError(f"No gene is left. {' '.join(cohort.omissions())}")
    genes = cohort.genes
    if top is not None:
        genes = pd.Index(select_expressed(dataset, [cohort], {"top": top})["gene"])
    return replace(GroupData.of_cohort(cohort, genes), notes=(*dataset.notes, *cohort.notes()))


def _checked_keys(options: Mapping[str, Any], name: str) -> dict[str, Any]:
    """The values of the option `name`, checked as those of a config's data set are."""
    if not options[name]:
        return {}
    from shrinkcov.pipeline.schema import check, respell

    schema, flag = dataset_schema(), f"--{name.replace('_', '-')}"
    keys = respell(options[name], schema)
    check({key: value for key, value in keys.items() if value is not None}, schema, flag)
    if not {"matrix", "samples", "geo"}.isdisjoint(keys):
        raise InputError(f"{flag} names no files: give MATRIX and --samples, or use the workflow.")
    return keys
