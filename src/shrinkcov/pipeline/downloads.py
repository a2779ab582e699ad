"""Fetching data sets and gene sets into the workflow's download folder, or from its mirror."""

from collections.abc import Mapping
from typing import Any

from shrinkcov.data.sources import SourceFile, fetch_dataset
from shrinkcov.pipeline.manifest import CACHE, mirror_of_jobs
from shrinkcov.reading.download.cache import Cache, Remote
from shrinkcov.reading.spec import Spec


def fetch(name: str, spec: Spec) -> list[SourceFile]:
    """A data set's files, downloaded where necessary."""
    return fetch_dataset(name, spec, CACHE, mirror_of_jobs())


def fetch_pinned(entry: Mapping[str, str]) -> SourceFile:
    """The checked copy of a file, downloaded where necessary."""
    return Cache(CACHE, mirror_of_jobs()).fetch(Remote(**entry))


def with_local_gene_sets(definition: Mapping[str, Any]) -> dict[str, Any]:
    """A study's definition with a path in place of each download."""
    options = definition["options"]
    paths = [
        item if isinstance(item, str) else str(fetch_pinned(item).path)
        for item in options.get("gene_sets", [])
    ]
    return {**definition, "options": {**options, "gene_sets": paths}}
