"""Baselines: the papers' formulas written plainly in NumPy, and R's ashr."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from sklearn.cluster import KMeans

from shrinkcov.arrays import Floats

_ASHR = """
files <- commandArgs(TRUE)
z <- scan(files[1], quiet = TRUE)
s <- rep(as.numeric(files[3]), length(z))
invisible(loadNamespace("ashr"))
spent <- system.time(fit <- ashr::ash(z, s, mixcompdist = "normal"))
writeLines(format(ashr::get_pm(fit), digits = 15), files[2])
cat(spent[["elapsed"]], spent[["user.self"]] + spent[["sys.self"]])
"""


def msgcor(X: Floats) -> Floats:
    """Xin and Zhao (2024), sections 3.3 and 3.4: all pairs, K = p and 20 starts of k-means."""
    df, p = len(X) - 1, X.shape[1]
    covariance = np.cov(X.T)
    sd = np.sqrt(np.diag(covariance))
    j, k = np.tril_indices(p, -1)
    triples = np.column_stack([sd[j], sd[k], covariance[j, k] / (sd[j] * sd[k])])
    spread = triples.std(axis=0)
    centres = KMeans(p, n_init=20, random_state=0).fit(triples / spread).cluster_centers_ * spread
    a, b, gamma = np.vstack([centres, centres[:, [1, 0, 2]]]).T
    u, v, r = triples[:, [0]] / a, triples[:, [1]] / b, triples[:, [2]]
    quadratic = (u**2 + v**2 - 2 * gamma * r * u * v) / (1 - gamma**2)
    of_pairs = -df / 2 * (quadratic + np.log((a * b) ** 2 * (1 - gamma**2)))
    of_genes = -df / 2 * ((sd[:, None] / a) ** 2 + np.log(a**2))
    table = _exponentiate(np.vstack([of_pairs, of_genes]))
    weights, previous = np.full(2 * p, 0.5 / p), -np.inf
    for _ in range(200):
        density = table @ weights
        posterior = table * weights / density[:, None]
        if np.log(density).mean() - previous < 1e-3:  # about where the authors' rule stops
            break
        weights, previous = posterior.mean(axis=0), np.log(density).mean()
        weights = (weights + np.roll(weights, p)) / 2
    estimate = np.diag(posterior[len(j) :] @ a**2)
    estimate[j, k] = estimate[k, j] = posterior[: len(j)] @ (a * b * gamma)
    values, vectors = np.linalg.eigh(estimate)
    return vectors * np.maximum(values, values[values > 0].min()) @ vectors.T


def corshrink(X: Floats) -> Floats:
    """Dey and Stephens: a normal scale mixture by EM on every pair, then the repair."""
    z, s = _fisher_scores(X)
    largest = 2 * np.sqrt((z**2 - s**2).max())
    scales = np.append(0, largest / np.sqrt(2) ** np.arange(2 * np.log2(10 * largest / s) + 1))
    variances = scales**2 + s**2
    table = _exponentiate(-(z[:, None] ** 2 / variances + np.log(variances)) / 2)
    weights = np.full(len(scales), 1 / len(scales))
    for _ in range(1000):
        posterior = table * weights / (table @ weights)[:, None]
        counts = posterior.sum(axis=0) + 4.5 * (scales == 0)
        previous, weights = weights, counts / counts.sum()
        if np.abs(weights - previous).max() < 1e-5:
            break
    return _covariance_from_scores(z * (posterior @ (scales**2 / variances)), X)


def has_ashr() -> bool:
    """Whether R and its package ashr are installed."""
    probe = ["Rscript", "-e", 'loadNamespace("ashr")']
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(probe, capture_output=True).returncode
    )


def ashr(X: Floats) -> tuple[Floats, float, float]:
    """CorShrink with ashr as its solver, and the wall and CPU seconds of `ash` alone."""
    z, s = _fisher_scores(X)
    with tempfile.TemporaryDirectory() as folder:
        script, scores, means = (Path(folder) / name for name in ("ash.R", "z", "means"))
        script.write_text(_ASHR, encoding="utf-8")
        np.savetxt(scores, np.tile(z, 2))  # CorShrink passes both triangles
        command = ["Rscript", str(script), str(scores), str(means), str(s)]
        seconds = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split()
        estimate = _covariance_from_scores(np.loadtxt(means)[: len(z)], X)
    return estimate, float(seconds[-2]), float(seconds[-1])


def _exponentiate(logs: Floats) -> Floats:
    return np.exp(logs - logs.max(axis=1, keepdims=True))


def _fisher_scores(X: Floats) -> tuple[Floats, float]:
    df = len(X) - 1
    correlations = np.corrcoef(X.T)[np.tril_indices(X.shape[1], -1)]
    return np.arctanh(np.clip(correlations, -0.99, 0.99)), (1 / df + 2 / df**2) ** 0.5


def _covariance_from_scores(z: Floats, X: Floats) -> Floats:
    """Back to correlations, Higham's alternating projections, and the sample's variances."""
    correlation = np.eye(X.shape[1])
    j, k = np.tril_indices(X.shape[1], -1)
    correlation[j, k] = correlation[k, j] = np.tanh(z)
    dykstra = np.zeros_like(correlation)
    for _ in range(100):
        shifted = correlation - dykstra
        values, vectors = np.linalg.eigh(shifted)
        previous, correlation = correlation, vectors * np.maximum(values, 0) @ vectors.T
        dykstra = correlation - shifted
        np.fill_diagonal(correlation, 1)
        if np.linalg.norm(correlation - previous) < 1e-6 * np.linalg.norm(previous):
            break
    sd = X.std(axis=0, ddof=1)
    return correlation * np.outer(sd, sd)
