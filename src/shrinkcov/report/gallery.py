"""A folder of figures with their captions."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd

from shrinkcov.files import write_table
from shrinkcov.report.fonts import font_families
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration, figure_style, save_figure

_CAPTIONS = "captions.tsv"


def draw_study(functions: Sequence[str], folder: Path, dpi: int, processes: int = 1) -> None:
    """Save what the named functions draw from the results beside `folder`, as `save_gallery` does.

    Saving takes most of the time, so each process makes all figures and saves its share.
    Forking is safe before any table is read: the only other thread is that of Arrow's allocator,
    which prepares for it.
    """
    font_families()  # A forked process would not remove the font file that it made itself.
    draw = partial(_draw_share, functions, folder, dpi, processes)
    with ProcessPoolExecutor(max(processes - 1, 1)) as pool:
        others = [pool.submit(draw, turn) for turn in range(1, processes)]
        captions = draw(0)
        for other in others:
            other.result()
    write_table(folder / _CAPTIONS, captions)


def save_gallery(illustrations: Iterable[Illustration], folder: Path, dpi: int) -> None:
    """Draw and save the figures one at a time, then `captions.tsv`, which lists them in order."""
    write_table(folder / _CAPTIONS, _save_share(illustrations, folder, dpi, 1, 0))


def _draw_share(
    functions: Sequence[str], folder: Path, dpi: int, turns: int, turn: int
) -> pd.DataFrame:
    study = StudyResults(folder.parent)
    figures = (figure for name in functions for figure in resolve_name(name)(study))
    return _save_share(figures, folder, dpi, turns, turn)


def _save_share(
    illustrations: Iterable[Illustration], folder: Path, dpi: int, turns: int, turn: int
) -> pd.DataFrame:
    """Save the figures whose `turn` it is, and return the captions of all."""
    captions = []
    with figure_style():
        for number, illustration in enumerate(illustrations):
            if number % turns == turn:
                save_figure(illustration.figure, folder / illustration.name, dpi)
            captions.append((illustration.name, illustration.caption))
    return pd.DataFrame(captions, columns=["name", "caption"])
