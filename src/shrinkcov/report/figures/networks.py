"""The figures of a study's `networks` folder."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from shrinkcov.errors import counted
from shrinkcov.files import read_json
from shrinkcov.report.colours import GREY, NEGATIVE
from shrinkcov.report.figures.network_differences import draw_group_differences
from shrinkcov.report.figures.network_drawing import DRAWN_EDGES, Canvas, blank_page, key_dots
from shrinkcov.report.figures.network_labels import Labels
from shrinkcov.report.figures.network_overlay import draw_overlay
from shrinkcov.report.fonts import printable
from shrinkcov.report.results import NETWORK_TEXT, StudyResults
from shrinkcov.report.style import Illustration

_COMPARISONS_DRAWN = 6


def draw(
    study: StudyResults, labels: int | None, overlay: Sequence[str] | None = None
) -> Iterator[Illustration]:
    """Each group's figures, then the differences between groups.

    `labels` genes are named; with None, as many as fit. `overlay` names the estimators of the
    overlay figure; by default it shows all.
    """
    description = read_json(study.folder / "networks/networks.json")
    groups, names = description["groups"], study.labels
    kinds = ("edges", "genes", "jaccard")
    tables = [study.table(f"networks/{kind}", *NETWORK_TEXT) for kind in kinds]
    for group, about in groups.items():
        edges, genes, similarity = (table[table["group"] == group] for table in tables)
        if edges.empty:
            continue
        genes, stem = genes.set_index("gene"), about["folder"]
        title, prefix = f"{about['n_samples']} samples", ""
        if list(groups) != ["all"]:
            title, prefix = f"{printable(group, 50)} ({title})", f"{group}. "
        caption = prefix + network_caption(edges, genes, about["n_genes"], description["rank"])
        yield Illustration(f"network_{stem}", caption, draw_network(edges, genes, labels, title))
        if len(about["estimators"]) == 1:
            continue

        networks = {
            name: study.table(f"networks/{stem}/{file}", *NETWORK_TEXT)
            for name, file in about["estimators"].items()
        }
        placed = genes.dropna(subset="x")
        part = "" if len(placed) == len(genes) else f" Only {len(placed)} genes are drawn."
        caption = f"{prefix}Each estimator's network, with the same layout and colours.{part}"
        yield Illustration(f"panels_{stem}", caption, _draw_panels(networks, names, placed, title))

        chosen = {name: networks[name] for name in overlay or networks if name in networks}
        if any(map(len, chosen.values())):
            caption = (
                f"{prefix}Which methods found each edge. Each row of the key is a set of methods, "
                f"with the colour and number of the edges that exactly these found.{part}"
            )
            figure = draw_overlay(chosen, names, placed, labels, title)
            yield Illustration(f"overlay_{stem}", caption, figure)

        caption = (
            f"{prefix}The share of each row's edges that the column's method also found. Agreement "
            "is no evidence for an edge: all methods see the same samples."
        )
        ticks = [printable(names[name]) for name in networks]
        figure = _draw_matrix(similarity["shared_edges"], ticks, title, "Share of the row's edges")
        yield Illustration(f"shared_edges_{stem}", caption, figure)
        caption = (
            f"{prefix}Agreement on the {100 * description['hub_fraction']:g}% of genes with the "
            "most edges, as the share of two methods' hubs that both name (Jaccard index)."
        )
        figure = _draw_matrix(similarity["jaccard"], ticks, title, "Jaccard index of the hubs")
        yield Illustration(f"hubs_{stem}", caption, figure)
    if len(differences := study.table("networks/differences", *NETWORK_TEXT)):
        comparisons = differences.dropna(subset="p_value").groupby(
            ["group_a", "group_b"], sort=False
        )
        for (a, b), table in list(comparisons)[:_COMPARISONS_DRAWN]:
            name = f"differences_{groups[a]['folder']}-{groups[b]['folder']}"
            yield draw_group_differences(name, table, a, b, description["false_discovery_rate"])


def network_caption(edges: pd.DataFrame, genes: pd.DataFrame, n_genes: int, rank: str) -> str:
    """How to read `draw_network`, and what it leaves out."""
    caption = f"Edges are ranked by {rank}. Colours are modules, larger dots have more edges, "
    caption += "and darker edges have a stronger correlation."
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
    figure = blank_page(9.0, 7.2, title)
    if edges.empty:
        figure.text(0.5, 0.5, "No edges", ha="center", color=GREY, size=14)
        return figure
    placed = genes.dropna(subset="x")
    canvas = Canvas(figure.add_axes((0, 0.06, 1, 0.89)), placed)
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


def _draw_panels(
    networks: Mapping[str, pd.DataFrame], names: Mapping[str, str], genes: pd.DataFrame, title: str
) -> Figure:
    columns = min(math.ceil(math.sqrt(len(networks))), 4) if len(networks) > 3 else len(networks)
    rows = math.ceil(len(networks) / columns)
    width = 11.0 / max(columns, 2)
    height, heading, top = width / 1.25, 0.25, 0.4
    total = rows * (height + heading) + top
    figure = blank_page(11.0, total, title)
    degrees = {
        name: edges[["gene_a", "gene_b"]].stack().value_counts() for name, edges in networks.items()
    }
    highest = max(degree.max() for degree in degrees.values() if len(degree))
    for number, (name, edges) in enumerate(networks.items()):
        row, column = divmod(number, columns)
        bottom = 1 - (top + (row + 1) * (height + heading)) / total
        axes = figure.add_axes((column / columns, bottom, 1 / columns, height / total))
        canvas = Canvas(axes, genes)
        drawn = canvas.drawable(edges)
        canvas.draw_modules(drawn, _opacity(len(drawn)), 0.11 * width, degrees[name], highest)
        axes.set_title(f"{printable(names[name], 22)} ({counted(len(edges), 'edge')})", y=1, pad=2)
    return figure


def _draw_matrix(shares: pd.Series, ticks: list[str], title: str, meaning: str) -> Figure:
    matrix, side = shares.to_numpy(dtype=float).reshape(len(ticks), -1), 2.4 + 0.4 * len(ticks)
    figure = Figure(figsize=(side + 1, side))
    axes = figure.subplots()
    image = axes.imshow(matrix, cmap="Blues", vmin=0, vmax=1)
    axes.set_xticks(range(len(ticks)), ticks, rotation=45, ha="right", rotation_mode="anchor")
    axes.set_yticks(range(len(ticks)), ticks)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_title(title, loc="left")
    for (row, column), value in np.ndenumerate(matrix):
        text, colour = "" if np.isnan(value) else f"{value:.2f}", "w" if value > 0.6 else "k"
        axes.text(column, row, text, ha="center", va="center", size=8, c=colour, in_layout=False)
    figure.colorbar(image, label=meaning, shrink=0.7)
    return figure
