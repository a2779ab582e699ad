"""Curves of a metric's mean along one factor, shared by the studies of mean estimators."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import MARKERS, estimator_colours

_USUAL_ORDER = ["sample", "wang", "tong", "james_stein", "berger_bock", "chetelat_wells"]


def curve_panels(
    results: StudyResults, panels: Sequence[tuple[str, pd.DataFrame]], x: str, x_label: str
) -> Figure:
    """A panel per title and rows of the summary, with each estimator's curve along `x`."""
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    # A method keeps its colour whichever others a study has.
    names = list(dict.fromkeys([*_USUAL_ORDER, *results.labels]))
    colours = estimator_colours(names)
    styles: dict[str, dict[str, Any]] = {
        name: {
            "color": colours[name],
            "marker": MARKERS[names.index(name) % len(MARKERS)],
            "markerfacecolor": "none",
            "markersize": 5,
            "linewidth": 1.2,
            "label": textwrap.fill(label, 24),
        }
        for name, label in results.labels.items()
        if any((table["estimator"] == name).any() for _, table in panels)
    }
    figure = Figure(figsize=(1.8 + 3.4 * columns, max(2.9 * rows, 0.3 * len(styles))))
    (metric,) = results.metrics.values()
    for index, (title, table) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        for name, curve in table.sort_values(x).groupby("estimator", sort=False):
            axes.errorbar(curve[x], curve["mean"], 2 * curve["se"].fillna(0), **styles[name])
        axes.set(title=textwrap.fill(title, 40), xlabel=x_label)
        axes.set_ylabel(textwrap.fill(metric["label"], 34))
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=x == "n"))
    figure.legend(
        handles=[Line2D([], [], **style) for style in styles.values()], loc="outside right upper"
    )
    return figure
