"""The report of a run in which some studies failed: the others' results, and the causes."""

import sys
from collections.abc import Collection, Mapping
from pathlib import Path

from shrinkcov.files import write_json
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.outputs import FAILURES, PAGE, RESULTS, outputs
from shrinkcov.pipeline.views import run_record, study_view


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
        from shrinkcov.pipeline.page import write_page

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
