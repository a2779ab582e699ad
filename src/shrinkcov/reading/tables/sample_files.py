"""Which files of a folder hold a sample each, and what the samples are called."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from shrinkcov.errors import InputError, listing

KALLISTO_H5 = (
    "kallisto's HDF5 format, which is not read. Run `kallisto h5dump -o FOLDER abundance.h5` for "
    "each sample to write abundance.tsv, and give the folder that holds all samples."
)
_PACKED = r"(\.(gz|bz2|xz|zip))?$"
# How each tool ends the names of its results, genes before transcripts.
_TOOL_FILES = {
    "salmon": (r"quant\.genes\.sf", r"quant\.sf"),
    "kallisto": (r"abundance\.tsv",),
    "RSEM": (r"genes\.results", r"isoforms\.results"),
    "STAR": (r"ReadsPerGene\.out\.tab", r"rna_seq\.augmented_star_gene_counts\.tsv"),
}
_TABLE = r"txt|tsv|csv|tab|tabular|out|sf|xlsx?|results|counts?|cnt|htseq(.?counts?)?|fpkm_tracking"
_NOT_VALUES = re.compile(
    r"(?i)(^|[._-])(readme|manifest|md5(sums?)?|logs?|summary|licen[cs]e)(\.|$)|SJ\.out\.tab"
)
_ENDING = re.compile(
    "(?i)("
    + "|".join(rf"[._-]?{ending}" for endings in _TOOL_FILES.values() for ending in endings)
    + rf"|\.({_TABLE}|gz|bz2|xz|zip)|(^|[._-])(htseq|(feature|gene|read|raw)?[._-]?counts?))+$"
)


def is_folder(spec: Mapping[str, Any]) -> bool:
    """Whether a data set's `matrix` is a folder of the user's."""
    matrix = spec.get("matrix")
    return isinstance(matrix, str | Path) and Path(matrix).expanduser().is_dir()


def without_ending(name: str) -> str:
    """A file's name without its suffixes and what the counting tool added."""
    return _ENDING.sub("", name)


def sample_files(spec: Mapping[str, Any]) -> dict[str, Path]:
    """Each sample's file in the folder `matrix`, in the order of the samples' names."""
    folder = Path(spec["matrix"]).expanduser()
    named = [spec.get("samples"), spec.get("gene_names")]
    entries = [e for item in named for e in (item if isinstance(item, list | tuple) else [item])]
    sheets = {Path(e).expanduser().resolve() for e in entries if isinstance(e, str | Path)}
    present = sorted(path for path in _walk(folder) if path.resolve() not in sheets)
    relative = {path.relative_to(folder).as_posix(): path for path in present}
    chosen = _value_files(list(relative), spec.get("files"), folder)
    if len(chosen) < 2:
        raise InputError(
            f"{folder} cannot be read as a file per sample: among its files ({listing(relative)}), "
            f"{listing(chosen)} can be one. Set `files` to a part of their names, or give the one "
            "table that holds all samples."
        )
    samples = dict(zip(_sample_names(chosen, folder), chosen, strict=True))
    return {name: relative[samples[name]] for name in sorted(samples, key=_natural)}


def _walk(folder: Path) -> Iterator[Path]:
    """Links are followed, since pipelines publish their results as links."""
    seen = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        seen.add(Path(parent).resolve())
        folders[:] = [
            name
            for name in sorted(folders)
            if not name.startswith((".", "__")) and Path(parent, name).resolve() not in seen
        ]
        yield from (Path(parent, name) for name in names if not name.startswith((".", "~$")))


def _value_files(names: list[str], wanted: str | None, folder: Path) -> list[str]:
    if wanted:
        pattern = ".*".join(map(re.escape, wanted.strip().split("*")))
        names = [name for name in names if re.search(pattern, name, re.IGNORECASE)]
    by_tool = {}
    for tool, endings in _TOOL_FILES.items():
        levels = [[n for n in names if re.search(ending + _PACKED, n)] for ending in endings]
        if any(levels):
            by_tool[tool] = max(levels, key=len)
    if len(by_tool) > 1:
        examples = " and ".join(f"{tool} ({found[0]})" for tool, found in by_tool.items())
        tool, found = next(iter(by_tool.items()))
        ending = re.findall("|".join(_TOOL_FILES[tool]), found[0])[-1]
        raise InputError(
            f"{folder} has results of {examples}. Set `files` to a part of one name.",
            remedy={"files": ending},
        )
    binary = [n for n in names if n.endswith("abundance.h5") and not by_tool.keys() - {"kallisto"}]
    as_text = {re.sub(_PACKED, "", name) for name in by_tool.get("kallisto", [])}
    if unread := [name for name in binary if f"{name[:-2]}tsv" not in as_text]:
        raise InputError(
            f"In {folder}, the results {listing(unread, 4)} are in {KALLISTO_H5} If the tables are "
            "there under another name, set `files` to a part of it."
        )
    if by_tool:
        return by_tool.popitem()[1]
    names = [name for name in names if not _NOT_VALUES.search(Path(name).name)]
    tables = [name for name in names if re.search(rf"(?i)\.({_TABLE}){_PACKED}", name)]
    bare = [name for name in names if wanted or "." not in re.sub(_PACKED, "", Path(name).name)]
    return tables if len(tables) > 1 else sorted({*tables, *bare})


def _sample_names(files: list[str], folder: Path) -> list[str]:
    """The files' own names or, where these are all the same, those of their folders."""
    parts = [(*Path(name).parent.parts, without_ending(Path(name).name)) for name in files]
    for level in range(1, min(map(len, parts)) + 1):
        names = [steps[-level] for steps in parts]
        if all(names) and len(set(names)) == len(names):
            return names
    stems = [steps[-1] for steps in parts]
    alike = [name for name, stem in zip(files, stems, strict=True) if stems.count(stem) > 1]
    raise InputError(
        f"In {folder}, the names of {listing(alike or files)} do not distinguish the samples. Set "
        "`files` to a part of the right ones' names, or rename them."
    )


def _natural(name: str) -> list[str | int]:
    """Sorts s2 before s10."""
    return [int(p) if i % 2 else p for i, p in enumerate(re.split(r"([0-9]+)", name))]
