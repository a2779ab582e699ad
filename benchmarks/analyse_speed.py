"""The wall time of `shrinkcov analyse` beside that of the last release.

Both read the counts of the 20,000 most expressed genes in the first 30 samples of GSE96870. They
take turns, each time in a new folder, after one run each that fills the caches. Use an idle
machine. Only this checkout is given `--species`, which the release lacks.
"""

import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import pandas as pd
from released import ROOT, unpack

from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.pipeline.config import Config
from shrinkcov.reading.download.cache import Cache

_TRAIT = ["--samples", "sheet.csv", "--adjust", "tissue,sex", "--traits", "time"]
CASES = {
    "no trait": {"this": [], "release": []},
    "trait and species": {"this": [*_TRAIT, "--species", "mouse"], "release": _TRAIT},
}


def write_input(folder: Path) -> None:
    """Write `counts.csv` and `sheet.csv`."""
    spec = Config({"run": ["gse96870"], "seed": 1}, ROOT).dataset("gse96870")
    spec["filter"] = {"min_cpm": 0, "min_samples": 1}
    cache = Cache.of_user()
    files = fetch_dataset("gse96870", spec, cache.folder, cache.mirror)
    dataset = prepare_dataset("gse96870", spec, files)
    counts = pd.DataFrame(dataset.counts).head(30).astype(int)
    counts[counts.sum().nlargest(20_000).index].T.to_csv(folder / "counts.csv", index_label="gene")
    sheet = dataset.samples.loc[counts.index, ["tissue", "sex", "time"]]
    sheet.to_csv(folder / "sheet.csv", index_label="sample")


def timed(checkout: Path, options: list[str], folder: Path) -> dict[str, float]:
    """The seconds of one command on 2 cores, on the clock and on the CPU."""
    command = [sys.executable, "-c", "from shrinkcov.cli import main; main()", "analyse"]
    command += ["counts.csv", "--counts", "--cores", "2", "--quiet", *options]
    environment = {**os.environ, "PYTHONPATH": str(checkout / "src")}
    with TemporaryDirectory(dir=folder) as out:
        cpu, wall = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
        subprocess.run(
            [*command, "--out", out],
            cwd=folder,
            env=environment,
            stdout=subprocess.DEVNULL,
            check=True,
        )
        wall = time.perf_counter() - wall
    return {"wall": wall, "cpu": sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu}


@click.command(help=__doc__)
@click.option("--repeats", type=click.IntRange(1), default=3, show_default=True)
def main(repeats: int) -> None:
    """Print each run, then the medians and their ratio."""
    with TemporaryDirectory() as name:
        write_input(folder := Path(name))
        checkouts, rows = {"this": ROOT, "release": unpack(folder / "release")}, []
        for side, checkout in checkouts.items():
            timed(checkout, CASES["trait and species"][side], folder)
        for case in [*CASES] * repeats:
            for side, checkout in checkouts.items():
                seconds = timed(checkout, CASES[case][side], folder)
                rows.append({"case": case, "checkout": side, **seconds})
                print("{case}, {checkout}: {wall:.1f} s, {cpu:.1f} CPU s".format(**rows[-1]))
    medians = pd.DataFrame(rows).pivot_table(["wall", "cpu"], "case", "checkout", "median")
    medians["wall", "ratio"] = medians["wall", "this"] / medians["wall", "release"]
    print(medians.round(2))


if __name__ == "__main__":
    main()
