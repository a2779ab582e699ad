"""Plots that suit any repeated study: the spread of each error, and the gaps to the best."""

import math
import textwrap
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shrinkcov.report.formats import slug
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration, estimator_colours

MAX_PANELS = 18
FAR = 12  # typical spreads; a row beyond that is printed, so that it does not flatten the others
FAR_IN_LIKELIHOOD = 4
_WIDTH_IN_QUARTILE_RANGES = 2.44  # of the middle 90% of a normal distribution

Panel = tuple[str, str]  # setting and metric


def draw(results: StudyResults) -> Iterator[Illustration]:
    """Every estimator's values over the replicates, in a panel per setting and metric."""
    cells = dict(list(results.losses.groupby(["setting", "metric"], sort=False)))

    def plot(axes: Axes, panel: Panel) -> None:
        _spreads(axes, cells[panel], results, panel[1])
        axes.set_xlabel(axis_label(results.metrics[panel[1]]))

    caption = (
        "Each estimator over the replicates: the median (dot), the middle half (bar) and the "
        "middle 90% (line). An arrowhead marks one that goes on beyond the axis."
    )
    panels = [(s, m) for s in results.settings for m in results.metrics if (s, m) in cells]
    for suffix, page in _pages(panels):
        yield Illustration(f"errors{suffix}", caption, _grid(results, page, plot))


def draw_differences(results: StudyResults) -> Iterator[Illustration]:
    """The verdict on the headline metric: paired differences, with their intervals."""
    metric, against = next(iter(results.metrics)), results.options.get("against")
    rows = results.comparison[results.comparison["metric"] == metric]
    cells = dict(list(rows.groupby(["setting", "metric"], sort=False)))
    if len(results.labels) < 2:
        return
    other = results.labels[against] if against else "the best"

    def plot(axes: Axes, panel: Panel) -> None:
        _gaps(axes, cells[panel], results, off_scale(results, *panel))
        axes.set_xlabel(textwrap.fill(f"{results.metrics[metric]['label']}: gap to {other}", 40))

    caption = (
        f"How much worse than {other} (star) each estimator is on the same "
        f"{results.replicate_word}, with a 95% interval. A filled dot cannot be told apart from "
        "it; an open one differs clearly."
    )
    for suffix, page in _pages([(s, metric) for s in results.settings if (s, metric) in cells]):
        yield Illustration(f"differences{suffix}", caption, _grid(results, page, plot))


def axis_label(metric: dict[str, str]) -> str:
    """A metric's label, folded to the width of a panel."""
    hint = " (higher is better)" if metric["better"] == "higher" else ""
    return textwrap.fill(metric["label"] + hint, 34)


def _pages(panels: list[Panel]) -> Iterator[tuple[str, list[Panel]]]:
    """One figure if the panels fit, else one or more for each metric."""
    if 0 < len(panels) <= 12:
        yield "", panels
        return
    for metric in dict.fromkeys(metric for _, metric in panels):
        own = [panel for panel in panels if panel[1] == metric]
        for number, start in enumerate(range(0, len(own), MAX_PANELS), 1):
            suffix = f"_{slug(metric)}" + (f"_{number}" if len(own) > MAX_PANELS else "")
            yield suffix, own[start : start + MAX_PANELS]


def _grid(
    results: StudyResults, panels: list[Panel], plot: Callable[[Axes, Panel], None]
) -> Figure:
    labels = [textwrap.fill(label, 30) for label in results.labels.values()]
    lines = max(label.count("\n") for label in labels) + 1
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    width = 0.5 + 0.07 * min(max(map(len, labels)), 30) + max(2.7 * columns, 4)
    figure = Figure(figsize=(width, rows * (1.0 + (0.06 + 0.15 * lines) * len(labels))))
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        plot(axes, panel)
        axes.set_ylim(len(labels) - 0.4, -0.6)
        if index % columns:
            axes.set_yticks([])
        else:
            axes.set_yticks(range(len(labels)), labels)
        axes.hlines(
            range(len(labels)), 0, 1, "0.92", lw=0.6, zorder=0, transform=axes.get_yaxis_transform()
        )
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.ticklabel_format(axis="x", scilimits=(-4, 6), useOffset=False)
        if len(results.settings) > 1:
            axes.set_title(textwrap.fill(panel[0].removeprefix("all, "), 32))
    return figure


def _spreads(axes: Axes, cell: pd.DataFrame, results: StudyResults, metric: str) -> None:
    names, quantiles = list(results.labels), {}
    for name, values in cell.groupby("estimator", sort=False)["value"]:
        infinite = int(np.isinf(values).sum())
        if infinite:
            _remark(axes, names.index(name), f"infinite in {infinite:,} of {len(values):,}")
        else:
            quantiles[name] = np.quantile(values, [0.05, 0.25, 0.5, 0.75, 0.95])
    for name in set(names) - set(cell["estimator"]):
        _remark(axes, names.index(name), "no result")
    if not quantiles:
        axes.set_xticks([])
        return
    table = pd.DataFrame(quantiles, index=["q05", "q25", "median", "q75", "q95"]).T
    low, high = _window(results, cell["setting"].iloc[0], metric)
    near = table["median"].between(low, high)
    for name, median in table.loc[~near, "median"].items():
        _remark(axes, names.index(name), f"off the scale: {median:.3g}")
    table = table[near]
    rows, colours = [names.index(name) for name in table.index], estimator_colours(names)
    shades, shown = [colours[name] for name in table.index], table.clip(low, high)
    axes.hlines(rows, shown["q05"], shown["q95"], shades, lw=1)
    axes.hlines(rows, shown["q25"], shown["q75"], shades, lw=6)
    axes.scatter(table["median"], rows, 16, "white", edgecolors="black", linewidths=0.7, zorder=3)
    for side, edge, marker, cut in (
        ("left", low, "<", table["q05"] < low),
        ("right", high, ">", table["q95"] > high),
    ):
        if cut.any():  # The axis ends there too, so that the cut is not taken for a quantile.
            ends = np.full(cut.sum(), edge), np.array(rows)[cut]
            axes.scatter(*ends, 70, np.array(shades)[cut], marker, clip_on=False, zorder=4)
            axes.set_xlim(**{side: edge})


def _window(results: StudyResults, setting: str, metric: str) -> tuple[float, float]:
    """The range worth drawing: near the better half, or near the best on a metric of the inverse.

    There most estimators may be hopeless, by orders of magnitude.
    """
    table, better = results.summary, results.metrics[metric]["better"]
    table = table[(table["setting"] == setting) & (table["metric"] == metric)]
    table = table[np.isfinite(table["mean"]) & ~table["estimator"].isin(results.references)]
    count, far = (len(table) + 1) // 2, FAR
    if metric in results.inverse_metrics:
        count, far = 1, FAR_IN_LIKELIHOOD if better == "higher" else 1
    good = table.sort_values("median", ascending=better == "lower")[:count]
    size = _WIDTH_IN_QUARTILE_RANGES * (good["q75"] - good["q25"]).max()
    if better == "lower":  # A prediction error of 1, which means no gain, stays in view.
        size = max(size, good["median"].abs().max(), metric in results.inverse_metrics)
    if better == "neither" or not size > 0:
        return -math.inf, math.inf
    middle = good["median"].median()
    return middle - far * size, middle + far * size


def off_scale(results: StudyResults, setting: str, metric: str) -> set[str]:
    """The estimators whose mean would flatten the others in a plot."""
    table = results.summary
    table = table[(table["setting"] == setting) & (table["metric"] == metric)].dropna(subset="mean")
    return set(table.loc[~table["mean"].between(*_window(results, setting, metric)), "estimator"])


def _gaps(axes: Axes, cell: pd.DataFrame, results: StudyResults, far: set[str]) -> None:
    names = list(results.labels)
    colours = estimator_colours(names)
    axes.axvline(0, color="0.4", lw=0.8, zorder=1)
    for name in set(names) - set(cell["estimator"]):
        _remark(axes, names.index(name), "no result")
    for row in cell.itertuples():
        y, colour = names.index(row.estimator), colours[row.estimator]
        if row.estimator == row.against:
            axes.plot(0, y, "*", color=colour, ms=11)
        elif row.verdict == "unranked":
            _remark(axes, y, "not ranked")
        elif not np.isfinite(row.difference):
            _remark(axes, y, f"infinitely {'better' if row.difference < 0 else 'worse'}")
        elif row.estimator in far:
            _remark(axes, y, f"off the scale: {row.difference:.3g}")
        else:
            axes.plot([row.low, row.high], [y, y], color=colour, lw=1.5)
            fill = colour if row.verdict == "tied" else "white"
            marker = "x" if row.verdict == "reference" else "o"
            axes.plot(row.difference, y, marker, color=colour, markerfacecolor=fill, ms=6)


def _remark(axes: Axes, row: int, text: str) -> None:
    style = {"color": "0.35", "fontsize": 8, "va": "center", "ha": "center"}
    axes.text(0.5, row, text, style, transform=axes.get_yaxis_transform())
