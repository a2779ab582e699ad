"""Saving a folder of figures with their captions."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd

from shrinkcov.files import write_table
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import Illustration, figure_style, save_figure

Captions = list[tuple[str, str]]  # by the figures' names


def save_gallery(figures: Iterable[Illustration], folder: Path, dpi: int) -> None:
    """Draw and save the figures one at a time, then `captions.tsv`, which lists them in order."""
    _write_captions(folder, _save(figures, folder, dpi))


def draw_study(functions: Sequence[str], folder: Path, dpi: int, processes: int = 1) -> None:
    """Save what the named functions draw from the results beside `folder`, as `save_gallery` does.

    A function returns a generator of figures, or a list of them. Each process takes the next
    generator when it is free. Forking is safe before any table is read: the only other thread is
    that of Arrow's allocator, which prepares for it.
    """
    _generators.cache_clear()  # A generator draws only once.
    generators = _generators(tuple(functions), folder)
    if processes == 1:
        return save_gallery(chain(*generators), folder, dpi)
    with ProcessPoolExecutor(processes) as pool:
        save = partial(_save_generator, tuple(functions), folder, dpi)
        _write_captions(folder, list(chain(*pool.map(save, range(len(generators))))))


@lru_cache(maxsize=1)
def _generators(functions: tuple[str, ...], folder: Path) -> list[Iterator[Illustration]]:
    study = StudyResults(folder.parent)
    drawings = (resolve_name(name)(study) for name in functions)
    return [part for item in drawings for part in (item if isinstance(item, list) else [item])]


def _save_generator(functions: tuple[str, ...], folder: Path, dpi: int, number: int) -> Captions:
    return _save(_generators(functions, folder)[number], folder, dpi)


def _save(figures: Iterable[Illustration], folder: Path, dpi: int) -> Captions:
    captions = []
    with figure_style():
        for item in figures:
            save_figure(item.figure, folder / item.name, dpi, item.svg)
            captions.append((item.name, item.caption))
    return captions


def _write_captions(folder: Path, captions: Captions) -> None:
    write_table(folder / "captions.tsv", pd.DataFrame(captions, columns=["name", "caption"]))
