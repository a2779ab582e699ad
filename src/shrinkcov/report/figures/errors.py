"""Plots that suit any repeated study: the spread of each error, and the gaps to the best."""

import textwrap
from collections.abc import Callable, Iterator
from itertools import chain, product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shrinkcov.report.figures.panels import axis_label, panel_grid, window
from shrinkcov.report.formats import slug
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration, estimator_colours

_PANELS_OF_ALL_METRICS, _PANELS_OF_ONE = 12, 18  # at most, in one figure

Limits = tuple[float, float]
Plot = Callable[[Axes, pd.DataFrame, StudyResults, Limits], None]


def draw(results: StudyResults) -> Iterator[Illustration]:
    """Every estimator's values over the replicates, in a panel per setting and metric."""
    caption = (
        f"Each estimator over the {results.replicate_word}: the median (dot), the middle half "
        "(bar) and the middle 90% (line). An arrowhead marks one that goes on beyond the axis."
    )
    for suffix, figure in _figures(results, results.losses, _spreads):
        yield Illustration(f"errors{suffix}", caption, figure)


def draw_differences(results: StudyResults) -> Iterator[Illustration]:
    """The verdict on the headline metric: paired differences, with their intervals."""
    if len(results.labels) < 2:
        return
    caption = (
        f"How much worse than {results.against or 'the best'} (star) each estimator is on the same "
        f"{results.replicate_word}, with a 95% interval. A filled dot cannot be told apart from "
        "it; an open one differs clearly."
    )
    rows = results.comparison(results.headline).merge(results.summary.drop(columns="n"))
    for suffix, figure in _figures(results, rows, _gaps):
        yield Illustration(f"differences{suffix}", caption, figure)


def _figures(results: StudyResults, rows: pd.DataFrame, plot: Plot) -> Iterator[tuple[str, Figure]]:
    """One figure if the panels fit, else one or more for each metric, with their names' ends."""
    cells = dict(list(rows.groupby(["setting", "metric"], sort=False)))
    panels = [panel for panel in product(results.settings, results.metrics) if panel in cells]
    by_metric = {name: [p for p in panels if p[1] == name] for name in results.metrics}
    if len(panels) <= _PANELS_OF_ALL_METRICS:
        # Each line of panels then has one setting, or one metric.
        few = len(results.settings) <= len(results.metrics)
        pages = {"": panels if few else list(chain(*by_metric.values()))}
    else:
        pages = {}
        for metric, own in by_metric.items():
            for number, start in enumerate(range(0, len(own), _PANELS_OF_ONE), 1):
                suffix = f"_{slug(metric)}" + (f"_{number}" if len(own) > _PANELS_OF_ONE else "")
                pages[suffix] = own[start : start + _PANELS_OF_ONE]
    for suffix, page in pages.items():
        if page:
            yield suffix, _figure(results, [cells[panel] for panel in page], plot)


def _figure(results: StudyResults, cells: list[pd.DataFrame], plot: Plot) -> Figure:
    """A panel per cell, with a row per estimator. `plot` finds each one's `row` and `colour`."""
    labels = [textwrap.fill(label, 30) for label in results.labels.values()]
    lines = max(label.count("\n") for label in labels) + 1
    margin = 0.5 + 0.07 * min(max(map(len, labels)), 30)
    figure = panel_grid(len(cells), 2.7, 1.0 + (0.06 + 0.15 * lines) * len(labels), margin)
    rows = {name: row for row, name in enumerate(results.labels)}
    colours = estimator_colours(results.labels)
    for axes, cell in zip(figure.axes, cells, strict=True):
        names, (setting, metric) = cell["estimator"], cell[["setting", "metric"]].iloc[0]
        cell = cell.assign(row=names.map(rows), colour=names.map(colours))
        plot(axes, cell, results, window(results, setting, metric))
        for name in rows.keys() - set(names):
            _remark(axes, rows[name], "no result")
        axes.set(ylim=(len(labels) - 0.4, -0.6), yticks=[])
        if axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            axes.set_yticks(range(len(labels)), labels)
        across = axes.get_yaxis_transform()
        axes.hlines(range(len(labels)), 0, 1, "0.92", lw=0.6, zorder=0, transform=across)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.ticklabel_format(axis="x", scilimits=(-4, 6), useOffset=False)
        if len(results.settings) > 1:
            axes.set_title(textwrap.fill(setting.removeprefix("all, "), 32))
    return figure


def _spreads(axes: Axes, cell: pd.DataFrame, results: StudyResults, limits: Limits) -> None:
    axes.set_xlabel(axis_label(results.metrics[cell["metric"].iloc[0]]))
    shown = []
    for (row, colour), values in cell.groupby(["row", "colour"])["value"]:
        if infinite := np.isinf(values).sum():
            _remark(axes, row, f"infinite in {infinite:,} of {len(values):,}")
        elif not limits[0] <= values.median() <= limits[1]:
            _remark(axes, row, f"off the scale: {values.median():.3g}")
        else:
            shown.append((row, colour, *values.quantile([0.05, 0.25, 0.5, 0.75, 0.95])))
    if not shown:
        return
    rows, colours, *quantiles = zip(*shown, strict=True)
    q05, q25, median, q75, q95 = np.clip(quantiles, *limits)
    axes.hlines(rows, q05, q95, colours, lw=1)
    axes.hlines(rows, q25, q75, colours, lw=6)
    axes.scatter(median, rows, 16, "white", edgecolors="black", linewidths=0.7, zorder=3)
    # The axis ends where a bar is cut, so that the cut is not taken for a quantile.
    left, right = (edge if edge in (*q05, *q95) else None for edge in limits)
    axes.set_xlim(left, right)
    for ends, edge, marker in zip((q05, q95), limits, "<>", strict=True):
        arrows = np.where(ends == edge, edge, np.nan)
        axes.scatter(arrows, rows, 70, colours, marker=marker, clip_on=False, zorder=4)


def _gaps(axes: Axes, cell: pd.DataFrame, results: StudyResults, limits: Limits) -> None:
    label, other = results.metrics[results.headline]["label"], results.against or "the best"
    axes.set_xlabel(textwrap.fill(f"{label}: gap to {other}", 40))
    axes.axvline(0, color="0.4", lw=0.8, zorder=1)
    for gap in cell.itertuples():
        if gap.estimator == gap.against:
            axes.plot(0, gap.row, "*", color=gap.colour, ms=11)
        elif gap.verdict == "unranked":
            _remark(axes, gap.row, "not ranked")
        elif not np.isfinite(gap.difference):
            _remark(axes, gap.row, f"infinitely {'better' if gap.difference < 0 else 'worse'}")
        elif not limits[0] <= gap.mean <= limits[1]:
            _remark(axes, gap.row, f"off the scale: {gap.difference:.3g}")
        else:
            axes.plot([gap.low, gap.high], [gap.row, gap.row], color=gap.colour, lw=1.5)
            fill = gap.colour if gap.verdict == "tied" else "white"
            marker = "x" if gap.verdict == "reference" else "o"
            axes.plot(gap.difference, gap.row, marker, color=gap.colour, mfc=fill, ms=6)


def _remark(axes: Axes, row: int, text: str) -> None:
    style = {"color": "0.35", "fontsize": 8, "va": "center", "ha": "center"}
    axes.text(0.5, row, text, style, transform=axes.get_yaxis_transform())
