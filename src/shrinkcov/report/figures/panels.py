"""What figures of several panels share: the grid, the key and the range worth drawing."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from shrinkcov.report.results import StudyResults

_WIDTH_IN_QUARTILE_RANGES = 2.44  # of the middle 90% of a normal distribution
# In typical spreads. A loss beyond that is left out, so that it does not flatten the others.
_FAR, _FAR_IN_INVERSE = 12, {"log_likelihood": 4, "prediction_error": 1}


def panel_grid(
    count: int, width: float, height: float, margin: float = 0, columns: int = 0
) -> Figure:
    """A figure with `count` axes of that size in inches, and a `margin` for names or a key."""
    columns = columns or (2 if count == 4 else min(count, 3))
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(margin + width * max(columns, 1.5), height * rows))
    for number in range(1, count + 1):
        figure.add_subplot(rows, columns, number)
    return figure


def add_key(figure: Figure, entries: Sequence[tuple[str, dict[str, Any]]]) -> None:
    """A legend on the right, for labels and their lines' styles. The figure grows to hold it."""
    labels = [textwrap.fill(label, 24) for label, _ in entries]
    handles = [Line2D([], [], **style) for _, style in entries]
    figure.legend(handles, labels, loc="outside right upper")
    lines = sum(label.count("\n") + 1 for label in labels)
    figure.set_figheight(max(figure.get_figheight(), 0.4 + 0.22 * lines))


def axis_label(metric: dict[str, str]) -> str:
    """A metric's label, folded to the width of a panel."""
    hint = " (higher is better)" if metric["better"] == "higher" else ""
    return textwrap.fill(metric["label"] + hint, 34)


def window(results: StudyResults, setting: str, metric: str) -> tuple[float, float]:
    """The range worth drawing: near the better half, or near the best on a metric of the inverse.

    There most estimators may be worse by orders of magnitude.
    """
    table, better = results.summary, results.metrics[metric]["better"]
    table = table[(table["setting"] == setting) & (table["metric"] == metric)]
    table = table[np.isfinite(table["mean"]) & ~table["estimator"].isin(results.references)]
    count, far = (len(table) + 1) // 2, _FAR
    if metric in results.inverse_metrics:
        count, far = 1, _FAR_IN_INVERSE.get(metric, _FAR)
    good = table.sort_values("median", ascending=better == "lower")[:count]
    size = _WIDTH_IN_QUARTILE_RANGES * (good["q75"] - good["q25"]).max()
    if better == "lower":  # A prediction error of 1, which means no gain, stays in view.
        size = max(size, good["median"].abs().max(), metric in results.inverse_metrics)
    if better == "neither" or not size > 0:
        return -math.inf, math.inf
    middle = good["median"].median()
    return middle - far * size, middle + far * size
