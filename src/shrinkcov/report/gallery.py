"""A folder of figures with their captions."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd

from shrinkcov.files import write_table
from shrinkcov.report.fonts import font_families
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration, figure_style, save_figure


def draw_study(functions: Sequence[str], folder: Path, dpi: int, processes: int = 1) -> None:
    """Save what the named functions draw from the results beside `folder`.

    Saving takes most of the time, so each process makes all figures and saves its share.
    """
    font_families()  # before the others start, which would leave their copies of it behind
    with ProcessPoolExecutor(max(processes - 1, 1)) as pool:
        shares = [(functions, folder, dpi, turn, processes) for turn in range(processes)]
        others = [pool.submit(_draw_share, *share) for share in shares[1:]]
        _draw_share(*shares[0])
        for other in others:
            other.result()


def _draw_share(functions: Sequence[str], folder: Path, dpi: int, turn: int, turns: int) -> None:
    study = StudyResults(folder.parent)
    figures = (figure for name in functions for figure in resolve_name(name)(study))
    save_gallery(figures, folder, dpi, turn, turns)


def save_gallery(
    illustrations: Iterable[Illustration], folder: Path, dpi: int, turn: int = 0, turns: int = 1
) -> None:
    """Save the figures whose `turn` it is, then `captions.tsv`, which lists all in order."""
    captions = []
    with figure_style():
        for number, illustration in enumerate(illustrations):
            if number % turns == turn:
                save_figure(illustration.figure, folder / illustration.name, dpi)
            captions.append((illustration.name, illustration.caption))
    write_table(folder / "captions.tsv", pd.DataFrame(captions, columns=["name", "caption"]))
