"""Samples on the first two canonical pairs (Chi and Lange, Figure 4), and held-out correlations."""

import textwrap
from collections.abc import Iterator
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from shrinkcov.report.figures import errors
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import MARKERS, Illustration, estimator_colours

CAPTION = (
    "Scores on the first two canonical pairs, fitted to all samples, with a row per method "
    "and a column per data set. Similar columns mean that the two data sets share a pattern, but "
    "only the held-out correlations show whether it is more than a fit to noise."
)
_MOST_LEVELS = 16


def draw(results: StudyResults) -> Iterator[Illustration]:
    """The projections, unless every method failed, then the held-out correlations."""
    if (results.folder / "details" / "projections.tsv").exists():
        table = results.detail("projections", text=("dataset", "sample", "colour", "marker"))
        yield Illustration("projections", CAPTION, _projections(results, table))
    yield from errors.draw(results)


def _projections(results: StudyResults, table: pd.DataFrame) -> Figure:
    for role in ("colour", "marker"):
        if role not in table or table[role].nunique() > _MOST_LEVELS:
            table[role] = ""
    table = table.fillna({"colour": "", "marker": ""})
    levels = sorted(set(table["colour"]))
    # Numbered, so that a group called `sample` does not take that estimator's colour.
    palette = estimator_colours(map(str, range(len(levels))))
    colours = dict(zip(levels, palette.values(), strict=True))
    markers = dict(zip(sorted(set(table["marker"])), cycle("o^" + MARKERS[1:3] + MARKERS[4:])))
    rows = table["estimator"].nunique()
    figure = Figure(figsize=(8.4, max(2.8 * rows, 0.22 * (len(colours) + len(markers)))))
    panels = table.groupby(["estimator", "dataset"], sort=False)
    for index, ((name, dataset), panel) in enumerate(panels):
        axes = figure.add_subplot(rows, 2, index + 1)
        _scatter(axes, panel, colours, markers)
        axes.set_title(textwrap.fill(f"{results.labels[name]}: {dataset}", 40))
    keys = [(level, colour, "s") for level, colour in colours.items() if level]
    keys += [(level, "0.3", marker) for level, marker in markers.items() if level]
    if keys:
        handles = [Line2D([], [], color=colour, marker=shape, ls="") for _, colour, shape in keys]
        figure.legend(
            handles, [textwrap.fill(key[0], 24) for key in keys], loc="outside right upper"
        )
    return figure


def _scatter(
    axes: Axes, panel: pd.DataFrame, colours: dict[str, str], markers: dict[str, str]
) -> None:
    single = "second" not in panel or panel["second"].isna().all()
    if single:
        panel = panel.assign(second=range(1, len(panel) + 1))
    for (colour, marker), points in panel.groupby(["colour", "marker"]):
        axes.scatter(points["first"], points["second"], 22, colours[colour], marker=markers[marker])
    axes.set(xlabel="First pair's score", ylabel="Sample" if single else "Second pair's score")
