"""The workloads, each timed in a process of its own so that peak memory is its own too."""

import logging
import multiprocessing
import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plain
import real_data
from sklearn.covariance import OAS, LedoitWolf
from threadpoolctl import threadpool_limits

from shrinkcov import make_estimator
from shrinkcov.arrays import Floats
from shrinkcov.cli.estimate.command import estimate
from shrinkcov.data.prepare import read_dataset
from shrinkcov.files import read_table
from shrinkcov.studies.covariance_models import draw_samples, true_covariance

N_SAMPLES = 100
BAND = 10
_PRELOADED = [
    "sklearn.cluster",
    "sklearn.covariance",
    "shrinkcov.cli.estimate.run",
    "shrinkcov.data.prepare",
]
EIGH = "NumPy eigh"
BASELINES: dict[str, Callable[[Floats], Floats]] = {
    "plain NumPy MSGCor": plain.msgcor,
    "plain NumPy CorShrink": plain.corshrink,
    "scikit-learn LedoitWolf": lambda X: LedoitWolf(store_precision=False).fit(X).covariance_,
    "scikit-learn OAS": lambda X: OAS(store_precision=False).fit(X).covariance_,
}


class Cost(NamedTuple):
    """Seconds, the process's peak memory in bytes, and the loss where there is one."""

    wall: float
    cpu: float
    memory: float | None
    loss: float | None = None
    fingerprint: bytes = b""


def isolated(workload: Callable[..., Any], *arguments: Any, threads: int = 1) -> Any:
    """Call `workload` in a new process that has its imports done, on so many threads."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_PRELOADED)
    with ProcessPoolExecutor(1, context) as pool:
        return pool.submit(_limited, threads, workload, *arguments).result()


def _limited(threads: int, workload: Callable[..., Any], *arguments: Any) -> Any:
    with threadpool_limits(threads):
        return workload(*arguments)


def _timed(work: Callable[[], Any], patience: float = 2.0) -> tuple[Cost, Any]:
    """The best of up to seven calls, or of as many as start within `patience` seconds."""
    times: list[tuple[float, float]] = []
    while len(times) < 7 and sum(cpu for _, cpu in times) < patience:
        result = None  # The last call's result must not add to this one's memory.
        wall, cpu = time.perf_counter(), time.process_time()
        result = work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(*np.min(times, axis=0), peak * (1 if sys.platform == "darwin" else 1024)), result


def sparse_sample(n: int, p: int) -> Floats:
    """Xin and Zhao's sparse model without its matrix: moving sums give the band."""
    rng = np.random.default_rng(0)
    noise = rng.standard_normal((n, p // 2 + BAND - 1))
    band = np.lib.stride_tricks.sliding_window_view(noise, BAND, axis=1).sum(axis=2)
    return np.hstack([band / np.sqrt(BAND), 1.5 * rng.standard_normal((n, p - p // 2))])


def _sparse_loss(covariance: Floats) -> float:
    truth = true_covariance("sparse", len(covariance), np.random.default_rng(0))
    return float(np.linalg.norm(covariance - truth) / len(truth))


def fit(method: str, p: int, patience: float = 2.0) -> Cost:
    """One fit of a registry estimator, a baseline or `EIGH` on the sparse model."""
    X = sparse_sample(N_SAMPLES, p)
    if method == EIGH:
        # A sample covariance has low rank, which would make the task easier.
        matrix = np.random.default_rng(0).standard_normal((p, p))
        return _timed(partial(np.linalg.eigh, matrix), patience)[0]
    if method in BASELINES:
        cost, covariance = _timed(partial(BASELINES[method], X), patience)
    else:
        make = partial(make_estimator, method, random_state=0)
        make().fit(X[:, :20])  # loads its modules
        cost, covariance = _timed(lambda: make().fit(X).covariance_, patience)
    return cost._replace(loss=_sparse_loss(covariance), fingerprint=sha256(covariance).digest())


def fit_real(method: str, dataset: str, p: int) -> Cost:
    """One fit to 20 samples of a data set's most variable genes, scored on its other samples."""
    X, unused = real_data.split(real_data.built_in(dataset), 20, p, seed=0)
    make = partial(make_estimator, method, random_state=0)
    make().fit(X[:, :20])  # loads its modules
    cost, covariance = _timed(lambda: make().fit(X).covariance_)
    return cost._replace(loss=float(np.linalg.norm(covariance - np.cov(unused.T)) / p))


def fit_hadamard(loss: str, dataset: str | None, p: int) -> Cost:
    """One fit to 40 samples of a data set, or to the sparse model. Memory is the fit's alone."""
    X = (
        real_data.split(real_data.built_in(dataset), 40, p, 0)[0]
        if dataset
        else sparse_sample(100, p)
    )
    estimator = make_estimator("hadamard", loss=loss, random_state=0)
    cost, _ = _timed(lambda: estimator.fit(X))
    tracemalloc.start()
    estimator.fit(X)
    return cost._replace(memory=tracemalloc.get_traced_memory()[1])


def fit_ashr(p: int) -> Cost:
    """R's `ash` on the same data."""
    covariance, wall, cpu = plain.ashr(sparse_sample(N_SAMPLES, p))
    return Cost(wall, cpu, None, _sparse_loss(covariance))


def calibration() -> float:
    """CPU seconds of the fixed array work against which the authors' code was timed."""
    values = np.random.default_rng(0).normal(size=(20_000, 400))

    def four_em_steps() -> None:
        for _ in range(4):
            kernel = np.exp(-values * values)
            (kernel / kernel.sum(axis=1, keepdims=True)).mean(axis=0)

    return _timed(four_em_steps)[0].cpu


def replicated_fits(model: str, p: int, replicates: int, params: dict[str, Any]) -> Cost:
    """The mean cost and loss of `msg` over replicates that do not depend on `params`."""
    rng = np.random.default_rng(2024)
    truth = true_covariance(model, p, rng)
    samples = [draw_samples(truth, N_SAMPLES, rng) for _ in range(replicates)]
    msg = make_estimator("msg", random_state=0, **params)
    cost, losses = _timed(
        lambda: [np.linalg.norm(msg.fit(X).covariance_ - truth) / p for X in samples], 1e-9
    )
    return Cost(cost.wall / replicates, cost.cpu / replicates, cost.memory, np.mean(losses))


def seed_spread(p: int, init: str) -> float:
    """The median relative Frobenius distance from `msg` with seed 0 to `msg` with another."""
    X = sparse_sample(N_SAMPLES, p)
    first, *others = (
        make_estimator("msg", seed, init=init).fit(X).covariance_ for seed in range(6)
    )
    return float(np.median([np.linalg.norm(e - first) for e in others]) / np.linalg.norm(first))


def write_expression(target: Path, n: int, p: int, spread: float) -> None:
    """The sparse model as a table, each gene's scale log-normal with this `spread`."""
    scales = np.random.default_rng(1).lognormal(0, spread, p)
    _write_genes(target, (sparse_sample(n, p) * scales).T)


def write_counts(target: Path, n: int, p: int) -> None:
    """A table of counts in which every gene passes the filter, which is the costliest case."""
    _write_genes(target, np.random.default_rng(0).integers(0, 2000, (p, n)))


def _write_genes(target: Path, values: Any) -> None:
    table = pd.DataFrame(values).add_prefix("s", axis=1).add_prefix("g", axis=0)
    table.to_csv(target, sep="\t", index_label="gene", float_format="%.5g")


def strongest_edges(matrix: Path, method: str, p: int) -> Cost:
    """`shrinkcov estimate --edges-only`, file to figure. The loss is the share of false edges."""
    with TemporaryDirectory() as folder:
        out = Path(folder) / "out"
        words = [matrix, "--out", out, "--method", method, "--edges-only", "--edges", p // 2]
        command = partial(estimate.main, [*map(str, words), "--quiet"], standalone_mode=False)
        cost, _ = _timed(command, 1e-9)
        edges = read_table(out / "edges.tsv")
    a, b = (edges[column].str[1:].astype(int) for column in ("gene_a", "gene_b"))
    return cost._replace(loss=1 - (((a - b).abs() < BAND) & (np.maximum(a, b) < p // 2)).mean())


def prepare_counts(matrix: Path) -> Cost:
    """Reading, filtering and log-CPM."""
    logging.disable(logging.WARNING)  # the notes on filtered genes
    return _timed(partial(read_dataset, matrix, values="counts"), 1e-9)[0]
