"""`shrinkcov analyse`: from a table to a co-expression report, by way of a config to keep."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import chdir
from pathlib import Path
from textwrap import indent
from typing import Any

import click
import yaml

from shrinkcov.cli.datasets import dataset_entry, entry_of, further_entry, given
from shrinkcov.cli.launch import CONFIG_NAME
from shrinkcov.cli.options import (
    FILE,
    FOLDER,
    Command,
    columns_option,
    count_option,
    given_options,
    pairs_option,
    table_options,
)
from shrinkcov.covariance.registry import OTHER_GROUPS
from shrinkcov.errors import InputError
from shrinkcov.files import read_json, sha256, write_text
from shrinkcov.packaged import dataset_schema, workflow_root
from shrinkcov.remedies import OTHER_DATA, STORED_COMMAND, command_with

NAME = "analysis"
_HEADER = """\
# Written by `shrinkcov analyse` ({mark}). Edit it, then run in this folder:
#   shrinkcov run --cores 2        or, on a cluster:        shrinkcov run --profile slurm
"""


@click.command(cls=Command)
@click.argument("matrix")
@click.option("--out", required=True, type=FOLDER, help="The folder for the results.")
@click.option("--counts", is_flag=True, help="Raw counts: filter them, and take log-CPM with TMM.")
@table_options
@click.option("--group", metavar="COLUMN", help="The sheet's column of groups, such as tissue.")
@columns_option("--adjust", help="Columns whose effects are removed, such as sex,batch.")
@columns_option(
    "--traits",
    help="Columns whose effects are the question, such as treatment,weight or 'genotype*day'.",
)
@pairs_option(
    "--baseline",
    metavar="COLUMN=LEVEL",
    help="The level to compare with.  [default: the first in the sheet]",
    twice="For other pairs of levels, use --contrast.",
)
@click.option(
    "--contrast",
    multiple=True,
    nargs=3,
    metavar="COLUMN LEVEL OTHER",
    help="Also compare two levels. Several, as in Fib,PDL, stand for their mean. Repeatable.",
)
@columns_option(
    "--subject", help="The column that names the animal or patient, or several that do so together."
)
@click.option(
    "--reference",
    metavar="MATRIX",
    help=f"Other samples to borrow from, read like MATRIX; or the word {OTHER_GROUPS}.",
)
@pairs_option(
    "--reference-read",
    help="A key of the reference's data set, such as values=expression or samples=sheet.csv.",
)
@click.option("--validate", metavar="MATRIX", help="Another study to test the modules in.")
@pairs_option("--validate-read", help="A key of that study's data set, as for --reference-read.")
@click.option(
    "--species",
    metavar="NAME",
    help="For symbols and pathways: human, mouse, rat, zebrafish, fly, worm, yeast, arabidopsis.",
)
@click.option(
    "--gene-sets", multiple=True, type=FILE, help="Gene sets, as GMT, GAF or a table. Repeatable."
)
@click.option("--gene-names", type=FILE, help="A table of gene ids and their symbols, or a GTF.")
@count_option("--top", 2, "Analyse the N most variable genes.  [default: 5000]")
@pairs_option("--set", "settings", help="Any key of the study, such as ranking=spearman.")
@count_option("--seed", 0, "The seed of all random numbers.", default=1)
@count_option("--cores", 1, "Use up to N cores.  [default: all]")
@click.option("--force", is_flag=True, help="Replace a config.yaml that was edited or is not ours.")
@click.option("--quiet", is_flag=True, help="Show only the report's path, or the error.")
def analyse(out: Path, cores: int | None, force: bool, quiet: bool, **options: Any) -> None:
    """Find what responds to a trait and which genes work together, and write a report.

    MATRIX is a table with a row per gene, a folder with a file per sample, or a GEO accession.
    Without --counts its values must be on a log scale.
    """
    from shrinkcov.cli.progress import run_workflow, sole_run
    from shrinkcov.pipeline.config import Config
    from shrinkcov.pipeline.outputs import PAGE

    config = _make_config(options)
    Config(config, workflow_root()).validate()
    for entry in config["datasets"].values():
        if "description" in entry and not quiet:
            click.echo(entry["description"], err=True)
    with sole_run(out):
        _write_config(out, config, force)
        with chdir(out):
            run_workflow(["--cores", str(cores or "all")], quiet)
    if not quiet:
        click.echo("\n".join(_summary(out / PAGE.parent, config["datasets"])))
    click.echo(f"Report: {out / PAGE}")


def _make_config(options: Mapping[str, Any]) -> dict[str, Any]:
    """One study and its data sets, with the paths as they were typed."""
    datasets = {NAME: dataset_entry(options, normalise="tmm" if options["counts"] else None)}
    study = {
        "kind": "coexpression",
        "dataset": NAME,
        "title": f"Analysis of {Path(options['matrix']).name}",
        **{key: list(dict.fromkeys(options[key])) for key in ("adjust", "traits")},
        "baseline": options["baseline"],
        "contrasts": list(map(list, options["contrast"])),
        "subject": options["subject"][0] if len(options["subject"]) == 1 else options["subject"],
        "gene_sets": list(map(str, options["gene_sets"])),
        "genes": options["top"] and {"top": options["top"]},
    }
    if options["reference"] == OTHER_GROUPS:
        study["reference"], options = OTHER_GROUPS, {**options, "reference": None}
    for name, option in OTHER_DATA.items():
        if entry := further_entry(option, options, datasets[NAME]):
            datasets[name], study[option] = entry, name
    studies = {NAME: entry_of(given(study), options["settings"])}
    return {"run": [NAME], "seed": options["seed"], "datasets": datasets, "studies": studies}


def _write_config(out: Path, config: dict[str, Any], force: bool) -> None:
    """Store the config and the command. The header's checksum shows if the config was edited."""
    target = out / CONFIG_NAME
    if target.exists() and not force:
        text = target.read_text(encoding="utf-8", errors="replace")
        if text != _with_header(text.split("\n", _HEADER.count("\n"))[-1]):
            raise InputError(
                f"{target} was edited, or is not from `shrinkcov analyse`. To run it as it is, use "
                "`shrinkcov run --cores 2` in its folder. To replace it, add --force."
            )
    files = [key for key, item in dataset_schema()["properties"].items() if item.get("x-path")]
    for entry in [*config["datasets"].values(), config["studies"][NAME]]:
        entry |= {key: _seen_from(out, entry[key]) for key in [*files, "gene_sets"] if key in entry}
    body = yaml.safe_dump(config, sort_keys=False, allow_unicode=True, width=1000)
    write_text(target, _with_header(body))
    stored = {
        "options": given_options() | {"force": None},
        "folder": _seen_from(out, os.curdir),
        "config": sha256(target),
    }
    write_text(out / STORED_COMMAND, json.dumps(stored, indent=1, default=str))


def _with_header(body: str) -> str:
    return _HEADER.format(mark=hashlib.sha256(body.encode()).hexdigest()[:8]) + body


def _seen_from(out: Path, typed: Any) -> Any:
    """A path for the workflow, which runs in `out`. Anything else stays as it is.

    A project's own files get relative paths, so that a copy of the project reads its copies. They
    lie in the folder that holds `out`, or they and `out` were both typed as relative paths.
    """
    if isinstance(typed, list):
        return [_seen_from(out, item) for item in typed]
    if not isinstance(typed, str):
        return typed
    path = Path(typed).expanduser()
    whole, start = path.parent.resolve() / path.name, out.resolve()  # A linked file keeps its name.
    is_own = whole.is_relative_to(start.parent) or not (path.is_absolute() or out.is_absolute())
    return os.path.relpath(whole, start) if is_own else str(whole)


def _summary(results: Path, datasets: Iterable[str]) -> list[str]:
    """What was done, what was found, and what to check."""
    notes = [
        note if name == NAME else f"{name.capitalize()}: {note}"
        for name in datasets
        for note in read_json(results / "datasets" / name / "dataset.json")["notes"]
    ]
    found = read_json(results / NAME / "coexpression/summary.json")

    def said(item: dict[str, Any]) -> str:
        place = f"{item['group']}: " if item["group"] and len(found["groups"]) > 1 else ""
        return f"{place}{item['text']}"

    def advice(item: dict[str, Any]) -> str:
        line = command_with("analyse", given_options(), item["keys"])
        table = indent(item["table"]["text"] + "\n", "    ") if item["table"] else ""
        return f"Check: {said(item)} {item['remedy']}\n{table}  {line}".rstrip()

    done = [*notes, *found["understood"], *found["notes"]]
    return [*done, "", *map(said, found["findings"]), "", *map(advice, found["worries"])]
