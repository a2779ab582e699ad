"""From the runner's rows to the tidy tables of a study."""

from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.studies.runner import KEYS, RECORD


def tidy_losses(scores: pd.DataFrame) -> pd.DataFrame:
    """`setting, estimator, replicate, metric, value`, in the order of `scores`."""
    metrics = [name for name in scores if name not in (*KEYS, *RECORD)]
    values = scores[metrics].to_numpy(dtype=float)
    rows, columns = np.nonzero(~np.isnan(values))
    losses = scores[KEYS].iloc[rows].reset_index(drop=True)
    return losses.assign(
        metric=np.array(metrics, dtype=object)[columns], value=values[rows, columns]
    )


def summarise(scores: pd.DataFrame) -> pd.DataFrame:
    """Statistics over replicates, with the number of fits that failed or warned.

    `se` is the Monte Carlo error of the mean. An estimator that always failed keeps its rows, with
    `n` = 0.
    """
    metrics = [name for name in scores if name not in (*KEYS, *RECORD)]
    rows = []
    for (setting, estimator), fits in scores.groupby(["setting", "estimator"], sort=False):
        failed, warned = ((fits["status"] == status).sum() for status in ("failed", "warning"))
        for metric in metrics:
            values = fits[metric].dropna().to_numpy(dtype=float)
            if len(values) or failed == len(fits):
                statistics = _statistics(values)
                rows.append((setting, estimator, metric, len(values), *statistics, failed, warned))
    columns = ["setting", "estimator", "metric", "n", "mean", "se", "median", "q25", "q75"]
    return pd.DataFrame(rows, columns=[*columns, "failed", "warned"])


def _statistics(values: np.ndarray) -> list[float]:
    if not len(values):
        return [np.nan] * 5
    finite = np.isfinite(values).all()
    se = values.std(ddof=1) / np.sqrt(len(values)) if finite and len(values) > 1 else np.nan
    # Interpolating next to an infinite value, a singular estimate's log-likelihood, gives NaN.
    quantiles = np.quantile(values, [0.5, 0.25, 0.75], method="linear" if finite else "nearest")
    return [values.mean(), se, *quantiles]


def timings(scores: pd.DataFrame) -> pd.DataFrame:
    """Mean and median CPU seconds of a fit."""
    seconds = scores.groupby(["setting", "estimator"], sort=False)["seconds"]
    return seconds.agg(n="size", mean_seconds="mean", median_seconds="median").reset_index()


def problems(scores: pd.DataFrame) -> pd.DataFrame:
    """The fits that failed or warned, with their messages."""
    return scores.loc[scores["status"] != "ok", [*KEYS, "status", "message"]]


def join_batches(batches: list[pd.DataFrame], description: dict[str, Any]) -> pd.DataFrame:
    """All rows by setting, estimator and replicate, however they were batched."""
    scores = pd.concat(batches, ignore_index=True)
    settings = pd.Index(list(description["settings"])).get_indexer(scores["setting"])
    estimators = pd.Index(list(description["estimators"])).get_indexer(scores["estimator"])
    return scores.iloc[np.lexsort([scores["replicate"], estimators, settings])].reset_index(
        drop=True
    )
