"""Running the workflow behind a progress bar, in place of Snakemake's account of its jobs."""

import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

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


def run_workflow(arguments: Sequence[str], quiet: bool) -> None:
    """Run Snakemake, and repeat its warnings. A failure raises the error that caused it."""
    started, lines, folder = time.time(), list[str](), work_folder(arguments).absolute()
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
            subject = f": {name[1]}" if max(planned.values(), default=0) > 1 else ""
        elif line.startswith("    resources:") and rule in _TASKS:  # a job's last line
            started += 1
            total = max(sum(planned.values()), started)  # A job may be tried again.
            task, rule = f"[{started}/{total}] {_TASKS[rule]}{subject}", ""
            if not bar.disable:
                bar.set_description_str(task)
            elif not quiet:
                print(task, flush=True)


def _cause(output: str, log: Path) -> str:
    """Why Snakemake stopped, if no job's log says."""
    if errors := re.findall(r"(?m)^Error: (.*)", output):
        return errors[-1]
    # An exception of Python's, or Snakemake's complaint about its arguments or a target.
    own = r"(?m)^(?:\w+Error: |snakemake: error: |No rule to produce|Missing input files).*"
    if errors := re.findall(own, output):
        return f"{errors[-1]}\n(from {log})"
    return f"The workflow stopped, perhaps for lack of memory. See {log}."
