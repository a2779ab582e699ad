"""The figures of a study's `networks` folder."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from shrinkcov.files import read_table
from shrinkcov.report.colours import GREY, NEGATIVE
from shrinkcov.report.figures.network_differences import draw_group_differences
from shrinkcov.report.figures.network_drawing import DRAWN_EDGES, Canvas, blank_page, key_dots
from shrinkcov.report.figures.network_labels import Labels
from shrinkcov.report.figures.network_overlay import draw_overlay
from shrinkcov.report.fonts import printable
from shrinkcov.report.results import NETWORK_TEXT
from shrinkcov.report.style import Illustration

_COMPARISONS_DRAWN = 6
_SIMILARITIES = {"jaccard": "Jaccard index of the hubs", "shared_edges": "Share of the row's edges"}


def draw(
    folder: Path, labels: int | None, overlay: Sequence[str] | None = None
) -> Iterator[Illustration]:
    """Each group's figures, then the differences between groups.

    `labels` genes are named; with None, as many as fit. `overlay` names the estimators of the
    overlay figure; by default it shows all.
    """
    description = json.loads((folder / "networks.json").read_text(encoding="utf-8"))
    names, groups = description["labels"], description["groups"]
    tables = [
        read_table(folder / f"{kind}.tsv", NETWORK_TEXT) for kind in ("edges", "genes", "jaccard")
    ]
    for group, about in groups.items():
        edges, genes, jaccard = (table[table["group"] == group] for table in tables)
        if edges.empty:
            continue
        genes, stem = genes.set_index("gene"), about["folder"]
        networks = {
            names[name]: read_table(folder / stem / f"{file}.tsv", NETWORK_TEXT)
            for name, file in about["estimators"].items()
        }
        title, prefix = f"{about['n_samples']} samples", ""
        if list(groups) != ["all"]:
            title, prefix = f"{printable(group, 50)} ({title})", f"{group}. "
        yield Illustration(
            f"network_{stem}",
            f"{prefix}{network_caption(edges, genes, about['n_genes'], description['rank'])}",
            draw_network(edges, genes, labels, title),
        )
        if len(networks) == 1:
            continue
        placed = genes.dropna(subset="x")
        part = "" if len(placed) == len(genes) else f" Only {len(placed)} genes are drawn."
        yield Illustration(
            f"panels_{stem}",
            f"{prefix}Each estimator's network, with the same layout and colours.{part}",
            _draw_panels(networks, placed, title),
        )
        chosen = [names[name] for name in overlay or names if name in about["estimators"]]
        if any(len(networks[label]) for label in chosen):
            yield Illustration(
                f"overlay_{stem}",
                f"{prefix}Which methods found each edge. Each row of the key is a set of methods, "
                f"with the colour and number of the edges that exactly these found.{part}",
                draw_overlay({label: networks[label] for label in chosen}, placed, labels, title),
            )
        yield Illustration(
            f"shared_edges_{stem}",
            f"{prefix}The share of each row's edges that the column's method also found. Agreement "
            "is no evidence for an edge: all methods see the same samples.",
            _draw_similarity(jaccard, "shared_edges", names, title),
        )
        yield Illustration(
            f"hubs_{stem}",
            f"{prefix}Agreement on the {100 * description['hub_fraction']:g}% of genes with the "
            "most edges, as the share of two methods' hubs that both name (Jaccard index).",
            _draw_similarity(jaccard, "jaccard", names, title),
        )
    if (folder / "differences.tsv").exists():
        differences = read_table(folder / "differences.tsv", NETWORK_TEXT).dropna(subset="p_value")
        comparisons = list(differences.groupby(["group_a", "group_b"], sort=False))
        for (a, b), table in comparisons[:_COMPARISONS_DRAWN]:
            name = f"differences_{groups[a]['folder']}-{groups[b]['folder']}"
            yield draw_group_differences(name, table, a, b, description["false_discovery_rate"])


def network_caption(edges: pd.DataFrame, genes: pd.DataFrame, n_genes: int, rank: str) -> str:
    """How to read `draw_network`, and what it leaves out."""
    caption = f"Edges are ranked by {rank}. Colours are modules, larger dots have more edges, "
    caption += "and darker edges have a stronger correlation. The tables have names in full."
    placed = genes.index[genes["x"].notna()]
    drawn = min(edges[["gene_a", "gene_b"]].isin(placed).all(axis=1).sum(), DRAWN_EDGES)
    if drawn < len(edges):
        caption += (
            f" Drawn are the {len(placed):,} genes with the strongest edges, and {drawn:,} of the "
            f"{len(edges):,} edges."
        )
    elif len(genes) < n_genes:
        caption += f" Genes without an edge ({n_genes - len(genes):,}) are left out."
    return caption


def draw_network(
    edges: pd.DataFrame, genes: pd.DataFrame, labels: int | None, title: str
) -> Figure:
    """The edges of all methods, coloured by module, with the hubs named."""
    width, height = 9.0, 7.2
    figure = blank_page(width, height, title)
    if edges.empty:
        figure.text(0.5, 0.5, "No edges", ha="center", color=GREY, size=14)
        return figure
    placed = genes.dropna(subset="x")
    canvas = Canvas(figure.add_axes((0, 0.06, 1, 0.89)), placed, width, 0.89 * height)
    drawn = canvas.drawable(edges)
    strength = drawn.get("pearson", drawn["correlation"]).abs().fillna(0).to_numpy()
    opacity = _opacity(strength.sum()) * (0.25 + 0.75 * strength)
    degrees = placed["degree"]
    canvas.draw_modules(drawn, opacity, 0.35 + 0.45 * strength, degrees, degrees.max())
    Labels(canvas).name(_genes_to_name(canvas, labels), labels)
    _add_module_key(figure, canvas, genes, negative=(drawn["correlation"] < 0).any())
    return figure


def _genes_to_name(canvas: Canvas, count: int | None) -> list[str]:
    """The hub of each coloured module, then the best connected genes."""
    module = canvas.genes["module"]
    prominent = module.isin(list(canvas.module_colours)) & (module.map(module.value_counts()) > 3)
    leading = module[prominent].drop_duplicates().index
    return list(dict.fromkeys([*leading[: count and count // 2], *module.index]))


def _opacity(n_edges: float) -> float:
    return float(np.clip(16 / math.sqrt(max(n_edges, 1)), 0.22, 0.85))


def _add_module_key(figure: Figure, canvas: Canvas, genes: pd.DataFrame, negative: bool) -> None:
    sizes = genes["module"].value_counts()
    entries = {
        f"Module {module} ({sizes[module]:,} genes)": colour
        for module, colour in sorted(canvas.module_colours.items())
    }
    if canvas.genes["module"].nunique() > len(entries):
        entries["Other modules"] = GREY
    handles = key_dots(entries.items())
    if negative:
        handles.append(Line2D([], [], color=NEGATIVE, linewidth=1, label="Negative edge"))
    columns = len(handles) if len(handles) <= 5 else math.ceil(len(handles) / 2)
    figure.legend(handles=handles, loc="lower center", ncols=columns, fontsize=8, handletextpad=0.4)


def _draw_panels(networks: Mapping[str, pd.DataFrame], genes: pd.DataFrame, title: str) -> Figure:
    columns = min(math.ceil(math.sqrt(len(networks))), 4) if len(networks) > 3 else len(networks)
    rows = math.ceil(len(networks) / columns)
    width = 11.0 / max(columns, 2)
    height, heading, top = width / 1.25, 0.25, 0.4
    total = rows * (height + heading) + top
    figure = blank_page(11.0, total, title)
    degrees = {
        label: pd.concat([edges["gene_a"], edges["gene_b"]]).value_counts()
        for label, edges in networks.items()
    }
    highest = max(degree.max() for degree in degrees.values() if len(degree))
    for number, (label, edges) in enumerate(networks.items()):
        row, column = divmod(number, columns)
        bottom = 1 - (top + (row + 1) * (height + heading)) / total
        axes = figure.add_axes((column / columns, bottom, 1 / columns, height / total))
        canvas = Canvas(axes, genes, width, height)
        drawn = canvas.drawable(edges)
        canvas.draw_modules(drawn, _opacity(len(drawn)), 0.11 * width, degrees[label], highest)
        count = "1 edge" if len(edges) == 1 else f"{len(edges):,} edges"
        axes.set_title(f"{printable(label, 22)} ({count})", y=1, pad=2)
    return figure


def _draw_similarity(
    pairs: pd.DataFrame, measure: str, labels: Mapping[str, str], title: str
) -> Figure:
    order = list(pd.unique(pairs["estimator_a"]))
    matrix = pairs[measure].to_numpy(dtype=float).reshape(len(order), len(order))
    side = 2.4 + 0.4 * len(order)
    figure = Figure(figsize=(side + 1, side))
    axes = figure.subplots()
    image = axes.imshow(matrix, cmap="Blues", vmin=0, vmax=1)
    ticks = [printable(labels[name], 22) for name in order]
    axes.set_xticks(range(len(order)), ticks, rotation=45, ha="right", rotation_mode="anchor")
    axes.set_yticks(range(len(order)), ticks)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_title(title, loc="left")
    for (row, column), value in np.ndenumerate(matrix):
        text, colour = "" if np.isnan(value) else f"{value:.2f}", "w" if value > 0.6 else "k"
        axes.text(column, row, text, ha="center", va="center", size=8, c=colour, in_layout=False)
    figure.colorbar(image, label=_SIMILARITIES[measure], shrink=0.7)
    return figure
