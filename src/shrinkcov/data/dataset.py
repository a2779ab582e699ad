"""A prepared data set, as studies receive it, and the files behind it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.files import atomic_path


class SourceFile(NamedTuple):
    """A file that a data set is made from, and where it came from."""

    name: str
    path: Path
    sha256: str
    origin: str


@dataclass(frozen=True)
class Dataset:
    """Normalised values and what is known about their samples.

    `values` is samples by genes, with text labels. `samples` has the same rows and text cells.
    `group` names its column of groups, if any. `notes` tell the reader what was dropped or changed.
    """

    values: pd.DataFrame
    samples: pd.DataFrame
    group: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def groups(self) -> pd.Series | None:
        """Each sample's group."""
        return None if self.group is None else self.samples[self.group]

    def save(self, target: Path) -> None:
        """Store as `.npz`, without pickles."""
        labels = {
            "genes": list(self.values.columns),
            "ids": list(self.values.index),
            "samples": self.samples.to_dict("list"),
            "group": self.group,
            "notes": self.notes,
        }
        encoded = np.frombuffer(json.dumps(labels).encode(), dtype=np.uint8)
        with atomic_path(target) as partial, partial.open("wb") as stream:
            np.savez(stream, values=self.values.to_numpy(dtype=float), labels=encoded)

    @classmethod
    def open(cls, source: Path) -> "Dataset":
        """Read what `save` stored."""
        with np.load(source) as stored:
            labels, values = json.loads(stored["labels"].tobytes()), stored["values"]
        return cls(
            pd.DataFrame(values, index=labels["ids"], columns=labels["genes"], copy=False),
            pd.DataFrame(labels["samples"], index=labels["ids"]),
            labels["group"],
            tuple(labels["notes"]),
        )
