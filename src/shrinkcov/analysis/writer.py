"""Writing a study's result files, which docs/report.md lists. The report reads nothing else."""

import csv
import io
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from isal.igzip import IGzipFile

from shrinkcov.analysis.study import StudyResults
from shrinkcov.coexpression.profiles import DEFAULT_GENES
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.files import atomic_path, write_json, write_large_table, write_table
from shrinkcov.pairs.export import write_graphml
from shrinkcov.pairs.search import SampleStatistics

_ROWS_AT_ONCE = 250


def write_results(results: StudyResults, folder: Path, main: Collection[str]) -> None:
    """Write the `main` tables into `folder`, and all else into its subfolder `coexpression`."""
    further, groups = folder / "coexpression", results.summary["groups"]
    places = {further / groups[name]["folder"]: views for name, views in results.views.items()}
    # Compressing a correlation matrix takes seconds, during which the other files are written.
    with thread_map(), ThreadPoolExecutor(2) as background:
        matrices = [
            background.submit(write_correlations, place / "correlation.tsv.gz", views.residuals)
            for place, views in places.items()
        ]
        for place, views in places.items():
            write_table(place / "expression.tsv", views.expression, index=True)
            write_table(place / "heatmap.tsv", views.heat_map, index=True)
            write_graphml(place / "network.graphml", views.edges, views.nodes)
        for name, table in results.tables.items():
            if name in main:
                write_large_table(folder / f"{name}.tsv", table)
            else:
                write_table(further / f"{name}.tsv", table)
        with atomic_path(further / "values.npy") as partial, partial.open("wb") as stream:
            np.save(stream, results.values)
        write_json(further / "summary.json", results.summary)
        for matrix in matrices:
            matrix.result()


def write_correlations(target: Path, residuals: pd.DataFrame) -> None:
    """Pearson's matrix of the first 5,000 columns, gzipped, with three decimals.

    Its 25 million cells are looked up, since formatting them would take a minute. ISA-L compresses
    them four times as fast as zlib.
    """
    residuals = residuals.iloc[:, :DEFAULT_GENES]
    sample, genes = SampleStatistics(residuals), residuals.columns
    cells = np.array([*(f"\t{number / 1000:g}" for number in range(-1000, 1001)), "\t"], dtype="S8")
    with (
        atomic_path(target) as partial,
        partial.open("wb") as raw,
        IGzipFile("", "wb", compresslevel=1, fileobj=raw, mtime=0) as stream,
    ):
        stream.write(_line(["gene", *genes]) + b"\n")
        for start in range(0, len(genes), _ROWS_AT_ONCE):
            block = slice(start, start + _ROWS_AT_ONCE), slice(None)
            codes = np.rint(1000 * sample.block(*block).clip(-1, 1)).astype(np.int16) + 1000
            letters = cells.take(np.where(sample.shared_in_block(*block) > 2, codes, -1))
            rows = letters.view(np.uint8)
            text = rows[rows > 0].tobytes()  # at once, so that other threads can run meanwhile
            ends = np.count_nonzero(rows, axis=1).cumsum()
            lines = zip(genes[block[0]], pairwise([0, *ends]), strict=True)
            stream.write(b"".join(_line([gene]) + text[a:b] + b"\n" for gene, (a, b) in lines))


def _line(cells: list[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerow(cells)
    return text.getvalue().removesuffix("\r\n").encode()
