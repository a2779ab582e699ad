"""Writing a study's result files, which docs/report.md lists. The report reads nothing else."""

import csv
import io
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from isal.igzip import IGzipFile

from shrinkcov.analysis.responses import trait_words
from shrinkcov.analysis.study import AnalysisResults
from shrinkcov.coexpression.profiles import DEFAULT_GENES
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.effects.terms import ANY
from shrinkcov.files import atomic_path, write_json, write_large_table, write_table
from shrinkcov.pairs.export import write_graphml, write_spreadsheet
from shrinkcov.pairs.search import SampleStatistics

_ROWS_AT_ONCE = 250


def write_results(results: AnalysisResults, folder: Path, main: Collection[str]) -> None:
    """Write the `main` tables into `folder`, and all else into its subfolder `coexpression`."""
    further, groups = folder / "coexpression", results.summary["groups"]
    places = {further / groups[name]["folder"]: views for name, views in results.views.items()}
    # The large exports spend their time in libraries, so the other files are written meanwhile.
    with thread_map(), ThreadPoolExecutor(2) as background:
        exports = [
            background.submit(write_correlations, place / "correlation.tsv.gz", views.residuals)
            for place, views in places.items()
        ]
        by_gene = _by_gene(results)
        exports.append(
            background.submit(write_spreadsheet, folder / "effects.xlsx", by_gene, "genes")
        )
        for place, views in places.items():
            for name, table in (("expression", views.expression), ("heatmap", views.heat_map)):
                write_large_table(place / f"{name}.tsv", table.reset_index(allow_duplicates=True))
            write_graphml(place / "network.graphml", views.edges, views.nodes)
        for name, table in results.tables.items():
            if name in main:
                write_large_table(folder / f"{name}.tsv", table)
            else:
                write_table(further / f"{name}.tsv", table)
        with atomic_path(further / "values.npy") as partial, partial.open("wb") as stream:
            np.save(stream, results.values)
        write_json(further / "summary.json", results.summary)
        for export in exports:
            export.result()


def _by_gene(results: AnalysisResults) -> pd.DataFrame:
    """A row per gene, the clearest first: each comparison's effect and q value, then the values."""
    tables, effects = results.tables, results.tables["effects"]
    genes = tables["expressed"].set_index("gene", drop=False)
    parts, rows = [genes], dict(list(effects.groupby(["trait", "level"])))
    effect = "effect (log2)" if results.summary["counts"] else "effect"
    for response in results.summary["responses"]:
        trait = "*".join(response["columns"])
        names = {item["level"]: f"{trait}, {item['name']}" for item in response["contrasts"]}
        for level, name in (names | {ANY: f"{trait_words(response)}, any level"}).items():
            if (own := rows.get((response["trait"], level))) is not None:
                own = own.set_index("gene")[["q_value"] if level == ANY else ["effect", "q_value"]]
                parts.append(own.rename(columns={"effect": effect}).add_prefix(f"{name}: "))
    values = results.values.astype(float).round(4)
    parts.append(pd.DataFrame(values, genes.index, tables["samples"]["sample"]))
    best = effects.groupby("gene")["p_value"].min().reindex(genes.index)
    return pd.concat(parts, axis=1).loc[best.sort_values(kind="stable").index]


def write_correlations(target: Path, residuals: pd.DataFrame) -> None:
    """Pearson's matrix of the first 5,000 columns, gzipped, with three decimals.

    Its 25 million cells are looked up, since formatting them would take a minute. ISA-L compresses
    them four times as fast as zlib.
    """
    residuals = residuals.iloc[:, :DEFAULT_GENES]
    sample, genes = SampleStatistics(residuals), residuals.columns
    cells = pa.array([*(f"\t{number / 1000:g}" for number in range(-1000, 1001)), "\t"])
    with (
        atomic_path(target) as partial,
        partial.open("wb") as raw,
        IGzipFile("", "wb", compresslevel=1, fileobj=raw, mtime=0) as stream,
    ):
        stream.write(_line(["gene", *genes]) + b"\n")
        for start in range(0, len(genes), _ROWS_AT_ONCE):
            block = slice(start, start + _ROWS_AT_ONCE), slice(None)
            codes = np.rint(1000 * sample.block(*block).clip(-1, 1)).astype(np.int16) + 1000
            codes[sample.shared_in_block(*block) <= 2] = len(cells) - 1
            _, starts, text = cells.take(codes.ravel()).buffers()  # Arrow keeps text in one piece.
            bounds = np.frombuffer(starts, np.int32, codes.size + 1)[:: len(genes)]
            lines = zip(genes[block[0]], pairwise(bounds), strict=True)
            parts = (part for gene, (a, b) in lines for part in (_line([gene]), text[a:b], b"\n"))
            stream.write(b"".join(parts))


def _line(cells: list[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerow(cells)
    return text.getvalue().removesuffix("\r\n").encode()
