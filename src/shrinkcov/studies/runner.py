"""The loop that scores every estimator on the same replicates."""

import math
import time
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.problems import Problem, recording
from shrinkcov.seeds import derive_random_state, derive_seed
from shrinkcov.studies.base import RepeatedStudy, Trial

KEYS = ["setting", "estimator", "replicate"]
RECORD = ["seconds", "status", "message"]


def run_replicates(study: RepeatedStudy, replicates: range) -> pd.DataFrame:
    """A row per setting, estimator and replicate: `KEYS`, `RECORD`, then a column per metric.

    `status` is `ok`, `warning` (the values stand) or `failed` (there are none). A metric that a
    trial leaves out does not apply to that estimator.
    """
    metrics = study.metrics()
    rows = []
    for setting in study.settings():
        for replicate in replicates:
            names = (study.seed_name, setting, replicate)
            rng = np.random.default_rng(derive_seed(study.seed, *names))
            trial = study.trial(setting, rng, derive_random_state(study.seed, *names))
            for spec in study.estimators:
                rows.append((setting, spec.name, replicate, *_score(trial, spec, metrics)))
    return pd.DataFrame(rows, columns=[*KEYS, *RECORD, *metrics])


def _score(trial: Trial, spec: EstimatorSpec, metrics: Collection[str]) -> list[Any]:
    problems: list[Problem] = []
    values: Mapping[str, float] = {}
    start = time.process_time()
    with recording(spec.name, problems):
        scores = trial(spec)
        for name, value in scores.items():
            if math.isnan(value):
                raise FloatingPointError(f"{name} is not a number")
        values = scores
    _, status, message = problems[0] if problems else Problem(spec.name, "ok", "")
    seconds = values.get("seconds", time.process_time() - start)
    return [seconds, status, message, *(values.get(name, math.nan) for name in metrics)]
