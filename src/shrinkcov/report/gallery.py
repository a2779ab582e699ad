"""A folder of figures with their captions."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd

from shrinkcov.files import write_table
from shrinkcov.report.fonts import font_families
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration, figure_style, save_figure

# A generator of figures, or a list of such generators, which processes can share among them.
Drawing = Iterator[Illustration] | list[Iterator[Illustration]]


def draw_study(functions: Sequence[str], folder: Path, dpi: int, processes: int = 1) -> None:
    """Save what the named functions draw from the results beside `folder`, as `save_gallery` does.

    Each process takes the next generator when it is free. Forking is safe before any table is read:
    the only other thread is that of Arrow's allocator, which prepares for it.
    """
    font_families()  # A forked process would not remove the font file that it made itself.
    _generators.cache_clear()  # A generator draws only once.
    generators = _generators(tuple(functions), folder)
    if processes == 1:
        return save_gallery(generators, folder, dpi)
    with ProcessPoolExecutor(processes) as pool:
        save = partial(_save_generator, tuple(functions), folder, dpi)
        _write_captions(folder, pool.map(save, range(len(generators))))


def save_gallery(drawing: Drawing, folder: Path, dpi: int) -> None:
    """Draw and save the figures one at a time, then `captions.tsv`, which lists them in order."""
    _write_captions(folder, (_save(figures, folder, dpi) for figures in _as_list(drawing)))


@lru_cache(maxsize=1)
def _generators(functions: tuple[str, ...], folder: Path) -> list[Iterator[Illustration]]:
    study = StudyResults(folder.parent)
    return [figures for name in functions for figures in _as_list(resolve_name(name)(study))]


def _as_list(drawing: Drawing) -> list[Iterator[Illustration]]:
    return drawing if isinstance(drawing, list) else [drawing]


def _save_generator(
    functions: tuple[str, ...], folder: Path, dpi: int, number: int
) -> list[tuple[str, str]]:
    return _save(_generators(functions, folder)[number], folder, dpi)


def _save(figures: Iterator[Illustration], folder: Path, dpi: int) -> list[tuple[str, str]]:
    captions = []
    with figure_style():
        for item in figures:
            save_figure(item.figure, folder / item.name, dpi, item.svg)
            captions.append((item.name, item.caption))
    return captions


def _write_captions(folder: Path, parts: Iterable[list[tuple[str, str]]]) -> None:
    write_table(folder / "captions.tsv", pd.DataFrame(chain(*parts), columns=["name", "caption"]))
