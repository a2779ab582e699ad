"""How often the verdict's 95% intervals hold, on simulated data sets that are split repeatedly.

The true difference between two estimators is their mean difference over all the data sets.

    python benchmarks/coverage.py [DATA_SETS] > docs/tables/coverage.tsv
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from shrinkcov import make_estimator
from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.matrices import gaussian_log_likelihood
from shrinkcov.studies.covariance_models import draw_samples, true_covariance
from shrinkcov.studies.splits import SplitDesign
from shrinkcov.studies.verdict import compare

GENES, SPLITS = 30, 20
Estimate = Callable[[Floats], Floats]


def fitted(name: str) -> Estimate:
    """A registry estimator as a function of the data."""
    estimator = make_estimator(name)
    # Checking the input would take three quarters of the time.
    return lambda data: estimator._estimate(data - data.mean(axis=0))


def shrink_block(block: int, data: Floats) -> Floats:
    """Halve five genes' covariances. If the genes are alike, every block is equally good."""
    factors = np.where(np.arange(GENES) // 5 == block, 0.5, 1)
    return np.cov(data.T) * np.minimum.outer(factors, factors)


def frobenius(estimate: Floats, training: Floats, test: Floats) -> float:
    """The held-out error."""
    return float(np.linalg.norm(estimate - np.cov(test.T)))


def surprise(estimate: Floats, training: Floats, test: Floats) -> float:
    """Minus the held-out log-likelihood."""
    return -gaussian_log_likelihood(estimate, test - training.mean(axis=0))


METHODS = {
    "six methods": [fitted(name) for name in ("sample", "linear", "oas", "qis", "corpcor", "adap")],
    "four, by likelihood": [fitted(name) for name in ("linear", "oas", "qis", "corpcor")],
    "six equals": [partial(shrink_block, block) for block in range(6)],
}
_UNEVEN = [1] * 6 + [2, 2, 3, 4, 6, 8]
# Each sample's subject and group. A subject's samples share half of their variance.
LAYOUTS = {
    **{f"{n} samples": (np.arange(n), np.zeros(n, int)) for n in (15, 20, 40, 60)},
    "4 groups of 5": (np.arange(20), np.arange(20) // 5),
    "groups of 23, 20, 12 and 8": (np.arange(63), np.repeat(range(4), [23, 20, 12, 8])),
    "15 subjects of 3": (np.arange(45) // 3, np.zeros(45, int)),
    "8 subjects of 4": (np.arange(32) // 4, np.zeros(32, int)),
    "12 subjects of 1 to 8": (
        np.repeat(range(12), [1] * 6 + [2, 2, 3, 4, 6, 8]),
        np.zeros(31, int),
    ),
    "12 subjects in 2 groups each": (np.arange(24) // 2, np.arange(24) % 2),
    "2 groups of 6 subjects of 3": (np.arange(36) // 3, np.arange(36) // 18),
}


class Scenario(NamedTuple):
    """One row of the table. `train` counts subjects."""

    methods: str
    model: str
    errors: str
    layout: str
    train: int


SCENARIOS = [
    Scenario("six methods", "sparse", "normal", "60 samples", 30),
    Scenario("six methods", "hypercorrelated", "normal", "60 samples", 30),
    Scenario("six methods", "dense_07", "normal", "20 samples", 10),
    Scenario("six methods", "spiked", "normal", "15 samples", 10),
    Scenario("six methods", "sparse", "t", "60 samples", 30),
    Scenario("six methods", "spiked", "t", "15 samples", 10),
    Scenario("six equals", "independent", "normal", "20 samples", 10),
    Scenario("six equals", "independent", "t", "15 samples", 10),
    Scenario("four, by likelihood", "hypercorrelated", "normal", "40 samples", 20),
    Scenario("four, by likelihood", "spiked", "t", "15 samples", 10),
    Scenario("six methods", "sparse", "normal", "4 groups of 5", 10),
    Scenario("six methods", "spiked", "t", "4 groups of 5", 12),
    Scenario("six methods", "sparse", "t", "groups of 23, 20, 12 and 8", 32),
    Scenario("six equals", "independent", "t", "4 groups of 5", 12),
    Scenario("four, by likelihood", "spiked", "t", "4 groups of 5", 12),
    Scenario("six methods", "sparse", "normal", "15 subjects of 3", 8),
    Scenario("six methods", "spiked", "t", "15 subjects of 3", 10),
    Scenario("six methods", "spiked", "t", "12 subjects of 1 to 8", 8),
    Scenario("six equals", "independent", "t", "8 subjects of 4", 5),
    Scenario("four, by likelihood", "spiked", "t", "8 subjects of 4", 5),
    Scenario("six methods", "spiked", "t", "12 subjects in 2 groups each", 8),
    Scenario("six equals", "independent", "t", "2 groups of 6 subjects of 3", 8),
]


def simulate(scenario: Scenario, count: int) -> tuple[Floats, float]:
    """Held-out losses, data sets by methods by splits; and the overlap, as a study has it."""
    methods, model, errors, layout, train = scenario
    rng = np.random.default_rng(2)
    truth = np.eye(GENES) if model == "independent" else true_covariance(model, GENES, rng)
    subjects, groups = LAYOUTS[layout]
    n, n_subjects = len(subjects), subjects.max() + 1
    design = SplitDesign.of(pd.Series(subjects), pd.Series(groups))
    # Equals stay equal only if every block of five genes has the same means.
    pattern = np.tile(rng.normal(size=(groups.max() + 1, 5)), GENES // 5)
    means = pattern[groups] * np.sqrt(np.diag(truth))
    loss = surprise if "likelihood" in methods else frobenius
    losses = np.empty((count, len(METHODS[methods]), SPLITS))
    for index in range(count):
        data = means + draw_samples(truth, n, rng, errors)
        if n_subjects < n:
            data += draw_samples(truth, n_subjects, rng, errors)[subjects]
        for split in range(SPLITS):
            chosen = design.split(train, rng)
            training, test = data[chosen], data[~chosen]
            estimates = (estimate(training) for estimate in METHODS[methods])
            losses[index, :, split] = [loss(estimate, training, test) for estimate in estimates]
    return losses, (design.n_units - train) / train


def judge(losses: Floats, overlap: float) -> dict[str, float]:
    """Shares of intervals that hold, of verdicts against the truly best, and against the others."""
    axes = pd.MultiIndex.from_product(
        map(range, losses.shape), names=["setting", "estimator", "replicate"]
    )
    tidy = axes.to_frame(index=False).assign(metric="error", value=losses.ravel())
    description = {
        "estimators": range(losses.shape[1]),
        "references": [],
        "settings": {index: {"overlap": overlap} for index in range(len(losses))},
        "metrics": {"error": {"better": "lower"}},
    }
    rows = compare(tidy, description)
    risks = losses.mean(axis=(0, 2))
    truth = pd.Series(risks[rows["estimator"]] - risks[rows["best"]])
    worse, truly_best = rows["verdict"] == "worse", rows["estimator"] == risks.argmin()
    return {
        "coverage": truth.between(rows["low"], rows["high"])[rows["verdict"] != "best"].mean(),
        "best called worse": worse[truly_best].mean(),
        "others called worse": worse[~truly_best].mean(),
    }


def main(count: int = 200) -> None:
    """Print a row per scenario."""
    shares = ["coverage", "best called worse", "others called worse", "coverage ignoring overlap"]
    print(*Scenario._fields, *shares, sep="\t")
    for scenario in SCENARIOS:
        losses, overlap = simulate(scenario, count)
        found = [*judge(losses, overlap).values(), judge(losses, 0)["coverage"]]
        print(*scenario, *(f"{share:.3f}" for share in found), sep="\t", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
