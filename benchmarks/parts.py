"""The parts of the benchmark. Each yields rows of measurements and the targets they bear on."""

from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import measure
import numpy as np
import plain
from measure import EIGH, Cost, isolated
from real_data import DATASETS

MODELS = ("sparse", "hypercorrelated", "dense_07", "dense_09", "orthogonal", "spiked")

# The CPU time of one fit by the authors' R code, in units of `measure.calibration`, both taken on
# one AMD EPYC machine (R 4.2.2, NumPy 2.4.6): cole 1.5.0, cole 2734176 and CorShrink a9f6ba0.
AUTHORS = {
    ("msgcor", 200): 24.2,
    ("msg_grid", 200): 13.6,
    ("corshrink", 200): 26.4,
    ("corshrink", 1000): 715.0,
}
# The most CPU time on real data, in eigendecompositions of the same size.
REAL = {("msgcor", 1000): 3, ("corshrink", 1000): 4, ("stacked", 1000): 10, ("stacked", 2000): 6}
HADAMARD = {
    ("likelihood", 1000): 1,
    ("frobenius", 1000): 0.25,
    ("likelihood", 5000): 0.2,
    ("frobenius", 5000): 0.2,
}


class Sizes(NamedTuple):
    """How large the problems are."""

    genes: tuple[int, ...]
    replicates: int
    transcriptome: int
    count_table: tuple[int, int]


FULL = Sizes((200, 500, 1000, 2000, 5000), 10, 20_000, (60_000, 500))
QUICK = Sizes((200, 500, 1000), 1, 1000, (6000, 50))


class Row(NamedTuple):
    """One measurement."""

    task: str
    genes: int
    cost: Cost
    threads: int = 1


class Target(NamedTuple):
    """What is aimed at, what was measured, and whether that meets it; None for a plain remark."""

    aim: str
    measured: str
    met: bool | None


Lines = Iterator[Row | Target]


@cache
def fitted(method: str, p: int) -> Row:
    """One fit on one thread, measured once for all parts."""
    return Row(method, p, isolated(measure.fit, method, p))


def real(sizes: Sizes) -> Lines:
    """Real data, 20 samples"""
    for (method, p), most in REAL.items():
        if p <= sizes.genes[-1]:
            if method == "stacked":
                yield fitted(EIGH, p)
            for dataset, label in DATASETS.items():
                cost = isolated(measure.fit_real, method, dataset, p)
                yield Row(f"`{method}`, {label}", p, cost)
                ratio = cost.cpu / fitted(EIGH, p).cost.cpu
                aim = f"`{method}`, {label}, p = {p:,}: at most {most} `eigh`"
                yield Target(aim, f"{ratio:.1f}", ratio <= most)


def hadamard(sizes: Sizes) -> Lines:
    """Hadamard shrinkage"""
    for (loss, p), most in HADAMARD.items():
        if p <= sizes.genes[-1]:
            if loss == "likelihood":
                yield fitted(EIGH, p)
            # The real data sets have fewer than 5,000 genes.
            for dataset, label in DATASETS.items() if p == 1000 else [(None, "sparse model")]:
                cost = isolated(measure.fit_hadamard, loss, dataset, p)
                yield Row(task := f"`hadamard`, {loss}, {label}", p, cost)
                ratio, copies = cost.cpu / fitted(EIGH, p).cost.cpu, cost.memory / (8 * p**2)
                yield Target(f"{task}, p = {p:,}: {most} `eigh`", f"{ratio:.2f}", ratio <= most)
                if p == 5000:
                    yield Target(f"{task}: 3 copies of the matrix", f"{copies:.2f}", copies <= 3)


def authors(sizes: Sizes) -> Lines:
    """Against the authors' code and the papers' formulas"""
    unit = isolated(measure.calibration)
    for (method, p), units in AUTHORS.items():
        if p < sizes.genes[-1]:
            yield (row := fitted(method, p))
            ratio = units * unit / row.cost.cpu
            aim = f"`{method}`, p = {p:,}, against the authors' code"
            measured = f"{ratio:.0f} times as fast (converted: theirs {units * unit:.1f} s)"
            least = 60 if method == "msg_grid" else 50
            yield Target(f"{aim}: {least} times", measured, ratio >= least)
    yield fitted("plain NumPy MSGCor", 200)
    yield fitted("plain NumPy CorShrink", 200)
    if plain.has_ashr():
        yield Row("R ashr, `ash` alone", 200, isolated(measure.fit_ashr, 200))
    else:
        yield Target("R's ashr as a baseline", "not installed, so not run", None)


def scaling(sizes: Sizes) -> Lines:
    """Many genes"""
    for method in ("msg", "msgcor", EIGH):
        yield from (fitted(method, p) for p in sizes.genes)
    smaller, first, last = sizes.genes[-3], sizes.genes[1], sizes.genes[-1]
    cost = fitted("msgcor", last).cost
    ratio = cost.cpu / fitted(EIGH, last).cost.cpu
    aim = f"`msgcor`, p = {last:,}"
    yield Target(f"{aim}: at most twice one `eigh`", f"{ratio:.2f} times", ratio <= 2)
    yield Target(f"{aim}: under 3 GB", f"{cost.memory / 1e9:.2f} GB", cost.memory < 3e9)
    ratio = cost.loss / fitted("msgcor", smaller).cost.loss
    yield Target(f"{aim}: lower loss than at {smaller:,}", f"{ratio:.2f} times", ratio < 1)
    growth = fitted("msg", last).cost.cpu / fitted("msg", first).cost.cpu
    power = np.log(growth) / np.log(last / first)
    yield Target(f"`msg`, p from {first:,} to {last:,}: at most p^2", f"p^{power:.2f}", power <= 2)


def threads(sizes: Sizes) -> Lines:
    """Two threads"""
    for p in sizes.genes[-2:]:
        one, two = (isolated(measure.fit, "msg", p, 12.0, threads=count) for count in (1, 2))
        yield from (Row("msg", p, one), Row("msg", p, two, 2))
        ratio, same = one.wall / two.wall, one.fingerprint == two.fingerprint
        measured = f"{ratio:.2f} times, {'identical' if same else 'different'} results"
        yield Target(f"`msg`, p = {p:,}: 1.6 times as fast", measured, ratio >= 1.6 and same)


def accuracy(sizes: Sizes) -> Lines:
    """The default against the exact path"""
    yield from _loss_ratios(sizes, 200, "exact=True", {"exact": True})


def clustering(sizes: Sizes) -> Lines:
    """The default clustering against the authors' random starts"""
    yield from _loss_ratios(sizes, 60, 'init="k-means++"', {"init": "k-means++"}, aim=None)
    for init in ("split", "k-means++"):
        spread = isolated(measure.seed_spread, 60, init)
        yield Target(f'Change with the seed, `init="{init}"`', f"{spread:.1%}", None)


def _loss_ratios(
    sizes: Sizes, p: int, label: str, params: dict[str, Any], aim: float | None = 1.03
) -> Lines:
    ratios = []
    for model in MODELS:
        ours, other = (
            isolated(measure.replicated_fits, model, p, sizes.replicates, choice)
            for choice in ({}, params)
        )
        yield from (Row(f"{model}, default", p, ours), Row(f"{model}, `{label}`", p, other))
        ratios.append(ours.loss / other.loss)
    text = f"Mean loss over {sizes.replicates} replicates, default against `{label}`"
    measured = f"{min(ratios):.3f} to {max(ratios):.3f} times"
    if aim is None:
        yield Target(text, measured, None)
    else:
        yield Target(f"{text}: at most {aim} times", measured, max(ratios) <= aim)


def classic(sizes: Sizes) -> Lines:
    """Linear and eigenvalue shrinkage"""
    for method, peer in (("linear", "scikit-learn LedoitWolf"), ("oas", "scikit-learn OAS")):
        ratios = []
        for p in (sizes.genes[0], sizes.genes[-2]):
            yield from (fitted(method, p), fitted(peer, p))
            ratios.append(fitted(method, p).cost.cpu / fitted(peer, p).cost.cpu)
        measured = " and ".join(f"{ratio:.2f}" for ratio in ratios) + " of its time"
        yield Target(f"`{method}`: no slower than scikit-learn", measured, max(ratios) <= 1)
    p = sizes.genes[-1]
    for method in ("qis", "nercome", "necm"):
        yield fitted(method, p)
        ratio = fitted(method, p).cost.cpu / fitted(EIGH, p).cost.cpu
        yield Target(f"`{method}`, p = {p:,}: no p x p `eigh`", f"{ratio:.2f} of one", ratio < 1)


def edges(sizes: Sizes) -> Lines:
    """The strongest edges of a transcriptome"""
    p = sizes.transcriptome
    tasks = (("msg", 100, 0.0), ("corshrink", 100, 0.0), ("msg", 45, 0.6))
    for method, n, spread in tasks:
        with TemporaryDirectory() as folder:
            matrix = Path(folder) / "expression.tsv"
            isolated(measure.write_expression, matrix, n, p, spread)
            cost = isolated(measure.strongest_edges, matrix, method, p, threads=2)
        task = f"`{method}`, n = {n}{', log-normal scales' if spread else ''}"
        yield Row(task, p, cost, 2)
        measured = f"{cost.wall:.0f} s, {cost.memory / 1e9:.2f} GB"
        yield Target(f"{task}: 2 minutes, 2 GB", measured, cost.wall <= 120 and cost.memory < 2e9)


def counts(sizes: Sizes) -> Lines:
    """Preparing a count table"""
    p, n = sizes.count_table
    with TemporaryDirectory() as folder:
        matrix = Path(folder) / "counts.tsv"
        isolated(measure.write_counts, matrix, n, p)
        cost = isolated(measure.prepare_counts, matrix)
    yield Row(f"read, filter and log-CPM, n = {n}", p, cost)
    yield Target(
        f"{p:,} x {n} counts: under 2 GB", f"{cost.memory / 1e9:.2f} GB", cost.memory < 2e9
    )


PARTS: dict[str, Callable[[Sizes], Lines]] = {
    part.__name__: part
    for part in (
        real,
        hadamard,
        authors,
        scaling,
        threads,
        accuracy,
        clustering,
        classic,
        edges,
        counts,
    )
}
