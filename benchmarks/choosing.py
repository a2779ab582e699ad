"""Every estimator, for the covariance and for its inverse, on real data and on six models.

    python benchmarks/choosing.py --help

A real setting fits a few samples of the 200 most variable genes, and scores on all other samples.
The built-in data sets are downloaded, or taken from the folder in SHRINKCOV_MIRROR.
"""

import logging
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
import pandas as pd
from real_data import built_in, split
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from shrinkcov import InputError
from shrinkcov.arrays import Floats
from shrinkcov.covariance.fitting import Fitter
from shrinkcov.covariance.linalg.matrices import gaussian_log_likelihood, to_correlation
from shrinkcov.covariance.registry import ESTIMATORS, EstimatorSpec
from shrinkcov.data.prepare import read_dataset
from shrinkcov.seeds import derive_random_state
from shrinkcov.studies.covariance_models import draw_samples, true_covariance
from shrinkcov.studies.losses import Target
from shrinkcov.studies.splits import SplitDesign
from shrinkcov.studies.tuning import Tuner

DATASETS = {"srbct": "SRBCT", "leukemia_log": "leukemia", "precise": "E. coli"}
MODELS = ["sparse", "hypercorrelated", "dense_07", "dense_09", "orthogonal", "spiked"]
SAMPLES, GENES, MIN_UNUSED = (15, 40), 200, 20
QUESTIONS = {"covariance": "frobenius", "inverse": "prediction_error"}
# At 1e-3, the graphical lasso's covariance can be wrong by orders of magnitude.
PARAMS = {"glasso": {"tol": 1e-5}, "pdsce": {"tol": 1e-4}}
PRECISE_TOL = 1e-6  # for a second fit, where those quick ones are not positive definite
# NECM, NERCOME and PDSCE tune themselves. So does POET, but only for the covariance.
GRIDS = {
    "adap": {"delta": [0.1, 0.25, 0.5, 1, 2]},
    "glasso": {"penalty": [0.04, 0.1, 0.2, 0.4]},
    "poet": {"n_factors": [0, 1, 2, 4, 8], "threshold": [0.25, 0.5, 1, 4]},
}
MIN_TUNING_SAMPLES = 15


class Draw(NamedTuple):
    """Training samples, new samples, and the covariance to be estimated."""

    train: Floats
    unused: Floats
    covariance: Floats


class Setting(NamedTuple):
    """`draw` takes a seed."""

    kind: str
    data: str
    samples: int
    draw: Callable[[int], Draw]


def real_draw(values: Floats, n: int, p: int, seed: int) -> Draw:
    train, unused = split(values, n, p, seed)
    varies = np.ptp(train, axis=0) > 0  # Some estimators have no inverse with a constant gene.
    train, unused = (np.compress(varies, part, axis=1) for part in (train, unused))
    return Draw(train, unused, np.cov(unused.T))


def model_draw(model: str, n: int, p: int, seed: int) -> Draw:
    rng = np.random.default_rng(seed)
    truth = true_covariance(model, p, rng)
    return Draw(draw_samples(truth, n, rng), draw_samples(truth, 1000, rng), truth)


def settings(data: dict[str, Floats]) -> Iterator[Setting]:
    for name, values in data.items():
        for n in SAMPLES:
            if len(values) >= n + MIN_UNUSED:
                yield Setting("real", name, n, partial(real_draw, values, n, GENES))
    for model in MODELS:
        yield Setting("model", model, 100, partial(model_draw, model, 100, 100))
    # The worst case known for `stacked`: ten samples, of which half train.
    males = built_in("gse96870", sex="Male", tissue="Cerebellum")
    yield Setting("tiny", "male cerebella", 5, partial(real_draw, males, 5, 100))


def contestants(train: Floats, seed: int) -> Iterator[EstimatorSpec]:
    """Each estimator as it comes, and those with a free parameter tuned for each question."""
    for name in ESTIMATORS:
        if name != "borrowed":  # Without a reference it is `stacked`.
            yield EstimatorSpec(name, name, PARAMS.get(name, {}))
    yield EstimatorSpec("hadamard, frobenius", "hadamard", {"loss": "frobenius"})
    if len(train) < MIN_TUNING_SAMPLES:
        return
    design = SplitDesign.of(pd.Series(range(len(train))))
    for question, metric in QUESTIONS.items():
        for name, grid in GRIDS.items():
            item = {"method": name, "params": PARAMS.get(name, {}), "tune": grid}
            spec = EstimatorSpec.parse({"name": f"{name}, tuned for the {question}", **item})
            try:
                chosen = Tuner(train, train, design, metric, seed).choose(spec).params
            except InputError:  # No value gave an inverse in every fold, so the default stays.
                chosen = {}
            yield spec.with_params(chosen)


def scores(draw: Draw, seed: int) -> Iterator[dict[str, str | float]]:
    """A row for each contestant.

    `strongest_bias` is the mean error, away from zero, of the 200 strongest sample correlations.
    """
    target, fitter = Target(draw.covariance), Fitter(draw.train, seed)
    residuals, pairs = (
        draw.unused - draw.train.mean(axis=0),
        np.triu_indices(draw.train.shape[1], 1),
    )
    observed = to_correlation(np.cov(draw.train.T))[pairs]
    strongest = np.argsort(-np.abs(observed))[:200]
    for spec in contestants(draw.train, seed):
        estimate = fitter.fit(spec).covariance
        if "tol" in spec.params and np.isinf(target.prediction_error(estimate)):
            estimate = fitter.fit(spec.with_params({"tol": PRECISE_TOL})).covariance
        errors = (to_correlation(estimate) - target.correlation)[pairs]
        yield {
            "estimator": spec.name,
            "squared_error": target.frobenius(estimate) ** 2,
            "prediction_error": target.prediction_error(estimate),
            "log_likelihood": gaussian_log_likelihood(estimate, residuals) / len(estimate),
            "strongest_bias": (np.sign(observed) * errors)[strongest].mean(),
        }


def means(rows: pd.DataFrame) -> pd.DataFrame:
    """Means over the draws. Squared errors are over `stacked`'s, log-likelihoods per gene."""
    keys = ["kind", "data", "samples"]
    table = rows.drop(columns="draw").groupby([*keys, "estimator"], sort=False).mean()
    stacked = table["squared_error"].xs("stacked", level="estimator")
    table["squared_error"] /= stacked.reindex(table.index.droplevel("estimator")).to_numpy()
    return table


def report(table: pd.DataFrame) -> None:
    """Print what docs/choosing.md quotes."""
    for kind in table.index.unique("kind"):
        error, prediction, likelihood = (
            table.xs(kind)[column].unstack(sort=False)
            for column in ("squared_error", "prediction_error", "log_likelihood")
        )
        ratio = error.div(error.min(axis=1), axis=0)
        summary = {
            "squared error": error.mean(),
            "worst over the best": ratio.max(),
            "prediction error": prediction.mean(),
            "log-likelihood": likelihood.mean(),
            "strongest bias": table.xs(kind)["strongest_bias"].groupby("estimator").mean(),
        }
        print(f"\n{kind}\n{pd.DataFrame(summary, error.columns).round(3).to_string()}\n")
        others = prediction.drop(columns=["hadamard", "hadamard, frobenius"])
        leaders = {
            "covariance": error.idxmin(axis=1),
            "stacked over it": ratio["stacked"],
            "inverse, but for hadamard": others.idxmin(axis=1),
            "hadamard's lead": others.min(axis=1) - prediction["hadamard"],
            "likelihood": likelihood.idxmax(axis=1),
        }
        print(pd.DataFrame(leaders).round(3).to_string())
        by_size = {
            "hadamard's lead": leaders["hadamard's lead"],
            "its frobenius form's squared error": error["hadamard, frobenius"],
        }
        print(pd.DataFrame(by_size).groupby("samples").mean().round(3).to_string())


@click.command(context_settings={"show_default": True})
@click.option("--expression", multiple=True, type=Path, help="A further table of log expression.")
@click.option("--counts", multiple=True, type=Path, help="A further table of counts.")
@click.option("--draws", default=4, help="Of each setting.")
@click.option("--seed", default=2026)
@click.option("--table", type=Path, help="Also write each setting's means to this TSV file.")
def main(
    expression: tuple[Path, ...],
    counts: tuple[Path, ...],
    draws: int,
    seed: int,
    table: Path | None,
) -> None:
    """Compare every estimator in the registry. A further table is named after its folder."""
    logging.disable(logging.WARNING)  # the notes on filtered genes
    warnings.simplefilter("ignore", UserWarning)
    data = {label: built_in(name) for name, label in DATASETS.items()}
    for values, paths in (("expression", expression), ("counts", counts)):
        for path in paths:
            complete = read_dataset(path, values=values, missing="drop").values
            data[path.resolve().parent.name] = complete.to_numpy()
    rows, chosen = [], list(settings(data))
    with threadpool_limits(1):
        for index in range(draws):  # so that a run that is stopped leaves a whole table
            for kind, name, n, draw in tqdm(chosen, desc=f"Draw {index + 1} of {draws}"):
                state = derive_random_state(seed, name, n, index)
                keys = {"kind": kind, "data": name, "samples": n, "draw": index}
                rows += [keys | row for row in scores(draw(state), state)]
            if table:
                means(pd.DataFrame(rows)).to_csv(table, sep="\t", float_format="%.4g")
    report(means(pd.DataFrame(rows)))


if __name__ == "__main__":
    main()
