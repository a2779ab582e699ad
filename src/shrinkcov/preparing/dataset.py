"""A prepared data set, as studies receive it."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.files import atomic_path
from shrinkcov.steps import Step

MIN_CPM = 1.0
LIBRARY_SIZE = "library size"  # as a column that a co-expression study adds to the sheet


@dataclass(frozen=True)
class Dataset:
    """Normalised values and what is known about their samples and genes.

    Attributes
    ----------
    values : DataFrame
        Samples by genes, with text labels.
    samples : DataFrame
        The sample sheet: the same rows, and text cells.
    group : str or None
        The sheet's column of groups.
    notes : tuple of str
        What was dropped or changed.
    symbols : dict
        The symbol of each gene id that has one.
    library_sizes : Series or None
        Each sample's total of reads before any gene was filtered, if the table held counts.
    counts : DataFrame or None
        The reads behind `values`, if the table held counts.
    min_cpm : float
        The counts per million that the filter asked of a gene.
    imputed : DataFrame or None
        True where a cell of `values` was filled in; None if none was.
    tmm : bool
        Whether `values` were normalised by TMM.
    steps : tuple
        What was done, in order. Each has a `name`, `parameters`, the genes that it `dropped`, its
        `citations` and a `text`.
    sheet_order : tuple of str
        The samples in the order of the sheet, if there is one.
    species : str or None
        The data set's `species`, which brings gene sets.
    """

    values: pd.DataFrame
    samples: pd.DataFrame
    group: str | None = None
    notes: tuple[str, ...] = ()
    symbols: dict[str, str] = field(default_factory=dict)
    library_sizes: pd.Series | None = None
    counts: pd.DataFrame | None = None
    min_cpm: float = MIN_CPM
    imputed: pd.DataFrame | None = None
    tmm: bool = False
    steps: tuple[Step, ...] = ()
    sheet_order: tuple[str, ...] = ()
    species: str | None = None

    @property
    def groups(self) -> pd.Series | None:
        """Each sample's group."""
        return None if self.group is None else self.samples[self.group]

    @property
    def measured(self) -> pd.DataFrame:
        """`values` with NaN in the cells that were imputed."""
        return self.values if self.imputed is None else self.values.mask(self.imputed)

    def save(self, target: Path) -> None:
        """Store as `.npz`, without pickles."""
        labels = {
            "genes": list(self.values.columns),
            "ids": list(self.values.index),
            "samples": self.samples.to_dict("list"),
            "group": self.group,
            "notes": self.notes,
            "symbols": self.symbols,
            "min_cpm": self.min_cpm,
            "tmm": self.tmm,
            "steps": self.steps,
            "sheet_order": self.sheet_order,
            "species": self.species,
        }
        arrays: dict[str, Any] = {
            name: table.to_numpy()
            for name in ("library_sizes", "counts", "imputed")
            if (table := getattr(self, name)) is not None
        }
        encoded = np.frombuffer(json.dumps(labels).encode(), dtype=np.uint8)
        with atomic_path(target) as partial, partial.open("wb") as stream:
            np.savez(stream, values=self.values.to_numpy(dtype=float), labels=encoded, **arrays)

    @classmethod
    def open(cls, source: Path) -> "Dataset":
        """Read what `save` stored, in this version or an earlier one."""
        with np.load(source) as stored:
            arrays = dict(stored)
        labels = json.loads(arrays.pop("labels").tobytes())
        ids, sizes = labels["ids"], arrays.pop("library_sizes", None)
        tables = {
            name: pd.DataFrame(array, index=ids, columns=labels["genes"], copy=False)
            for name, array in arrays.items()
        }
        return cls(
            tables["values"],
            pd.DataFrame(labels["samples"], index=ids, dtype=object),
            labels["group"],
            tuple(labels["notes"]),
            labels.get("symbols", {}),
            None if sizes is None else pd.Series(sizes, ids),
            tables.get("counts"),
            labels.get("min_cpm", MIN_CPM),
            tables.get("imputed"),
            labels.get("tmm", False),
            tuple(Step(name, given, tuple(lost)) for name, given, lost in labels.get("steps", ())),
            tuple(labels.get("sheet_order", ())),
            labels.get("species"),
        )
