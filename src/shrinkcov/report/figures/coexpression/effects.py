"""What responds to a trait: volcano plots, a heat map of genes, and the modules' profiles."""

from collections.abc import Iterator
from itertools import chain, zip_longest

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from shrinkcov.report.coexpression.results import CoexpressionResults, NetworkResults
from shrinkcov.report.colours import DOWN, INK, UNCHANGED, UP
from shrinkcov.report.figures.coexpression.parts import add_key, heat_map_by_sample, module_label
from shrinkcov.report.figures.panels import panel_grid
from shrinkcov.report.fonts import printable
from shrinkcov.report.style import Illustration

_VOLCANOES, _PROFILES, _HEAT_MAP_GENES = 3, 6, 30


def draw_volcanoes(study: CoexpressionResults) -> Iterator[Illustration]:
    """Each gene's effect against its evidence, for the first comparisons."""
    if not (shown := study.contrasts[:_VOLCANOES]):
        return
    figure = panel_grid(len(shown), 3.8, 3.6)
    for axes, contrast in zip(figure.axes, shown, strict=True):
        table = contrast.effects
        x, y = table["effect"], -np.log10(table["p_value"].clip(lower=1e-300))
        way = np.sign(x) * (table["q_value"] <= study.rate)
        for side, colour in ((0, UNCHANGED), (-1, DOWN), (1, UP)):
            axes.plot(x[way == side], y[way == side], ".", ms=3, mew=0, c=colour, rasterized=True)
        axes.set(xlabel=contrast.effect_label(study.scale), ylabel="\N{MINUS SIGN}log10 p")
        axes.set(title=printable(contrast.title, 45), xmargin=0.2)
        # A name is left out where it would touch one before it. Places are in letters and lines.
        letters, lines = 40 * x / (np.ptp(x) or 1), 22 * y / (y.max() or 1)
        taken: list[tuple[float, float, int]] = []
        for gene, name in zip(contrast.named, study.names(contrast.named), strict=True):
            text, u, v = printable(name, 20), letters[gene], lines[gene]
            if all(abs(u - a) > (len(text) + n) / 2 or abs(v - b) > 1 for a, b, n in taken):
                taken.append((u, v, len(text)))
                axes.text(x[gene], y[gene], text, size=6.5, ha="center", va="bottom")
    caption = f"A dot per gene. Red ones go up and blue ones down, with q ≤ {study.rate:g}."
    yield Illustration("volcano", caption, figure)


def draw_responding(study: CoexpressionResults) -> Iterator[Illustration]:
    """The genes that respond most, by sample. The first comparisons and directions take turns."""
    shown = [item for item in study.contrasts if any(map(len, item.moving.values()))][:_VOLCANOES]
    lists = [genes[:_HEAT_MAP_GENES] for item in shown for genes in item.moving.values()]
    turns = dict.fromkeys(gene for gene in chain(*zip_longest(*lists)) if gene is not None)
    if not (best := list(turns)[:_HEAT_MAP_GENES]):
        return
    genes = [gene for gene in dict.fromkeys(chain(*lists)) if gene in best]
    names = [printable(name, 20) for name in study.names(genes)]
    figure = heat_map_by_sample(study, study.values.loc[genes].T, names, "Expression (SD)")
    titles = "; ".join(item.title for item in shown)
    caption = (
        f"The genes with the largest expected effects ({titles}). "
        "Each row is standardised, and not adjusted. These genes were chosen for their difference, "
        "so the picture is no further evidence of it."
    )
    yield Illustration("responding", caption, figure, svg=True)


def draw_profiles(network: NetworkResults) -> Iterator[Illustration]:
    """The eigengenes that respond most, each along its trait."""
    study, tests = network.study, network.responding
    responses = {item["trait"]: item for item in study.summary["responses"]}
    tests = tests.assign(turn=tests.groupby(["trait", "direction"]).cumcount())
    tests = tests.sort_values("turn", kind="stable").drop_duplicates("module").head(_PROFILES)
    if tests.empty:
        return
    figure, coloured = panel_grid(len(tests), 2.9, 2.5), []
    for axes, test in zip(figure.axes, tests.itertuples(), strict=True):
        along, by = study.axes_of(responses[test.trait])
        _profile(axes, study, network.eigengenes[test.module], along, by)
        axes.set_title(module_label(network, test.module), size=8.5)
        coloured.append(by)
    add_key(figure, study, coloured)
    caption = "The modules that respond most, with a dot per sample. Lines join the levels' means."
    yield Illustration(network.figure("profiles"), caption, figure, svg=True)


def _profile(
    axes: Axes, study: CoexpressionResults, y: pd.Series, along: str, by: str | None
) -> None:
    x = study.sheet[along]
    if levels := study.levels(along):
        x = x.map({level: place for place, level in enumerate(levels)}).astype(float)
        names = [printable(level, 14) for level in levels]
        angle = 45 if len("".join(names)) > 28 else 0
        axes.set_xticks(range(len(levels)), names, rotation=angle, size=8)
        axes.set_xlim(-0.4, len(levels) - 0.6)
        for level, colour in study.colours(by).items() if by else [("", INK)]:
            own = y[study.sheet[by] == level] if by else y
            axes.plot(own.groupby(x).mean(), c=colour, lw=1.3)
    axes.scatter(x, y, 13, list(study.colouring(by or along).shades), linewidths=0)
    axes.set(xlabel=printable(along, 30), ylabel="Eigengene (SD)", yticks=[-1, 0, 1])
