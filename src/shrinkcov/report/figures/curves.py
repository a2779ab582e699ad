"""A curve per estimator: simulations, learning curves, and the studies of means."""

import textwrap
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from shrinkcov.errors import joined
from shrinkcov.report.figures import errors
from shrinkcov.report.figures.panels import add_key, axis_label, panel_grid, window
from shrinkcov.report.formats import slug
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import MARKERS, Illustration, estimator_colours

_SIZES = {"p": "Genes, p", "n": "Samples, n"}
# How a panel's title names each factor. Those in `_ALWAYS` are named even if they do not vary.
_TITLES = {
    **{"model": "{}", "group": "{}", "genes": "{} genes", "correlation": "{} correlation"},
    **{"means": "{} means", "tau": "tau = {:g}", "errors": "{} errors"},
    **{"n": "n = {}", "p": "p = {}"},
}
_ALWAYS = ("model", "group", "genes", "means")
# These keep their colours and markers, whichever others a study has.
_MEAN_METHODS = ["sample", "wang", "tong", "james_stein", "berger_bock", "chetelat_wells"]

Panels = dict[str, pd.DataFrame]  # by title
Styles = dict[str, dict[str, Any]]  # by estimator
Plot = Callable[[Axes, pd.DataFrame, Styles], None]


def draw_simulation(results: StudyResults) -> Iterator[Illustration]:
    """Errors against p or n if either varies, else their spread; then any eigenvalue curves."""
    size = next((key for key in _SIZES if len(results.options[key]) > 1), None)
    yield from _by_size(results, size) if size else errors.draw(results)
    if panels := _panels(results.with_factors(results.table("details/eigenvalues"))):
        caption = (
            "The largest eigenvalues of each estimated correlation matrix in the first replicate, "
            "beside the true ones (thick grey line)."
        )
        figure = _figure(results, panels, _eigenvalues, "Rank", "Square root of the eigenvalue")
        yield Illustration("eigenvalues", caption, figure)


def draw_learning_curves(results: StudyResults) -> Iterator[Illustration]:
    """For each group, a panel per metric with its mean against the training size."""
    if not results.is_curve:
        return
    table = results.table("curve").rename(columns={"mean": "middle"})
    table = table.assign(low=table["middle"] - table["se"], high=table["middle"] + table["se"])
    plot = partial(_trend, sizes=table["train"], oracles=[])
    for number, (group, rows) in enumerate(table.groupby("group", sort=False), 1):
        rows, left_out = _on_scale(results, rows)
        parts = rows.groupby("metric", sort=False)
        panels = {axis_label(results.metrics[name]): part for name, part in parts}
        name, word = "learning_curve", results.sample_word
        caption = f"Means and their Monte Carlo errors. All sizes share their test {word}."
        if group != "all":
            name, caption = f"{name}_{number}", f"{group}. {caption}"
        figure = _figure(results, panels, plot, f"Training {word}", "")
        yield Illustration(name, caption + left_out, figure)


def draw_mean_holdout(results: StudyResults) -> Iterator[Illustration]:
    """Wang et al.'s Figure 2, and a closer view if some methods lose by far."""
    summary = results.with_factors(results.summary).dropna(subset="mean")
    caption = (
        "Mean empirical partial risk (EPR) over the splits, plus and minus two Monte Carlo errors. "
        "Above zero, a method predicts the held-out samples' mean better than the training mean."
    )
    if len(summary):
        yield Illustration("epr", caption, _means(results, summary, "n", "Training samples"))
    worst = summary.groupby("estimator")["mean"].min()
    close = worst.index[worst >= worst.min() / 10]
    if worst.min() < -0.05 and close.difference(["sample"]).size:
        caption = "The same, without the methods that fall furthest below zero."
        figure = _means(results, summary[summary["estimator"].isin(close)], "n", "Training samples")
        yield Illustration("epr_close_up", caption, figure)


def draw_mean_simulation(results: StudyResults) -> Iterator[Illustration]:
    """Wang et al.'s Figure 1: the risk against the correlation, or against the sample size."""
    summary = results.with_factors(results.summary)
    x, label = ("rho", "Correlation (rho)") if summary["rho"].any() else ("n", "Samples")
    caption = (
        "Mean loss over the replicates, plus and minus two Monte Carlo errors. The sample mean has "
        "risk 1, and lower is better."
    )
    yield Illustration("risk", caption, _means(results, summary, x, label))


def _by_size(results: StudyResults, size: str) -> Iterator[Illustration]:
    summary = results.with_factors(results.summary)
    summary = summary.rename(columns={"median": "middle", "q25": "low", "q75": "high"})
    plot = partial(_trend, sizes=summary[size], oracles=results.references)
    for name, metric in results.metrics.items():
        table, left_out = _on_scale(results, summary[summary["metric"] == name])
        caption = f"{metric['label']}: medians, with bars between the quartiles.{left_out}"
        if panels := _panels(table, size):
            figure = _figure(results, panels, plot, _SIZES[size], axis_label(metric))
            yield Illustration(f"errors_{slug(name)}", caption, figure)
    seconds = results.with_factors(results.table("timings")).groupby(["estimator", size])
    table = seconds.agg(middle=("mean_seconds", "mean")).assign(low=np.nan, high=np.nan)
    figure = _figure(results, {"": table.reset_index()}, plot, _SIZES[size], "CPU seconds")
    yield Illustration("timings", "The mean time of one fit, over all models.", figure)


def _on_scale(results: StudyResults, table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The table with gaps for what cannot be drawn beside the rest, and a sentence on these."""
    limits = cache(partial(window, results))
    far = [
        metric in results.inverse_metrics and value != np.clip(value, *limits(setting, metric))
        for setting, metric, value in table[["setting", "metric", "middle"]].to_numpy()
    ]
    table = table.assign(middle=table["middle"].mask(np.isinf(table["middle"]) | np.array(far)))
    names = [results.labels[name] for name in table["estimator"][table["middle"].isna()].unique()]
    reason = "are left out where the fit failed or its inverse is far off the scale"
    return table, f" Points of {joined(names)} {reason}." if names else ""


def _panels(table: pd.DataFrame, x: str = "") -> Panels:
    """A part for each combination of the factors that are not on the horizontal axis."""
    factors = [key for key in _TITLES if key in table and key != x]
    shown = [key for key in factors if key in _ALWAYS or table[key].nunique() > 1]
    title = ", ".join(_TITLES[key] for key in shown)
    return {title.format(*levels): part for levels, part in table.groupby(shown, sort=False)}


def _figure(results: StudyResults, panels: Panels, plot: Plot, x: str, y: str) -> Figure:
    """The panels with their axes' labels `x` and `y`, and a key. Oracles are dashed and open."""
    usual = _MEAN_METHODS if results.options["kind"].startswith("mean_") else []
    colours = estimator_colours(dict.fromkeys([*usual, *results.labels]))
    styles: Styles = {}
    for marker, (name, colour) in zip(cycle(MARKERS), colours.items()):
        look = {"ls": "--", "mfc": "white"} if name in results.references else {}
        styles[name] = {"color": colour, "marker": marker, "lw": 0.9, "ms": 4, **look}
    per_model = len(panels) // len(results.options.get("models", panels))
    figure = panel_grid(len(panels), 3, 2.9, 1.8, columns=per_model if 3 <= per_model <= 5 else 0)
    for axes, (title, part) in zip(figure.axes, panels.items(), strict=True):
        plot(axes, part, styles)
        first = axes.get_subplotspec().is_first_col()  # type: ignore[union-attr]
        axes.set(title=textwrap.fill(title, 32), xlabel=x, ylabel=y if first else "")
    drawn = {name for part in panels.values() for name in part["estimator"]}
    add_key(
        figure, [(text, styles[name]) for name, text in results.labels.items() if name in drawn]
    )
    return figure


def _trend(
    axes: Axes, part: pd.DataFrame, styles: Styles, sizes: pd.Series, oracles: list[str]
) -> None:
    """Each estimator's `middle`, `low` and `high`. `sizes` is the column of all panels' x."""
    size, ticks = str(sizes.name), sorted(set(sizes))
    part = part.dropna(subset="middle").sort_values(size)
    shifts = dict(zip(styles, np.linspace(-0.25, 0.25, len(styles) + 2)[1:-1], strict=True))
    for name, rows in part.groupby("estimator"):
        x = np.searchsorted(ticks, rows[size]) + shifts[name]
        axes.plot(x, rows["middle"], **styles[name])
        axes.vlines(x, rows["low"], rows["high"].replace(np.inf, np.nan), styles[name]["color"])
    axes.set_xticks(range(len(ticks)), [f"{value:,}" for value in ticks])
    axes.set_xlim(-0.4, len(ticks) - 0.6)
    least, most = part["middle"].min(), part["middle"].max()
    # An oracle's error can be close to zero, and would take up a logarithmic axis.
    vanishes = (part.loc[part["estimator"].isin(oracles), "middle"] < most / 50).any()
    if 0 < least < most / 5 and not vanishes:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1,) if most > 200 * least else (1, 2, 5)))
        axes.yaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter("{x:g}")


def _eigenvalues(axes: Axes, part: pd.DataFrame, styles: Styles) -> None:
    truth = part.drop_duplicates("rank")
    axes.plot(truth["rank"], np.sqrt(truth["true eigenvalue"]), color="0.8", lw=5)
    for name, rows in part.groupby("estimator", sort=False):
        roots = np.sqrt(rows["eigenvalue"].clip(lower=0))
        axes.plot(rows["rank"], roots, markevery=max(len(rows) // 5, 1), **styles[name])
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))


def _means(results: StudyResults, summary: pd.DataFrame, x: str, label: str) -> Figure:
    def plot(axes: Axes, part: pd.DataFrame, styles: Styles) -> None:
        for name, curve in part.sort_values(x).groupby("estimator", sort=False):
            bars = 2 * curve["se"].fillna(0)
            axes.errorbar(curve[x], curve["mean"], bars, mfc="none", **styles[name])
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=x == "n"))

    metric = axis_label(results.metrics[results.headline])
    return _figure(results, _panels(summary, x), plot, label, metric)
