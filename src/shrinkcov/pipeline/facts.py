"""`dataset.json`: what the report says about a prepared data set."""

from collections.abc import Iterable
from typing import Any

from shrinkcov.pipeline.manifest import entries
from shrinkcov.pipeline.versions import versions
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.reading.table import SourceFile


def dataset_facts(name: str, dataset: Dataset, files: Iterable[SourceFile]) -> dict[str, Any]:
    """Its size, groups and notes, and the very files and software that it was made from."""
    groups = dataset.groups
    return {
        "name": name,
        "samples": dataset.values.shape[0],
        "genes": dataset.values.shape[1],
        "groups": {} if groups is None else groups.value_counts().sort_index().to_dict(),
        "notes": dataset.notes,
        "sources": entries(files),
        "versions": versions(),
    }
