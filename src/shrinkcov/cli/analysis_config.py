"""The config that `shrinkcov analyse` makes of its options."""

import hashlib
import re
from pathlib import Path
from typing import Any

import yaml

from shrinkcov.covariance.registry import OTHER_GROUPS
from shrinkcov.errors import InputError
from shrinkcov.files import write_text
from shrinkcov.packaged import dataset_schema

NAME = "analysis"
# By the name of a further data set, as the report shows it, the option that gives it.
OTHER_DATA = {"reference": "reference", "validation": "validate"}
_HEADER = """\
# Written by `shrinkcov analyse` ({mark}). Edit it, then run in this folder:
#   shrinkcov run --cores 2        or, on a cluster:        shrinkcov run --profile slurm
"""


def make_config(
    matrix: str, read: dict[str, Any], settings: dict[str, Any], **given: Any
) -> dict[str, Any]:
    """One data set and one study, from the command's options by their names."""
    dataset = {
        **_source(matrix),
        **{key: given[key] for key in ("samples", "gene_names", "group", "include", "species")},
        **({"values": "counts", "normalise": "tmm"} if given["counts"] else {}),
        "samples_in": given["samples_in_rows"] and "rows",
    }
    study = {
        "kind": "coexpression",
        "dataset": NAME,
        "title": f"Analysis of {Path(matrix).name}",
        **{key: list(dict.fromkeys(given[key])) for key in ("adjust", "traits")},
        **{key: given[key] for key in ("baseline", "subject", "gene_sets")},
        "genes": given["top"] and {"top": given["top"]},
    }
    datasets = {NAME: _entry(dataset, read)}
    for other, key in OTHER_DATA.items():
        study[key], keys = given[key], given[f"{key}_read"]
        if given[key] and (key, given[key]) != ("reference", OTHER_GROUPS):
            like = ("values", "normalise") * ("values" not in keys) + ("samples_in",)
            like += ("species",) * (key == "validate")
            shared = {name: dataset.get(name) for name in like}
            datasets[other], study[key] = _entry(_source(given[key]) | shared, keys), other
        elif keys:
            raise InputError(f"--{key}-read describes a table: name it with --{key}.")
    return {
        "run": [NAME],
        "seed": given["seed"],
        "datasets": datasets,
        "studies": {NAME: _entry(study, settings)},
    }


def _source(matrix: str) -> dict[str, Any]:
    if not Path(matrix).exists() and re.fullmatch(r"(?i)\s*(GSE|GDS)\d+\s*", matrix):
        return {"geo": matrix.strip().upper()}
    return {"matrix": matrix}


def _entry(options: dict[str, Any], keys: dict[str, Any]) -> dict[str, Any]:
    """The given options and `keys`, with whole paths since the workflow runs elsewhere."""
    entry = {key: value for key, value in options.items() if value} | keys

    def whole(item: Any) -> Any:
        if isinstance(item, list | tuple):
            return [whole(part) for part in item]
        return str(Path(item).expanduser().absolute()) if isinstance(item, str | Path) else item

    files = [key for key, item in dataset_schema()["properties"].items() if item.get("x-path")]
    files.append("gene_sets")
    return {key: whole(value) if key in files else value for key, value in entry.items()}


def write_config(target: Path, config: dict[str, Any], force: bool) -> None:
    """The header's checksum tells the next run whether the file was edited."""
    if target.exists() and not force:
        text = target.read_text(encoding="utf-8", errors="replace")
        if text != _with_header(text.split("\n", _HEADER.count("\n"))[-1]):
            raise InputError(
                f"{target} was edited, or is not from `shrinkcov analyse`. To run it as it is, use "
                "`shrinkcov run --cores 2` in its folder. To replace it, add --force."
            )
    body = yaml.safe_dump(config, sort_keys=False, allow_unicode=True, width=1000)
    write_text(target, _with_header(body))


def _with_header(body: str) -> str:
    return _HEADER.format(mark=hashlib.sha256(body.encode()).hexdigest()[:8]) + body
