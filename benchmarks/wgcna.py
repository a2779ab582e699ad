"""Running R's WGCNA (Debian's r-cran-wgcna) on one core, for modules.py to compare with."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

START = """
suppressMessages(library(WGCNA))
given <- commandArgs(TRUE)
tables <- lapply(sort(Sys.glob("*.csv")), read.csv)
"""
# WGCNA's FAQ gives the power 18 for a signed network of few samples; 30 is its default least size.
MODULES = """
write.table(sapply(tables, function(X) {
  seconds <- system.time(found <- blockwiseModules(
    X, power = 18, networkType = "signed", minModuleSize = as.integer(given[1]),
    numericLabels = TRUE, nThreads = 1))
  paste(c(sum(seconds[1:2]), found$colors), collapse = " ")
}), "out", quote = FALSE, row.names = FALSE, col.names = FALSE)
message(sessionInfo()$BLAS)
"""
PRESERVATION = """
found <- modulePreservation(
  list(a = list(data = tables[[1]]), b = list(data = tables[[2]])), list(a = tables[[3]]$module),
  networkType = "signed", nPermutations = as.integer(given[1]), maxGoldModuleSize = 100,
  savePermutedStatistics = FALSE, verbose = 0)$preservation
write.csv(cbind(found$Z[[1]][[2]], found$observed[[1]][[2]]), "out")
"""


def installed() -> bool:
    """Whether R and WGCNA are there."""
    check = ["Rscript", "-e", "find.package('WGCNA')"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(check, capture_output=True).returncode
    )


def modules(studies: Sequence[pd.DataFrame], least_size: int = 30) -> list[tuple[pd.Series, float]]:
    """For each study, `blockwiseModules`' labels and its CPU seconds without starting R."""
    with tempfile.TemporaryDirectory() as folder:
        lines = _run(MODULES, studies, least_size, Path(folder)).read_text().splitlines()
    return [
        (pd.Series(map(int, labels), study.columns), float(seconds))
        for study, (seconds, *labels) in zip(studies, map(str.split, lines), strict=True)
    ]


def preservation(
    study: pd.DataFrame, other: pd.DataFrame, labels: pd.Series, permutations: int
) -> pd.DataFrame:
    """`modulePreservation`'s statistics, by module."""
    tables = [study[labels.index], other[labels.index], labels.to_frame("module")]
    with tempfile.TemporaryDirectory() as folder:
        found = pd.read_csv(_run(PRESERVATION, tables, permutations, Path(folder)), index_col=0)
    return found[found.index >= 1].rename(index=int)


def _run(script: str, tables: Sequence[pd.DataFrame], argument: int, folder: Path) -> Path:
    for number, table in enumerate(tables):
        table.to_csv(folder / f"{number:04}.csv", index=False, na_rep="NA")
    (folder / "run.R").write_text(START + script, encoding="utf-8")
    subprocess.run(
        ["Rscript", "run.R", str(argument)],
        cwd=folder,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.DEVNULL,
        check=True,
    )
    return folder / "out"
