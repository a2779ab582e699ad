"""This checkout beside a release, taken from the git history and run with the same libraries."""

import compileall
import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
from measure import Cost

RELEASE = "bd653f2"
ROOT = Path(__file__).resolve().parents[1]
# What each Makefile's `run` calls.
_SNAKEMAKE = ["-m", "snakemake"]
_PROGRESS = ["-c", "from shrinkcov.cli import main; main()", "run", "--progress"]


def unpack(folder: Path) -> Path:
    """The release's files. Both sources are compiled, as installing does."""
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    for root in (folder, ROOT):
        compileall.compile_dir(root / "src", quiet=1)
    return folder


def _environment(root: Path) -> dict[str, str]:
    return {**os.environ, "PYTHONPATH": f"{root / 'src'}{os.pathsep}{root / 'benchmarks'}"}


def fit(root: Path, method: str, p: int) -> Cost:
    """`measure.fit` as that checkout has it, on one thread."""
    program = f"import measure; print(*measure._limited(1, measure.fit, {method!r}, {p})[:4])"
    said = subprocess.check_output([sys.executable, "-c", program], env=_environment(root))
    return Cost(*map(float, said.split()))


def demonstration(root: Path, folder: Path) -> tuple[Cost, pd.Series]:
    """`make run` on one core, with the CPU time of all its processes, and every loss."""
    folder.mkdir()
    program = _PROGRESS if root == ROOT else [*_SNAKEMAKE, "--snakefile", str(root / "Snakefile")]
    command = [sys.executable, *program, "--cores", "1", "--configfile", root / "config/demo.yaml"]
    start = time.perf_counter()
    with (folder / "messages.txt").open("wb") as log:
        run = subprocess.Popen(command, cwd=folder, env=_environment(root), stdout=log, stderr=log)
        _, status, usage = os.wait4(run.pid, 0)
    run.returncode = os.waitstatus_to_exitcode(status)
    if run.returncode:
        raise RuntimeError((folder / "messages.txt").read_text(encoding="utf-8"))
    tables = {
        path.parent.name: pd.read_csv(path, sep="\t", index_col=[0, 1, 2, 3])["value"]
        for path in sorted(folder.glob("results/*/losses.tsv"))
    }
    cost = Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, None)
    return cost, pd.concat(tables)
