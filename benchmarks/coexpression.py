"""How much known biology `analyse` finds, and how well its numbers hold in unused samples.

python benchmarks/coexpression.py                  # E. coli, fetched from the package index
python benchmarks/coexpression.py --matrix counts.tsv --counts --gene-sets complexes.gmt
python benchmarks/coexpression.py --cost 5000 20000

It prints a table with a row for the most variable genes and one for random ones. The columns are
those of docs/tables/coexpression.tsv, which docs/coexpression.md explains.
"""

import argparse
import os
from pathlib import Path

import coexpression_measures as measures
import pandas as pd
from measure import isolated

from shrinkcov.coexpression.edges import RANKINGS
from shrinkcov.data.prepare import read_dataset
from shrinkcov.reading.download.cache import Cache, Remote
from shrinkcov.reading.gene_sets import read_gene_sets

PARTS = ("known", "replication", "null")
LARGEST_SET = 100  # In a larger one, two genes have little to do with each other.
LEAST_UNUSED = 15
ECOLI = {
    "log_tpm.csv": "278c4e87539fcb85dc480c7899bee2fb00f840cab72c11a86b8c164e59dc2170",
    "sample_table.csv": "50068a6db1df0ca238d402d5884ba8eb25223d000cf2ea0808d406a84775e79e",
    "trn.csv": "1d45af447a1d110346c14fa60df601cf38f83d9eb023bdc94e5ddc4cefb0eeb8",
}


def ecoli(downloads: Path) -> tuple[pd.DataFrame, list[frozenset[str]]]:
    """PRECISE (Sastry et al. 2019) and RegulonDB's regulons.

    Only first replicates are kept, as a twin among the unused samples would flatter any method.
    """
    mirror = os.environ.get("SHRINKCOV_MIRROR")
    files = Cache(downloads, Path(mirror) if mirror else None).fetch_all(
        [
            Remote(f"precise/{name}", checksum, "pymodulon==0.2.1", f"pymodulon/data/ecoli/{name}")
            for name, checksum in ECOLI.items()
        ]
    )
    values, samples, targets = (pd.read_csv(file.path, index_col=0) for file in files)
    regulons = [frozenset(genes) for _, genes in targets["gene_id"].groupby(level=0)]
    return values[samples.index[samples["Replicate #"] == 1]].T, regulons


def own_data(given: argparse.Namespace) -> tuple[pd.DataFrame, list[frozenset[str]]]:
    """The user's matrix, prepared as in a study, and the sets of all their files."""
    kind = "counts" if given.counts else "expression"
    values = read_dataset(given.matrix, values=kind, missing="keep").values
    values = values.loc[:, values.isna().mean() <= given.missing]
    sets = [genes for path in given.gene_sets for genes in read_gene_sets(path).values()]
    return values.filter(regex=given.keep, axis=0), sets


def data_arguments(description: str | None) -> argparse.ArgumentParser:
    """A command line with the flags that `own_data` and `ecoli` need."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--matrix", type=Path, help="genes in rows, on a log scale")
    add("--counts", action="store_true", help="the matrix holds read counts")
    add("--keep", default=".", help="a regular expression for the ids of the samples to use")
    add("--missing", type=float, default=0.02, help="the largest share of gaps in a gene")
    add("--gene-sets", type=Path, nargs="+", default=[], help="GMT files, with the matrix's ids")
    add("--downloads", type=Path, default=Path("downloads"))
    return parser


def arguments() -> argparse.ArgumentParser:
    """The command line."""
    parser = data_arguments(__doc__)
    add = parser.add_argument
    add("--parts", nargs="+", choices=PARTS, default=PARTS)
    add("--ranking", choices=RANKINGS, default="damped")
    add("--draws", type=int, default=10, help="how many small studies to draw")
    add("--samples", type=int, default=15, help="the size of a study, but for the known pairs")
    add("--cost", type=int, nargs="+", metavar="GENES", help="measure time and memory instead")
    add("--threads", type=int, default=1, help="for --cost")
    return parser


def main() -> None:
    """Print the measures as tab-separated text."""
    parser = arguments()
    given = parser.parse_args()
    if given.cost:
        rows = {p: isolated(measures.cost, p, threads=given.threads) for p in given.cost}
    else:
        values, sets = own_data(given) if given.matrix else ecoli(given.downloads)
        sets = list({genes for genes in sets if len(genes) <= LARGEST_SET})
        if "replication" in given.parts and len(values) < given.samples + LEAST_UNUSED:
            parser.error(f"{len(values)} samples leave fewer than {LEAST_UNUSED} unused.")
        if sets and values.columns.isin(frozenset().union(*sets)).sum() < 100:
            parser.error("Fewer than 100 of the matrix's genes are in the sets. Do the ids match?")
        rows = {choice: measure(values, sets, choice, given) for choice in ("variable", "random")}
    table = pd.DataFrame(rows).T
    print(table.round(3).to_csv(sep="\t", index_label="genes", float_format="%g"), end="")


def measure(
    values: pd.DataFrame, sets: measures.Sets, choice: str, given: argparse.Namespace
) -> dict[str, float]:
    """One row of the table."""
    common, row = (choice, range(given.draws), given.ranking), {}
    if "known" in given.parts and sets:
        row |= measures.known_pairs(values, sets, *common)
    if "replication" in given.parts:
        row |= measures.replication(values, *common, given.samples)
    if "null" in given.parts:
        row |= measures.false_alarms(values, *common, given.samples)
    return row


if __name__ == "__main__":
    main()
