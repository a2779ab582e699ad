"""A network as the report draws it and as other programs read it."""

import csv
import io
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from isal.igzip import IGzipFile
from scipy.cluster.hierarchy import leaves_list, linkage

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.analysis import Coexpression
from shrinkcov.coexpression.inputs import DEFAULT_GENES
from shrinkcov.files import atomic_path
from shrinkcov.pairs.graphs import degrees
from shrinkcov.pairs.layout import DRAWN_GENES, lay_out
from shrinkcov.pairs.sample import SampleStatistics

GRAPH_EDGES = 5000  # More are unreadable in Cytoscape, and slow to write.

_ROWS_AT_ONCE = 250
_DRAWN_MODULES = 28
_HEAT_MAP_GENES = 300
_ENDS = ["gene_a", "gene_b"]


def by_module(result: Coexpression) -> pd.Index:
    """The genes module by module, the closest members first. Those of no module come last."""
    members = result.membership.assign(none=result.modules == 0)
    return members.sort_values(
        ["none", "module", "membership"], ascending=[True, True, False]
    ).index


def layout(result: Coexpression, enriched: pd.Index) -> pd.DataFrame:
    """`x`, `y` and `degree` by gene, for the best edges overall and those of the main modules.

    These are the `enriched` ones, then the largest. The best edges alone would show only the two
    or three tightest.
    """
    edges, modules = result.edges, result.modules
    first, second = (edges[end].map(modules) for end in _ENDS)
    inside = edges[(first == second) & (first > 0)]
    linked = np.unique(first[inside.index])
    main = pd.Index([*enriched[enriched.isin(linked)], *linked]).unique()[:_DRAWN_MODULES]
    inside = inside[first[inside.index].isin(main)]
    genes = _first_genes(edges, DRAWN_GENES // 10)
    quotas = _quotas(modules[modules.isin(main)], DRAWN_GENES - len(genes))
    for number, part in inside.groupby(first):
        genes += _first_genes(part, quotas[number])
    genes = list(dict.fromkeys([*genes, *_first_genes(edges, DRAWN_GENES)]))[:DRAWN_GENES]
    drawn = edges[edges[_ENDS].isin(genes).all(axis=1)]
    places = lay_out(drawn, drawn["score"].abs(), modules)
    return places.join(degrees(edges, edges["score"])["degree"]).rename_axis("gene")


def heat_map(result: Coexpression) -> pd.DataFrame:
    """The module and the correlations of each module's central genes, in clustered order."""
    members = result.membership[result.modules > 0].sort_values("membership", ascending=False)
    profiles = result.profiles
    if members.empty:
        genes = [*_first_genes(result.edges, _HEAT_MAP_GENES), *profiles.genes]
        parts = [pd.Index(genes).unique()[:_HEAT_MAP_GENES]]
    else:
        quotas, axes = _quotas(members["module"], _HEAT_MAP_GENES), result.eigengenes
        numbers = axes.columns[_clustered(axes.to_numpy().T)]
        parts = [members.index[members["module"] == number][: quotas[number]] for number in numbers]
    rows = (profiles.plain[profiles.genes.get_indexer(part)] for part in parts)
    genes = [
        gene for part, unit in zip(parts, rows, strict=True) for gene in part[_clustered(unit)]
    ]
    everything = slice(None)
    correlations = SampleStatistics(profiles.residuals[genes]).block(everything, everything)
    table = pd.DataFrame(correlations.round(3), pd.Index(genes, name="gene"), genes)
    table.insert(0, "module", result.modules[genes], allow_duplicates=True)
    return table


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


def _first_genes(edges: pd.DataFrame, count: int) -> list[str]:
    return list(pd.unique(edges[_ENDS].to_numpy().ravel())[:count])


def _quotas(modules: pd.Series, total: int) -> pd.Series:
    """How many genes of each module to show: by the root of its size, so that small ones show."""
    sizes = modules.value_counts()
    if sizes.sum() <= total:
        return sizes
    return (total * np.sqrt(sizes) / np.sqrt(sizes).sum()).astype(int).clip(lower=2)


def _clustered(rows: Floats) -> Ints:
    if len(rows) < 3:
        return np.arange(len(rows))
    return leaves_list(linkage(rows.round(9), "average", optimal_ordering=True))
