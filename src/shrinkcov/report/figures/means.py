"""The curves of the studies of mean estimators (Wang et al., Figures 1 and 2)."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import MARKERS, Illustration, estimator_colours

_USUAL_ORDER = ["sample", "wang", "tong", "james_stein", "berger_bock", "chetelat_wells"]
_EPR_CAPTION = (
    "Mean empirical partial risk (EPR) over the splits, plus and minus two Monte Carlo errors. "
    "Above zero, a method predicts the held-out samples' mean better than the training mean does."
)
_RISK_CAPTION = (
    "Mean loss over the replicates, plus and minus two Monte Carlo errors. The sample mean has "
    "risk 1, and lower is better."
)
_TITLES = {
    "correlation": "{} correlation",
    "means": "{} means",
    "tau": "tau = {:g}",
    "errors": "{} errors",
    "n": "n = {}",
}


def draw_holdout(results: StudyResults) -> Iterator[Illustration]:
    """A panel per group and number of genes, and a closer view if some methods lose by far."""
    summary = results.with_factors(results.summary.drop(columns="n")).dropna(subset="mean")
    views = {"epr": (summary, _EPR_CAPTION)}
    worst = summary.groupby("estimator")["mean"].min()
    close = worst.index[worst >= worst.min() / 10]
    if worst.min() < -0.05 and close.difference(["sample"]).size:
        views["epr_close_up"] = (
            summary[summary["estimator"].isin(close)],
            "The same, without the methods that fall furthest below zero.",
        )
    for name, (table, caption) in views.items():
        groups = table.groupby(["group", "genes"], sort=False)
        panels = [(f"{group}, {genes} genes", rows) for (group, genes), rows in groups]
        if panels:
            yield Illustration(
                name, caption, _curve_panels(results, panels, "n", "Training samples")
            )


def draw_simulation(results: StudyResults) -> Iterator[Illustration]:
    """A panel for each combination of the factors that are not on the horizontal axis."""
    summary = results.with_factors(results.summary.drop(columns="n"))
    x, label = ("rho", "Correlation (rho)") if summary["rho"].any() else ("n", "Samples")
    factors = [name for name in _TITLES if name != x and summary[name].nunique() > 1] or ["means"]
    panels = [
        (", ".join(map(_title, factors, levels)), rows)
        for levels, rows in summary.groupby(factors, sort=False)
    ]
    yield Illustration("risk", _RISK_CAPTION, _curve_panels(results, panels, x, label))


def _title(factor: str, level: object) -> str:
    return _TITLES[factor].format(level).replace("_", "-")


def _curve_panels(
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
