"""The user's config merged with the built-in data sets and studies, checked before any job runs."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from shrinkcov.covariance.registry import EstimatorSpec, estimators_of, metric_files
from shrinkcov.errors import InputError, suggest, within
from shrinkcov.files import require_path
from shrinkcov.names import canonical
from shrinkcov.packaged import load_schema, read_packaged
from shrinkcov.pipeline.schema import Schema, check, marked_paths, respell
from shrinkcov.pipeline.study_keys import (
    COUNTS,
    REFERENCE_KEYS,
    check_methods,
    one_of,
    reference_datasets,
    resolve_keys,
)
from shrinkcov.pipeline.yaml_files import merge
from shrinkcov.reading.tables.sample_files import is_folder, sample_files
from shrinkcov.studies.kinds import KINDS

_NOT_OPTIONS = (*COUNTS, "batch", "networks", "table", "title", "description")


@dataclass(frozen=True)
class StudyConfig:
    """One study's checked entry, with its defaults."""

    name: str
    entry: dict[str, Any]
    schema: Schema

    @property
    def options(self) -> dict[str, Any]:
        """The keys that can change a replicate's numbers."""
        return {key: value for key, value in self.entry.items() if key not in _NOT_OPTIONS}

    @property
    def estimators(self) -> list[EstimatorSpec]:
        """The methods that it compares."""
        return estimators_of(self.entry)

    @property
    def count(self) -> int:
        """The number of splits or replicates; 0 for a study that is done once."""
        return next((self.entry[key] for key in COUNTS if key in self.entry), 0)

    @property
    def batches(self) -> list[range]:
        """The replicates of each job. Raising the count leaves the full batches as they are."""
        size = self.entry.get("batch", 1)
        return [range(start, min(start + size, self.count)) for start in range(0, self.count, size)]

    @property
    def datasets(self) -> list[str]:
        """The names of its data sets, with those that it borrows from or validates in last."""
        names = self.entry.get("dataset", [])
        own = [names] if isinstance(names, str) else list(names)
        return own + [name for name in reference_datasets(self.entry) if name not in own]

    @property
    def networks(self) -> dict[str, Any] | None:
        """The options that shape its networks, if it has any. `overlay` only shapes a figure."""
        options = self.entry.get("networks", False)
        return None if options is False else merge(options, {"overlay": None})

    @property
    def paths(self) -> list[str]:
        """The user's files and folders that it reads, apart from those of its estimators."""
        return [*marked_paths(self.entry, self.schema), *metric_files(self.entry)]

    @property
    def downloads(self) -> list[dict[str, str]]:
        """The pinned files that it reads beside its data sets."""
        return [item for item in self.entry.get("gene_sets", []) if isinstance(item, dict)]


class Config:
    """`config` over the built-ins of the workflow in `root`. Entries are checked when asked for."""

    def __init__(self, config: Mapping[str, Any], root: Path) -> None:
        self._schema = cache(lambda name: load_schema(root / f"workflow/schemas/{name}.yaml"))
        self._studies: dict[str, StudyConfig] = {}
        self._built_in: dict[str, Any] = {}
        for path in [root / "config/datasets.yaml", *sorted(root.glob("config/studies/*.yaml"))]:
            self._built_in = merge(self._built_in, read_packaged(path))
        schema = self._schema("config")
        given = respell(config, schema)
        top = check(merge({}, given), schema, "")
        # `None` in an entry removes a built-in key, so the entries are kept as they were given.
        self._given = {
            section: {name: entry for name, entry in (given.get(section) or {}).items() if entry}
            for section in ("datasets", "studies")
        }
        self.seed: int = top["seed"]
        self.figures: dict[str, int] = {
            "more_labels": "labels" not in (given.get("figures") or {}),
            **top["figures"],
        }
        mirror = top.get("mirror") or os.environ.get("SHRINKCOV_MIRROR")
        self.mirror = str(Path(mirror).expanduser()) if mirror else None
        run = (one_of(name, self.names("studies"), "Config, run", "studies") for name in top["run"])
        self.run = list(dict.fromkeys(run))

    def names(self, section: str) -> list[str]:
        """All that `datasets` or `studies` defines."""
        return list({**self._built_in.get(section, {}), **self._given[section]})

    @property
    def datasets_in_run(self) -> list[str]:
        """The data sets that the studies of `run` need."""
        return list(dict.fromkeys(name for item in self.run for name in self.study(item).datasets))

    def study(self, name: str) -> StudyConfig:
        """A study by its exact name."""
        if name not in self._studies:
            self._studies[name] = self._resolve_study(name, self._given["studies"].get(name, {}))
        return self._studies[name]

    def dataset(self, name: str) -> dict[str, Any]:
        """A data set's checked entry."""
        return self._resolve_dataset(name, self._given["datasets"].get(name, {}))

    def _resolve_dataset(self, name: str, given: dict[str, Any]) -> dict[str, Any]:
        users = [study for study in map(self.study, self.run) if name in study.datasets]
        rules = {_missing_rule(study, name) for study in users}
        if rules and None not in rules:
            given = {"missing": "impute" if "impute" in rules else "keep", **given}
        return self._resolve("datasets", name, given, self._schema("dataset"))

    def dataset_paths(self, name: str) -> list[str]:
        """The user's files that a data set reads."""
        spec = self.dataset(name)
        paths = list(marked_paths(spec, self._schema("dataset")))
        if is_folder(spec):  # It may also hold alignments, which are far too large to checksum.
            paths.remove(spec["matrix"])
            paths += map(str, sample_files(spec).values())
        return paths

    def follows_protocol(self, name: str) -> bool:
        """Whether a study is built in and as it was, but for its estimators and added metrics."""
        if name not in self._built_in["studies"]:
            return False
        study, original = self.study(name), self._resolve_study(name, {})
        theirs = {spec.name: spec for spec in original.estimators}
        free = dict.fromkeys(["estimators", "against", "metrics", *REFERENCE_KEYS])
        return (
            study.options | free == original.options | free
            and set(study.options.get("metrics", [])) >= set(original.options.get("metrics", []))
            and all(theirs.get(spec.name, spec) == spec for spec in study.estimators)
            and all(
                self.dataset(item) == self._resolve_dataset(item, {}) for item in original.datasets
            )
        )

    def validate(self) -> None:
        """Check all that the user wrote, and that the run's files exist."""
        for name in self._given["studies"]:
            self.study(name)
        for name in self._given["datasets"]:
            self.dataset(name)
        if self.mirror and not Path(self.mirror).is_dir():
            raise InputError(
                f"The mirror {self.mirror!r} is not a folder. Correct or remove `mirror` in the "
                "config, or the variable SHRINKCOV_MIRROR."
            )
        for name in self.datasets_in_run:
            for path in self.dataset_paths(name):
                require_path(path, f"Config, datasets.{name}: ")
        for study in map(self.study, self.run):
            for path in study.paths:
                require_path(path, f"Config, studies.{study.name}: ")
            if {"estimators", "metrics", "models"} & {*self._given["studies"].get(study.name, {})}:
                with within(f"Config, studies.{study.name}."):
                    check_methods(study.entry, study.schema)

    def forgotten(self) -> list[str]:
        """The user's own studies that `run` leaves out."""
        known = {*self._built_in["studies"], *self.run}
        return [name for name in self._given["studies"] if name not in known]

    def as_run(self) -> dict[str, Any]:
        """A complete config that repeats this run."""
        entries = {
            "datasets": {name: self.dataset(name) for name in self.datasets_in_run},
            "studies": {name: self.study(name).entry for name in self.run},
        }
        for section, found in entries.items():
            for name, entry in found.items():
                found[name] = _with_removals(entry, self._built_in[section].get(name))
        return {"run": self.run, "seed": self.seed, "figures": self.figures, **entries}

    def studies_of_kind(self, kind: str) -> list[str]:
        """Their names, whether they are in `run` or not."""
        given = self._given["studies"]
        return [name for name in self.names("studies") if self._kind(name, given.get(name)) == kind]

    def _kind(self, name: str, given: dict[str, Any] | None) -> Any:
        entry = merge(
            self._built_in["studies"].get(name), respell(given or {}, self._schema("study"))
        )
        return canonical(entry.get("kind"), list(KINDS))

    def _resolve_study(self, name: str, given: dict[str, Any]) -> StudyConfig:
        place, common = f"studies.{name}", self._schema("study")
        kinds, built_in, kind = list(KINDS), self._built_in["studies"], self._kind(name, given)
        if kind is None:
            raise InputError(
                f"Config, {place}: a new study needs a `kind`, such as `kind: holdout`. "
                f"To change a built-in study, use its name. {suggest(name, built_in)}"
            )
        if kind not in kinds:
            raise InputError(f"Config, {place}: unknown kind {kind!r}. {suggest(kind, kinds)}")
        own = self._schema(f"studies/{kind}")
        schema = {**own, "properties": {**common["properties"], **own["properties"]}}
        given = {**respell(given, schema), "kind": kind}
        if given.get("networks") is True:
            given["networks"] = {}
        entry = self._resolve("studies", name, given, schema)
        with within(f"Config, {place}."):
            resolve_keys(entry, given, schema, self.names("datasets"))
        return StudyConfig(name, entry, schema)

    def _resolve(self, section: str, name: str, given: Any, schema: Schema) -> dict[str, Any]:
        if not re.fullmatch(r"\w[\w-]*", name) or name == "datasets":
            raise InputError(
                f"Config, {section}: {name!r} cannot name a folder of results. Use letters, "
                "digits, '_' and '-', and not the word 'datasets'."
            )
        built_in = respell(self._built_in[section].get(name, {}), schema)
        return check(merge(built_in, respell(given, schema)), schema, f"{section}.{name}")


def _with_removals(entry: Any, built_in: Any) -> Any:
    """`entry` with None for the built-in keys that it lacks, which would otherwise come back."""
    if not (isinstance(entry, dict) and isinstance(built_in, dict)):
        return entry
    return {key: _with_removals(entry.get(key), built_in.get(key)) for key in entry | built_in}


def _missing_rule(study: StudyConfig, dataset: str) -> str | None:
    methods = {spec.method for spec in study.estimators}
    is_other = dataset in reference_datasets(study.entry) and dataset != study.entry["dataset"]
    if is_other or methods == {"corshrink"}:
        return "keep"
    return KINDS[study.entry["kind"]].missing
