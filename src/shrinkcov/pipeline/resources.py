"""Threads, memory and run time for a job, from the size of its problem.

The figures are generous multiples of what the built-in studies take, and double on each retry.
"""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from shrinkcov.files import read_json
from shrinkcov.pipeline.config import StudyConfig

_BASE_MB = 1000  # Python, Snakemake, the numerical libraries and work on a few hundred genes
_SLOWER = 4  # how many times slower a cluster's node may be
_USUAL_GENES = 200  # the size at which a schema's `x-seconds` was measured


class Needs(NamedTuple):
    """What a job's first attempt asks for."""

    megabytes: float = 0
    seconds: float = 0

    def mem_mb(self, attempt: int) -> int:
        """Memory in MB."""
        return math.ceil(_BASE_MB + self.megabytes) * 2 ** (attempt - 1)

    def runtime(self, attempt: int) -> int:
        """Run time in minutes, allowing for a slower node."""
        return math.ceil(10 + _SLOWER * self.seconds / 60) * 2 ** (attempt - 1)


def preparing(manifest: Path) -> Needs:
    """Reading a table takes about ten times its size as text, and compressed text is smaller."""
    paths = [Path(entry["path"]) for entry in read_json(manifest)] if manifest.exists() else []
    sizes = {path: path.stat().st_size / 1e6 for path in paths if path.is_file()}
    text = sum(
        size if path.suffix in (".csv", ".tsv", ".txt") else 5 * size
        for path, size in sizes.items()
    )
    return Needs(10 * text, 2 * text)


def fitting(
    study: StudyConfig, datasets: Iterable[Path], replicates: int = 1, resamples: int = 1
) -> Needs:
    """Dense fits hold several p x p arrays, and their time grows at least with p squared."""
    genes, cells = _size(study, datasets)
    if _edges_only(study) and not study.count:
        return Needs(48 * cells / 1e6, 60)
    held = 8 + len(study.estimators)
    growth = max(genes / _USUAL_GENES, 1) ** 2 * max(genes / 5000, 1)
    # The cost of a user's method is unknown: a second per fit is a guess.
    further = sum(spec.n_fits for spec in study.estimators if spec.tune or spec.is_own)
    seconds = (study.schema.get("x-seconds", 1) + further) * replicates * resamples * growth
    # A job must outlast the limits that the user has set, or a fit that hangs is never recorded.
    seconds += sum(spec.timeout or 0 for spec in study.estimators) * replicates / _SLOWER
    return Needs(8 * (held * genes**2 + 6 * cells) / 1e6, seconds)


def networking(study: StudyConfig, datasets: Iterable[Path]) -> Needs:
    """Networks refit on resamples; the edges-only path works in blocks of fixed size."""
    if not _edges_only(study):
        return fitting(study, datasets, resamples=50)
    genes, cells = _size(study, datasets)
    return Needs(1500 + 48 * cells / 1e6, 2e-6 * genes**2 * len(study.entry["estimators"]))


def coexpressing(datasets: Iterable[Path]) -> Needs:
    """Pairs are searched in blocks of fixed size, for each group and several times over."""
    shapes = [read_json(path) for path in datasets if path.exists()]
    cells = sum(shape["samples"] * shape["genes"] for shape in shapes)
    seconds = sum(1e-6 * shape["genes"] ** 2 * max(len(shape["groups"]), 1) for shape in shapes)
    return Needs(1500 + 96 * cells / 1e6, 60 + seconds)


def network_threads(study: StudyConfig) -> int:
    """Only the edges-only path has enough work for several threads."""
    return 4 if _edges_only(study) else 1


def reading_results(tables: Iterable[str]) -> Needs:
    """Result tables take about fifteen times their size once they are data frames."""
    megabytes = sum(path.stat().st_size for path in map(Path, tables) if path.is_file()) / 1e6
    return Needs(15 * megabytes, 60 + megabytes)


def _edges_only(study: StudyConfig) -> bool:
    return bool(study.networks and study.networks["edges_only"])


def _size(study: StudyConfig, datasets: Iterable[Path]) -> tuple[int, int]:
    """The genes that are fitted and the cells that are loaded, as far as they are known yet."""
    shapes = [read_json(path) for path in datasets if path.exists()]
    cells = sum(shape["samples"] * shape["genes"] for shape in shapes)
    asked = study.entry.get("genes", study.entry.get("p"))
    if isinstance(asked, dict):
        asked = asked.get("top", 0) + asked.get("bottom", 0) + len(asked.get("names", []))
    if isinstance(asked, list):
        asked = max(asked)
    return asked or max((shape["genes"] for shape in shapes), default=_USUAL_GENES), cells
