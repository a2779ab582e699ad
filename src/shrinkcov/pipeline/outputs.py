"""The files and folders that the workflow makes in `results/`."""

from pathlib import Path

from shrinkcov.pipeline.config import StudyConfig
from shrinkcov.studies.kinds import KINDS

RESULTS = Path("results")
PAGE = RESULTS / "report.html"
FAILURES = RESULTS / "failures.json"  # there for as long as the page lacks a study that failed
TABLES = ("losses", "summary", "comparison", "timings", "problems", "tuning", "curve")

_LOSSES = [f"{name}.tsv" for name in TABLES]
_ERROR_TABLES = ["table.tsv", "table.md", "table.tex"]
_OWN = [file for kind in KINDS.values() for file in kind.results]
_NETWORKS = ["networks", "network_figures"]
OPTIONAL = {"genes.tsv", "sources.json", *_OWN, *_LOSSES, *_ERROR_TABLES, *_NETWORKS}


def gene_files(study: StudyConfig) -> list[str]:
    """The selection of genes, for a study that makes one before its splits."""
    return ["genes.tsv"] if KINDS[study.entry["kind"]].gene_keys else []


def source_files(study: StudyConfig) -> list[str]:
    """The list of its own downloads, for a study that has some."""
    return ["sources.json"] if study.downloads else []


def numbers(study: StudyConfig) -> list[str]:
    """What tables and figures are made from."""
    losses = _LOSSES if study.count else []
    return ["study.json", "details", *losses, *KINDS[study.entry["kind"]].results]


def outputs(study: StudyConfig) -> list[str]:
    """All that a finished study has."""
    files = [*source_files(study), *gene_files(study), *numbers(study), "figures"]
    if study.count:
        files += _ERROR_TABLES
    if study.networks is not None:
        files += _NETWORKS
    return files


def fits_file(output: Path) -> Path:
    """Where the job that writes `output` keeps its fits: a folder for each rule, in `fits/`."""
    if output.parent.name == "batches" and output.suffix:
        return output.parents[1] / "fits/batches" / f"{output.stem}.pickle"
    return output.parent / "fits" / output.name / "all.pickle"
