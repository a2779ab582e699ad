"""What responds to a trait: volcano plots, a heat map of genes, and the modules' profiles."""

from collections.abc import Iterator
from itertools import chain, zip_longest

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shrinkcov.report.coexpression.gene_data import contrasts
from shrinkcov.report.coexpression.results import CoexpressionResults, Network
from shrinkcov.report.colours import INK
from shrinkcov.report.figures.coexpression.samples import draw_by_sample
from shrinkcov.report.fonts import printable, shortened
from shrinkcov.report.style import Illustration

_COLOURS = np.array(["#2166ac", "#c4c8cc", "#b2182b"])  # down, unchanged, up
_VOLCANOES, _PROFILES, _PER_ROW = 3, 6, 3
_HEAT_MAP_GENES = 30


def draw_volcanoes(study: CoexpressionResults) -> Iterator[Illustration]:
    """Each gene's effect against its evidence, for the first comparisons."""
    if not (shown := contrasts(study)[:_VOLCANOES]):
        return
    figure = Figure(figsize=(3.8 * len(shown), 3.6))
    for axes, contrast in zip(figure.subplots(1, len(shown), squeeze=False)[0], shown, strict=True):
        table = contrast.effects
        x, y = table["effect"], -np.log10(table["p_value"].clip(lower=1e-300))
        way = np.sign(x) * (table["q_value"] <= study.rate)
        for side, colour in sorted(enumerate(_COLOURS, -1), key=lambda item: abs(item[0])):
            axes.plot(x[way == side], y[way == side], ".", ms=3, mew=0, c=colour, rasterized=True)
        taken: list[np.ndarray] = []
        for gene in contrast.named:
            place = np.array([x[gene] / (np.ptp(x) or 1) / 0.17, y[gene] / (y.max() or 1) / 0.045])
            if all(np.abs(place - other).max() > 1 for other in taken):
                taken.append(place)
                name = printable(study.names([gene])[0], 14)
                axes.text(x[gene], y[gene], name, size=6.5, ha="center", va="bottom")
        axes.set(xlabel=contrast.effect_label(study.scale), ylabel="\N{MINUS SIGN}log10 p")
        axes.set(title=printable(contrast.title, 45), xmargin=0.1)
    caption = f"A dot per gene. Red ones go up and blue ones down, with q ≤ {study.rate:g}."
    yield Illustration("volcano", caption, figure)


def draw_responding(study: CoexpressionResults) -> Iterator[Illustration]:
    """The genes that respond most, by sample. The first comparisons and directions take turns."""
    shown = [item for item in contrasts(study) if any(map(len, item.moving.values()))][:_VOLCANOES]
    lists = [genes[:_HEAT_MAP_GENES] for item in shown for genes in item.moving.values()]
    turns = dict.fromkeys(gene for gene in chain(*zip_longest(*lists)) if gene is not None)
    if not (best := list(turns)[:_HEAT_MAP_GENES]):
        return
    genes = [gene for gene in dict.fromkeys(chain(*lists)) if gene in best]
    table = study.values.loc[genes].T.set_axis(
        [printable(n, 20) for n in study.names(genes)], axis=1
    )
    titles = "; ".join(item.title for item in shown)
    caption = (
        f"The genes with the largest expected effects ({titles}). "
        "Each row is standardised, and not adjusted. These genes were chosen for their difference, "
        "so the picture is no further evidence of it."
    )
    figure = draw_by_sample(study, table, "Expression (SD)")
    yield Illustration("responding", caption, figure, svg=True)


def draw_profiles(network: Network) -> Iterator[Illustration]:
    """The eigengenes that respond most, each along its trait."""
    study, tests = network.study, network["traits"]
    responses = {item["trait"]: item for item in study.summary["responses"]}
    tests = tests[tests["q_value"] <= study.rate].sort_values("p_value", kind="stable")
    tests = tests.assign(turn=tests.groupby(["trait", "direction"]).cumcount())
    tests = tests.sort_values("turn", kind="stable").drop_duplicates("module").head(_PROFILES)
    if tests.empty:
        return
    n_rows, n_columns = -(-len(tests) // _PER_ROW), min(len(tests), _PER_ROW)
    figure = Figure(figsize=(2.9 * n_columns, 2.3 * n_rows))
    for place, test in enumerate(tests.itertuples(), 1):
        axes = figure.add_subplot(n_rows, n_columns, place)
        along, by = study.axes_of(responses[test.trait])
        _profile(axes, study, network.eigengenes[test.module], along, by)
        name = shortened(network.modules.at[test.module, "name"], 32)
        axes.set_title(f"{name} ({test.module})", size=8.5)
        axes.set(xlabel=printable(along, 30), ylabel="Eigengene (SD)", yticks=[-1, 0, 1])
    caption = "The modules that respond most, with a dot per sample. Lines join the levels' means."
    yield Illustration(network.figure("profiles"), caption, figure, svg=True)


def _profile(
    axes: Axes, study: CoexpressionResults, y: pd.Series, along: str, by: str | None
) -> None:
    x = study.sheet[along]
    levels = study.levels(along) if along in study.summary["levels"] else []
    if levels:
        x = x.map({level: place for place, level in enumerate(levels)}).astype(float)
        names = [printable(level, 14) for level in levels]
        axes.set_xticks(range(len(levels)), names, rotation=45 * (len("".join(names)) > 28), size=8)
        axes.set_xlim(-0.4, len(levels) - 0.6)
    column = by or (along if levels else None)
    for level, colour in study.colours(column).items() if column else [("", INK)]:
        rows = study.sheet[column] == level if column else x.notna()
        axes.plot(x[rows], y[rows], "o", ms=3.5, mew=0, c=colour, label=printable(level, 14))
        if levels and by:
            axes.plot(y[rows].groupby(x[rows]).mean(), c=colour, lw=1.3)
    if levels and not by:
        axes.plot(y.groupby(x).mean(), c=INK, lw=1.3)
    if by and len(study.levels(by)) <= 4:
        axes.legend(fontsize=6.5, handletextpad=0)
