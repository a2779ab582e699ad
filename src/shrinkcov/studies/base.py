"""What a kind of study provides to the shared loop in `runner`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import asdict, dataclass
from pkgutil import resolve_name
from statistics import fmean
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from shrinkcov.covariance.registry import (
    EstimatorSpec,
    estimator_label,
    estimators_of,
    metric_files,
)
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.genes import select_expressed
from shrinkcov.seeds import derive_random_state, derive_seed
from shrinkcov.studies.kinds import KINDS

if TYPE_CHECKING:
    from shrinkcov.pairs.group_data import GroupData

# Scores one estimator on one replicate's data: metric name to value. Two keys are no metrics:
# "seconds" replaces the measured time, for fits that share work, and "chosen" has tuned parameters.
Trial = Callable[[EstimatorSpec], Mapping[str, Any]]


@dataclass(frozen=True)
class Metric:
    """How to name a metric and which way is good."""

    label: str
    better: Literal["lower", "higher", "neither"] = "lower"


class Study:
    """One study of the config. `studies.kinds.KINDS` lists the subclasses.

    `options` have passed `workflow/schemas/studies/<kind>.yaml` and hold its defaults. They lack
    the number of replicates, the batch size and the keys that only affect presentation, so that
    these cannot change a number. `datasets` holds those named by the `dataset` option, and
    `chosen` the answers of `chosen_genes` that an earlier step stored.
    """

    count = 0  # of splits or replicates, for `details` alone
    labels: Mapping[str, str] = {}  # of the methods that only this kind has
    oracles: Container[str] = ()  # methods that know the truth, and are shown but never ranked

    def __init__(
        self,
        name: str,
        options: Mapping[str, Any],
        seed: int,
        datasets: Mapping[str, Dataset],
        chosen: Mapping[str, pd.DataFrame] | None = None,
    ) -> None:
        self.name = name
        self.options = options
        self.seed = seed
        self.seed_name: str = options.get("seed_name", name)
        self.datasets = datasets
        self._chosen = dict(chosen or {})
        # Fits outside the replicates go through this: (group, step, depends, compute). The
        # workflow replaces it with `KeptFits.remember`.
        self.remember: Callable[..., Any] = lambda group, step, depends, compute: compute()
        self.estimators = estimators_of(options)
        self.prepare()

    def prepare(self) -> None:
        """Check the options against the data, and compute what all replicates share."""

    @property
    def dataset(self) -> Dataset:
        """The data set of a study that has just one, apart from a reference to borrow from."""
        name = self.options.get("dataset")
        if isinstance(name, str) and name in self.datasets:
            return self.datasets[name]
        (dataset,) = self.datasets.values()
        return dataset

    def chosen_genes(self, key: str = "genes") -> pd.DataFrame:
        """`gene, statistic, part` as the option `key` selects them, unless that was done before."""
        if key not in self._chosen:
            cohorts, options = self.cohorts_for(key), self.options.get(key) or {}
            self._chosen[key] = select_expressed(cohorts[0].dataset, cohorts, options)
        return self._chosen[key]

    def cohorts_for(self, key: str) -> list[Cohort]:
        """The option `key` selects among the genes that any of these can analyse."""
        return [all_samples(self.dataset)]

    def label(self, spec: EstimatorSpec) -> str:
        """How tables and figures spell an estimator's name."""
        return spec.label or self.labels.get(spec.name) or estimator_label(spec.name)

    def describe(self) -> dict[str, Any]:
        """`study.json`: the options, estimators, settings and metrics, each in table order."""
        return {
            "format": 1,
            "name": self.name,
            "options": self.options,
            "estimators": {spec.name: self.label(spec) for spec in self.estimators},
            "references": [spec.name for spec in self.estimators if spec.method in self.oracles],
            "settings": {},
            "metrics": {},
        }

    def details(self) -> dict[str, pd.DataFrame]:
        """Tables that are computed once, stored as `details/<name>.tsv` without their index."""
        return {}

    def network_data(self) -> dict[str, "GroupData"]:
        """The samples and genes of each group that gets networks."""
        return {}


class RepeatedStudy(Study, ABC):
    """A study that scores its estimators on repeated splits or simulations."""

    # What `trial` needs of each setting, in table order. Names seed replicates: keep them stable.
    settings: dict[str, Any]
    metrics: dict[str, Metric]  # that a trial returns, the headline one first

    @abstractmethod
    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        """Draw one replicate's data from `rng`. Every estimator is seeded with `random_state`."""

    def describe(self) -> dict[str, Any]:
        metrics = {name: asdict(metric) for name, metric in self.metrics.items()}
        settings = {
            setting: {"factors": self.factors(setting), "overlap": self.overlap(setting)}
            for setting in self.settings
        }
        return super().describe() | {"settings": settings, "metrics": metrics}

    def seeds(self, setting: str, replicate: int) -> tuple[np.random.Generator, int]:
        """The `rng` and `random_state` of one `trial`."""
        names = (self.seed, self.seed_name, setting, replicate)
        return np.random.default_rng(derive_seed(*names)), derive_random_state(*names)

    def files(self, setting: str) -> list[str]:
        """The user's files that all scores of a setting depend on."""
        return metric_files(self.options)

    def factors(self, setting: str) -> dict[str, str | float]:
        """The setting taken apart, for figures: `{"model": "sparse", "p": 100}`."""
        return {}

    def overlap(self, setting: str) -> float:
        """Test size over training size if replicates resplit the same samples, else 0."""
        return 0.0


def all_samples(dataset: Dataset) -> Cohort:
    """The whole data set, not adjusted."""
    return Cohort(dataset, dataset.values.index)


def averaged(trials: Sequence[Trial]) -> Trial:
    """A trial whose scores are the means over `trials`. It lists the tuned values of each."""

    def run(spec: EstimatorSpec) -> dict[str, Any]:
        scores = [trial(spec) for trial in trials]
        names = set(scores[0]).intersection(*scores) - {"chosen"}
        means: dict[str, Any] = {name: fmean(score[name] for score in scores) for name in names}
        if spec.tune:
            means["chosen"] = {key: [s["chosen"][key] for s in scores] for key in spec.tune}
        return means

    return run


def make_study(name: str, options: Mapping[str, Any], *inputs: Any) -> Study:
    """The study that a validated config entry describes. The arguments are those of `Study`."""
    return resolve_name(KINDS[options["kind"]].study)(name, options, *inputs)
