"""A prepared data set, as studies receive it."""

import json
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from shrinkcov.files import atomic_path
from shrinkcov.steps import Step

MIN_CPM = 1.0
LIBRARY_SIZE = "library size"  # as a column that a co-expression study adds to the sheet
_ARRAYS = ("values", "library_sizes", "counts", "imputed")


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
        labels = {name: value for name, value in vars(self).items() if name not in _ARRAYS}
        labels |= {"genes": list(self.values.columns), "ids": list(self.values.index)}
        labels["samples"] = self.samples.to_dict("list")
        tables = {name: getattr(self, name) for name in _ARRAYS}
        arrays = {name: table.to_numpy() for name, table in tables.items() if table is not None}
        arrays["values"] = self.values.to_numpy(dtype=float)
        encoded = np.frombuffer(json.dumps(labels).encode(), dtype=np.uint8)
        with atomic_path(target) as partial, partial.open("wb") as stream:
            np.savez(stream, labels=encoded, **arrays)

    @classmethod
    def open(cls, source: Path) -> "Dataset":
        """Read what `save` stored, in this version or an earlier one."""
        with np.load(source) as stored:
            arrays = dict(stored)
        labels = json.loads(arrays.pop("labels").tobytes())
        ids, genes = labels.pop("ids"), labels.pop("genes")
        fields = labels | {key: tuple(labels.get(key, ())) for key in ("notes", "sheet_order")}
        fields["samples"] = pd.DataFrame(labels["samples"], ids, dtype=object)
        steps = labels.get("steps", ())
        fields["steps"] = tuple(Step(name, given, tuple(lost)) for name, given, lost in steps)
        if "library_sizes" in arrays:
            fields["library_sizes"] = pd.Series(arrays.pop("library_sizes"), ids)
        tables = {name: pd.DataFrame(data, ids, genes, copy=False) for name, data in arrays.items()}
        return cls(**fields, **tables)
