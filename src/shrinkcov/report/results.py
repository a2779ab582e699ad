"""Reading one study's folder of results."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from shrinkcov.files import read_table

_ENDS = ("", "_a", "_b")
_TEXT = ("setting", "estimator", "metric", "best", "verdict", "status", "message")
_TEXT += ("against", "standing", "fixed", "group", "parameter")
# These score the inverse of an estimate. The others score the covariance itself.
_OF_INVERSE = ("prediction_error", "log_likelihood", "stein", "partial_absolute_error")
# The columns of the tables in `networks/` that stay text.
NETWORK_TEXT = (
    *(f"{name}{end}" for name in ("group", "gene", "symbol", "estimator") for end in _ENDS),
    *("hub", "genes", "methods", "found_in", "posterior_from", "status", "message"),
)


class StudyResults:
    """The tables in `results/<study>/`, each read when first asked for."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        description = json.loads((folder / "study.json").read_text(encoding="utf-8"))
        self.name: str = description["name"]
        self.options: dict[str, Any] = description["options"]
        self.labels: dict[str, str] = description["estimators"]
        self.references: list[str] = description["references"]
        self.settings: dict[str, dict[str, Any]] = description["settings"]
        self.metrics: dict[str, dict[str, str]] = description["metrics"]
        self.estimates_covariance = self.options["kind"] in ("holdout", "simulation")
        self.inverse_metrics = [
            name for name in self.metrics if name in _OF_INVERSE and self.estimates_covariance
        ]
        self.replicate_word = "splits" if "train" in self.options else "replicates"
        self.is_curve = any("train" in entry["factors"] for entry in self.settings.values())

    @cached_property
    def losses(self) -> pd.DataFrame:
        """`setting, estimator, replicate, metric, value`."""
        return self._read("losses")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """`setting, estimator, metric, n, mean, se, median, q25, q75, failed, warned`."""
        return self._read("summary")

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """Each estimator's paired difference to the best, or to the study's `against`."""
        table = self._read("comparison")
        if "standing" not in table:  # Version 0.1.0 compared with the best alone.
            table = table.assign(standing=table["verdict"], against=table["best"], fixed="")
        return table

    @cached_property
    def timings(self) -> pd.DataFrame:
        """`setting, estimator, n, mean_seconds, median_seconds`."""
        return self._read("timings")

    @cached_property
    def problems(self) -> pd.DataFrame:
        """`setting, estimator, replicate, status, message`."""
        return self._read("problems")

    @cached_property
    def tuning(self) -> pd.DataFrame:
        """`setting, estimator, replicate, parameter, value`."""
        if not (self.folder / "tuning.tsv").exists():
            return pd.DataFrame(columns=["setting", "estimator", "parameter", "value"])
        return read_table(self.folder / "tuning.tsv", (*_TEXT, "value"))

    @cached_property
    def curve(self) -> pd.DataFrame:
        """The summary by `group` and `train`, with the samples that the plain covariance needs."""
        return self._read("curve")

    def with_factors(self, table: pd.DataFrame) -> pd.DataFrame:
        """`table` with a column for each factor of its settings."""
        factors = [{"setting": name, **entry["factors"]} for name, entry in self.settings.items()]
        return table.merge(
            pd.DataFrame(factors), on="setting", how="left", suffixes=("", "_factor")
        )

    def detail(self, name: str, text: tuple[str, ...] = ()) -> pd.DataFrame:
        """One of the study's one-off tables. The `text` columns stay text."""
        return read_table(self.folder / "details" / f"{name}.tsv", (*_TEXT, *text))

    def _read(self, name: str) -> pd.DataFrame:
        return read_table(self.folder / f"{name}.tsv", _TEXT)
