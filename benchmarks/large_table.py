"""Time and peak memory for preparing a simulated table of 60,000 genes by 500 samples."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

GENES, SAMPLES = 60_000, 500
PREPARE = """
import sys
from shrinkcov.data.prepare import read_dataset
read_dataset(sys.argv[1], values="counts")
"""


def write_counts(path: Path) -> None:
    """Every gene passes the filter, which is the costliest case."""
    rng = np.random.default_rng(0)
    with path.open("w") as stream:
        print("gene", *(f"s{sample}" for sample in range(SAMPLES)), sep="\t", file=stream)
        for gene in range(GENES):
            counts = rng.integers(0, 2000, SAMPLES).tolist()
            stream.write(f"g{gene}\t" + "\t".join(map(str, counts)) + "\n")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "counts.tsv"
        write_counts(path)
        subprocess.run([sys.executable, "-c", PREPARE, path], check=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{used.ru_utime + used.ru_stime:.0f} CPU seconds, {peak / 1e9:.2f} GB at the peak")


if __name__ == "__main__":
    main()
