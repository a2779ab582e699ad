"""What a co-expression study's figures share: heat maps, names and the samples' key."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from shrinkcov.report.coexpression.results import CoexpressionResults, NetworkResults
from shrinkcov.report.colours import INK, NEGATIVE
from shrinkcov.report.figures.network_drawing import key_dots
from shrinkcov.report.fonts import printable, shortened

_NAMED_SAMPLES = 50  # along an axis


def heat_map(figure: Figure, values: np.ndarray, limit: float, label: str) -> Axes:
    """Axes without a frame that show `values` from blue to red, up to `limit` either way."""
    axes = figure.subplots()
    image = axes.imshow(values, "RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
    figure.colorbar(image, label=label, shrink=0.5, ticks=[-limit, 0, limit])
    axes.spines[:].set_visible(False)
    axes.tick_params(left=False, bottom=False)
    return axes


def heat_map_by_sample(
    study: CoexpressionResults, table: pd.DataFrame, names: list[str], label: str
) -> Figure:
    """A row for each of `table`'s columns, standardised, under strips that show the design."""
    ids, columns = study.design_order, study.design_columns
    scores = ((table - table.mean()) / table.std()).loc[ids].to_numpy(dtype=float).T
    figure = Figure(figsize=(6.8, 1.9 + 0.135 * (max(len(names), 4) + 2 * len(columns))))
    axes = heat_map(figure, scores, 3, label)
    for place, column in enumerate(columns, -len(columns)):
        strip = to_rgba_array(list(study.colouring(column).shades[ids]))[None]
        axes.imshow(strip, extent=(-0.5, len(ids) - 0.5, place, place - 0.85), aspect="auto")
    ticks = [*names, *(printable(column, 24) for column in columns)]
    axes.set_yticks([*range(len(names)), *np.arange(-len(columns), 0) - 0.42], ticks, size=7.5)
    axes.set_ylim(len(names) - 0.5, -len(columns) - 0.85)
    name_samples(axes, study.samples.loc[ids])
    add_key(figure, study, columns)
    return figure


def name_samples(axes: Axes, samples: pd.DataFrame) -> None:
    """Name all samples along the x axis, or among many only the outliers. Outliers are red."""
    outlier = samples["outlier"].to_numpy()
    named = np.flatnonzero(outlier | (len(samples) <= _NAMED_SAMPLES))
    named = named[np.diff(named, prepend=-len(samples)) >= len(samples) / _NAMED_SAMPLES]
    names = [printable(name, 22) for name in samples.index[named]]
    axes.set_xticks(named, names, rotation=90, size=7)
    for label, flagged in zip(axes.get_xticklabels(), outlier[named], strict=True):
        label.set_color(NEGATIVE if flagged else INK)
    if len(samples) > _NAMED_SAMPLES:
        axes.set_xlabel(f"{len(samples):,} samples")


def module_label(network: NetworkResults, number: int) -> str:
    """A module's name and number."""
    return f"{shortened(network.modules.at[number, 'name'], 30)} ({number})"


def add_key(figure: Figure, study: CoexpressionResults, columns: Iterable[str | None]) -> None:
    """A legend at the top, for the colours that these columns give the samples."""
    dots = key_dots(
        (f"{printable(title, 20)}: {printable(text, 16)}", colour)
        for title, key, _ in map(study.colouring, dict.fromkeys(columns))
        for text, colour in key.items()
    )
    if dots:
        figure.legend(handles=dots, loc="outside upper center", ncols=3, fontsize=7.5)
