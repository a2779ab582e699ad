"""`shrinkcov estimate`: from a table to one estimate and its network."""

import csv
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import click
import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from shrinkcov.arrays import Floats
from shrinkcov.cli.datasets import dataset_entry, further_entry, read_keys
from shrinkcov.cli.estimate.folder import MATRICES, NETWORK, NOTES, replacing_results
from shrinkcov.cli.progress import clock
from shrinkcov.covariance.registry import ESTIMATORS, EstimatorSpec, estimator_label
from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError, collecting_notes, counted, listing, within
from shrinkcov.files import write_table, write_text
from shrinkcov.names import canonical
from shrinkcov.networks.edges import EdgeFinder
from shrinkcov.networks.group import GroupNetworks
from shrinkcov.networks.options import NetworkOptions
from shrinkcov.networks.single import single_edges, single_spec
from shrinkcov.packaged import as_list
from shrinkcov.pairs.export import write_graphml, write_spreadsheet
from shrinkcov.pairs.group_data import GroupData, with_symbols
from shrinkcov.pairs.reference import Reference
from shrinkcov.pipeline.fingerprints import checksums
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.covariates import adjust_columns
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.genes import select_expressed
from shrinkcov.problems import Problem, recording
from shrinkcov.report.figures.networks import draw_network, network_caption
from shrinkcov.report.style import figure_style, save_figure

MAX_DENSE_GENES = 10_000  # two text files of 2 GB


class EstimateRun(SimpleNamespace):
    """One run. Its attributes are the options of `command.estimate`."""

    def run(self) -> None:
        """Check the options, fit, and put the files in place together."""
        options = NetworkOptions(
            self.edges, self.false_sign_rate, self.rank, self.edges_only, resamples=self.resamples
        )
        spec = single_spec(self._method(), self.params, options)
        given = [self.matrix, self.samples, self.reference, self.read.get("gene_names")]
        inputs = checksums(path for path in given if isinstance(path, str | Path))
        names = [*(() if self.edges_only else MATRICES), *NETWORK, NOTES]
        record = {
            "version": version("shrinkcov"),
            "inputs": inputs,
            "arguments": {**vars(self), "method": spec.method},
        }
        with (
            replacing_results(self.out, names, inputs, record, self.force) as folder,
            threadpool_limits(self.threads),
        ):
            problems = list[Problem]()
            with recording(spec.name, problems, InputError):
                notes = self._write(folder, spec, options)
            for problem in problems:
                if problem.status == "failed":
                    raise InputError(problem.message)
                notes.append(f"Warning: {problem.message}")
                click.echo(notes[-1], err=True)
            write_text(folder / NOTES, "".join(f"{note}\n" for note in notes))
        self._say(f"Wrote {', '.join(names)} to {self.out}")

    def _write(self, folder: Path, spec: EstimatorSpec, options: NetworkOptions) -> list[str]:
        with self._clock(f"Reading {self.matrix.name}"), collecting_notes():  # shown below
            data = _read_input(vars(self), takes_gaps=spec.method == "corshrink")
        label, (n_samples, n_genes) = estimator_label(spec.name), data.values.shape
        if n_genes > MAX_DENSE_GENES and not self.edges_only:
            raise InputError(
                f"{self.matrix} has {n_genes:,} genes. Their whole matrix needs about "
                f"{32 * n_genes**2 / 1e9:,.0f} GB of memory and {42 * n_genes**2 / 1e9:,.0f} GB of "
                f"disk, and this command writes it for up to {MAX_DENSE_GENES:,} genes. Keep the "
                "most variable ones with --top 2000, or get the strongest edges among all of them "
                "with --edges-only (methods msg and corshrink)."
            )
        notes = list(data.notes)
        title = f"{label}: {counted(n_genes, 'gene')}, {n_samples:,} samples"
        for note in notes:
            click.echo(note, err=True)
        notes.append(f"{title}.")
        self._say(notes[-1])
        finder = EdgeFinder(data, [spec], options, self.seed, progress=not self.quiet)
        with self._clock(f"Fitting {label}"):
            estimate = finder.fit(spec)
        if estimate.covariance is not None:
            self._write_matrix(folder / MATRICES[0], estimate.covariance, data.genes)
            self._write_matrix(folder / MATRICES[1], estimate.correlation_matrix(), data.genes)
        edges = single_edges(finder, spec, estimate)
        group = GroupNetworks({spec.name: edges}, edges, n_genes, options, data.symbols)
        with self._clock("Writing the network"):
            caption = _write_network(folder, group, spec.name, title)
        findings = [group.summary(), *finder.notes]
        self._say("\n".join(findings))
        return [*notes, *findings, f"The figure: {caption}"]

    def _method(self) -> str:
        """The method that goes with --reference, or with its absence."""
        method = canonical(self.method or "", ESTIMATORS)
        if self.reference is None and method == "borrowed":
            raise InputError(
                "Name the table of other samples to borrow from with --reference FILE."
            )
        if self.reference is not None and method not in ("", "borrowed"):
            raise InputError(
                f"{method!r} takes no --reference. Leave out --method, or the reference."
            )
        return method if self.reference is None else "borrowed"

    def _write_matrix(self, target: Path, matrix: Floats, genes: pd.Index) -> None:
        rows = tqdm(matrix, f"Writing {target.name}", delay=2, mininterval=1, disable=self.quiet)
        with target.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
            writer.writerow(["gene", *genes])
            writer.writerows([gene, *row.tolist()] for row, gene in zip(rows, genes, strict=True))

    def _say(self, text: str) -> None:
        if not self.quiet:
            click.echo(text)

    def _clock(self, task: str) -> AbstractContextManager[tqdm]:
        return clock(task, delay=2, disable=self.quiet)


def _read_input(options: Mapping[str, Any], takes_gaps: bool) -> GroupData:
    """What the command's `options` say to fit, with notes on how it was read."""
    if options["include"] and options["samples"] is None:
        raise InputError("--include chooses samples by a sample sheet: give it with --samples.")
    for name, flag in [("read", "--read"), ("reference_read", "--reference-read")]:
        if read_keys(options, name).keys() & {"matrix", "samples", "geo"}:
            raise InputError(f"{flag} names no files: give MATRIX and --samples, or use a config.")
    entry = dataset_entry(options, missing="keep" if takes_gaps else None)
    dataset = read_dataset(**entry)
    data = _chosen(dataset, options["adjust"], options["top"])
    if (other := further_entry("reference", options, entry)) is None:
        return data
    with within("Reference: ", "reference"):
        source = read_dataset(**{"missing": "keep", **other})
    ids, notes = source.values.index, [*as_list(other.get("description")), *source.notes]
    own = ~ids.isin(Reference(dataset, source, {}).samples(dataset.values.index))
    if own.all():
        raise InputError(
            f"Every sample of the reference has the id or the values of one in the data: "
            f"{listing(ids, 3)}. Give other samples, or rename them if they are others."
        )
    if own.any():
        notes.append(f"Left out the samples that the data have too: {listing(ids[own])}.")
    notes = [*data.notes, *(f"Reference: {note}" for note in notes)]
    return replace(data, reference=Cohort(source, ids[~own]).measured, notes=tuple(notes))


def _chosen(dataset: Dataset, adjust: Sequence[str], top: int | None) -> GroupData:
    """The expressed genes, or the `top` most variable of them, adjusted as --adjust says."""
    cohort = Cohort(dataset, dataset.values.index, adjust_columns(dataset.samples, adjust))
    if cohort.genes.empty:
        raise InputError(f"No gene is left. {' '.join(cohort.omissions())}")
    genes = cohort.genes
    if top is not None:
        genes = pd.Index(select_expressed(dataset, [cohort], {"top": top})["gene"])
    return replace(GroupData.of_cohort(cohort, genes), notes=(*dataset.notes, *cohort.notes()))


def _write_network(folder: Path, group: GroupNetworks, estimator: str, title: str) -> str:
    """Write the files of `NETWORK`, and return the figure's caption."""
    edges, genes = group.edges.drop(columns=["n_methods", "methods"]), group.nodes(estimator)
    write_table(folder / "edges.tsv", named := with_symbols(edges, group.symbols))
    write_spreadsheet(folder / "edges.xlsx", named)
    write_table(folder / "genes.tsv", genes.rename_axis("gene"), index=True)
    write_graphml(folder / "network.graphml", edges, genes)
    with figure_style():
        save_figure(draw_network(group.edges, group.genes, None, title), folder / "network")
    return network_caption(group.edges, group.genes, group.n_genes, group.options.rank)
