"""The wall time of `shrinkcov analyse`, of an earlier release, and of the same job in R.

All read the counts of the 20,000 most expressed genes in the first 30 samples of GSE96870, test
time given tissue and sex with the mouse's gene sets, and find modules among 5,000 genes. They take
turns on 2 cores, each time in a new folder. Use an idle machine. R needs limma, edgeR and WGCNA.
"""

import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import pandas as pd
import wgcna

from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.pipeline.config import Config
from shrinkcov.reading.download.cache import Cache
from shrinkcov.reading.gene_sets import load_gene_sets

HERE = Path(__file__).resolve().parent
ANALYSE = "analyse counts.csv --counts --samples sheet.csv --adjust tissue,sex --traits time"
OPTIONS = [*ANALYSE.split(), "--species", "mouse", "--cores", "2", "--quiet", "--out"]


def write_input(folder: Path) -> None:
    """Write `counts.csv`, `sheet.csv`, and for R `sets.gmt`. This also fills the species' cache."""
    spec = Config({"run": ["gse96870"], "seed": 1}, HERE.parent).dataset("gse96870")
    spec["filter"] = {"min_cpm": 0, "min_samples": 1}
    cache = Cache.of_user()
    files = fetch_dataset("gse96870", spec, cache.folder, cache.mirror)
    dataset = prepare_dataset("gse96870", spec, files)
    counts = pd.DataFrame(dataset.counts).head(30).astype(int)
    genes = counts.sum().nlargest(20_000).index
    counts[genes].T.to_csv(folder / "counts.csv", index_label="gene")
    sheet = dataset.samples.loc[counts.index, ["tissue", "sex", "time"]]
    sheet.to_csv(folder / "sheet.csv", index_label="sample")
    lines = [
        "\t".join([f"{source.source} {name}", "", *sorted(members)]) + "\n"
        for source in load_gene_sets([], genes, dataset.symbols, species="mouse")
        for name, members in source.sets.items()
    ]
    (folder / "sets.gmt").write_text("".join(lines), encoding="utf-8")


def timed(command: list[str | Path], folder: Path) -> dict[str, float]:
    """The seconds of a command that ends with its output folder, on the clock and on the CPU."""
    with TemporaryDirectory(dir=folder) as out:
        cpu, wall = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
        subprocess.run([*command, out], cwd=folder, stdout=subprocess.DEVNULL, check=True)
        wall = time.perf_counter() - wall
    return {"wall": wall, "cpu": sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu}


@click.command(help=__doc__)
@click.option(
    "--release",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="The `shrinkcov` program of another installation.",
)
@click.option("--repeats", type=click.IntRange(1), default=3, show_default=True)
def main(release: Path | None, repeats: int) -> None:
    """Print each run, then the medians and this version's share of each. R runs once."""
    commands = {"this": [Path(sys.executable).with_name("shrinkcov"), *OPTIONS]}
    if release:
        commands["release"] = [release.absolute(), *OPTIONS]
    turns, rows = [*commands] * repeats, []
    if wgcna.installed():
        commands["R"] = ["Rscript", HERE / "analyse.R"]
        turns.append("R")
    with TemporaryDirectory() as name:
        write_input(folder := Path(name))
        for program in turns:
            rows.append({"program": program, **timed(commands[program], folder)})
            print("{program}: {wall:.1f} s, {cpu:.1f} CPU s".format(**rows[-1]), flush=True)
    medians = pd.DataFrame(rows).groupby("program", sort=False).median()
    print(medians.assign(this_over_it=medians.at["this", "wall"] / medians["wall"]).round(2))


if __name__ == "__main__":
    main()
