"""Figures of a study of kind `missing_values`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import LogLocator, NullLocator

from shrinkcov.report.figures.panels import panel_grid
from shrinkcov.report.fonts import shortened
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration, estimator_colours

_MAX_NAMES = 60
_LONGEST_NAME = 42


def draw(results: StudyResults) -> Iterator[Illustration]:
    """The four panels of the main fit, then the other priors and the imputations."""
    pairs = results.table("details/pairs", "first", "second")
    names = list(results.table("details/variables", "variable")["variable"])
    methods = results.table("details/methods", "method").set_index("method")
    shrunk = [label for label in methods.index if label.startswith("CorShrink")]
    imputed = [label for label in methods.index if label.startswith(("softImpute", "FLASH"))]

    figure = Figure(figsize=(11, 8.2))
    grid = figure.add_gridspec(2, height_ratios=[4, 3])
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    left, right = top.subplots(1, 2)
    _heat_map(left, pairs["sample"], len(names), "(a) Pairwise sample correlations")
    image = _heat_map(right, pairs["estimate"], len(names), f"(b) {shrunk[0]}")
    if len(names) <= _MAX_NAMES:
        short = [shortened(name, _LONGEST_NAME) for name in names]
        left.set_yticks(range(len(names)), short, fontsize=min(9, 260 / len(names)))
        left.tick_params(length=0)
    for axes in (left, right):
        axes.set_aspect("auto")  # With a fixed aspect, the layout cuts off long names.
    top.colorbar(image, ax=right, label="Correlation", shrink=0.6)
    left, right = bottom.subplots(1, 2)
    _prior(left, results.table("details/prior"), methods.loc[shrunk[0]])
    _against_sample(right, pairs, "estimate", key=True)
    right.set(title="(d) Shrinkage by number of shared samples", ylabel="CorShrink estimate")
    yield Illustration(
        "shrinkage",
        "Correlations (a) on the samples that each pair shares, grey where undefined, and (b) "
        "after CorShrink. (c) The prior learnt from all pairs. (d) Pairs that share few samples "
        "move most.",
        figure,
    )
    if len(shrunk) > 1:
        caption = "CorShrink under each family of priors. Variables keep their order throughout."
        yield Illustration("priors", caption, _gallery(pairs, shrunk, len(names)))
    if imputed:
        yield Illustration(
            "imputation",
            "Correlations after filling the gaps from a low-rank fit, beside CorShrink. Below, "
            "each against the observed correlations: dark points, which rest on many samples, "
            "should lie near the diagonal.",
            _contrast(pairs, [shrunk[0], *imputed], len(names)),
        )


def _heat_map(axes: Axes, values: pd.Series, size: int, title: str) -> AxesImage:
    matrix = np.eye(size)
    rows, columns = np.triu_indices(size, 1)
    matrix[rows, columns] = matrix[columns, rows] = values
    colours = colormaps["RdBu_r"].with_extremes(bad="#BBBBBB")
    axes.set(title=title, xticks=[], yticks=[], xlabel=f"{size} variables")
    axes.spines[:].set_visible(False)
    return axes.imshow(matrix, cmap=colours, vmin=-1, vmax=1, interpolation="nearest")


def _prior(axes: Axes, curve: pd.DataFrame, fit: pd.Series) -> None:
    colour = estimator_colours(["corshrink"])["corshrink"]
    twin = axes.twinx()
    twin.fill_between(curve["z"], curve["density"], step="pre", color=colour, alpha=0.3, lw=0)
    twin.set_ylabel("Density apart from the point mass (shaded)")
    twin.set_ylim(bottom=0)
    twin.spines["right"].set_visible(True)
    axes.step(curve["z"], curve["cumulative"], where="post", color="black", lw=1.2)
    axes.set(
        title=f"(c) Prior, with mass {fit['null weight']:.2f} at correlation {fit['mode']:.2g}",
        xlabel="Fisher's z of the true correlation",
        ylabel="Cumulative probability (line)",
        ylim=(0, 1.02),
    )


def _against_sample(axes: Axes, pairs: pd.DataFrame, column: str, *, key: bool) -> None:
    shown = pairs.dropna(subset="sample").sort_values("shared", kind="stable")
    axes.axline((0, 0), slope=1, color="#777777", lw=0.8)
    points = axes.scatter(
        shown["sample"],
        shown[column],
        c=shown["shared"],
        s=7,
        lw=0,
        cmap="viridis_r",
        norm=LogNorm(2, max(pairs["shared"].max(), 5)),
        rasterized=True,
    )
    axes.set(xlim=(-1.03, 1.03), ylim=(-1.03, 1.03), xlabel="Pairwise sample correlation")
    if key:
        bar = axes.figure.colorbar(points, ax=axes, ticks=LogLocator(subs=(1, 2, 5)), format="%g")
        bar.set_label("Shared samples")
        bar.ax.yaxis.set_minor_locator(NullLocator())


def _gallery(pairs: pd.DataFrame, labels: list[str], size: int) -> Figure:
    figure = panel_grid(len(labels), 3.3, 3.6, margin=0.8)
    for axes, label in zip(figure.axes, labels, strict=True):
        image = _heat_map(axes, pairs[label], size, label)
    figure.colorbar(image, ax=figure.axes, label="Correlation", shrink=0.6)
    return figure


def _contrast(pairs: pd.DataFrame, labels: list[str], size: int) -> Figure:
    figure = Figure(figsize=(3.3 * len(labels) + 1, 6.6))
    top, bottom = figure.subplots(2, len(labels))
    for label, above, below in zip(labels, top, bottom, strict=True):
        image = _heat_map(above, pairs[label], size, label)
        _against_sample(below, pairs, label, key=label == labels[-1])
    bottom[0].set_ylabel("Estimate")
    figure.colorbar(image, ax=top[-1], label="Correlation")
    return figure
