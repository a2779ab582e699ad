"""What a job keeps of its fits, so that its next run fits only what has changed.

Snakemake decides which jobs run, but a job per estimator would spend more time on imports than on
fits. So a job serves all estimators, and notes beside each result what it was computed from.
"""

import hashlib
import json
import pickle
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path
from typing import Any, Self

import pandas as pd

from shrinkcov.covariance.own import stop_child
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.files import atomic_path, remove_partials, sha256
from shrinkcov.pipeline.fingerprints import contents, estimator_code, software
from shrinkcov.pipeline.outputs import fits_file
from shrinkcov.pipeline.study_keys import REFERENCE_KEYS, reference_datasets
from shrinkcov.studies.base import RepeatedStudy, Study
from shrinkcov.studies.runner import run_replicates


class KeptFits:
    """The results behind a job's `output`, each in a slot with the digest of what it depends on.

    `inputs` are the study's data sets and genes, and `more` the job's further options. The study
    remembers its own fits here from now on.
    """

    def __init__(
        self, output: Path, study: Study, inputs: Iterable[Path], more: Any = None
    ) -> None:
        self.file = fits_file(output)
        self._slots = _read(self.file)
        study.remember = self.remember
        # A reference changes only the estimators that borrow from it.
        borrowed = set(reference_datasets(study.options)) - {str(study.options.get("dataset"))}
        data = {f"{path.parent.name}/{path.name}": sha256(path) for path in inputs}
        self._reference = [data.pop(f"{name}/data.npz") for name in sorted(borrowed)]
        self._reference += [study.options.get(key, "") for key in REFERENCE_KEYS]
        apart = ("estimators", "against", *REFERENCE_KEYS)
        options = {key: study.options[key] for key in sorted(study.options) if key not in apart}
        self._study = [study.name, study.seed, options, data, more]

    def remember(
        self, group: str, step: str, depends: Sequence[Any], compute: Callable[[], Any]
    ) -> Any:
        """The result of `compute`, from an earlier run if the study and `depends` are the same.

        `depends` may hold estimators, files as `Path`, and plain values.
        """
        slot, digest = (group, step), self._digest(depends)
        if not self._has(slot, digest):
            self._slots[slot] = digest, compute()
        return self._slots[slot][1]

    def score(self, study: RepeatedStudy, replicates: range) -> pd.DataFrame:
        """The rows of `run_replicates`, which is run for the missing ones alone."""
        wanted: dict[tuple[str, str, int], str] = {}
        for setting, spec in product(study.settings, study.estimators):
            digest = self._digest([spec, *map(Path, study.files(setting))])
            wanted |= {(setting, spec.name, replicate): digest for replicate in replicates}
        for other in self.file.parent.glob("*-*.pickle"):  # left by another count or batch size
            start, stop = map(int, other.stem.split("-"))
            if other != self.file and start < replicates.stop and replicates.start < stop:
                found = _read(other).items()
                self._slots |= {slot: kept for slot, kept in found if wanted.get(slot) == kept[0]}
        done = {slot for slot, digest in wanted.items() if self._has(slot, digest)}
        scores = run_replicates(study, replicates, done)
        for row in scores.to_dict("records"):
            slot = row["setting"], row["estimator"], row["replicate"]
            self._slots[slot] = wanted[slot], row
        return pd.DataFrame([self._slots[slot][1] for slot in wanted], columns=scores.columns)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        """Write the file, even after an error. The results of dropped estimators stay in it."""
        stop_child()  # A thread that a user's estimator left running would keep the job alive.
        if not self._slots:
            return
        remove_partials(self.file)
        with atomic_path(self.file) as partial, partial.open("wb") as stream:
            pickle.dump(software(), stream)
            pickle.dump(self._slots, stream)

    def _has(self, slot: Hashable, digest: str) -> bool:
        return slot in self._slots and self._slots[slot][0] == digest

    def _digest(self, depends: Sequence[Any]) -> str:
        # Keys are not sorted, since their order can matter, as in `tune`.
        text = json.dumps([self._study, depends], default=self._describe)
        return hashlib.sha256(text.encode()).hexdigest()

    def _describe(self, item: EstimatorSpec | Path) -> Any:
        if isinstance(item, Path):
            return contents([item])
        reference = self._reference if item.borrows else None
        return [asdict(replace(item, label=None)), estimator_code(item), reference]


def _read(file: Path) -> dict[Any, tuple[str, Any]]:
    """Nothing if the file is missing or cut short, or if other software wrote it."""
    with suppress(FileNotFoundError, EOFError, pickle.UnpicklingError), file.open("rb") as stream:
        if pickle.load(stream) == software():
            return pickle.load(stream)
    return {}
