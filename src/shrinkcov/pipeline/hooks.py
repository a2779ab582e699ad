"""What happens around a run, outside its jobs."""

import csv
import json
import os
import re
import shlex
import shutil
import sys
import time
from collections.abc import Collection, Mapping
from itertools import product
from pathlib import Path

from shrinkcov.errors import InputError
from shrinkcov.files import read_json, write_text
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.manifest import is_outdated
from shrinkcov.pipeline.outputs import FAILURES, OPTIONAL, PAGE, RESULTS, fits_file, outputs

WARNING = "Warning: "  # starts the lines that are shown beside a progress bar too
_MARKS = Path(".snakemake/outdated")


def check_before_run(config: Config) -> list[str]:
    """Refuse what cannot work, and return warnings about what may not be meant."""
    config.validate()
    for folder in (RESULTS, Path("logs")):
        if folder.exists() and not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise InputError(
                f"Cannot write into {folder.resolve()}. Make it writable, or run elsewhere."
            )
    return [
        f"{WARNING}The study {name!r} is defined but will not run. Add it to `run`."
        for name in config.forgotten()
    ]


def mark_outdated(config: Config) -> None:
    """Give a newer input to each result that is out of date in a way that Snakemake cannot see.

    These are the lists of downloads that have changed, and the page that a failed run left.
    """
    manifests = (RESULTS / "datasets" / name / "sources.json" for name in config.names("datasets"))
    changed = [path for path in manifests if is_outdated(path, config.mirror)]
    if FAILURES.exists():
        changed.append(PAGE)
    for result in changed:
        write_text(_MARKS / result, str(time.time_ns()))  # Snakemake also compares the contents.


def marks(result: str | Path) -> list[str]:
    """That input, if `result` ever had one. It stays, since losing an input reruns a job too."""
    return [str(_MARKS / result)] if (_MARKS / result).exists() else []


def announce_mirror(config: Config) -> None:
    """Jobs learn the mirror from their environment: as a parameter, moving it would rerun them."""
    if config.mirror:
        os.environ["SHRINKCOV_MIRROR"] = config.mirror


def make_python_callable() -> None:
    """Snakemake puts `sys.executable` into shell commands unquoted, which a space in it breaks."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])


def set_pages_aside(up_to_date: Collection[str]) -> None:
    """Once jobs start, the pages that sum up the last run may no longer describe the results."""
    for page in (RESULTS / name for name in ("report.html", "reproduction.md", "reproduction.tsv")):
        if page.exists() and str(page) not in up_to_date:
            page.replace(page.with_suffix(f".previous{page.suffix}"))


def remove_dropped_results(config: Config) -> None:
    """Remove what a study's former config made and its present one does not, such as networks."""
    for study in map(config.study, config.run):
        for path in (RESULTS / study.name / name for name in OPTIONAL - set(outputs(study))):
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


def forget_fits(forced: Collection[str]) -> None:
    """A job that the user forces fits everything again. `forced` are such jobs' outputs."""
    for output in map(Path, forced):
        if output.is_relative_to(RESULTS):
            shutil.rmtree(fits_file(output).parent, ignore_errors=True)


def warn_of_failures(config: Config, start: float) -> None:
    """Name the estimators and metrics that always failed, in the studies run since `start`."""
    for study in map(config.study, config.run):
        folder = RESULTS / study.name / ("" if study.count else "networks")
        problems = folder / "problems.tsv"
        if not problems.exists() or problems.stat().st_mtime < start - 1:
            continue
        rows = _rows(problems)
        causes = {row["estimator"]: row["message"] for row in rows if row["status"] == "failed"}
        for metric, row in product(study.entry.get("metrics", []), rows):
            if f"The metric {metric} failed" in row["message"]:
                causes[metric] = row["message"]
        if study.count:
            scored = [row for row in _rows(folder / "summary.tsv") if row["n"] != "0"]
            worked = {row[key] for row in scored for key in ("estimator", "metric")}
        else:
            groups = read_json(folder / "networks.json")["groups"].values()
            worked = {name for group in groups for name in group["estimators"]}
        for name in (name for name in causes if name not in worked):
            print(
                f"{WARNING}{name!r} failed in every fit of the study {study.name!r}. "
                f"{causes[name]} (from {problems}). Failed fits are kept: if the cause lies "
                "outside the config and the files that it names, run again with --forceall.",
                file=sys.stderr,
            )


def _rows(table: Path) -> list[dict[str, str]]:
    with table.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def errors_since(start: float, folder: Path = Path()) -> dict[Path, InputError]:
    """The cause that each job's log has ended with since then."""
    causes = {}
    for log in sorted((folder / "logs").rglob("*.log")):
        if log.stat().st_mtime >= start - 1:
            text = "\n" + log.read_text(encoding="utf-8", errors="replace")
            if "\nError: " in text:
                before, _, message = text.rpartition("\nError: ")
                noted = re.search(r"\nRemedy: (.*)\Z", before)
                remedy, dataset = json.loads(noted[1]) if noted else (None, None)
                causes[log] = InputError(message.strip(), remedy=remedy, dataset=dataset)
    return causes


def repeat_errors(causes: Mapping[Path, InputError]) -> None:
    """End a failed run with its causes, which Snakemake's own messages have scrolled away."""
    for cause, log in {str(cause): log for log, cause in reversed(list(causes.items()))}.items():
        print(f"\nError: {cause}\n(from {log})\n", file=sys.stderr)
