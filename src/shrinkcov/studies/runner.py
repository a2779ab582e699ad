"""The loop that scores every estimator on the same replicates."""

import math
import time
import warnings
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.covariance.registry import EstimatorSpec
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
            names = (study.name, setting, replicate)
            rng = np.random.default_rng(derive_seed(study.seed, *names))
            trial = study.trial(setting, rng, derive_random_state(study.seed, *names))
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
                    warnings.simplefilter("ignore", category)
                for spec in study.estimators:
                    rows.append(
                        (setting, spec.name, replicate, *_score(trial, spec, metrics, caught))
                    )
    return pd.DataFrame(rows, columns=[*KEYS, *RECORD, *metrics])


def _score(
    trial: Trial,
    spec: EstimatorSpec,
    metrics: Collection[str],
    caught: list[warnings.WarningMessage],
) -> list[Any]:
    caught.clear()
    start = time.process_time()
    try:
        values = trial(spec)
        for name, value in values.items():
            if math.isnan(value):
                raise FloatingPointError(f"{name} is not a number")
    except (MemoryError, OSError):
        raise  # The machine's fault, not the estimator's: the job must fail and be retried.
    except Exception as error:
        values, status, messages = {}, "failed", [f"{type(error).__name__}: {error}"]
    else:
        status, messages = "warning" if caught else "ok", [str(item.message) for item in caught]
    seconds = values.get("seconds", time.process_time() - start)
    message = " ".join(" ".join(dict.fromkeys(messages)).split()) if messages else ""
    return [seconds, status, message, *(values.get(name, math.nan) for name in metrics)]
