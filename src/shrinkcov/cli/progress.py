"""Running the workflow behind a progress bar, in place of Snakemake's account of its jobs."""

import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from tqdm import tqdm

from shrinkcov.cli.launch import SNAKEMAKE, environment, snakemake_arguments, work_folder
from shrinkcov.errors import InputError
from shrinkcov.pipeline.hooks import WARNING, errors_since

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


@contextmanager
def clock(task: str, **options: Any) -> Iterator[tqdm]:
    """Show the time spent on a task that reports no steps. The `options` are tqdm's."""
    done = threading.Event()
    with tqdm(desc=task, bar_format="{desc}: {elapsed}", **options) as bar:

        def tick() -> None:
            while not done.wait(1):
                bar.update()

        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield bar
        finally:
            done.set()
            ticker.join()


def run_workflow(arguments: Sequence[str], quiet: bool) -> None:
    """Run Snakemake, and repeat its warnings. A failure raises the error that caused it."""
    started, folder = time.time(), work_folder(arguments).absolute()
    (folder / LOG).parent.mkdir(parents=True, exist_ok=True)
    with (
        subprocess.Popen(
            [*SNAKEMAKE, *snakemake_arguments(arguments)],
            env=environment(folder),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process,
        clock("Starting", leave=False, disable=quiet or None) as bar,  # None: on a terminal only
    ):
        lines = _follow(process.stdout or (), bar, quiet)
    output = "".join(lines)
    if "LockException" in output:  # The logs belong to the other run.
        raise _in_use(folder)
    (folder / LOG).write_text(output, encoding="utf-8")
    if not quiet:
        sys.stderr.writelines(line for line in lines if line.startswith(WARNING))
    if process.returncode:
        for log, cause in errors_since(started, folder).items():
            raise InputError(f"{cause}\n(from {log})", remedy=cause.remedy, dataset=cause.dataset)
        raise InputError(_cause(output, folder / LOG))


@contextmanager
def sole_run(folder: Path) -> Iterator[None]:
    """Refuse a folder that is in use, before its config is replaced."""
    try:
        # Snakemake's own locks appear only some seconds after a run has started.
        with FileLock(folder / ".snakemake/analyse.lock", timeout=0):
            if any(folder.glob(".snakemake/locks/*")):
                raise _in_use(folder)
            yield
    except Timeout:
        raise _in_use(folder) from None


def _in_use(folder: Path) -> InputError:
    return InputError(
        f"Another run is using {folder}, or one was killed there. If none is running, "
        "run `shrinkcov run --unlock` in that folder, then this command again."
    )


def _follow(output: Iterable[str], bar: tqdm, quiet: bool) -> list[str]:
    """Count the announced jobs in Snakemake's table of jobs, and name each as it starts."""
    planned: dict[str, int] = {}
    lines, started, rule, subject = [], 0, "", ""
    for line in output:
        lines.append(line)
        if (row := re.fullmatch(r"(\w+) +(\d+)\s*", line)) and row[1] in _TASKS:
            planned[row[1]] = int(row[2])
        elif job := re.match(r"(?:local)?rule (\w+):", line):
            rule, subject = job[1], ""
        elif name := re.match(r" +wildcards: (?:study|dataset)=([^,\n]+)", line):
            subject = f": {name[1]}" if max(planned.values(), default=0) > 1 else ""
        elif line.startswith("    resources:") and rule in _TASKS:  # a job's last line
            started += 1
            total = max(sum(planned.values()), started)  # A job may be tried again.
            task, rule = f"[{started}/{total}] {_TASKS[rule]}{subject}", ""
            if not bar.disable:
                bar.set_description_str(task)
            elif not quiet:
                print(task, flush=True)
    return lines


def _cause(output: str, log: Path) -> str:
    """Why Snakemake stopped, if no job's log says."""
    if errors := re.findall(r"(?m)^Error: (.*)", output):
        return errors[-1]
    # An exception of Python's, or Snakemake's complaint about its arguments or a target.
    own = r"(?m)^(?:\w+Error: |snakemake: error: |No rule to produce|Missing input files).*"
    if errors := re.findall(own, output):
        return f"{errors[-1]}\n(from {log})"
    return f"The workflow stopped, perhaps for lack of memory. See {log}."
