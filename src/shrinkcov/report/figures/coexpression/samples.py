"""Whether the samples are sound: their sizes, distances, components, and what explains them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from shrinkcov.report.coexpression.results import CoexpressionResults
from shrinkcov.report.colours import GREY, INK, MANY_COLOURS, NEGATIVE, PALETTE
from shrinkcov.report.fonts import printable
from shrinkcov.report.style import Illustration

DIVERGING = "RdBu_r"
NAMED_SAMPLES = 50  # along an axis
_STAGES = {"before": "Before adjusting", "after": "After adjusting"}
_COLOURED_COLUMNS = 3
_EXPLAINED_COLUMNS = 14


def name_samples(axes: Axes, samples: pd.DataFrame) -> None:
    """Name all samples along the x axis, or among many only the outliers. Outliers are red."""
    outlier = samples["outlier"].to_numpy()
    named = np.flatnonzero(outlier | (len(samples) <= NAMED_SAMPLES))
    named = named[np.diff(named, prepend=-len(samples)) >= len(samples) / NAMED_SAMPLES]
    names = [printable(name, 22) for name in samples.index[named]]
    axes.set_xticks(named, names, rotation=90, size=7)
    for label, flagged in zip(axes.get_xticklabels(), outlier[named], strict=True):
        label.set_color(NEGATIVE if flagged else INK)
    if len(samples) > NAMED_SAMPLES:
        axes.set_xlabel(f"{len(samples):,} samples")


def draw_by_sample(study: CoexpressionResults, table: pd.DataFrame, label: str) -> Figure:
    """A heat map of `table`'s columns, standardised and named as they are, under the design."""
    ids, columns = _in_design_order(study), _design_columns(study)
    scores = ((table - table.mean()) / table.std()).loc[ids].to_numpy(dtype=float).T
    n_rows, n_strips = len(scores), len(columns)
    figure = Figure(figsize=(6.8, 1.9 + 0.135 * (max(n_rows, 4) + 2 * n_strips)))
    axes = figure.subplots()
    style: dict[str, Any] = {"aspect": "auto", "interpolation": "none"}
    image = axes.imshow(scores, cmap=DIVERGING, vmin=-3, vmax=3, **style)
    names, handles = [*table.columns], []
    for place, column in enumerate(columns, -n_strips):
        strip = to_rgba_array(list(_shades(study, column)[ids]))[None]
        axes.imshow(strip, extent=(-0.5, len(ids) - 0.5, place, place - 0.85), **style)
        colours = study.colours(column) if column in study.summary["levels"] else {}
        if 0 < len(colours) <= len(MANY_COLOURS):
            handles += [Patch(color=c, label=printable(level, 18)) for level, c in colours.items()]
    names += [printable(column, 24) for column in columns]
    axes.set_yticks([*range(n_rows), *np.arange(-n_strips, 0) - 0.42], names, size=7.5)
    axes.set(ylim=(n_rows - 0.5, -n_strips - 0.85 if columns else -0.5))
    name_samples(axes, study.samples.loc[ids])
    bare(axes)
    figure.colorbar(image, label=label, shrink=min(0.6, 10 / n_rows), ticks=[-3, 0, 3])
    if handles:
        figure.legend(handles=handles, loc="outside upper center", ncols=5, fontsize=7.5)
    return figure


def bare(axes: Axes) -> None:
    """Remove a heat map's frame and tick marks."""
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)


def _design_columns(study: CoexpressionResults) -> list[str]:
    """The group, the traits, then the categories that were adjusted for."""
    adjusted = [
        name
        for name in study.summary["settings"]["adjust"] or []
        if name in study.summary["levels"]
    ]
    columns = dict.fromkeys([study.summary["group_column"], *study.design, *adjusted])
    return [name for name in columns if name in study.sheet][:_COLOURED_COLUMNS]


def _in_design_order(study: CoexpressionResults) -> pd.Index:
    keys = study.sheet[_design_columns(study)]
    levels = (name for name in keys if name in study.summary["levels"])
    keys = keys.astype({name: pd.CategoricalDtype(study.levels(name)) for name in levels})
    return keys.sort_values(list(keys), kind="stable").index


def _shades(study: CoexpressionResults, column: str) -> pd.Series:
    """Each sample's colour. Numbers go from dark to light."""
    values = study.sheet[column].dropna()
    if column in study.summary["levels"]:
        shades = values.map(study.colours(column))
    else:
        shades = pd.Series(map(to_hex, colormaps["viridis"](Normalize()(values))), values.index)
    return shades.reindex(study.sheet.index, fill_value=GREY)


def draw_quality(study: CoexpressionResults) -> Iterator[Illustration]:
    """A bar per sample for its library size, missing values and distance from the others."""
    samples = study.samples.loc[_in_design_order(study)]
    panels = {
        "Library size\n(million reads)": samples["library_size"].astype(float) / 1e6,
        "Missing\nvalues (%)": 100 * samples["missing"],
    }
    panels = {label: values for label, values in panels.items() if (values > 0).any()}
    panels["Distance from\nsimilar samples"] = samples["distance"].astype(float)
    colours, shades = {}, [GREY] * len(samples)
    if study.factors:
        colours = study.colours(study.factors[0])
        shades = list(_shades(study, study.factors[0])[samples.index])
    figure = Figure(figsize=(5.6, 1.5 + 1.35 * len(panels)))
    grid = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    places = np.arange(len(samples))
    for axes, (label, values) in zip(grid, panels.items(), strict=True):
        axes.vlines(places, 0, values.fillna(0), shades, linewidth=min(240 / len(samples), 14))
        axes.set(ylabel=label, xlim=(-0.8, len(samples) - 0.2), ylim=(0, None))
        axes.yaxis.set_major_locator(MaxNLocator(4))
    flagged = samples["outlier"].to_numpy()
    tops = samples["distance"].to_numpy(dtype=float)[flagged]
    grid[-1].plot(places[flagged], 1.07 * tops, "v", color=NEGATIVE, markersize=5, clip_on=False)
    grid[-1].axhline(1, color=INK, linewidth=0.6, linestyle=":")
    name_samples(grid[-1], samples)
    if 1 < len(colours) <= len(MANY_COLOURS):
        handles = [Patch(color=colour) for colour in colours.values()]
        names = [printable(name, 20) for name in colours]
        figure.legend(handles, names, loc="outside upper center", ncols=3, fontsize=8)
    caption = (
        "A bar per sample. A typical sample is at a distance of 1 from those most like it, after "
        "any adjusting. Outliers are marked in red."
    )
    yield Illustration("samples", caption, figure, svg=True)


def draw_components(study: CoexpressionResults) -> Iterator[Illustration]:
    """The first two principal components, coloured by the columns that explain most."""
    stages = dict(list(study["components"].groupby("stage", sort=False)))
    if not stages or "PC2" not in study["components"]:
        return
    columns = list(study.sheet)[:_COLOURED_COLUMNS] or [None]
    figure = Figure(figsize=(0.5 + 3.1 * len(columns), 0.9 + 2.7 * len(stages)))
    grid = figure.subplots(len(stages), len(columns), squeeze=False)
    outliers = study.samples.index[study.samples["outlier"]]
    for row, (stage, table) in zip(grid, stages.items(), strict=True):
        scores = table.set_index("sample").reindex(study.samples.index)
        first, second = study.summary["components"][stage][:2]
        for axes, column in zip(row, columns, strict=True):
            _scatter(study, axes, scores, column, with_key=row[0] is grid[0, 0])
            for name in outliers[:8]:
                place = scores.at[name, "PC1"], scores.at[name, "PC2"]
                axes.annotate(printable(name), place, (3, 3), textcoords="offset points", size=7)
            axes.set(xticks=[], yticks=[], xlabel=f"PC1 ({first:.0%})")
            heading = f"{_STAGES[stage]}\n" * (len(stages) > 1 and axes is row[0])
            axes.set_ylabel(f"{heading}PC2 ({second:.0%})")
    caption = "Principal components of the samples, with their shares of the variance."
    yield Illustration("components", caption, figure)


def _scatter(
    study: CoexpressionResults, axes: Axes, scores: pd.DataFrame, column: str | None, with_key: bool
) -> None:
    x, y = scores["PC1"], scores["PC2"]
    axes.scatter(x, y, 22, PALETTE[0] if column is None else GREY, linewidths=0)
    if column is None:
        return
    name, values = printable(column), study.sheet[column]
    if pd.api.types.is_numeric_dtype(values):
        shaded = axes.scatter(x, y, 24, values, cmap="viridis", linewidths=0)
        if with_key:
            bar = axes.inset_axes((0.1, 1.05, 0.8, 0.04))
            axes.figure.colorbar(
                shaded, bar, location="top", label=name, ticks=MaxNLocator(3), format="%.3g"
            )
        return
    colours = study.colours(column)
    dots = [
        axes.scatter(x[values == level], y[values == level], 24, colour, linewidths=0)
        for level, colour in colours.items()
    ]
    if with_key and len(colours) > len(MANY_COLOURS):
        axes.set_title(f"{name} ({len(colours)} levels)", size=9)
    elif with_key:
        names = [printable(level, 18) for level in colours]
        style: dict[str, Any] = {
            "fontsize": 7,
            "handletextpad": 0,
            "columnspacing": 0.6,
            "title": name,
        }
        axes.legend(dots, names, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, **style)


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
    names = [printable(name, 24) + " (adjusted)" * (name in adjusted) for name in order]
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
