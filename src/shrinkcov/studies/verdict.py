"""Which estimator is best, and which others cannot be told apart from it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shrinkcov.arrays import Floats

__all__ = ["compare"]

COLUMNS = ["setting", "metric", "estimator", "best", "n", "difference", "low", "high"]
COLUMNS += ["relative", "win_rate", "verdict"]
LEVEL = 0.95
LEAST_PAIRS = 3
ROUND_OFF = 1e-10  # relative to the losses


def compare(losses: pd.DataFrame, description: Mapping[str, Any]) -> pd.DataFrame:
    """Each estimator against the one with the best mean, replicate by replicate.

    `difference` is positive where the estimator is worse, whichever way the metric points, and
    `low` to `high` is its 95% interval. `relative` is its share of the best's loss, where that is a
    positive loss. `win_rate` is the share of the `n` pairs in which the estimator beat the best; a
    draw counts half. `verdict` is `best`, `tied`, `worse`, `reference` or `unranked`.
    """
    names = list(description["estimators"])
    ranked = np.array([name not in description["references"] for name in names])
    cells = losses.groupby(["setting", "metric"], sort=False, observed=True).indices
    estimators = pd.Index(names).get_indexer(losses["estimator"])
    replicates, values = losses["replicate"].to_numpy(), losses["value"].to_numpy(dtype=float)
    rows = []
    for setting, entry in description["settings"].items():
        for metric, about in description["metrics"].items():
            cell = cells.get((setting, metric))
            if cell is None or about["better"] == "neither":
                continue
            found, columns = np.unique(replicates[cell], return_inverse=True)
            table = np.full((len(names), len(found)), np.nan)
            table[estimators[cell], columns] = values[cell]
            for row in _rank(table, names, ranked, about["better"], entry["overlap"]):
                rows.append({"setting": setting, "metric": metric, **row})
    return pd.DataFrame(rows, columns=COLUMNS)


def _rank(
    table: Floats, names: list[str], ranked: np.ndarray, better: str, overlap: float
) -> Iterator[dict[str, Any]]:
    """`table` is estimators by replicates, with NaN where a fit failed."""
    losses = table if better == "lower" else -table
    counts = (~np.isnan(losses)).sum(axis=1)
    # An estimator that mostly fails may have met only the easy replicates.
    reliable = ranked & (2 * counts > counts.max(where=ranked, initial=0))
    contenders = np.flatnonzero(reliable & ~np.isinf(losses).any(axis=1))
    best = _best(losses, contenders) if len(contenders) else None
    for index in np.flatnonzero(counts):
        row = {"estimator": names[index], "best": "", "n": counts[index], "verdict": "unranked"}
        if best is not None:
            row |= _paired(losses[index], losses[best], overlap, max(len(contenders) - 1, 1))
            row["best"] = names[best]
        if better != "lower":
            row["relative"] = np.nan
        if not ranked[index]:
            row["verdict"] = "reference"
        elif index == best:
            row |= {"verdict": "best", "win_rate": np.nan}
        elif not reliable[index]:
            row["verdict"] = "unranked"
        yield row


def _best(losses: Floats, contenders: np.ndarray) -> int:
    """Means are taken against the most complete contender, so failures favour nobody."""
    anchor = contenders[np.isnan(losses[contenders]).sum(axis=1).argmin()]
    return int(contenders[np.nanmean(losses[contenders] - losses[anchor], axis=1).argmin()])


def _paired(own: Floats, best: Floats, overlap: float, rivals: int) -> dict[str, Any]:
    both = ~np.isnan(own) & ~np.isnan(best)
    gaps, best, n = own[both] - best[both], best[both], int(both.sum())
    if not n or np.isneginf(gaps).any():
        return {"n": n}
    gaps[np.abs(gaps) <= ROUND_OFF * np.abs(best)] = 0
    difference = gaps.mean()
    row = {
        "n": n,
        "difference": difference,
        "relative": difference / best.mean() if best.mean() > 0 else np.nan,
        "win_rate": (1 - np.sign(gaps)).mean() / 2,
    }
    if np.isinf(difference):
        return row | {"verdict": "worse"}
    if n < LEAST_PAIRS:
        return row
    spread = best.std(ddof=1) if np.ptp(best) > ROUND_OFF * np.abs(best).max() else 0
    low, high = _interval(gaps, spread, overlap, rivals)
    return row | {"low": low, "high": high, "verdict": "worse" if low > 0 else "tied"}


def _interval(gaps: Floats, spread: float, overlap: float, rivals: int) -> tuple[float, float]:
    """The limits for the mean gap. `spread` is that of the best's own loss.

    Splits share their samples, so more of them do not shrink the variance to zero: Nadeau and
    Bengio (2003) add test size over training size to 1/n. Any of the rivals might have come out
    best, hence Bonferroni's correction.
    """
    n = len(gaps)
    quantile = stdtrit(n - 1, 1 - (1 - LEVEL) / (2 * rivals))
    reach = quantile * np.sqrt(1 / n + overlap)
    mean, margin = gaps.mean(), reach * gaps.std(ddof=1)
    low = mean - margin
    if overlap and spread:
        # A gap far beyond the spread varies in proportion to its size, so a nearly singular
        # estimate that loses every split by millions would seem to tie. The inverse hyperbolic
        # sine is linear for small gaps and logarithmic for those.
        limit = np.arcsinh(mean / spread) - reach * np.arcsinh(gaps / spread).std(ddof=1)
        low = spread * np.sinh(max(limit, np.arcsinh(low / spread)))
    return low, mean + margin
