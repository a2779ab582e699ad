"""Drawing genes, edges and labels on a stored layout."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from shrinkcov.arrays import Floats
from shrinkcov.report.colours import GREY, INK, NEGATIVE, PALETTE
from shrinkcov.report.fonts import printable

DRAWN_EDGES = 6000
_LINES_PER_PATH = 16
_MARGIN = 1.2  # layout units; genes are at least one apart
_BY_LINE = 16  # More lines to labels would be taken for edges.
_LABEL_SIZE, _SMALL_SIZE = 7.5, 6.0
_MAX_LINE, _MAX_NAME = 26, 150  # letters
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.7, 1), (-0.7, 1), (0.7, -1), (-0.7, -1)])


class Canvas:
    """Axes that show `genes` (indexed by id, with `x`, `y`, `module`).

    The axes must be on a `blank_page`, so that dots and labels can be measured in points. Without
    `module_colours` the largest modules get a colour, and the others share a grey.
    """

    def __init__(
        self, axes: Axes, genes: pd.DataFrame, module_colours: Mapping[int, str] | None = None
    ) -> None:
        self.axes, self.genes = axes, genes
        self.size = np.array(axes.bbox.size) / axes.figure.dpi * 72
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
        shade, rim = colour or self._colours[shown], min(0.05 * self.unit, 0.7)
        self.axes.scatter(x, y, area, color=shade, edgecolors="white", linewidths=rim, zorder=2)

    def _ends(self, edges: pd.DataFrame) -> list[Any]:
        return [self.genes.index.get_indexer(edges[end]) for end in ("gene_a", "gene_b")]


class Labels:
    """Names a canvas's genes, by their `symbol` if they have one, so that no two names touch."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas, self.axes, genes = canvas, canvas.axes, canvas.genes
        names = zip(genes.index, genes.get("symbol", genes.index), strict=True)
        self._names = [fill(printable(name or gene, _MAX_NAME), _MAX_LINE) for gene, name in names]
        self._taken = np.empty((0, 4))  # left, bottom, right, top

    def name(self, ranked: Sequence[str], count: int | None) -> None:
        """Name the first `count` genes, or without a count as many as fit."""
        self.name_by_lines(ranked[: _BY_LINE if count is None else count])
        if count is None:
            self.name_beside(ranked[_BY_LINE:])

    def name_by_lines(self, genes: Sequence[str]) -> None:
        """Name each gene where that hides least, with a line to its dot."""
        named = self.canvas.genes.index.get_indexer(pd.Index(genes))
        points, reach = self.canvas.points[named], self.canvas.radii[named, None] + 0.5
        self._take(np.hstack([points - reach, points + reach]))
        boxes, leaders = [], []
        for position, point in zip(named, points, strict=True):
            box = self._free_box(point, _text_size(self._names[position], _LABEL_SIZE))
            if box is not None:
                boxes.append(self._write(self._names[position], box, _LABEL_SIZE))
                leaders.append([point, point.clip(box[:2], box[2:])])
        self._back(boxes)
        if leaders:
            for colour, width in (("white", 1.6), (INK, 0.6)):
                lines = LineCollection(leaders, colors=colour, linewidths=width, zorder=3)
                self.axes.add_collection(lines, autolim=False)
            self.axes.plot(*np.array(leaders)[:, 0].T, "o", color=INK, markersize=1.5, zorder=3)
        for start, end in leaders:
            self._take(np.tile(np.linspace(start, end, 12), 2))

    def name_beside(self, genes: Sequence[str], most: int | None = None) -> None:
        """Name those genes beside whose dots there is room, up to `most` of them."""
        boxes: list[Floats] = []
        for position in self.canvas.genes.index.get_indexer(pd.Index(genes)):
            if len(boxes) == most:
                break
            if self._names[position].count("\n") > 1:  # Longer names would hide the network.
                continue
            box = self._box_beside(position, _text_size(self._names[position], _SMALL_SIZE) - 2)
            if box is not None:
                boxes.append(self._write(self._names[position], box, _SMALL_SIZE))
        self._back(boxes)

    def tag(self, module: int) -> None:
        """Put a module's framed number beside its most central gene, where it hides least."""
        points = self.canvas.points[self.canvas.genes["module"] == module]
        centre = points[np.linalg.norm(points[:, None] - points, axis=2).sum(axis=1).argmin()]
        angles = np.arange(12) * np.pi / 6
        around = centre + 11 * np.c_[np.cos(angles), np.sin(angles)]
        point = around[np.linalg.norm(around[:, None] - points, axis=2).min(axis=1).argmax()]
        text, colour = str(module), self.canvas.module_colours[module]
        reach = _text_size(text, _LABEL_SIZE) / 2 + 1
        frame = {"boxstyle": "round,pad=0.25", "fc": "white", "ec": colour, "lw": 1.2}
        self._write(text, np.concatenate([point - reach, point + reach]), _LABEL_SIZE, bbox=frame)

    def _take(self, boxes: Floats) -> None:
        self._taken = np.vstack([self._taken, boxes])

    def _write(self, text: str, box: Floats, size: float, **style: Any) -> Floats:
        self._take(box)
        x, y = (box[:2] + box[2:]) / 2
        style |= {"size": size, "color": INK, "linespacing": 1.15, "zorder": 4}
        self.axes.text(x, y, text, ha="center", va="center", **style)
        return box

    def _back(self, boxes: list[Floats]) -> None:
        """Veil the edges behind the labels."""
        corners = [
            (box + np.array([1, 0.5, -1, -0.5]))[[[0, 1], [2, 1], [2, 3], [0, 3]]] for box in boxes
        ]
        veils = PolyCollection(corners, facecolors="white", linewidths=0, alpha=0.75, zorder=3.5)
        self.axes.add_collection(veils, autolim=False)

    def _box_beside(self, position: int, size: Floats) -> Floats | None:
        """A box that touches the gene's dot, and is clearly farther from every other."""
        points, radii = self.canvas.points, self.canvas.radii
        centres = points[position] + _SIDES * (size / 2 + radii[position])
        low, high = centres - size / 2, centres + size / 2
        gaps = np.linalg.norm(points - points.clip(low[:, None], high[:, None]), axis=2)
        crowded: Any = (gaps < radii + 1) & (radii > 0)
        crowded[:, position] = False
        free = self._free(low, high) & ~crowded.any(axis=1)
        return np.concatenate([low[free][0], high[free][0]]) if free.any() else None

    def _free(self, low: Floats, high: Floats) -> Any:
        taken = self._taken
        inside = (low >= 0).all(axis=1) & (high <= self.canvas.size).all(axis=1)
        return inside & ~_overlaps(low, high, taken[:, :2], taken[:, 2:]).any(axis=1)

    def _free_box(self, point: Floats, size: Floats) -> Floats | None:
        taken = self._taken
        angles, distances = np.meshgrid(np.arange(24) * np.pi / 12, np.arange(7, 100, 7))
        directions = np.stack([np.cos(angles).ravel(), np.sin(angles).ravel()], axis=1)
        centres = point + directions * (distances.reshape(-1, 1) + size / 2)
        low, high = centres - size / 2, centres + size / 2
        free = self._free(low, high)
        if not free.any():
            return None
        low, high = low[free], high[free]
        points, radii = self.canvas.points, self.canvas.radii[:, None]
        hides = _overlaps(low, high, points - radii, points + radii)
        # A line that runs under another label would seem to end there.
        path = point + np.linspace(0.3, 1, 8)[:, None, None] * (point.clip(low, high) - point)
        crosses = (path[:, :, None] > taken[:, :2]) & (path[:, :, None] < taken[:, 2:])
        cost = distances.ravel()[free] + 25 * hides.sum(axis=1)
        cost += 30 * crosses.all(axis=3).any(axis=0).sum(axis=1)
        # A label right beside another named gene would seem to name that one.
        beside = _overlaps(low - 6, high + 6, taken[:, :2], taken[:, 2:])
        others = ~((taken[:, :2] < point) & (point < taken[:, 2:])).all(axis=1)
        cost += 30 * (beside & others).sum(axis=1)
        best = cost.argmin()
        return np.concatenate([low[best], high[best]])


def _overlaps(low: Floats, high: Floats, other_low: Floats, other_high: Floats) -> Any:
    """For each box between these corners, whether it overlaps each of the others."""
    return ((low[:, None] < other_high) & (high[:, None] > other_low)).all(axis=2)


def _text_size(text: str, size: float) -> Floats:
    """Width and height with a margin, in points. Summing letters spares a layout per label."""
    widths = [sum(map(_letter_width, line)) for line in text.split("\n")]
    return np.array([max(widths) * size + 4, (1.2 * len(widths) - 0.2) * size + 3])


@cache
def _letter_width(letter: str) -> float:
    font = FontProperties(size=100)
    framed, frame = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    return (framed - frame) / 100


def blank_page(width: float, height: float, title: str) -> Figure:
    """A titled figure whose axes stay where they are put, as a `Canvas` needs."""
    figure = Figure(figsize=(width, height))
    figure.set_layout_engine("none")
    figure.text(0.13 / width, 1 - 0.12 / height, title, size=12, va="top")
    return figure


def key_dots(entries: Iterable[tuple[str, str]]) -> list[Line2D]:
    """A legend's handles, for labels and their colours."""
    return [Line2D([], [], c=colour, marker="o", ls="", label=text) for text, colour in entries]
