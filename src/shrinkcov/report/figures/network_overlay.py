"""One network whose edges are coloured by the set of methods that found them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from shrinkcov.report.colours import GREY, PALETTE
from shrinkcov.report.figures.network_drawing import Canvas, blank_page
from shrinkcov.report.figures.network_labels import Labels
from shrinkcov.report.fonts import printable

_ALL = "#55595E"
_OTHER = "#C9CCD1"
_COLOURS = [PALETTE[index] for index in (1, 0, 2, 3, 4, 5, 6)]


def draw_overlay(
    networks: Mapping[str, pd.DataFrame],
    names: Mapping[str, str],
    genes: pd.DataFrame,
    labels: int | None,
    title: str,
) -> Figure:
    """Eleven methods make 2,047 sets, so only the commonest sets get a colour of their own."""
    edges = _with_finders(networks)
    counts = edges["finders"].value_counts(sort=False).sort_index(ascending=False)
    everyone = "1" * len(networks)
    partial = counts.drop(everyone, errors="ignore").sort_values(ascending=False, kind="stable")
    colours = {everyone: _ALL, **dict(zip(partial.index, _COLOURS, strict=False))}

    width, key_width, height = 8.2, 1.5 + 0.17 * len(networks), 6.8
    total = width + key_width
    figure = blank_page(total, height, title)
    canvas = Canvas(figure.add_axes((0, 0, width / total, 0.95)), genes)
    drawn = canvas.drawable(edges)
    drawn = drawn.iloc[np.argsort(drawn["finders"].isin(list(colours)).to_numpy(), kind="stable")]
    shades = to_rgba_array([colours.get(finders, _OTHER) for finders in drawn["finders"]])
    shades[:, 3] = np.clip(22 / np.sqrt(max(len(drawn), 1)), 0.25, 0.9)
    canvas.draw_edges(drawn, shades, np.interp(len(drawn), [200, 1000, 4000], [1.1, 0.6, 0.35]))
    degrees = pd.concat([edges["gene_a"], edges["gene_b"]]).value_counts()
    canvas.draw_genes(degrees, 2 * degrees.max(), GREY)
    Labels(canvas).name(list(genes.index[genes.index.isin(degrees.index)]), labels)
    key = figure.add_axes((width / total, 0.3, key_width / total, 0.36))
    _draw_key(key, [names[name] for name in networks], colours, counts)
    return figure


def _with_finders(networks: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """All edges, best supported first. `finders` has a 0 or 1 per method."""
    indexes = [pd.MultiIndex.from_frame(edges[["gene_a", "gene_b"]]) for edges in networks.values()]
    pairs = indexes[0].append(indexes[1:]).unique()
    found = np.array([pairs.isin(index) for index in indexes]).T
    edges = pairs.to_frame(index=False)
    edges["finders"] = ["".join(row) for row in np.where(found, "1", "0")]
    return edges.iloc[np.argsort(-found.sum(axis=1), kind="stable")]


def _draw_key(axes: Axes, methods: list[str], colours: dict[str, str], counts: pd.Series) -> None:
    right, columns = len(methods), np.arange(len(methods))
    rows = {finders: (colour, counts.get(finders, 0)) for finders, colour in colours.items()}
    others = counts.drop(list(colours), errors="ignore")
    if len(others):
        rows[""] = (_OTHER, others.sum())
    for row, (finders, (colour, count)) in enumerate(rows.items()):
        axes.plot([-2.9, -1.2], [row, row], color=colour, linewidth=3)
        axes.text(right + 3.4, row, f"{count:,}", ha="right", va="center", size=8)
        if finders:
            dots = [colour if flag == "1" else "#ECEDEF" for flag in finders]
            axes.scatter(columns, np.full(right, row), color=dots, s=48, linewidths=0)
        else:
            axes.text(-0.4, row, f"{len(others):,} other sets", va="center", size=8)
    for column, method in enumerate(methods):
        axes.text(column, -0.6, printable(method), rotation=90, ha="center", size=8)
    axes.text(right + 3.4, -0.7, "Edges", ha="right", size=8)
    axes.set(xlim=(-3.8, right + 4.6), ylim=(len(_COLOURS) + 1.5, -0.5))
    axes.set_axis_off()
