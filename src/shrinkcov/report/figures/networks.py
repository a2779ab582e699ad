"""The figures of a study's `networks` folder."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from shrinkcov.errors import counted
from shrinkcov.files import read_json
from shrinkcov.report.colours import GREY, NEGATIVE, PALETTE
from shrinkcov.report.figures.network_differences import draw_group_differences
from shrinkcov.report.figures.network_drawing import (
    DRAWN_EDGES,
    Canvas,
    Labels,
    blank_page,
    key_dots,
)
from shrinkcov.report.fonts import printable
from shrinkcov.report.results import NETWORK_TEXT, StudyResults
from shrinkcov.report.style import Illustration

_COMPARISONS_DRAWN = 6
# In the overlay: for edges that all methods found, that the commonest sets found, and the rest.
_ALL, _SETS, _OTHER = "#55595E", [PALETTE[index] for index in (1, 0, 2, 3, 4, 5, 6)], "#C9CCD1"

Networks = Mapping[str, pd.DataFrame]  # the edges of each estimator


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
            figure = _draw_overlay(chosen, names, placed, labels, title)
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
    networks: Networks, names: Mapping[str, str], genes: pd.DataFrame, title: str
) -> Figure:
    columns = min(math.ceil(math.sqrt(len(networks))), 4) if len(networks) > 3 else len(networks)
    rows = math.ceil(len(networks) / columns)
    width, heading = 11.0 / max(columns, 2), 0.25
    total = rows * (width / 1.25 + heading) + 0.4
    figure = blank_page(11.0, total, title)
    grid = figure.add_gridspec(rows, columns, left=0, right=1, bottom=0, top=1 - 0.65 / total)
    grid.update(wspace=0, hspace=heading / (width / 1.25))
    degrees = {name: _degrees(edges) for name, edges in networks.items()}
    highest = max(degree.max() for degree in degrees.values() if len(degree))
    for number, (name, edges) in enumerate(networks.items()):
        canvas = Canvas(axes := figure.add_subplot(grid[number]), genes)
        drawn = canvas.drawable(edges)
        canvas.draw_modules(drawn, _opacity(len(drawn)), 0.11 * width, degrees[name], highest)
        axes.set_title(f"{printable(names[name], 22)} ({counted(len(edges), 'edge')})", y=1, pad=2)
    return figure


def _draw_overlay(
    networks: Networks,
    names: Mapping[str, str],
    genes: pd.DataFrame,
    labels: int | None,
    title: str,
) -> Figure:
    """Edges by the set of methods that found them. Only the commonest sets get a colour."""
    edges = _with_finders(networks)
    counts = edges["finders"].value_counts(sort=False).sort_index(ascending=False)
    everyone = "1" * len(networks)
    partial = counts.drop(everyone, errors="ignore").sort_values(ascending=False, kind="stable")
    colours = {everyone: _ALL, **dict(zip(partial.index, _SETS, strict=False))}

    width, key_width, height = 8.2, 1.5 + 0.17 * len(networks), 6.8
    total = width + key_width
    figure = blank_page(total, height, title)
    canvas = Canvas(figure.add_axes((0, 0, width / total, 0.95)), genes)
    drawn = canvas.drawable(edges)
    drawn = drawn.iloc[np.argsort(drawn["finders"].isin(list(colours)).to_numpy(), kind="stable")]
    shades = to_rgba_array([colours.get(finders, _OTHER) for finders in drawn["finders"]])
    shades[:, 3] = np.clip(22 / np.sqrt(max(len(drawn), 1)), 0.25, 0.9)
    canvas.draw_edges(drawn, shades, np.interp(len(drawn), [200, 1000, 4000], [1.1, 0.6, 0.35]))
    degrees = _degrees(edges)
    canvas.draw_genes(degrees, 2 * degrees.max(), GREY)
    Labels(canvas).name(list(genes.index[genes.index.isin(degrees.index)]), labels)
    key = figure.add_axes((width / total, 0.3, key_width / total, 0.36))
    _draw_key(key, [names[name] for name in networks], colours, counts)
    return figure


def _with_finders(networks: Networks) -> pd.DataFrame:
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
    axes.set(xlim=(-3.8, right + 4.6), ylim=(len(_SETS) + 1.5, -0.5))
    axes.set_axis_off()


def _degrees(edges: pd.DataFrame) -> pd.Series:
    return pd.concat([edges["gene_a"], edges["gene_b"]]).value_counts()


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
