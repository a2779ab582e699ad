"""Running the workflow behind a progress bar, in place of Snakemake's account of its jobs."""

import re
import subprocess
import threading
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from tqdm import tqdm

from shrinkcov.cli.run import SNAKEMAKE, environment, snakemake_arguments
from shrinkcov.errors import InputError
from shrinkcov.pipeline.hooks import errors_since

LOG = Path("logs/snakemake.txt")
_TASKS = {
    "fetch_dataset": "Finding the data",
    "prepare": "Reading and normalising",
    "coexpression": "Finding edges and modules",
    "draw": "Drawing",
    "html_report": "Writing the report",
}


def run_workflow(arguments: Sequence[str], quiet: bool) -> None:
    """Run the current folder's config. A failure raises the error that caused it."""
    started, lines = time.time(), list[str]()
    LOG.parent.mkdir(exist_ok=True)
    with (
        subprocess.Popen(
            [*SNAKEMAKE, *snakemake_arguments(list(arguments))],
            env=environment(),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process,
        # `None` draws the bar on a terminal only.
        tqdm(
            desc="Starting", bar_format="{desc} {elapsed}", leave=False, disable=quiet or None
        ) as bar,
    ):
        reader = threading.Thread(target=_follow, args=(process.stdout, lines, bar, quiet))
        reader.start()
        while reader.is_alive():
            reader.join(1)
            bar.refresh()
    LOG.write_text("".join(lines), encoding="utf-8")
    if process.returncode:
        for log, cause in errors_since(started).items():
            message = f"{cause}\n(from {log.resolve()})"
            raise InputError(message, remedy=cause.remedy, dataset=cause.dataset)
        raise InputError(_cause("".join(lines)))


def _follow(output: Iterable[str], lines: list[str], bar: tqdm, quiet: bool) -> None:
    for line in output:
        lines.append(line)
        if (rule := re.match(r"(?:local)?rule (\w+):", line)) and rule[1] in _TASKS:
            task = f"[{list(_TASKS).index(rule[1]) + 1}/{len(_TASKS)}] {_TASKS[rule[1]]}"
            if not bar.disable:
                bar.set_description_str(task)
            elif not quiet:
                print(task, flush=True)


def _cause(output: str) -> str:
    """Why Snakemake stopped, if no job's log says."""
    if "LockException" in output:
        return (
            f"Another run is using {Path.cwd()}, or one was killed there. If none is running, "
            "run `shrinkcov run --unlock` in that folder, then this command again."
        )
    if "\nError: " in output:
        return output.rpartition("\nError: ")[2].strip()
    return f"The workflow stopped, perhaps for lack of memory. See {LOG.resolve()}."
