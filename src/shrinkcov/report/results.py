"""Reading one study's folder of results."""

from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from shrinkcov.files import read_json, read_table

KEYS = ["setting", "estimator", "metric"]
_TEXT = (*KEYS, "verdict", "status", "message", "against", "standing", "fixed", "group")
# These score the inverse of an estimate. The others score the covariance itself.
_OF_INVERSE = ("prediction_error", "log_likelihood", "stein", "partial_absolute_error")
_ENDS = ("", "_a", "_b")
# The columns of the tables in `networks/` that stay text.
NETWORK_TEXT = (
    *(f"{name}{end}" for name in ("group", "gene", "symbol", "estimator") for end in _ENDS),
    *("hub", "genes", "methods", "found_in", "posterior_from", "status", "message"),
)


class StudyResults:
    """The tables in `results/<study>/`. The first metric is the `headline`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        description = read_json(folder / "study.json")
        self.name: str = description["name"]
        self.options: dict[str, Any] = description["options"]
        self.labels: dict[str, str] = description["estimators"]
        self.references: list[str] = description["references"]
        self.settings: dict[str, dict[str, Any]] = description["settings"]
        self.metrics: dict[str, dict[str, str]] = description["metrics"]
        self.headline = next(iter(self.metrics), "")
        self.against = self.labels.get(self.options.get("against", ""))  # its label
        self.estimates_covariance = self.options["kind"] in ("holdout", "simulation")
        self.inverse_metrics = [
            name for name in self.metrics if name in _OF_INVERSE and self.estimates_covariance
        ]
        self.replicate_word = "splits" if "train" in self.options else "replicates"
        self.sample_word = "subjects" if self.options.get("subject") else "samples"
        self.is_curve = any("train" in entry["factors"] for entry in self.settings.values())

    @cached_property
    def losses(self) -> pd.DataFrame:
        """`setting, estimator, replicate, metric, value`."""
        return self.table("losses")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """`setting, estimator, metric, n, mean, se, median, q25, q75, failed, warned`."""
        return self.table("summary")

    def comparison(self, metric: str | None = None) -> pd.DataFrame:
        """Each estimator's paired difference to the best, or to the study's `against`."""
        table = self._comparison
        return table if metric is None else table[table["metric"] == metric]

    @cached_property
    def _comparison(self) -> pd.DataFrame:
        table = self.table("comparison", "best")
        if "standing" not in table:  # Version 0.1.0 compared with the best alone.
            table = table.assign(standing=table["verdict"], against=table["best"], fixed="")
        return table

    def table(self, name: str, *text: str) -> pd.DataFrame:
        """The table `name`.tsv; empty if the study has none. The `text` columns stay text."""
        path = self.folder / f"{name}.tsv"
        return read_table(path, (*_TEXT, *text)) if path.exists() else pd.DataFrame(columns=KEYS)

    def with_factors(self, table: pd.DataFrame) -> pd.DataFrame:
        """`table` with a column for each factor of its settings. `n` then counts samples."""
        factors = [{"setting": name, **entry["factors"]} for name, entry in self.settings.items()]
        return table.merge(pd.DataFrame(factors), on="setting", suffixes=("_replicates", ""))
