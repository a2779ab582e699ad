"""From the runner's rows to the tidy tables of a study."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.covariance.registry import estimators_of
from shrinkcov.studies.runner import KEYS, RECORD
from shrinkcov.studies.verdict import compare


def tables(batches: list[pd.DataFrame], description: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """A study's tables by the names of their files. Their order does not depend on the batches."""
    scores = pd.concat(batches, ignore_index=True)
    settings = pd.Index(list(description["settings"])).get_indexer(scores["setting"])
    estimators = pd.Index(list(description["estimators"])).get_indexer(scores["estimator"])
    order = np.lexsort([scores["replicate"], estimators, settings])
    scores = scores.iloc[order].reset_index(drop=True)
    losses, summary = tidy_losses(scores), summarise(scores)
    seconds = scores.groupby(["setting", "estimator"], sort=False)["seconds"]
    timings = seconds.agg(n="size", mean_seconds="mean", median_seconds="median")
    return {
        "losses": losses,
        "summary": summary,
        "comparison": compare(losses, description),
        "timings": timings.reset_index(),
        "problems": scores.loc[scores["status"] != "ok", [*KEYS, "status", "message"]],
        "tuning": tuning(scores),
        "curve": learning_curve(summary, description),
    }


def tidy_losses(scores: pd.DataFrame) -> pd.DataFrame:
    """`setting, estimator, replicate, metric, value`, in the order of `scores`."""
    metrics = [name for name in scores if name not in (*KEYS, *RECORD)]
    losses = scores.melt(KEYS, metrics, "metric", ignore_index=False).dropna(subset="value")
    return losses.sort_index(kind="stable", ignore_index=True)


def summarise(scores: pd.DataFrame) -> pd.DataFrame:
    """Statistics over replicates, with the number of fits that failed or warned.

    `se` is the Monte Carlo error of the mean. An estimator or a user's metric that always failed
    keeps its rows, with `n` = 0.
    """
    metrics = [name for name in scores if name not in (*KEYS, *RECORD)]
    sound = scores[scores["status"] == "ok"]
    not_applied = {metric: set(sound.loc[sound[metric].isna(), "setting"]) for metric in metrics}
    rows = []
    for (setting, estimator), fits in scores.groupby(["setting", "estimator"], sort=False):
        warned = (fits["status"] == "warning").sum()
        for metric in metrics:
            values = fits[metric].dropna().to_numpy(dtype=float)
            if len(values) or setting not in not_applied[metric]:
                statistics, failed = _statistics(values), len(fits) - len(values)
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


def tuning(scores: pd.DataFrame) -> pd.DataFrame:
    """The value that each replicate chose for each tuned parameter."""
    rows = [
        (*keys, parameter, str(value))
        for *keys, chosen in scores.reindex(columns=[*KEYS, "chosen"]).dropna().to_numpy()
        for parameter, value in json.loads(chosen or "{}").items()
    ]
    return pd.DataFrame(rows, columns=[*KEYS, "parameter", "value"])


def learning_curve(summary: pd.DataFrame, description: Mapping[str, Any]) -> pd.DataFrame:
    """Means by training size, and the size that the sample covariance needs for each."""
    sizes = [
        (name, entry["factors"]["group"], entry["factors"]["train"])
        for name, entry in description["settings"].items()
        if "train" in entry["factors"] and "group" in entry["factors"]
    ]
    curve = pd.DataFrame(sizes, columns=["setting", "group", "train"])
    curve = curve.merge(summary[["setting", "estimator", "metric", "n", "mean", "se"]])
    curve["sample_needs"] = pd.Series(dtype="Int64")
    specs = estimators_of(description["options"])
    plain = next((spec.name for spec in specs if spec.method == "sample"), None)
    for (_, metric), rows in curve.groupby(["group", "metric"], sort=False):
        sign = 1 if description["metrics"][metric]["better"] == "lower" else -1
        sample = sign * rows[rows["estimator"] == plain].set_index("train")["mean"].dropna()
        for index, train, mean in rows[["train", "mean"]].itertuples():
            curve.loc[index, "sample_needs"] = _size_that_reaches(sign * mean, sample.loc[train:])
    return curve


def _size_that_reaches(loss: float, curve: pd.Series) -> int | None:
    """Where `curve`, a loss by size, first falls to `loss`; None if not between its ends."""
    reached = np.flatnonzero(curve <= loss)
    if not len(reached) or reached[0] == 0:
        return None
    (small, above), (large, below) = curve.iloc[reached[0] - 1 : reached[0] + 1].items()
    share = (above - loss) / (above - below) if np.isfinite(above) else 1
    # The sample covariance's squared error falls in proportion to 1 / (n - 1).
    return math.ceil(round(1 + 1 / ((1 - share) / (small - 1) + share / (large - 1)), 6))
