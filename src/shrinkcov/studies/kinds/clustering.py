"""Penalised EM on simulated clusters of a few points (Chi and Lange, Figure 5).

The paper gives the numbers of clusters and points but not the data, so their layout is ours.
"""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.models.mixture import PenalisedMixture
from shrinkcov.seeds import derive_random_state, derive_seed
from shrinkcov.studies.base import Metric, RepeatedStudy, Trial

_LABELS = {"necm": "Penalised EM", "em": "Plain EM", "kmeans": "k-means"}
_METRICS = {"adjusted_rand": Metric("Agreement with the truth (adjusted Rand)", "higher")}


class Clustering(RepeatedStudy):
    """Each replicate draws new clusters. One further draw is kept for the figure."""

    labels = _LABELS

    def prepare(self) -> None:
        self.settings = {"simulated": None}
        self.metrics = _METRICS

    def trial(self, setting: str, rng: np.random.Generator, random_state: int) -> Trial:
        points, truth = draw_clusters(self.options["sizes"], self.options["spread"], rng)

        def score(spec: EstimatorSpec) -> dict[str, float]:
            found = self._model(spec, random_state).fit_predict(points)
            return {"adjusted_rand": adjusted_rand_score(truth, found)}

        return score

    def _model(self, spec: EstimatorSpec, random_state: int) -> Any:
        count = len(self.options["sizes"])
        common = {"n_init": self.options["restarts"], "random_state": random_state}
        if spec.method == "kmeans":
            return KMeans(count, **common)
        if spec.method == "em":
            return GaussianMixture(count, init_params="k-means++", **common)
        return PenalisedMixture(count, **common, **spec.params)

    def details(self) -> dict[str, pd.DataFrame]:
        rng = np.random.default_rng(derive_seed(self.seed, self.name, "example"))
        points, truth = draw_clusters(self.options["sizes"], self.options["spread"], rng)
        found, ellipses = [], []
        for spec in self.estimators:
            model = self._model(spec, derive_random_state(self.seed, self.name, "example"))
            columns = {"estimator": spec.name, "x": points[:, 0], "y": points[:, 1]}
            columns |= {"truth": truth + 1, "cluster": model.fit_predict(points) + 1}
            found.append(pd.DataFrame(columns))
            if spec.method != "kmeans":
                ellipses.append(_ellipses(spec, model))
        tables = {"example_points": pd.concat(found)}
        return tables | ({"example_clusters": pd.concat(ellipses)} if ellipses else {})


def draw_clusters(sizes: list[int], spread: float, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Points in the plane and their clusters.

    Centres are normal with standard deviation `spread`. A cluster's two axes point in a random
    direction and have standard deviations between 0.5 and 1.5.
    """
    clusters = []
    for size in sizes:
        rotation, _ = np.linalg.qr(rng.standard_normal((2, 2)))
        offsets = rng.standard_normal((size, 2)) * rng.uniform(0.5, 1.5, 2)
        clusters.append(spread * rng.standard_normal(2) + offsets @ rotation)
    return np.vstack(clusters), np.repeat(np.arange(len(sizes)), sizes)


def _ellipses(spec: EstimatorSpec, model: Any) -> pd.DataFrame:
    variances, axes = np.linalg.eigh(model.covariances_)
    return pd.DataFrame(
        {
            "estimator": spec.name,
            "cluster": np.arange(len(variances)) + 1,
            "weight": model.weights_,
            "x": model.means_[:, 0],
            "y": model.means_[:, 1],
            "major sd": np.sqrt(variances[:, 1]),
            "minor sd": np.sqrt(variances[:, 0]),
            "degrees": np.degrees(np.arctan2(axes[:, 1, 1], axes[:, 0, 1])) % 180,
        }
    )
