"""The HTML page of a run: what it is told about the run, and writing it, also after a failure."""

import json
import os
import sys
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from shrinkcov.files import read_json, write_json, write_text
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.fingerprints import checksums, versions
from shrinkcov.pipeline.outputs import FAILURES, PAGE, RESULTS, outputs
from shrinkcov.pipeline.yaml_files import original
from shrinkcov.remedies import STORED_COMMAND

_LAUNCH = "SHRINKCOV_LAUNCH"


def study_view(config: Config, name: str) -> dict[str, Any]:
    """Headings and table options. `published` says whether published figures apply."""
    study = config.study(name)
    return {
        "title": study.entry.get("title", name),
        "description": study.entry.get("description", ""),
        "statistic": study.entry["table"]["statistic"],
        "replicates": study.count,
        "networks": study.networks is not None,
        "published": config.follows_protocol(name),
    }


def run_record(config: Config) -> dict[str, Any]:
    """The config as it runs, and the checksums of the files that studies read themselves."""
    studies = [config.study(name) for name in config.run]
    code = [file for study in studies for spec in study.estimators for file in spec.files]
    own = checksums([*(path for study in studies for path in study.paths), *code])
    pinned = {item["file"]: item["sha256"] for study in studies for item in study.downloads}
    return {"config": config.as_run(), "checksums": own | pinned}


def announce_launch(files: Sequence[Path], values: Mapping[str, Any]) -> None:
    """Tell the page which config files and values were given, for its remedies to repeat.

    As a parameter, giving the same config in another way would rerun the job.
    """
    names = [os.path.relpath(original(file)) for file in files]
    os.environ[_LAUNCH] = json.dumps({"files": names, "values": values})


def launch_record() -> dict[str, Any]:
    """What was announced, or the `analyse` command if its unedited config is all that runs."""
    launch = {"files": [], "values": {}, **json.loads(os.environ.get(_LAUNCH, "{}"))}
    if STORED_COMMAND.exists() and not launch["values"]:
        stored = read_json(STORED_COMMAND)
        if [stored["config"]] == list(checksums(launch["files"]).values()):
            return {"analyse": stored}
    return launch


def write_page(
    page: Path, views: Mapping[str, Any], facts: Sequence[Path], record: Mapping[str, Any]
) -> None:
    """Write the page for the studies of `views`, whose folders lie beside it."""
    from shrinkcov.report.page import render_page  # The Snakefile must not load NumPy.

    folders = [page.parent / name for name in views]
    datasets = [read_json(path) for path in facts]
    # Jobs note their own software, which under conda is not that of the process that starts them.
    jobs = [*datasets, *(read_json(folder / "study.json") for folder in folders)]
    used: dict[str, dict[str, None]] = {}
    for noted in [*(job.get("versions", {}) for job in jobs), versions()]:
        for name, version in noted.items():
            used.setdefault(name, {})[version] = None
    record = {**record, "versions": {name: " and ".join(found) for name, found in used.items()}}
    write_text(page, render_page(folders, views, datasets, {**record, "launch": launch_record()}))


def write_partial_report(
    config: Config, unfinished: Collection[str], causes: Mapping[Path, Exception]
) -> None:
    """Write the page if it is among the `unfinished` files, and some studies are whole."""
    failures = {
        name: _cause(config, name, causes)
        for name in config.run
        if any(str(RESULTS / name / file) in unfinished for file in outputs(config.study(name)))
    }
    whole = [name for name in config.run if name not in failures]
    if str(PAGE) not in unfinished or not failures or not whole:
        return
    views = {name: study_view(config, name) for name in whole}
    datasets = dict.fromkeys(item for name in whole for item in config.study(name).datasets)
    facts = [RESULTS / "datasets" / name / "dataset.json" for name in datasets]
    try:
        write_json(FAILURES, failures)
        write_page(PAGE, views, facts, {**run_record(config), "failures": failures})
    except Exception as error:  # It must not hide the errors that stopped the run.
        print(f"No report of the finished studies could be written: {error!r}", file=sys.stderr)
    else:
        print(f"{PAGE} has the studies that finished: {', '.join(whole)}.", file=sys.stderr)


def _cause(config: Config, name: str, causes: Mapping[Path, Exception]) -> str:
    folders = [Path("logs/datasets", item) for item in config.study(name).datasets]
    found = [text for log, text in causes.items() if log.parent in [*folders, Path("logs", name)]]
    return str(found[0]) if found else "A job was stopped or never started. See .snakemake/log/."
