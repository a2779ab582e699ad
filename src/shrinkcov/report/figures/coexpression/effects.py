"""What responds to a trait: volcano plots of the genes, and the modules' profiles."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shrinkcov.report.coexpression.gene_data import contrasts
from shrinkcov.report.coexpression.results import CoexpressionResults, Network
from shrinkcov.report.colours import INK, MANY_COLOURS, module_colour
from shrinkcov.report.fonts import printable, shortened
from shrinkcov.report.style import Illustration

_COLOURS = np.array(["#2166ac", "#c4c8cc", "#b2182b"])  # down, unchanged, up
_VOLCANOES, _PROFILES, _PER_ROW = 3, 6, 3


def draw_volcanoes(study: CoexpressionResults) -> Iterator[Illustration]:
    """Each gene's effect against its evidence, for the first comparisons."""
    if not (shown := list(islice(contrasts(study), _VOLCANOES))):
        return
    figure = Figure(figsize=(3.8 * len(shown), 3.6))
    for axes, contrast in zip(figure.subplots(1, len(shown), squeeze=False)[0], shown, strict=True):
        table = contrast.effects.dropna(subset="p_value")
        x, y = table["effect"], -np.log10(table["p_value"].clip(lower=1e-300))
        way = np.sign(x) * (table["q_value"] <= study.rate)
        for side, colour in sorted(enumerate(_COLOURS, -1), key=lambda item: abs(item[0])):
            axes.plot(x[way == side], y[way == side], ".", ms=3, mew=0, c=colour, rasterized=True)
        taken: list[np.ndarray] = []
        for gene in (gene for gene in contrast.named if gene in x.index):
            place = np.array([x[gene] / (np.ptp(x) or 1) / 0.17, y[gene] / (y.max() or 1) / 0.045])
            if all(np.abs(place - other).max() > 1 for other in taken):
                taken.append(place)
                name = printable(study.names([gene])[0], 14)
                axes.text(x[gene], y[gene], name, size=6.5, ha="center", va="bottom")
        title = printable(f"{contrast.response['trait']}: {contrast.name}", 45)
        axes.set(xlabel="Effect (log2)", ylabel="\N{MINUS SIGN}log10 p", title=title, xmargin=0.1)
    caption = f"A dot per gene. Red ones go up and blue ones down, with q ≤ {study.rate:g}."
    yield Illustration("volcano", caption, figure)


def draw_profiles(network: Network) -> Iterator[Illustration]:
    """The eigengenes that respond most, each along its trait."""
    study, tests = network.study, network["traits"]
    responses = {item["trait"]: item for item in study.summary["responses"]}
    tests = tests[tests["q_value"] <= study.rate].sort_values("p_value", kind="stable")
    tests = tests.assign(turn=tests.groupby(["trait", "direction"]).cumcount())
    tests = tests.sort_values("turn", kind="stable").drop_duplicates("module").head(_PROFILES)
    if tests.empty:
        return
    scores = network["eigengenes"].pivot(index="sample", columns="module", values="eigengene")
    n_rows, n_columns = -(-len(tests) // _PER_ROW), min(len(tests), _PER_ROW)
    figure = Figure(figsize=(2.9 * n_columns, 2.3 * n_rows))
    for place, test in enumerate(tests.itertuples(), 1):
        axes = figure.add_subplot(n_rows, n_columns, place)
        along, by = study.axes_of(responses[test.trait])
        _profile(axes, study, scores[test.module], along, by, module_colour(test.module))
        name = shortened(network.modules.at[test.module, "name"], 32)
        axes.set_title(f"{name} ({test.module})", size=8.5)
        axes.set(xlabel=printable(along, 30), ylabel="Eigengene", yticks=[])
    caption = "The modules that respond most, with a dot per sample. Lines join the levels' means."
    yield Illustration(network.figure("profiles"), caption, figure)


def _profile(
    axes: Axes, study: CoexpressionResults, y: pd.Series, along: str, by: str | None, colour: str
) -> None:
    x, y = study.sheet[along], y.reindex(study.sheet.index)
    levels = study.levels(along) if along in study.summary["levels"] else []
    if levels:
        x = x.map({level: place for place, level in enumerate(levels)}).astype(float)
        names = [printable(level, 14) for level in levels]
        axes.set_xticks(range(len(levels)), names, rotation=45 * (len("".join(names)) > 28), size=8)
        axes.set_xlim(-0.4, len(levels) - 0.6)
    series = {level: study.sheet[by] == level for level in study.levels(by)} if by else {}
    for number, (name, rows) in enumerate((series or {"": x.notna()}).items()):
        shade = MANY_COLOURS[number % len(MANY_COLOURS)] if series else colour
        axes.plot(
            x[rows], y[rows], "o", ms=3.5, mew=0, c=shade, alpha=0.8, label=printable(name, 14)
        )
        if levels:
            means = y[rows].groupby(x[rows]).mean()
            axes.plot(means.index, means, c=shade if series else INK, lw=1.3)
    if 0 < len(series) <= 4:
        axes.legend(fontsize=6.5, handletextpad=0)
