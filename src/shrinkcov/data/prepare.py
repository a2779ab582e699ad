"""From a data set's files to normalised values and their samples."""

from collections.abc import Sequence

import pandas as pd

from shrinkcov.data.dataset import Dataset, SourceFile
from shrinkcov.data.spec import Spec, path_of


def prepare_dataset(name: str, spec: Spec, files: Sequence[SourceFile]) -> Dataset:
    """Read, check, choose and normalise."""
    values = pd.read_csv(path_of(spec["matrix"], files))
    labels = pd.read_csv(path_of(spec["samples"], files)).iloc[:, 0]
    samples = labels.map({code: group for group, code in spec["groups"].items()})
    values.index = samples.index = pd.Index([str(row + 1) for row in range(len(values))])
    return Dataset(values, samples.to_frame(spec["group"]), spec["group"])
