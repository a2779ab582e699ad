"""A network's modules: their correlations, eigengenes, traits and gene sets."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from shrinkcov.report.coexpression.results import NetworkResults
from shrinkcov.report.colours import INK, module_colour
from shrinkcov.report.figures.coexpression.parts import heat_map, heat_map_by_sample, module_label
from shrinkcov.report.fonts import printable, shortened
from shrinkcov.report.style import Illustration

_MIN_MODULES, _MAX_MODULES, _MAX_TRAITS, _MAX_SETS = 10, 24, 20, 22


def draw_heat_map(network: NetworkResults) -> Iterator[Illustration]:
    """The correlations of the modules' most central genes."""
    table = network.by_gene("heatmap")
    if table.empty:
        return
    modules, matrix = table.iloc[:, 0].to_numpy(dtype=int), table.iloc[:, 1:].to_numpy()
    size, figure = len(modules), Figure(figsize=(5.7, 5.0))
    axes = heat_map(figure, matrix, 1, "Pearson correlation")
    colours = to_rgba_array([module_colour(module) for module in modules])
    far, near = -0.5 - 0.035 * size, -0.5 - 0.008 * size
    axes.imshow(colours[:, None], extent=(far, near, size - 0.5, -0.5))
    axes.imshow(colours[None], extent=(-0.5, size - 0.5, near, far))
    blocks = pd.Series(range(size)).groupby(modules).mean().drop(0, errors="ignore").sort_values()
    ticks: dict[float, str] = {}
    for module, middle in blocks.items():
        if middle - max(ticks, default=-size) > size / 48:
            ticks[middle] = str(module)
    axes.set_yticks(list(ticks), list(ticks.values()), size=7)
    axes.set(xlim=(far, size - 0.5), ylim=(size - 0.5, far), xticks=[], ylabel="Module")
    axes.set(xlabel=f"{size} genes", title=printable(network.title, 50))
    caption = (
        "Correlations among the modules' most central genes, clustered. A module is a red square "
        "on the diagonal. Colour elsewhere shows modules that move together or in opposition."
    )
    yield Illustration(network.figure("heatmap"), caption, figure, svg=True)


def draw_eigengenes(network: NetworkResults) -> Iterator[Illustration]:
    """Each module's eigengene in every sample of the study."""
    numbers = sorted(network.notable.index[:_MAX_MODULES])
    names = [module_label(network, number) for number in numbers]
    figure = heat_map_by_sample(network.study, network.eigengenes[numbers], names, "Eigengene (SD)")
    caption = (
        "Eigengenes: each module's typical profile, in every sample. A module that one or two "
        "samples make shows as a few dark cells in a pale row." + _left_out(network, numbers)
    )
    yield Illustration(network.figure("eigengenes"), caption, figure, svg=True)


def draw_traits(network: NetworkResults) -> Iterator[Illustration]:
    """The association of each module with each trait, printed where it is beyond chance."""
    table = network["traits"].dropna(subset="q_value").sort_values("p_value", kind="stable")
    if table.empty:
        return
    several = [item["trait"] for item in network.study.summary["responses"] if item["levels"][1:]]
    n_found = network.responding["module"].nunique()
    numbers = sorted(table["module"].unique()[: np.clip(n_found, _MIN_MODULES, _MAX_MODULES)])
    keys = ["trait", "contrast"]
    traits = table.drop_duplicates(keys).head(_MAX_TRAITS).sort_values(keys)
    columns = pd.MultiIndex.from_frame(traits[keys])
    effects, rates = (
        table.pivot(index="module", columns=keys, values=name).loc[numbers, columns].to_numpy()
        for name in ("effect", "q_value")
    )
    figure = Figure(figsize=(3.7 + 0.34 * max(len(traits), 3), 1.6 + 0.19 * max(len(numbers), 4)))
    axes = heat_map(figure, effects, 1, "Correlation")
    for row, column in np.argwhere(rates <= network.study.rate):
        effect = effects[row, column]
        style: dict[str, Any] = {"ha": "center", "va": "center", "size": 6.5, "in_layout": False}
        axes.text(column, row, f"{effect:.2f}", c="white" if abs(effect) > 0.6 else INK, **style)
    names = [_trait_label(test, test.trait in several) for test in traits.itertuples()]
    axes.set_xticks(range(len(names)), names, rotation=45, ha="right", size=8)
    axes.set_yticks(range(len(numbers)), [module_label(network, n) for n in numbers], size=7.5)
    axes.set_title(printable(network.title, 30))
    caption = (
        "Correlations of eigengenes with traits, after any adjusting. Numbers are printed where "
        f"q ≤ {network.study.rate:g}. A trait with three or more levels has no sign; traits.tsv "
        "says in which level a module is highest." + _left_out(network, numbers)
    )
    if len(traits) < len(table.drop_duplicates(keys)):
        caption += f" The {len(traits)} traits with the strongest associations are shown."
    yield Illustration(network.figure("traits"), caption, figure, svg=True)


def draw_enrichment(network: NetworkResults) -> Iterator[Illustration]:
    """Each module's best gene set, and its next best as far as there is room."""
    table = network["enrichment"]
    table = table[table["q_value"] <= network.study.rate]
    if table.empty:
        return
    place = table.groupby("module").cumcount()
    shown = table.loc[place[place < 3].nsmallest(_MAX_SETS).index.sort_values()]
    order = {module: index for index, module in enumerate(shown["module"].unique())}
    shown = shown.sort_values("module", key=lambda column: column.map(order), kind="stable")
    figure = Figure(figsize=(6.6, 0.9 + 0.19 * max(len(shown), 3)))
    axes, rows = figure.subplots(), range(len(shown))
    lengths = -np.log10(shown["q_value"].clip(lower=1e-300).to_numpy())
    bars = axes.barh(rows, lengths, 0.72, color=list(map(module_colour, shown["module"])))
    shares = list(map("{} of {}".format, shown["overlap"], shown["set_size"]))
    axes.bar_label(bars, shares, padding=3, size=7, in_layout=False)
    names = [f"{shortened(item.title, 50)} ({item.module})" for item in shown.itertuples()]
    axes.set_yticks(rows, names, size=8)
    axes.set(xlim=(0, 1.25 * lengths.max()), ylim=(max(len(shown), 3) - 0.4, -0.6))
    axes.set(xlabel="\N{MINUS SIGN}log10 q", title=printable(network.title, 40))
    axes.tick_params(left=False)
    caption = (
        "The best gene sets, with their module in brackets. Beside each bar: how many of the set's "
        "analysed genes are in the module."
    )
    yield Illustration(network.figure("enrichment"), caption, figure, svg=True)


def _trait_label(test: Any, has_several: bool) -> str:
    """With two levels or a contrast, also what a positive correlation points to."""
    name = printable(test.trait, 28)
    signed = test.contrast or not (has_several or test.kind == "numeric")
    return f"{name}: {printable(test.level, 20)}" if signed else name


def _left_out(network: NetworkResults, numbers: Sequence[int]) -> str:
    total = len(network.modules)
    return f" Shown are {len(numbers)} of {total} modules." if len(numbers) < total else ""
