"""What the workflow's steps store for each other: data sets, genes and a study's description."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from shrinkcov.files import read_table, write_json, write_table
from shrinkcov.pipeline.fingerprints import versions
from shrinkcov.pipeline.manifest import entries
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.studies.base import Study, make_study
from shrinkcov.studies.kinds import KINDS


def dataset_facts(name: str, dataset: Dataset, files: Sequence[Any]) -> dict[str, Any]:
    """`dataset.json`: its size, groups and notes, and the files and software that made it."""
    groups = dataset.groups
    return {
        "name": name,
        "samples": dataset.values.shape[0],
        "genes": dataset.values.shape[1],
        "groups": {} if groups is None else groups.value_counts().sort_index().to_dict(),
        "notes": dataset.notes,
        "sources": entries(files),
        "versions": versions(),
    }


def open_study(
    definition: Mapping[str, Any], datasets: Sequence[Path], genes: Sequence[Path] = ()
) -> Any:
    """The study on its data sets, with the genes of `write_genes` if it has such a file."""
    opened = {path.parent.name: Dataset.open(path) for path in datasets}
    chosen = {
        key: table.drop(columns="option").reset_index(drop=True)
        for path in genes
        for key, table in read_table(path, ("option", "gene", "part")).groupby("option")
    }
    return make_study(definition["name"], definition["options"], definition["seed"], opened, chosen)


def write_description(target: Path, details: Path, study: Study) -> None:
    """Store the study's settings, and in `details` the tables that it computes only once."""
    write_json(target, study.describe() | {"versions": versions()})
    details.mkdir(parents=True, exist_ok=True)
    for name, table in study.details().items():
        write_table(details / f"{name}.tsv", table)


def write_analysis(
    definition: Mapping[str, Any], datasets: Sequence[Path], description: Path, details: Path
) -> None:
    """Describe a co-expression study, and store its results beside the description."""
    study = open_study(definition, datasets)
    write_description(description, details, study)
    study.write(description.parent)


def write_genes(target: Path, study: Study) -> None:
    """Store the genes that each of the study's options selects."""
    keys = KINDS[study.options["kind"]].gene_keys
    write_table(target, pd.concat([study.chosen_genes(key).assign(option=key) for key in keys]))
