"""What each method and metric is, in a line, for readers who have not met it."""

import shlex
from collections import defaultdict
from collections.abc import Mapping

from shrinkcov.covariance.registry import ESTIMATORS, EstimatorSpec, estimators_of
from shrinkcov.report.results import StudyResults

METHODS = {
    "sample": "The plain covariance, as from cov(). Unbiased, but noisy with few samples.",
    "linear": "Pulls all covariances toward zero by one common factor (Ledoit and Wolf).",
    "oas": "Pulls all covariances toward zero by a factor that suits normal data.",
    "qis": "Keeps the principal axes and corrects their variances by a formula.",
    "nercome": "Keeps the principal axes and measures their variances in held-out samples.",
    "necm": "Keeps the principal axes and draws their variances away from the extremes.",
    "adap": "Sets each covariance to zero unless it is larger than its own noise.",
    "corpcor": "Pulls correlations toward zero, and variances toward their median.",
    "pdsce": "Sets small correlations to zero, and keeps the matrix positive definite.",
    "glasso": "The graphical lasso: sets small partial correlations to zero.",
    "corshrink": "Shrinks each correlation by its uncertainty, learning from all pairs how much.",
    "msg": "Learns from all pairs which covariances are common, and moves each toward those.",
    "msgcor": "MSG, which moves each covariance toward common values, made positive definite.",
    "msg_grid": "MSG with its candidate values on a fixed grid.",
    "msgcor_grid": "MSG with its candidate values on a fixed grid, made positive definite.",
    "stacked": "A mixture of five methods, weighted by how well they predict held-out samples.",
    "hadamard": "A mixture of entrywise powers of the correlations, weighted by held-out samples.",
    "poet": "Keeps the leading components, and sets small residual covariances to zero.",
    "borrowed": "Moves each correlation toward that in other samples, as far as they agree.",
    "oracle_nonlinear": "The best that keeping the principal axes could do, knowing the truth.",
    "oracle_msg": "MSG with candidate values taken from the truth.",
    "oracle_prior": "MSG with candidate values and their weights taken from the truth.",
    "ridge": "Adds a constant to every variance.",
    "elastic_net": "Regression with both the lasso's and the ridge's penalty.",
    "scout1": "The lasso, on a covariance from the graphical lasso.",
    "scout2": "The lasso, on a covariance whose inverse has a ridge penalty.",
    "rda": "Blends each class's covariance with the pooled one and with the identity.",
    "em": "A mixture of normal distributions, fitted without shrinkage.",
    "kmeans": "Gives each point to the nearest centre, and ignores covariance.",
}
MEAN_METHODS = {
    "sample": "Each gene's plain average.",
    "wang": "Blends the averages with a common value, with weights learnt from the data.",
    "james_stein": "Scales all averages toward zero by one factor, assuming equal variances.",
    "berger_bock": "Shrinks each average by an amount that depends on its variance.",
    "tong": "Shrinks all averages by one factor, allowing for unequal variances.",
    "chetelat_wells": "Shrinks the averages along the axes in which the samples vary.",
}
METRICS = {
    "frobenius": "The overall error: the root of the summed squared errors of all covariances.",
    "frobenius_over_p": "The typical error of one covariance (root mean square).",
    "spectral": "The error along the combination of genes for which it is largest.",
    "l1": "The summed absolute errors of the gene for which they are largest.",
    "true_squared_error": "The squared Frobenius error without the held-out samples' own noise. "
    "It is an estimate, and can fall below zero.",
    "log_likelihood": "How well the estimate predicts unseen samples, which tests its inverse. A "
    "hugely negative value means that the estimate can hardly be inverted.",
    "prediction_error": "The share of a gene's variance in new samples that is left when the other "
    "genes predict it through the inverse. 1 means no gain.",
    "stein": "Weighs errors relative to the truth, and so tests the inverse.",
    "correlation_frobenius_over_p": "The typical error of one correlation (root mean square).",
    "correlation_distance": "0 if estimated and true correlations are proportional, at most 1.",
    "correlation_absolute_error": "How far a correlation is from the truth, on average.",
    "partial_absolute_error": "How far a correlation given all other genes is from the truth.",
    "risk": "The squared error of the estimated means, relative to that of plain averages.",
    "epr": "The share of the plain averages' error against held-out samples that is saved.",
    "first_correlation": "How well the best pair of gene combinations agrees in unseen samples.",
    "second_correlation": "The same for the second best pair of combinations.",
    "coefficient_error": "The Euclidean distance between fitted and true coefficients.",
    "adjusted_rand": "1 if the clusters are the true ones, and about 0 if they are random.",
    "accuracy": "How often a sample that was not used for fitting gets its true class.",
}
_IN_REGRESSION = {"prediction_error": "The mean squared error of predictions for new samples."}
_BANDED = "Correlations fall in equal steps to zero over ten neighbours"
MODELS = {
    "sparse": f"{_BANDED}, in half of the genes. The others are independent.",
    "hypercorrelated": "Every covariance is 0.8. Half of the variances are 1 and half are 4.",
    "dense_07": "Every correlation is 0.7.",
    "dense_09": "Every correlation is 0.9.",
    "orthogonal": "Random principal axes, with variances from 1 to 4.",
    "spiked": "Random principal axes: three have variances of 4, 3 and 2, and the others 1.",
    "hub": "Independent blocks of ten genes, with correlations of 0.7 within a block.",
    "toeplitz": f"{_BANDED}.",
    "banded_precision": "Given its two neighbours, a gene is independent of all others.",
}
_DIRECTIONS = {"lower": " Lower is better.", "higher": " Higher is better.", "neither": ""}


# A name as tables spell it, and its meaning.
Term = tuple[str, str]


def our_own(study: StudyResults) -> list[str]:
    """The labels of the estimators that come from this package, and from none of the papers."""
    ours = [name for name, entry in ESTIMATORS.items() if entry.ours]
    return [study.labels[name] for name, spec in _specs(study).items() if spec.method in ours]


def method_terms(study: StudyResults, checksums: Mapping[str, str]) -> list[Term]:
    """A term per method. Estimators that differ only in their parameters share one."""
    meanings = MEAN_METHODS if study.options["kind"].startswith("mean_") else METHODS
    labels = defaultdict(list)
    for name, spec in _specs(study).items():
        own = f"Named in the config: {shlex.join(spec.command) or spec.method}."
        for file in filter(checksums.__contains__, spec.files):
            own += f" The SHA-256 of {file} begins with {checksums[file][:12]}."
        labels[meanings.get(spec.method, own)].append(study.labels[name])
    return [("; ".join(names), meaning) for meaning, names in labels.items()]


def metric_terms(study: StudyResults) -> list[Term]:
    """A term per metric, the headline first."""
    meanings = METRICS | _IN_REGRESSION if study.options["kind"] == "regression" else METRICS
    return [
        (about["label"], meanings.get(name, f"From {name}.") + _DIRECTIONS[about["better"]])
        for name, about in study.metrics.items()
    ]


def model_terms(study: StudyResults) -> list[Term]:
    """A term per true covariance of a simulation."""
    return [
        (model, MODELS[model.removesuffix("_2021")])
        if isinstance(model, str)
        else (model["name"], f"The matrix in {model['covariance']}.")
        for model in (study.options["models"] if study.options["kind"] == "simulation" else [])
    ]


def _specs(study: StudyResults) -> dict[str, EstimatorSpec]:
    """What each name in the tables stands for. A discriminant study appends the rule to it."""
    listed = {spec.name: spec for spec in estimators_of(study.options)}
    return {
        name: listed.get(name) or listed.get(name.rpartition("_")[0], EstimatorSpec(name, name))
        for name in study.labels
    }
