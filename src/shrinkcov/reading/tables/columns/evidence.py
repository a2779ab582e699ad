"""What a column's values say about whether it is a sample like the others."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

# Fewer rows show a column's scale, but hardly its order or its correlation with the others.
ENOUGH_ROWS = 20
_FEW_ROWS = 5
_OTHER_SCALE = 30
_CELLS = 100_000
_MAX_COLUMNS = 400  # for the checks that compare each column with each other

Statistic = Callable[[np.ndarray], np.ndarray]
_SUMS: dict[str, Statistic] = {"mean": lambda x: x.mean(-1), "sum": lambda x: x.sum(-1)}
_STATISTICS: dict[str, Statistic] = _SUMS | {
    "median": lambda x: np.median(x, -1),
    "standard deviation": lambda x: x.std(-1, ddof=1),
    "standard error": lambda x: x.std(-1, ddof=1) / np.sqrt(x.shape[-1]),
    "variance": lambda x: x.var(-1, ddof=1),
    "least": lambda x: x.min(-1),
    "largest": lambda x: x.max(-1),
}


class Signs(NamedTuple):
    """How a column differs from the samples. A failed library can show the `weak` signs.

    Across genes, it is clearly `correlated` with the samples, clearly `uncorrelated`, or neither.
    It is `out_of_range` if even its small values are beyond their range, and its large ones far
    beyond. It is `rescaled` if it differs as a deep or shallow library does.
    """

    strong: list[str]
    weak: list[str]
    correlated: bool
    uncorrelated: bool
    out_of_range: bool
    rescaled: bool

    @property
    def found(self) -> list[str]:
        """All the signs, as clauses."""
        return self.strong + self.weak

    def is_odd(self, n_rows: int) -> bool:
        """A table may be sorted by one sample, and few rows show most signs by chance."""
        strong, has_several = set(self.strong) - {"is sorted"}, len(self.found) > 1
        if n_rows < _FEW_ROWS:
            return self.out_of_range
        if n_rows < ENOUGH_ROWS:
            is_apart = self.out_of_range or "lies between 0 and 1" in strong
            return is_apart or (bool(strong) and has_several)
        return bool(strong) or (not self.correlated and (self.uncorrelated or has_several))


class Evidence:
    """Some evenly spaced rows of the `columns`, of which those in `core` are likely samples.

    The `peers`, with which a column is compared, are the core's largest set of similar columns.
    """

    def __init__(self, numbers: np.ndarray, columns: list[int], core: list[int]) -> None:
        step = len(numbers) // max(200, min(2000, _CELLS // len(columns))) or 1
        self.values = values = numbers[::step, columns]
        self.place = {column: index for index, column in enumerate(columns)}
        self.core = core
        present = np.maximum((~np.isnan(values)).sum(axis=0), 1)
        least, self.size = _deciles(np.where(values == 0, np.nan, np.abs(values)))
        self.decades = np.log10(self.size / least)
        self.low, self.high = _deciles(values)
        fractions = (values % 1 > 0).sum(axis=0)
        self.whole = fractions == 0
        # Estimated counts may have a single fraction in one sample and none in the next.
        self.fractional = fractions > present / 10
        self.negative = (values < 0).sum(axis=0) / present
        self.zero = (values == 0).sum(axis=0) / present
        self.proportion = ~((values < 0) | (values > 1)).any(axis=0) & ~self.whole
        self.levels = (np.diff(np.sort(values, axis=0), axis=0) > 0).sum(axis=0) + 1
        steps = np.diff(values, axis=0)
        up, down = (steps > 0).sum(axis=0), (steps < 0).sum(axis=0)
        self.ordered = (np.abs(up - down) >= 0.8 * (up + down)) & (up + down >= 4)
        at = np.array([self.place[column] for column in core])
        some = at[:: len(at) // 100 + 1, None]
        ratio = self.size[some] / self.size[at]
        alike = (ratio < 10) & (ratio > 0.1) & (self.whole[some] == self.whole[at])
        self._peers = at[alike[alike.sum(axis=1).argmax()]] if alike.any() else at
        self.peers = [columns[index] for index in self._peers]

    @cached_property
    def _ranks(self) -> np.ndarray:
        """Centred ranks of length one, with 0 for missing values."""
        ranks = pd.DataFrame(self.values).rank(pct=True)
        return _unit_length((ranks - ranks.mean()).fillna(0).to_numpy())

    @cached_property
    def _agreement(self) -> np.ndarray:
        """Each column's rank correlation, across genes, with the sum of the other peers."""
        own = self._ranks * np.isin(np.arange(len(self.place)), self._peers)
        others = own.sum(axis=1, keepdims=True) - own
        others[np.isnan(self.values)] = 0
        return (self._ranks * _unit_length(others)).sum(axis=0)

    @cached_property
    def _usual(self) -> dict[str, float]:
        names = ["size", "low", "high", "whole", "fractional", "negative", "zero", "proportion"]
        names += ["levels", "decades", "ordered", "_agreement"]
        held = {name: getattr(self, name) for name in names}
        return {name: float(np.median(each[self._peers] * 1.0)) for name, each in held.items()}

    def signs(self, column: int) -> Signs:
        """How a column differs from the peers."""
        at, usual = self.place[column], self._usual
        rows = int((~np.isnan(self.values[:, at])).sum())
        span = usual["high"] - usual["low"]
        r, usual_r = self._agreement[at], usual["_agreement"]
        is_informative = rows >= ENOUGH_ROWS and usual_r > 0.5
        # Three standard errors of a correlation, so that few rows raise no alarm.
        less_correlated = is_informative and r < min(0.7 * usual_r, usual_r - 3 / np.sqrt(rows))
        larger = self.size[at] > _OTHER_SCALE * usual["size"]
        smaller = self.size[at] < usual["size"] / _OTHER_SCALE
        if rows < ENOUGH_ROWS:  # a decile of so few may be one extreme gene
            theirs, own = np.abs(self.values[:, self._peers]), np.abs(self.values[:, [at]])
            larger = larger and (own > 2 * theirs).sum() > (own < 2 * theirs).sum()
        above = self.low[at] > usual["high"] + span
        below = self.high[at] < usual["low"] - span / 2
        is_flat = self.levels[at] <= 1 + rows // 10 and usual["levels"] > 2 * self.levels[at]
        leaves_unit_range = usual["size"] > 2 or (usual["negative"] > 0.25 and rows >= ENOUGH_ROWS)
        strong = {
            "is far larger": larger or above,
            "has only whole numbers": self.whole[at] and usual["fractional"] == 1 and not is_flat,
            "has fractions": usual["whole"] == 1 and self.fractional[at],
            "lies between 0 and 1": self.proportion[at] and leaves_unit_range,
            "is often negative": self.negative[at] > 0.25 and not usual["negative"],
            "is sorted": self.ordered[at]
            and not usual["ordered"]
            and (less_correlated or not is_informative),
        }
        weak = {
            "is far smaller": (smaller or below) and not strong["lies between 0 and 1"],
            "has few distinct values": is_flat,
            "is never 0": rows >= ENOUGH_ROWS and usual["zero"] > 0.2 and not self.zero[at],
            f"correlates less with them (r = {r:.2f}, not {usual_r:.2f})": less_correlated,
        }
        found = ([sign for sign, shown in signs.items() if shown] for signs in (strong, weak))
        # A sample from another tissue or stage is uncorrelated too, but has a similar spread.
        ratios = self.size[at] / usual["size"], (self.decades[at] + 0.1) / (usual["decades"] + 0.1)
        is_spread_alike = 1 / 3 < ratios[0] < 3 and 2 / 3 < ratios[1] < 1.5
        uncorrelated = less_correlated and r < 0.5 * usual_r and not is_spread_alike
        correlated = is_informative and not less_correlated
        is_deep = larger and correlated and sum(map(bool, strong.values())) == 1
        is_shallow = smaller and is_informative and not uncorrelated and not any(strong.values())
        out_of_range, rescaled = larger and above, is_deep or is_shallow
        return Signs(next(found), next(found), correlated, uncorrelated, out_of_range, rescaled)

    def computed(self, columns: list[int], *, named: bool) -> dict[int, str]:
        """Those `columns` that are a statistic of neighbouring columns of the core, and which.

        Columns that are not `named` like statistics must agree more closely, and in more rows.
        """
        if not 0 < len(columns) <= _MAX_COLUMNS:
            return {}
        core = np.array([self.place[column] for column in self.core])
        targets = np.array([self.place[column] for column in columns], dtype=int)
        values = self.values[~np.isnan(self.values[:, [*core, *targets]]).any(axis=1)]
        spread = values[:, core].std(axis=1)
        rows = [row for row in np.argsort(-spread)[:30] if spread[row] > 0]  # least rounded
        if len(rows) < (3 if named else ENOUGH_ROWS):
            return {}
        values, weights = values[rows], 1 / spread[rows]
        found = {}
        for windows in _runs(values[:, core]):
            scatter = np.abs(windows - windows.mean(axis=2, keepdims=True)).mean(axis=2)
            allowed = (0.05 if named else 0.02) * weights @ scatter
            for name, statistic in (_STATISTICS if named else _SUMS).items():
                made = statistic(windows)
                for run, target in _agreeing(made, values[:, targets], weights, allowed):
                    if targets[target] not in core[run : run + windows.shape[2]]:
                        found[columns[target]] = name
        return found

    def is_smooth(self, column: int) -> bool:
        """Whether the core predicts a column far better than its own members, as it does a mean.

        This finds means of values that were normalised first, or that do not stand side by side.
        """
        core = [self.place[member] for member in self.core if member != column]
        if not 2 <= len(core) < len(self.values) / 2 - 5:
            return False
        given = self._ranks[:, core]
        inverse = np.linalg.inv(given.T @ given + 1e-9 * np.eye(len(core)))
        shared = given.T @ self._ranks[:, self.place[column]]
        return bool(1 - shared @ inverse @ shared < 0.3 * np.median(1 / np.diag(inverse)))

    def unnamed_quantities(self) -> dict[str, list[int]]:
        """Two sets of columns that seem to hold the same samples, raw and normalised."""
        at = [self.place[column] for column in self.core]
        if len(at) % 2 or not 4 <= len(at) <= _MAX_COLUMNS or len(self.values) < ENOUGH_ROWS:
            return {}
        core, whole = np.array(self.core), self.whole[at]
        if 2 * whole.sum() == len(at) and self.fractional[at][~whole].all():
            # Two batches may have been counted by different tools, and neither is then to go.
            ranks = self._ranks[:, at]
            kind = "whole numbers" if _vary_alike(ranks[:, whole], ranks[:, ~whole]) else "integers"
            return {kind: core[whole].tolist(), "fractions": core[~whole].tolist()}
        twins = np.triu(self._ranks[:, at].T @ self._ranks[:, at] > 1 - 1e-5, 1)
        first, second = np.nonzero(twins)
        if sorted([*first, *second]) != list(range(len(at))):
            return {}
        return {"one scale": core[first].tolist(), "another scale": core[second].tolist()}


def _unit_length(columns: np.ndarray) -> np.ndarray:
    return columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-12)


def _vary_alike(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether most columns depart from their set's mean as some column of the other set does."""
    one, other = (_unit_length(x - x.mean(axis=1, keepdims=True)) for x in (one, other))
    return bool(np.median((one.T @ other).max(axis=1)) > 0.4)


def _agreeing(
    made: np.ndarray, given: np.ndarray, weights: np.ndarray, allowed: np.ndarray
) -> Iterator[tuple[int, int]]:
    """Pairs of a `made` and a `given` column that differ by less than the made one is `allowed`."""
    left = allowed[:, None] - weights[0] * np.abs(made[0, :, None] - given[0])
    runs, targets = np.nonzero(left > 0)
    left = left[runs, targets]
    for row in range(1, len(weights)):  # a few rows rule out nearly all pairs
        if not len(left):
            break
        left = left - weights[row] * np.abs(made[row, runs] - given[row, targets])
        runs, targets, left = runs[left > 0], targets[left > 0], left[left > 0]
    return zip(runs.tolist(), targets.tolist(), strict=True)


def _runs(values: np.ndarray) -> Iterator[np.ndarray]:
    """Runs of neighbouring columns, as long as groups of replicates or as nearly all samples."""
    n = values.shape[1]
    for length in range(2, n + 1):
        if length <= 2400 // max(n, 100) or length > n - 6:
            yield sliding_window_view(values, length, axis=1)


def _deciles(values: np.ndarray) -> np.ndarray:
    """Each column's first and ninth, without missing values. An empty column gives NaN."""
    last = np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0)
    rows = np.rint(np.outer([0.1, 0.9], last)).astype(int)
    return np.take_along_axis(np.sort(values, axis=0), rows, axis=0)
