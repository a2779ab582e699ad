"""Errors against a size: a simulation's figures, and a holdout's learning curves."""

import math
import textwrap
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from shrinkcov.errors import joined
from shrinkcov.report.figures import errors
from shrinkcov.report.formats import slug
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import MARKERS, Illustration, estimator_colours

_SIZES = {"p": "Genes, p", "n": "Samples, n"}

Styles = dict[str, dict[str, Any]]


def draw(results: StudyResults) -> Iterator[Illustration]:
    """Errors against p or n if either varies, else their spread; then any eigenvalue curves."""
    size = next((key for key in _SIZES if len(results.options[key]) > 1), None)
    if size is None:
        yield from errors.draw(results)
    else:
        yield from _by_size(results, size)
    if results.options["eigenvalues"]:
        table = results.with_factors(results.detail("eigenvalues"))
        caption = (
            "The largest eigenvalues of each estimated correlation matrix in the first replicate, "
            "beside the true ones (thick grey line)."
        )
        panels = _panels(results, table, ["model", "errors", "n", "p"])
        labels = "Rank", "Square root of the eigenvalue"
        if panels:
            yield Illustration("eigenvalues", caption, _facets(results, panels, _curves, *labels))


def draw_learning_curves(results: StudyResults) -> Iterator[Illustration]:
    """For each group, a panel per metric with its mean against the training size."""
    if not results.is_curve:
        return
    table = results.curve.assign(far=_off_scale(results, results.curve))
    table = table.assign(
        middle=table["mean"], low=table["mean"] - table["se"], high=table["mean"] + table["se"]
    )
    plot = partial(_trend, size="train", sizes=sorted(table["train"].unique()), oracles=[])
    unit = "subjects" if results.options.get("subject") else "samples"
    for number, (group, rows) in enumerate(table.groupby("group", sort=False), 1):
        panels = {
            errors.axis_label(results.metrics[name]): part
            for name, part in rows.groupby("metric", sort=False)
        }
        caption = f"Means and their Monte Carlo errors. All sizes share their test {unit}."
        name = "learning_curve"
        if group != "all":
            name, caption = f"{name}_{number}", f"{group}. {caption}"
        figure = _facets(results, panels, plot, f"Training {unit}", "")
        yield Illustration(name, caption + _left_out(results, rows), figure)


def _off_scale(results: StudyResults, table: pd.DataFrame) -> list[bool]:
    """Per row, whether it scores an inverse that is too poor to draw beside the others."""
    far = cache(partial(errors.off_scale, results))
    return [
        row.metric in results.inverse_metrics and row.estimator in far(row.setting, row.metric)
        for row in table.itertuples()
    ]


def _left_out(results: StudyResults, table: pd.DataFrame) -> str:
    names = table.loc[table["far"] | ~np.isfinite(table["middle"]), "estimator"].unique()
    if not len(names):
        return ""
    who = joined(results.labels[name] for name in names)
    return (
        f" Points of {who} are left out where the fit failed or its inverse is far off the scale."
    )


def _by_size(results: StudyResults, size: str) -> Iterator[Illustration]:
    factors = [key for key in ("model", "errors", "n", "p") if key != size]
    plot = partial(
        _trend, size=size, sizes=sorted(results.options[size]), oracles=results.references
    )
    # In the result tables `n` counts replicates; here it is the factor.
    summary = results.with_factors(results.summary.drop(columns="n"))
    summary = summary.rename(columns={"median": "middle", "q25": "low", "q75": "high"})
    summary["far"] = _off_scale(results, summary)
    for name, metric in results.metrics.items():
        table = summary[summary["metric"] == name]
        caption = f"{metric['label']}: medians, with bars between the quartiles."
        caption += _left_out(results, table)
        if panels := _panels(results, table, factors):
            figure = _facets(results, panels, plot, _SIZES[size], errors.axis_label(metric))
            yield Illustration(f"errors_{slug(name)}", caption, figure)
    timings = results.with_factors(results.timings.drop(columns="n"))
    seconds = timings.groupby(["estimator", size], as_index=False)
    table = seconds.agg(middle=("mean_seconds", "mean")).assign(low=np.nan, high=np.nan, far=False)
    figure = _facets(results, {"": table}, plot, _SIZES[size], "CPU seconds")
    yield Illustration("timings", "The mean time of one fit, over all models.", figure)


def _panels(
    results: StudyResults, table: pd.DataFrame, factors: list[str]
) -> dict[str, pd.DataFrame]:
    """The table's parts by title, which names the model and each other factor that varies."""
    shown = [key for key in factors if key == "model" or len(results.options[key]) > 1]
    forms = {"model": "{}", "errors": "{} errors", "n": "n = {}", "p": "p = {}"}
    return {
        ", ".join(forms[key].format(level) for key, level in zip(shown, levels, strict=True)): part
        for levels, part in table.groupby(shown, sort=False)
    }


def _facets(
    results: StudyResults,
    panels: dict[str, pd.DataFrame],
    plot: Callable[[Axes, pd.DataFrame, Styles], None],
    x_label: str,
    y_label: str,
) -> Figure:
    styles = _styles(results)
    per_model = len(panels) // len(results.options.get("models", panels))
    columns = per_model if 3 <= per_model <= 5 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    height = max(2.5 * rows + 0.4, 0.4 + 0.22 * len(styles), 3.2)
    figure = Figure(figsize=(max(2.8 * columns, 4.5) + 1.8, height))
    for index, (title, part) in enumerate(panels.items()):
        axes = figure.add_subplot(rows, columns, index + 1)
        plot(axes, part, styles)
        axes.set_title(textwrap.fill(title, 30))
        axes.set_xlabel(x_label if index >= len(panels) - columns else "")
        axes.set_ylabel("" if index % columns else y_label)
    handles = [Line2D([], [], markersize=5, **style) for style in styles.values()]
    labels = [textwrap.fill(label, 24) for label in results.labels.values()]
    figure.legend(handles, labels, loc="outside right upper")
    return figure


def _styles(results: StudyResults) -> Styles:
    """Oracles are dashed and open."""
    colours = estimator_colours(results.labels)
    return {
        name: {
            "color": colours[name],
            "marker": MARKERS[index % len(MARKERS)],
            "linestyle": "--" if name in results.references else "-",
            "markerfacecolor": "white" if name in results.references else colours[name],
        }
        for index, name in enumerate(results.labels)
    }


def _trend(
    axes: Axes, part: pd.DataFrame, styles: Styles, size: str, sizes: list[int], oracles: list[str]
) -> None:
    part = part[np.isfinite(part["middle"]) & ~part["far"]].sort_values(size)
    shifts = dict(zip(styles, np.linspace(-0.25, 0.25, len(styles) + 2)[1:-1], strict=True))
    for name, rows in part.groupby("estimator"):
        x = np.searchsorted(sizes, rows[size]) + shifts[name]
        axes.plot(x, rows["middle"], lw=0.9, ms=4, **styles[name])
        axes.vlines(x, rows["low"], rows["high"].replace(np.inf, np.nan), styles[name]["color"])
    axes.set_xticks(range(len(sizes)), [f"{value:,}" for value in sizes])
    axes.set_xlim(-0.4, len(sizes) - 0.6)
    least, most = part["middle"].min(), part["middle"].max()
    # An oracle's error can all but vanish, and would take up a logarithmic axis.
    vanishes = (part.loc[part["estimator"].isin(oracles), "middle"] < most / 50).any()
    if 0 < least < most / 5 and not vanishes:
        _logarithmic(axes, most / least)


def _logarithmic(axes: Axes, span: float) -> None:
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1,) if span > 200 else (1, 2, 5)))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter("{x:g}")


def _curves(axes: Axes, part: pd.DataFrame, styles: Styles) -> None:
    truth = part.drop_duplicates("rank")
    axes.plot(truth["rank"], np.sqrt(truth["true eigenvalue"]), color="0.8", lw=5)
    for name, rows in part.groupby("estimator", sort=False):
        roots = np.sqrt(rows["eigenvalue"].clip(lower=0))
        every = max(len(rows) // 5, 1)
        axes.plot(rows["rank"], roots, lw=0.9, ms=3, markevery=every, **styles[name])
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
