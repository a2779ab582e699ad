"""Drawing genes, edges and labels on a stored layout."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from shrinkcov.report.colours import GREY, NEGATIVE, PALETTE

DRAWN_EDGES = 6000
_LINES_PER_PATH = 16
_MARGIN = 1.2  # layout units; genes are at least one apart


class Canvas:
    """Axes that show `genes` (indexed by id, with `x`, `y`, `module`).

    The axes must be on a `blank_page`, so that dots and labels can be measured in points. Without
    `module_colours` the largest modules get a colour, and the others share a grey.
    """

    def __init__(
        self, axes: Axes, genes: pd.DataFrame, module_colours: Mapping[int, str] | None = None
    ) -> None:
        self.axes, self.genes = axes, genes
        self.size = axes.bbox.size / axes.figure.dpi * 72
        positions = genes[["x", "y"]].to_numpy()
        centre = (positions.min(axis=0) + positions.max(axis=0)) / 2
        # Points per layout unit. A handful of genes is not blown up to fill the page.
        self.unit = min(*(self.size / (np.ptp(positions, axis=0) + 2 * _MARGIN)), 30)
        self.points = (positions - centre) * self.unit + self.size / 2
        self.radii = np.zeros(len(genes))
        sizes = genes["module"].value_counts(sort=False).sort_index()
        largest = sizes.sort_values(ascending=False, kind="stable").index
        self.module_colours = module_colours or dict(zip(largest, PALETTE, strict=False))
        self._colours = to_rgba_array([self.module_colours.get(m, GREY) for m in genes["module"]])
        axes.set(xlim=(0, self.size[0]), ylim=(0, self.size[1]))
        axes.set_axis_off()

    def drawable(self, edges: pd.DataFrame) -> pd.DataFrame:
        """The first edges between genes that have a place, weakest first to lie underneath."""
        placed = edges["gene_a"].isin(self.genes.index) & edges["gene_b"].isin(self.genes.index)
        return edges[placed].head(DRAWN_EDGES)[::-1]

    def draw_modules(
        self, edges: pd.DataFrame, opacity: Any, widths: Any, degrees: pd.Series, highest: float
    ) -> None:
        """Genes and edges by module. Edges between modules are grey, and negative ones red."""
        first, second = self._ends(edges)
        within = self.genes["module"].to_numpy()[first] == self.genes["module"].to_numpy()[second]
        colours = np.where(within[:, None], self._colours[first], to_rgba_array(GREY))
        colours[edges["correlation"].to_numpy() < 0] = to_rgba_array(NEGATIVE)
        colours[:, 3] = opacity * np.where(within, 1, 0.5)  # Long edges catch the eye.
        self.draw_edges(edges, colours, widths)
        self.draw_genes(degrees, highest)

    def draw_edges(self, edges: pd.DataFrame, colours: Any, widths: Any) -> None:
        """One line per edge, bowed so that it does not seem to join the genes that it passes."""
        start, end = (self.points[ends][:, None] for ends in self._ends(edges))
        along = np.linspace(0, 1, 9 if len(edges) < 2000 else 5)[:, None]
        across = (end - start)[..., ::-1] * [1, -1]
        across *= np.sign((across * (start + end - self.size)).sum(axis=2, keepdims=True) + 1e-9)
        segments = start + along * (end - start) + 0.25 * along * (1 - along) * across
        # A PDF is written path by path, so lines that look alike share one. Within a path overlaps
        # do not darken, so a path holds few.
        looks = np.column_stack([np.broadcast_to(widths, len(edges)), colours])
        looks[:, [0, 4]] = np.ceil(looks[:, [0, 4]] * 20) / 20
        segments = np.concatenate([segments, np.full((len(edges), 1, 2), np.nan)], axis=1)
        alike: dict[tuple[float, ...], list[int]] = {}
        for index, look in enumerate(looks.tolist()):
            alike.setdefault(tuple(look), []).append(index)
        shares = [
            same[start : start + _LINES_PER_PATH]
            for same in alike.values()
            for start in range(0, len(same), _LINES_PER_PATH)
        ]
        paths = [segments[share].reshape(-1, 2) for share in shares]
        first = looks[[share[0] for share in shares]]
        lines = LineCollection(paths, colors=first[:, 1:], linewidths=first[:, 0], zorder=1)
        self.axes.add_collection(lines, autolim=False)

    def draw_genes(self, degrees: pd.Series, highest: float, colour: str | None = None) -> None:
        """A dot per gene that has an edge, its area growing with its degree up to `highest`."""
        share = degrees.reindex(self.genes.index).fillna(0).to_numpy(dtype=float) / highest
        shown = share > 0
        self.radii = shown * min(self.unit, 24) * (0.11 + 0.27 * np.sqrt(share))
        (x, y), area = self.points[shown].T, (2 * self.radii[shown]) ** 2
        fill, rim = colour or self._colours[shown], min(0.05 * self.unit, 0.7)
        self.axes.scatter(x, y, area, color=fill, edgecolors="white", linewidths=rim, zorder=2)

    def _ends(self, edges: pd.DataFrame) -> list[Any]:
        return [self.genes.index.get_indexer(edges[end]) for end in ("gene_a", "gene_b")]


def blank_page(width: float, height: float, title: str) -> Figure:
    """A titled figure whose axes stay where they are put, as a `Canvas` needs."""
    figure = Figure(figsize=(width, height))
    figure.set_layout_engine("none")
    figure.text(0.13 / width, 1 - 0.12 / height, title, size=12, va="top")
    return figure


def key_dots(entries: Iterable[tuple[str, str]]) -> list[Line2D]:
    """A legend's handles, for labels and their colours."""
    return [Line2D([], [], c=colour, marker="o", ls="", label=text) for text, colour in entries]
