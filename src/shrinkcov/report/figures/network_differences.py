"""Which edges differ between two groups."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shrinkcov.report.colours import GREY, INK, NEGATIVE, PALETTE
from shrinkcov.report.fonts import printable
from shrinkcov.report.searchable import symbols_of
from shrinkcov.report.style import Illustration

_LISTED = 15


def draw_group_differences(
    name: str, table: pd.DataFrame, a: str, b: str, rate: float, colours: Sequence[str] = PALETTE
) -> Illustration:
    """`table` holds the rows of `differences.tsv` for groups `a` and `b`, most different first."""
    symbols, listed = symbols_of(table), table.head(_LISTED)
    names = listed[["gene_a", "gene_b"]].map(lambda gene: printable(symbols.get(gene) or gene, 100))
    long = (names.map(len) > 20).any(axis=None)  # Descriptions, unlike symbols, need a line each.
    figure = Figure(figsize=(13 if long else 10.5, 4.8))
    left, right = figure.subplots(1, 2, width_ratios=[1.1, 1])
    _draw_scatter(left, table, printable(a), printable(b), rate)
    _draw_most_different(right, listed, printable(a), printable(b), rate, colours)
    ticks = names["gene_a"] + ("\n" if long else " / ") + names["gene_b"]
    right.set_yticks(range(len(ticks)), ticks, size=6.5 if long else 8)
    caption = (
        f"{a} against {b}: the sample correlations of every edge found in either group, and the "
        "edges that differ most. The q values allow for having searched all pairs of genes; a gap "
        "with a large q value may be chance."
    )
    return Illustration(name, caption, figure)


def _draw_scatter(axes: Axes, table: pd.DataFrame, a: str, b: str, rate: float) -> None:
    differs = table["q_value"] <= rate
    axes.axline((0, 0), slope=1, color=INK, linewidth=0.6)
    for rows, colour, text in [
        (table[~differs], GREY, "May be chance"),
        (table[differs], NEGATIVE, f"Differ, q ≤ {rate:g}"),
    ]:
        size, alpha = (4, 0.8) if len(rows) < 500 else (2.5, 0.5)
        (dots,) = axes.plot(rows["correlation_a"], rows["correlation_b"], "o", c=colour, mew=0)
        dots.set(ms=size, alpha=alpha, label=f"{text} ({len(rows):,})", rasterized=len(rows) > 1000)
    axes.set(xlim=(-1.04, 1.04), ylim=(-1.04, 1.04))
    axes.set(xlabel=f"Correlation in {a}", ylabel=f"Correlation in {b}")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0, markerscale=2)


def _draw_most_different(
    axes: Axes, table: pd.DataFrame, a: str, b: str, rate: float, colours: Sequence[str]
) -> None:
    rows = np.arange(len(table))
    shades = [NEGATIVE if q <= rate else GREY for q in table["q_value"]]
    axes.axvline(0, color=GREY, linewidth=0.5)
    axes.hlines(rows, table["correlation_a"], table["correlation_b"], shades, linewidth=1)
    dots = axes.plot(table["correlation_a"], rows, "o", color=colours[0])
    dots += axes.plot(table["correlation_b"], rows, "s", color=colours[1])
    for row, q in enumerate(table["q_value"]):
        axes.text(1.1, row, f"q = {q:.2g}", va="center", size=8)
    axes.set(xlim=(-1.05, 1.05), ylim=(_LISTED - 0.5, -0.5), xlabel="Correlation")
    axes.legend(dots, [a, b], loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
