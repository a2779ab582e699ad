"""Whether the samples are sound: their sizes, distances, components, and what explains them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shrinkcov.report.coexpression.results import CoexpressionResults
from shrinkcov.report.colours import INK, NEGATIVE, PALETTE
from shrinkcov.report.figures.coexpression.parts import add_key, name_samples
from shrinkcov.report.figures.network_drawing import key_dots
from shrinkcov.report.fonts import printable
from shrinkcov.report.style import Illustration

_STAGES = {"before": "Before adjusting", "after": "After adjusting"}
_COLOURED_COLUMNS, _EXPLAINED_COLUMNS = 3, 14


def draw_quality(study: CoexpressionResults) -> Iterator[Illustration]:
    """A bar per sample for its library size, missing values and distance from the others."""
    samples, column = study.samples.loc[study.design_order], next(iter(study.factors), None)
    panels = {
        "Library size\n(million reads)": samples["library_size"].astype(float) / 1e6,
        "Missing\nvalues (%)": 100 * samples["missing"],
    }
    panels = {label: values for label, values in panels.items() if (values > 0).any()}
    panels["Distance from\nsimilar samples"] = distances = samples["distance"].astype(float)
    figure = Figure(figsize=(5.6, 1.5 + 1.35 * len(panels)))
    grid = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    places, shades = np.arange(len(samples)), list(study.colouring(column).shades[samples.index])
    for axes, (label, values) in zip(grid, panels.items(), strict=True):
        axes.vlines(places, 0, values.fillna(0), shades, linewidth=min(240 / len(samples), 14))
        axes.set(ylabel=label, xlim=(-0.8, len(samples) - 0.2), ylim=(0, None))
        axes.yaxis.set_major_locator(MaxNLocator(4))
    tops = 1.07 * distances.where(samples["outlier"])
    grid[-1].plot(places, tops, "v", color=NEGATIVE, markersize=5, clip_on=False)
    grid[-1].axhline(1, color=INK, linewidth=0.6, linestyle=":")
    name_samples(grid[-1], samples)
    add_key(figure, study, [column])
    caption = (
        "A bar per sample. A typical sample is at a distance of 1 from those most like it, after "
        "any adjusting. Outliers are marked in red."
    )
    if distances.isna().any():
        caption += " A sample without a bar has no other to be compared with."
    yield Illustration("samples", caption, figure, svg=True)


def draw_components(study: CoexpressionResults) -> Iterator[Illustration]:
    """The first two principal components, coloured by the columns that explain most."""
    stages = dict(list(study["components"].groupby("stage", sort=False)))
    if not stages or "PC2" not in study["components"]:
        return
    colourings = [study.colouring(name) for name in list(study.sheet)[:_COLOURED_COLUMNS] or [None]]
    figure = Figure(figsize=(0.5 + 3.1 * len(colourings), 0.9 + 2.7 * len(stages)))
    grid = figure.subplots(len(stages), len(colourings), squeeze=False)
    for row, (stage, table) in zip(grid, stages.items(), strict=True):
        scores = table.set_index("sample").reindex(study.samples.index)[["PC1", "PC2"]]
        first, second = study.summary["components"][stage][:2]
        for axes, colouring in zip(row, colourings, strict=True):
            axes.scatter(scores["PC1"], scores["PC2"], 24, list(colouring.shades), linewidths=0)
            axes.set(xticks=[], yticks=[], xlabel=f"PC1 ({first:.0%})")
            for turn, (name, *place) in enumerate(
                scores[study.samples["outlier"]][:8].itertuples()
            ):
                offset = (3, -9 if turn % 2 else 3)  # Outliers often come as a close pair.
                axes.annotate(printable(name), place, offset, textcoords="offset points", size=7)
        heading = f"{_STAGES[stage]}\n" if len(stages) > 1 else ""
        row[0].set_ylabel(f"{heading}PC2 ({second:.0%})")
    style = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 2, "fontsize": 7}
    for axes, (title, key, _) in zip(grid[0], colourings, strict=True):
        dots = key_dots((printable(text, 18), colour) for text, colour in key.items())
        axes.legend(handles=dots, title=printable(title, 45), **style)
    caption = "Principal components of the samples, with their shares of the variance."
    yield Illustration("components", caption, figure)


def draw_explained(study: CoexpressionResults) -> Iterator[Illustration]:
    """The share of variance that each column explains, before and after adjusting."""
    table = study["explained"].dropna(subset="share")
    if table.empty:
        return
    gain = (table["share"] - table["chance"]).groupby(table["column"], sort=False).max()
    adjusted = set(table.loc[table["adjusted"], "column"])
    order = gain.sort_values(ascending=False, kind="stable").index
    order = order[(np.arange(len(order)) < _EXPLAINED_COLUMNS) | order.isin(adjusted)]
    stages = dict(list(table.groupby("stage", sort=False)))
    figure = Figure(figsize=(5.4, 1.1 + (0.12 + 0.11 * len(stages)) * len(order)))
    axes, height = figure.subplots(), 0.76 / len(stages)
    handles: dict[str, Any] = {}
    for index, (stage, rows) in enumerate(stages.items()):
        rows = rows.set_index("column").reindex(order)
        y = np.arange(len(order)) + height * (index - (len(stages) - 1) / 2)
        colour = PALETTE[0] if index == len(stages) - 1 else "#B9C6D2"
        bars = axes.barh(y, 100 * rows["share"].fillna(0), height, color=colour)
        handles[_STAGES[stage] if len(stages) > 1 else "Explained"] = bars
        (chance,) = axes.plot(100 * rows["chance"], y, "|", color=INK, markersize=8)
    names = [printable(name, 24) + (" (adjusted)" if name in adjusted else "") for name in order]
    axes.set_yticks(range(len(order)), names)
    axes.set(ylim=(len(order) - 0.5, -0.5), xlabel="Variance of the average gene (%)")
    handles["By chance"] = chance
    figure.legend(
        list(handles.values()), list(handles), loc="outside upper center", ncols=3, fontsize=8
    )
    caption = (
        "What each column of the sample sheet explains. A bar far beyond chance, for a column that "
        "is not your question, is a reason to adjust for it."
    )
    if len(order) < len(gain):
        caption += f" These are {len(order)} of {len(gain)} columns."
    yield Illustration("explained", caption, figure, svg=True)
