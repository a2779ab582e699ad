"""The table that `shrinkcov estimate --reference` borrows from."""

from pathlib import Path
from typing import Any

import pandas as pd

from shrinkcov.cli.estimate.input import read_input
from shrinkcov.covariance.borrowed.matching import repeated_samples
from shrinkcov.errors import InputError, listing
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.preparing.cohort import Cohort


def method_for(method: str, reference: Path | None, keys: dict[str, Any]) -> str:
    """The method that goes with --reference and --reference-read, or with their absence."""
    if reference is None and (keys or method == "borrowed"):
        raise InputError("Name the table of other samples to borrow from with --reference FILE.")
    if reference is not None and method not in ("", "borrowed"):
        raise InputError(f"{method!r} takes no --reference. Leave out --method, or the reference.")
    return method if reference is None else "borrowed"


def read_reference(
    path: Path, like: dict[str, Any], keys: dict[str, Any], data: GroupData
) -> tuple[pd.DataFrame, list[str]]:
    """What `data` may borrow, and notes. It is read `like` the matrix, unless `keys` differ."""
    shared = ["samples_in"] if "values" in keys else ["samples_in", "values", "normalise"]
    try:
        dataset = read_input(
            path, {key: like[key] for key in shared} | {"missing": "keep"}, keys, "--reference-read"
        )
    except InputError as error:
        raise error.within("Reference: ", "reference") from None
    notes, ids = list(dataset.notes), dataset.values.index
    values = dataset.values.reindex(columns=data.genes).to_numpy()
    own = ids.isin(data.filled.index) | repeated_samples(values, data.observed.to_numpy())
    if own.all():
        raise InputError(
            f"Every sample of the reference has the id or the values of one in the data: "
            f"{listing(ids, 3)}. Give other samples, or rename them if they are others."
        )
    if own.any():
        notes.append(f"Left out the samples that the data have too: {listing(ids[own])}.")
    return Cohort(dataset, ids[~own]).measured, [f"Reference: {note}" for note in notes]
