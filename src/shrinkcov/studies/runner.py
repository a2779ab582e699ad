"""The loop that scores every estimator on the same replicates."""

import json
import math
import time
from collections.abc import Collection, Container, Mapping
from itertools import product
from typing import Any

import pandas as pd

from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.problems import Problem, recording
from shrinkcov.studies.base import RepeatedStudy, Trial

KEYS = ["setting", "estimator", "replicate"]
RECORD = ["seconds", "status", "message", "chosen"]


def run_replicates(
    study: RepeatedStudy, replicates: range, done: Container[tuple[str, str, int]] = ()
) -> pd.DataFrame:
    """A row per setting, estimator and replicate: `KEYS`, `RECORD` and a column per metric.

    The fits whose `KEYS` are in `done` are left out. `status` is `ok`, `warning` (the values stand)
    or `failed` (there are none). `chosen` holds tuned parameters as JSON. A metric that a trial
    leaves out without a warning does not apply in that setting.
    """
    metrics = study.metrics
    rows = []
    for setting, replicate in product(study.settings, replicates):
        if specs := [s for s in study.estimators if (setting, s.name, replicate) not in done]:
            trial = study.trial(setting, *study.seeds(setting, replicate))
            rows += [(setting, s.name, replicate, *_score(trial, s, metrics)) for s in specs]
    return pd.DataFrame(rows, columns=[*KEYS, *RECORD[:-1], *metrics, RECORD[-1]])


def _score(trial: Trial, spec: EstimatorSpec, metrics: Collection[str]) -> list[Any]:
    problems: list[Problem] = []
    values: Mapping[str, Any] = {}
    start = time.process_time()
    with recording(spec.name, problems):
        scores = trial(spec)
        for name in metrics:
            if math.isnan(scores.get(name, 0)):
                raise FloatingPointError(f"{name} is not a number")
        values = scores
    _, status, message = problems[0] if problems else Problem(spec.name, "ok", "")
    seconds = values.get("seconds", time.process_time() - start)
    chosen = json.dumps(values["chosen"], default=str) if values.get("chosen") else ""
    return [seconds, status, message, *(values.get(name, math.nan) for name in metrics), chosen]
