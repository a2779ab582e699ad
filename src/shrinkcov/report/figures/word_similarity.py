"""The figure of a study of kind `word_similarity`."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from shrinkcov.report.figures.panels import panel_grid
from shrinkcov.report.fonts import shortened
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration, estimator_colours

_TOP = 20
_LONGEST_WORD = 18


def draw(results: StudyResults) -> Iterator[Illustration]:
    """Two ranked lists per focal word, with lines that join a word's places."""
    groups = results.table("details/similarities", "focus", "word").groupby("focus", sort=False)
    top = min(_TOP, int(groups.size().max()))
    figure = panel_grid(len(groups), 4.1, 0.2 * top + 0.9)
    for axes, (focus, words) in zip(figure.axes, groups, strict=True):
        axes.set_title(str(focus), size=12)
        _lists(axes, words, top)
    yield Illustration(
        "ranked_words",
        "The words most similar to each focal word, with their cosine similarities before and "
        "after shrinkage. Words whose similarity depends on a few documents fall. Grey words are "
        "in one list only.",
        figure,
    )


def _lists(axes: Axes, words: pd.DataFrame, top: int) -> None:
    colour = estimator_colours(["corshrink"])["corshrink"]
    for row in words[(words["rank_before"] <= top) | (words["rank_after"] <= top)].itertuples():
        word, ranks = shortened(row.word, _LONGEST_WORD), [row.rank_before, row.rank_after]
        style = {"va": "center", "fontsize": 8, "color": "black" if max(ranks) <= top else "0.47"}
        if row.rank_before <= top:
            axes.text(-0.22, row.rank_before, f"{word}  {row.before:.2f}", style, ha="right")
        if row.rank_after <= top:
            axes.text(0.22, row.rank_after, f"{row.after:.2f}  {word}", style, ha="left")
        if max(ranks) <= top:
            axes.plot([-0.2, 0.2], ranks, color=colour, lw=1)
    axes.set(xlim=(-1, 1), ylim=(top + 0.7, 0.3), ylabel="Rank", yticks=[1, *range(5, top + 1, 5)])
    axes.set_xticks([-0.5, 0.5], ["Before shrinkage", "After shrinkage"])
    axes.tick_params(axis="x", length=0)
    axes.spines["bottom"].set_visible(False)
