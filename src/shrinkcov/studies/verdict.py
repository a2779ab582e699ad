"""Which estimator is best, and which others cannot be told apart from it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shrinkcov.arrays import Floats
from shrinkcov.covariance.registry import estimators_of

COLUMNS = ["setting", "metric", "estimator", "best", "n", "difference", "low", "high"]
COLUMNS += ["relative", "win_rate", "verdict", "against", "standing", "fixed"]
LEVEL = 0.95
MIN_PAIRS = 3
MIN_CAPPED = 10  # Among fewer pairs, capping calls equals different too often.
ROUND_OFF = 1e-10  # relative to the losses
# The parameter that sets a method's threshold, and its default; None if the data choose it.
THRESHOLDS = {
    "adap": ("delta", 2),
    "glasso": ("penalty", 0.1),
    "pdsce": ("penalty", None),
    "poet": ("threshold", None),
}


def compare(losses: pd.DataFrame, description: Mapping[str, Any]) -> pd.DataFrame:
    """Each estimator against the study's `against`, or else the best, replicate by replicate.

    `difference` is positive where the estimator is worse, whichever way the metric points, and
    `low` to `high` is its 95% interval. docs/comparing.md defines the other columns.
    """
    names, options = list(description["estimators"]), description.get("options", {})
    ranked = np.array([name not in description["references"] for name in names])
    cells = losses.groupby(["setting", "metric"], sort=False, observed=True).indices
    estimators = pd.Index(names).get_indexer(losses["estimator"])
    replicates, values = losses["replicate"].to_numpy(), losses["value"].to_numpy(dtype=float)
    fixed = dict(_fixed_thresholds(options))
    rows = []
    for setting, entry in description["settings"].items():
        for metric, about in description["metrics"].items():
            cell = cells.get((setting, metric))
            if cell is None or about["better"] == "neither":
                continue
            found, columns = np.unique(replicates[cell], return_inverse=True)
            table = np.full((len(names), len(found)), np.nan)
            sign = 1 if about["better"] == "lower" else -1
            table[estimators[cell], columns] = sign * values[cell]
            for row in _rank(table, names, ranked, entry["overlap"], options.get("against")):
                row["fixed"] = fixed.get(row["estimator"], "")
                if sign < 0:
                    row["relative"] = np.nan
                rows.append({"setting": setting, "metric": metric, **row})
    return pd.DataFrame(rows, columns=COLUMNS)


def _fixed_thresholds(options: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """A verdict on these holds for one threshold, which may suit the data badly."""
    for spec in estimators_of(options):
        key, default = THRESHOLDS.get(spec.method, ("", None))
        if key not in spec.tune and (value := spec.params.get(key, default)) is not None:
            yield spec.name, f"{key}={value}"


def _rank(
    losses: Floats, names: list[str], ranked: np.ndarray, overlap: float, against: str | None
) -> Iterator[dict[str, Any]]:
    """`losses` is estimators by replicates, with NaN where a fit failed. Lower is better."""
    counts = (~np.isnan(losses)).sum(axis=1)
    # An estimator that mostly fails may have met only the easy replicates.
    reliable = 2 * counts > counts.max(where=ranked, initial=0)
    contenders = np.flatnonzero(ranked & reliable & ~np.isinf(losses).any(axis=1))
    best = _best(losses, contenders) if len(contenders) else None

    def judge(index: int, other: int | None, title: str) -> dict[str, Any]:
        row = {"n": counts[index], "verdict": "unranked", "against": ""}
        if other is not None:
            rivals = max(len(set(contenders) - {other}), 1)
            row |= _paired(losses[index], losses[other], overlap, rivals) | {
                "against": names[other]
            }
            if not (reliable[index] and reliable[other]):
                row["verdict"] = "unranked"
        if index == other:
            return row | {"verdict": title, "win_rate": np.nan}
        return row if ranked[index] else row | {"verdict": "reference"}

    for index in np.flatnonzero(counts).tolist():
        row = judge(index, best, "best")
        if row["verdict"] == "better":  # on the replicates that both have, but not on all
            row["verdict"] = "tied"
        standing = {"estimator": names[index], "best": row["against"], "standing": row["verdict"]}
        yield standing | (
            row if against is None else judge(index, names.index(against), "baseline")
        )


def _best(losses: Floats, contenders: np.ndarray) -> int:
    """Means are taken against the most complete contender, so failures favour nobody."""
    anchor = contenders[np.isnan(losses[contenders]).sum(axis=1).argmin()]
    return int(contenders[np.nanmean(losses[contenders] - losses[anchor], axis=1).argmin()])


def _paired(own: Floats, other: Floats, overlap: float, rivals: int) -> dict[str, Any]:
    both = ~np.isnan(own) & ~np.isnan(other)
    own, other, n = own[both], other[both], int(both.sum())
    if not n or np.isneginf([own, other]).any():
        return {"n": n}
    gaps = np.subtract(own, other, out=np.zeros(n), where=own != other)  # Two infinities draw.
    gaps[np.isfinite(gaps) & (np.abs(gaps) <= ROUND_OFF * np.abs(other))] = 0
    row = {"n": n, "win_rate": (1 - np.sign(gaps)).mean() / 2}
    if np.isinf(own).any() and np.isinf(other).any():
        return row
    row["difference"] = difference = gaps.mean()
    row["relative"] = difference / other.mean() if 0 < other.mean() < np.inf else np.nan
    if np.isinf(difference):
        return row | {"verdict": "worse" if difference > 0 else "better"}
    if n < MIN_PAIRS:
        return row
    if difference >= 0:
        low, high = _interval(gaps, other, overlap, rivals)
    else:
        high, low = np.negative(_interval(-gaps, own, overlap, rivals))
    verdict = "worse" if low > 0 else "better" if high < 0 else "tied"
    return row | {"low": low, "high": high, "verdict": verdict}


def _interval(gaps: Floats, leader: Floats, overlap: float, rivals: int) -> tuple[float, float]:
    """The limits for the mean of the `gaps` to the `leader`, the losses that are lower on average.

    Splits share their samples, so more of them do not shrink the variance to zero: Nadeau and
    Bengio (2003) add test size over training size to 1/n. Any of the rivals might have come out
    best, hence Bonferroni's correction.
    """
    n = len(gaps)
    quantile = stdtrit(n - 1, 1 - (1 - LEVEL) / (2 * rivals))
    reach = quantile * np.sqrt(1 / n + overlap)
    mean, margin = gaps.mean(), reach * gaps.std(ddof=1)
    low = mean - margin
    spread = leader.std(ddof=1) if np.ptp(leader) > ROUND_OFF * np.abs(leader).max() else 0
    if overlap and spread:
        # A gap far beyond the spread varies in proportion to its size, so a nearly singular
        # estimate that loses every split by millions would seem to tie. The inverse hyperbolic
        # sine is linear for small gaps and logarithmic for those.
        limit = np.arcsinh(mean / spread) - reach * np.arcsinh(gaps / spread).std(ddof=1)
        low = spread * np.sinh(max(limit, np.arcsinh(low / spread)))
    elif low <= 0 and n >= MIN_CAPPED:
        # A few huge gaps would likewise make a tie. Capping the gaps can only lower their
        # expectation, so a lower limit for the capped gaps is one for the gaps themselves.
        capped = np.minimum(gaps, np.median(gaps))
        limit = capped.mean() - reach * capped.std(ddof=1)
        low = limit if limit > 0 else low
    if low <= 0:
        # Gaps may be too unequal even for that. But however they vary, a mean of losses exceeds k
        # times its expectation with a chance of at most 1/k (Markov). To lose every replicate is
        # evidence too, and then one order of magnitude is enough.
        k = 10 if gaps.min() > 0 else 2 / (1 - LEVEL)
        bound = mean / k - max(np.abs(leader).mean(), spread)
        low = bound if bound > 0 else low
    return low, mean + margin
