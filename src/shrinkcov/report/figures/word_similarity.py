"""The figure of a study of kind `word_similarity`."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shrinkcov.report.fonts import shortened
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration, estimator_colours

_TOP = 20
_LONGEST_WORD = 18


def draw(results: StudyResults) -> Iterator[Illustration]:
    """Two ranked lists per focal word, with lines that join a word's places."""
    groups = results.detail("similarities", ("focus", "word")).groupby("focus", sort=False)
    top = min(_TOP, int(groups.size().max()))
    columns = min(len(groups), 3)
    rows = -(-len(groups) // columns)
    figure = Figure(figsize=(4.1 * columns, (0.2 * top + 0.9) * rows))
    for index, (focus, words) in enumerate(groups, start=1):
        axes = figure.add_subplot(rows, columns, index)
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
    colours = estimator_colours(["sample", "corshrink"])
    for row in words[(words["rank_before"] <= top) | (words["rank_after"] <= top)].itertuples():
        word = shortened(row.word, _LONGEST_WORD)
        both = max(row.rank_before, row.rank_after) <= top
        style: dict[str, Any] = {
            "va": "center",
            "fontsize": 8,
            "color": "black" if both else colours["sample"],
        }
        if row.rank_before <= top:
            axes.text(-0.22, row.rank_before, f"{word}  {row.before:.2f}", ha="right", **style)
        if row.rank_after <= top:
            axes.text(0.22, row.rank_after, f"{row.after:.2f}  {word}", ha="left", **style)
        if both:
            axes.plot(
                [-0.2, 0.2], [row.rank_before, row.rank_after], color=colours["corshrink"], lw=1
            )
    axes.set(xlim=(-1, 1), ylim=(top + 0.7, 0.3), ylabel="Rank", yticks=[1, *range(5, top + 1, 5)])
    axes.set_xticks([-0.5, 0.5], ["Before shrinkage", "After shrinkage"])
    axes.tick_params(axis="x", length=0)
    axes.spines["bottom"].set_visible(False)
