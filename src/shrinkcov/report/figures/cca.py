"""Samples on the first two canonical pairs (Chi and Lange, Figure 4), and held-out correlations."""

import textwrap
from collections.abc import Iterator
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shrinkcov.report.colours import MANY_COLOURS
from shrinkcov.report.figures import errors
from shrinkcov.report.figures.panels import add_key, panel_grid
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import MARKERS, Illustration

CAPTION = (
    "Scores on the first two canonical pairs, fitted to all samples, with a row per method "
    "and a column per data set. Similar columns mean that the two data sets share a pattern, but "
    "only the held-out correlations show whether it is more than a fit to noise."
)
_MAX_LEVELS = 16


def draw(results: StudyResults) -> Iterator[Illustration]:
    """The projections, unless every method failed, then the held-out correlations."""
    if len(table := results.table("details/projections", "dataset", "sample", "colour", "marker")):
        yield Illustration("projections", CAPTION, _projections(results, table))
    yield from errors.draw(results)


def _projections(results: StudyResults, table: pd.DataFrame) -> Figure:
    for role in ("colour", "marker"):
        if role not in table or table[role].nunique() > _MAX_LEVELS:
            table[role] = ""
    table = table.fillna({"colour": "", "marker": ""})
    colours = dict(zip(sorted(set(table["colour"])), cycle(MANY_COLOURS)))
    markers = dict(zip(sorted(set(table["marker"])), cycle("o^" + MARKERS[1:3] + MARKERS[4:])))
    panels = table.groupby(["estimator", "dataset"], sort=False)
    figure = panel_grid(len(panels), 4.2, 2.8, columns=2)
    for axes, ((name, dataset), panel) in zip(figure.axes, panels, strict=True):
        _scatter(axes, panel, colours, markers)
        axes.set_title(textwrap.fill(f"{results.labels[name]}: {dataset}", 40))
    keys = [(level, {"c": colours[level], "marker": "s", "ls": ""}) for level in colours if level]
    keys += [
        (level, {"c": "0.3", "marker": markers[level], "ls": ""}) for level in markers if level
    ]
    if keys:
        add_key(figure, keys)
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
