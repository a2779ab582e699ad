"""The spread of sample eigenvalues and NECM's shrinkage curves (Chi and Lange, Figures 1 and 2)."""

from collections.abc import Iterator

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from shrinkcov.report.figures.panels import panel_grid
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration


def draw(results: StudyResults) -> Iterator[Illustration]:
    """Box plots of the sorted eigenvalues, then the curves."""
    yield Illustration(
        "sample_eigenvalues",
        f"The sorted eigenvalues of the sample covariance over {results.options['trials']} "
        "simulated data sets. Every true eigenvalue is 1 (dashed).",
        _boxes(results.table("details/eigenvalues")),
    )
    yield Illustration(
        "shrinkage_curves",
        f"NECM's eigenvalue against the sample's, at alpha = {results.options['alpha']:g}. "
        "A stronger penalty pulls harder, and hardest on large eigenvalues. Dashed: no shrinkage.",
        _curves(results.table("details/curves")),
    )


def _boxes(table: pd.DataFrame) -> Figure:
    panels = table.groupby("n", sort=False)
    figure = panel_grid(len(panels), 3, 2.5)
    for axes, (n, panel) in zip(figure.axes, panels, strict=True):
        axes.axhline(1, color="0.5", linestyle="--", linewidth=0.8)
        axes.boxplot(
            panel.pivot(index="trial", columns="rank", values="eigenvalue").to_numpy(),
            medianprops={"color": "#D55E00"},
            flierprops={"markersize": 2},
        )
        axes.xaxis.set(major_locator=MaxNLocator(integer=True), major_formatter=ScalarFormatter())
        axes.set(title=f"n = {n}", xlabel="Rank", ylabel="Sample eigenvalue")
        axes.set_ylim(np.array([-0.03, 1.03]) * table["eigenvalue"].max())
    return figure


def _curves(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(5.6, 4))
    axes = figure.add_subplot()
    axes.axline((0, 0), slope=1, color="0.5", linestyle="--", linewidth=0.8)
    curves = table.groupby("penalty_per_sample")
    colours = mpl.colormaps["viridis"](np.linspace(0.85, 0, len(curves)))
    for colour, (ratio, curve) in zip(colours, curves, strict=True):
        axes.plot(curve["sample"], curve["shrunk"], color=colour, label=f"{ratio:g}")
    axes.set(xlabel="Sample eigenvalue", ylabel="NECM eigenvalue")
    figure.legend(title="lambda / n", loc="outside right upper")
    return figure
