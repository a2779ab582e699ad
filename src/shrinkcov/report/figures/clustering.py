"""One simulated data set with each method's clusters (Chi and Lange, Figure 5)."""

import textwrap
from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse

from shrinkcov.report.figures import errors
from shrinkcov.report.figures.panels import panel_grid
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import MARKERS, Illustration, estimator_colours

CAPTION = (
    "One simulated data set, not the paper's own. A point's shape is its true cluster, and its "
    "colour the cluster that the method found. Ellipses reach two fitted standard deviations."
)


def draw(results: StudyResults) -> Iterator[Illustration]:
    """The example, then agreement with the truth over all replicates."""
    points, clusters = (results.table(f"details/example_{part}") for part in ("points", "clusters"))
    colours = list(estimator_colours(map(str, range(len(results.options["sizes"])))).values())
    figure = panel_grid(len(results.labels), 3.8, 3.9)
    for axes, (name, label) in zip(figure.axes, results.labels.items(), strict=True):
        own = (table[table["estimator"] == name] for table in (points, clusters))
        _panel(axes, colours, *own)
        axes.set(title=textwrap.fill(label, 40), xlabel="First feature", ylabel="Second feature")
    yield Illustration("clusters", CAPTION, figure)
    yield from errors.draw(results)


def _panel(axes: Axes, colours: list[str], points: pd.DataFrame, clusters: pd.DataFrame) -> None:
    for (truth, found), group in points.groupby(["truth", "cluster"]):
        marker = MARKERS[(truth - 1) % len(MARKERS)]
        axes.scatter(group["x"], group["y"], 16, colours[found - 1], marker=marker)
    for row in clusters.to_dict("records"):
        size = 4 * row["major sd"], 4 * row["minor sd"]
        ellipse = Ellipse((row["x"], row["y"]), *size, angle=row["degrees"], fill=False, lw=0.8)
        ellipse.set_edgecolor(colours[row["cluster"] - 1])
        axes.add_artist(ellipse)  # not add_patch: every panel keeps the points' own limits
    axes.margins(0.1)
    axes.set_aspect("equal")
