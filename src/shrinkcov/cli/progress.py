"""Running the workflow behind a progress bar, in place of Snakemake's account of its jobs."""

import re
import subprocess
import threading
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from tqdm import tqdm

from shrinkcov.cli.launch import SNAKEMAKE, environment, snakemake_arguments
from shrinkcov.errors import InputError
from shrinkcov.pipeline.hooks import errors_since

LOG = Path("logs/snakemake.txt")
# The rules that take long enough to be announced.
_TASKS = {
    "fetch_dataset": "Finding the data",
    "prepare": "Reading and normalising",
    "coexpression": "Finding effects, edges and modules",
    "evaluate": "Comparing the estimators",
    "networks": "Finding the networks",
    "draw": "Drawing",
    "draw_networks": "Drawing the networks",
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
    """Count the announced jobs in Snakemake's table of jobs, and name each as it starts."""
    planned: dict[str, int] = {}
    started, rule, subject = 0, "", ""
    for line in output:
        lines.append(line)
        if (row := re.fullmatch(r"(\w+) +(\d+)\s*", line)) and row[1] in _TASKS:
            planned[row[1]] = int(row[2])
        elif job := re.match(r"(?:local)?rule (\w+):", line):
            rule, subject = job[1], ""
        elif name := re.match(r" +wildcards: (?:study|dataset)=([^,\n]+)", line):
            subject = f": {name[1]}" * (max(planned.values(), default=0) > 1)
        elif line.startswith("    resources:") and rule in _TASKS:  # a job's last line
            started += 1
            total = max(sum(planned.values()), started)  # A job may be tried again.
            task, rule = f"[{started}/{total}] {_TASKS[rule]}{subject}", ""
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
