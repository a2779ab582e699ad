"""The workflow's steps: each reads its inputs, calls the library and writes its outputs.

A step has the name of its rule, and its arguments are the rule's named inputs, outputs,
parameters and wildcards. Imports are local because every job is a new process.
"""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shrinkcov.files import read_table, write_json, write_table, write_text
from shrinkcov.pipeline.manifest import read_manifest, write_manifest

if TYPE_CHECKING:
    from shrinkcov.studies.base import Study

CACHE = Path("downloads")
Options = dict[str, Any]


def fetch_dataset(manifest: Path, dataset: str, spec: Options) -> None:
    """Bring a data set's files into the cache and list them."""
    write_manifest(manifest, _fetch(dataset, spec))


def prepare(
    manifest: Path, data: Path, samples: Path, facts: Path, dataset: str, spec: Options
) -> None:
    """Read and normalise a data set."""
    from shrinkcov.data.prepare import prepare_dataset

    # Fetching again only verifies the cache, unless it was cleared or damaged in the meantime.
    prepared = prepare_dataset(dataset, spec, _fetch(dataset, spec))
    prepared.save(data)
    write_table(samples, prepared.samples.rename_axis("sample"), index=True)
    groups = prepared.groups
    write_json(
        facts,
        {
            "name": dataset,
            "samples": prepared.values.shape[0],
            "genes": prepared.values.shape[1],
            "groups": {} if groups is None else groups.value_counts().sort_index().to_dict(),
            "notes": prepared.notes,
            "sources": read_manifest(manifest),
        },
    )
    print(*prepared.notes, sep="\n")


def describe(datasets: list[Path], description: Path, details: Path, study: Options) -> None:
    """Write what a study computes once."""
    from shrinkcov.studies import description as describing

    opened = _open_study(study, datasets)
    write_json(description, describing.describe(opened))
    details.mkdir(parents=True, exist_ok=True)
    for name, table in opened.details().items():
        write_table(details / f"{name}.tsv", table)


def evaluate(datasets: list[Path], scores: Path, study: Options, start: str, stop: str) -> None:
    """Score every estimator on one batch of replicates."""
    from shrinkcov.studies.base import RepeatedStudy
    from shrinkcov.studies.runner import run_replicates

    opened = _open_study(study, datasets)
    assert isinstance(opened, RepeatedStudy)
    write_table(scores, run_replicates(opened, range(int(start), int(stop))))


def summarise(description: Path, batches: list[Path], **tables: Path) -> None:
    """Join the batches, in an order that does not depend on them, and write the tidy tables."""
    from shrinkcov.studies import summary, verdict

    study = json.loads(description.read_text(encoding="utf-8"))
    text = ("setting", "estimator", "status", "message")
    scores = summary.join_batches([read_table(path, text) for path in batches], study)
    losses = summary.tidy_losses(scores)
    write_table(tables["losses"], losses)
    write_table(tables["summary"], summary.summarise(scores))
    write_table(tables["comparison"], verdict.compare(losses, study))
    write_table(tables["timings"], summary.timings(scores))
    write_table(tables["problems"], summary.problems(scores))


def networks(datasets: list[Path], folder: Path, study: Options, options: Options) -> None:
    """Fit the estimators to all samples and write their networks."""
    from shrinkcov.networks.analysis import write_networks
    from shrinkcov.seeds import derive_seed

    opened = _open_study(study, datasets)
    seed = derive_seed(opened.seed, opened.name, "networks")
    folder.mkdir(parents=True, exist_ok=True)
    write_networks(opened.network_data(), opened.estimators, options, seed, folder)


def tabulate(
    results: list[Path],
    published: list[Path],
    tsv: Path,
    markdown: Path,
    latex: Path,
    view: Options,
) -> None:
    """Write a study's error tables."""
    from shrinkcov.report import formats, tables
    from shrinkcov.report.published import read_published
    from shrinkcov.report.results import StudyResults

    study = StudyResults(results[0].parent)
    cells = tables.error_cells(study, read_published(published), view)
    laid_out = tables.lay_out(study, cells, view["statistic"])
    write_table(tsv, cells)
    write_text(markdown, "\n".join(map(formats.markdown, laid_out)))
    write_text(latex, "\n".join(map(formats.latex, laid_out)))


def draw(results: list[Path], folder: Path, dpi: int) -> None:
    """Draw a study's figures."""
    from shrinkcov.report.gallery import draw_study, save_gallery

    save_gallery(draw_study(results[0].parent), folder, dpi)


def draw_networks(
    tables: Path, folder: Path, dpi: int, labels: int, overlay: list[str] | None
) -> None:
    """Draw a study's networks."""
    from shrinkcov.report.figures import networks
    from shrinkcov.report.gallery import save_gallery

    save_gallery(networks.draw(tables, labels, overlay), folder, dpi)


def reproduction(
    results: list[Path], published: list[Path], tsv: Path, markdown: Path, views: dict[str, Options]
) -> None:
    """Set the run's results beside the published values."""
    from shrinkcov.report import reproduction
    from shrinkcov.report.published import read_published

    table = reproduction.reproduce(read_published(published), _study_folders(results), views)
    write_table(tsv, table)
    write_text(markdown, reproduction.page(table))


def html_report(
    results: list[Path], facts: list[Path], page: Path, views: dict[str, Options], record: Options
) -> None:
    """Write the HTML page."""
    from shrinkcov.report.page import render_page

    datasets = [json.loads(path.read_text(encoding="utf-8")) for path in facts]
    write_text(page, render_page(_study_folders(results), views, datasets, record))


def _fetch(name: str, spec: Options) -> list[Any]:
    from shrinkcov.data import sources

    mirror = os.environ.get("SHRINKCOV_MIRROR")
    return sources.fetch_dataset(name, spec, CACHE, Path(mirror) if mirror else None)


def _open_study(study: Options, datasets: list[Path]) -> "Study":
    from shrinkcov.data.dataset import Dataset
    from shrinkcov.studies.base import make_study

    opened = {path.parent.name: Dataset.open(path) for path in datasets}
    return make_study(study["name"], study["options"], study["seed"], opened)


def _study_folders(results: list[Path]) -> list[Path]:
    """The studies' folders, in the order of the run."""
    return [path.parent for path in results if path.name == "study.json"]
