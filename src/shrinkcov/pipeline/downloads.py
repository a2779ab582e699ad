"""The workflow's download folder and mirror."""

from shrinkcov.data.sources import SourceFile, fetch_dataset
from shrinkcov.pipeline.manifest import CACHE, mirror_of_jobs
from shrinkcov.reading.spec import Spec


def fetch(name: str, spec: Spec) -> list[SourceFile]:
    """A data set's files, downloaded where necessary."""
    return fetch_dataset(name, spec, CACHE, mirror_of_jobs())
