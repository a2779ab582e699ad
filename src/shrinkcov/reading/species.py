"""What `species` brings, and how a species is recognised by its gene ids."""

import lzma
import re
import struct
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import IO, Any, Literal, NamedTuple

from shrinkcov.errors import note
from shrinkcov.packaged import read_packaged
from shrinkcov.reading.download.cache import Cache, Remote, Unavailable
from shrinkcov.reading.spec import SourceFile

_GITHUB = "https://raw.githubusercontent.com"
_MIN_MARKERS = 3


class Source(NamedTuple):
    """A database, as a methods paragraph names it, and its files for one species."""

    name: str
    version: str
    url: str
    files: list[Remote]
    kind: Literal["pathway", "regulator", "symbols"] = "pathway"
    year: int | None = None
    reference: str = ""


class SpeciesGuess(NamedTuple):
    """The `species` that fit, the likeliest first, and some of the names that show it."""

    species: list[str]
    examples: list[str]


@cache
def _pins() -> dict[str, Any]:
    return read_packaged(Path(__file__).with_suffix(".yaml"))


def species_sources(species: str) -> dict[str, Source]:
    """The sources of a species' gene sets and symbols."""
    entry, found = _pins()["species"][species], {}
    for name, source in _pins()["sources"].items():
        folder, wheel = source["folder"].format(**entry), source.get("wheel")
        files = [
            Remote(f"species/{file}", checksum, wheel, f"{folder}/{file}")
            if wheel
            else Remote(f"species/{file}", checksum, url=f"{_GITHUB}/{folder}/{file}")
            for file, checksum in (entry["files"] | entry.get("optional", {})).items()
            if source["mark"] in file
        ]
        if files:
            about = {key: source[key] for key in Source._fields if key in source}
            found[name] = Source(name, files=files, **about)
    return found


def fetch_species(
    species: str, mirror: Path | None = None, only: Source | None = None
) -> list[SourceFile]:
    """The files of a species, or of `only` one source, checked, in the user's cache."""
    cache, optional = Cache.of_user(mirror), _pins()["species"][species].get("optional", {})
    sources = [only] if only else species_sources(species).values()
    remotes = {Path(file.file).name: file for source in sources for file in source.files}
    files = cache.fetch_all([file for name, file in remotes.items() if name not in optional])
    for name in sorted(remotes.keys() & optional):
        try:
            files.append(cache.fetch(remotes[name]))
        except Unavailable:
            note(
                f"{name} could not be fetched, so fewer {species} genes are in gene sets. Its "
                f"source is {remotes[name].url or remotes[name].wheel}."
            )
    return files


def guess_species(names: Collection[str]) -> SpeciesGuess | None:
    """The species that gene ids or symbols show, if they show one."""
    entries, present = _pins()["species"], set() if are_row_numbers(names) else set(names)
    for species, entry in entries.items():
        fitting = list(filter(re.compile(entry["ids"]).fullmatch, names))
        if 2 * len(fitting) > len(names):
            return SpeciesGuess([species], fitting[:3])
    found = {key: sorted(present.intersection(e["markers"].split())) for key, e in entries.items()}
    ranked = sorted(found, key=lambda key: -len(found[key]))
    least = max(len(found[ranked[0]]) - 1, _MIN_MARKERS)
    fitting = [key for key in ranked if len(found[key]) >= least]
    return SpeciesGuess(fitting, found[ranked[0]][:3]) if fitting else None


def are_row_numbers(names: Collection[str]) -> bool:
    """Whether numbers lie too close together to be Entrez ids, which reach many millions."""
    return all(name.isdecimal() and int(name) <= 5 * len(names) for name in names)


def symbol_source(species: str) -> Source | None:
    """Where its symbols come from: a table of all genes, or else sets given by id and by symbol."""
    sources, paired = species_sources(species), _pins()["species"][species].get("paired")
    table = next((source for source in sources.values() if source.kind == "symbols"), None)
    if not paired or (table and Cache.of_user().holds(*table.files)):
        return table
    return Source(**_pins()["paired"], files=[f for name in paired for f in sources[name].files])


def gene_table(species: str) -> list[tuple[str, str, str]]:
    """Ensembl id, Entrez id (in yeast, SGD's) and symbol of each gene. An unknown one is empty."""
    for source in species_sources(species).values():
        if source.kind == "symbols" and (files := fetch_species(species, only=source)):
            return (_sgd_genes if source.name == "SGD" else _first_columns)(files[0].path)
    if not (sets := symbol_source(species)):
        return []
    paths = [file.path for file in fetch_species(species, only=sets)]
    is_id = re.compile(_pins()["species"][species]["ids"]).fullmatch
    pairs = chain.from_iterable(map(_paired, paths[::2], paths[1::2]))
    named = {gene: symbol for gene, symbol in pairs if not is_id(symbol)}  # the last source wins
    return [(gene, "", symbol) for gene, symbol in named.items()]


def _sgd_genes(path: Path) -> list[tuple[str, str, str]]:
    """Of SGD's features, those with a systematic name, which Ensembl uses as their id."""
    return [(name, sgd_id, symbol) for sgd_id, _, _, name, symbol, *_ in _rows(path) if name]


def _rows(path: Path) -> list[list[str]]:
    return [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()]


def _paired(by_id: Path, by_symbol: Path) -> Iterator[tuple[str, str]]:
    """Ids and symbols from two pinned GMT files that list the same genes in the same order."""
    ids, symbols = ({row[0]: row[2:] for row in _rows(path)} for path in (by_id, by_symbol))
    for name, genes in ids.items():
        if len(genes) == len(symbols.get(name, ())):
            yield from zip(genes, symbols.get(name, ()), strict=True)


@cache
def _first_columns(path: Path) -> list[tuple[str, str, str]]:
    """The first three columns of a pinned R file, whose layout the checksum guarantees.

    `rdata` reads all nine columns, which for human genes takes 7 s rather than 0.2 s.
    """
    with lzma.open(path) as stream:
        head = stream.read(200)
        stream.seek(head.index(path.stem.encode()) + len(path.stem) + 8)
        return list(zip(*[list(_r_vector(stream)) for _ in range(3)], strict=True))


def _r_vector(stream: IO[bytes]) -> Iterable[str]:
    """A vector of integers (type 13) or of texts, in each of which a negative number is NA."""
    kind, length = struct.unpack(">ii", stream.read(8))
    if kind == 13:
        numbers = struct.unpack(f">{length}i", stream.read(4 * length))
        return (str(number) if number > 0 else "" for number in numbers)
    sizes = (struct.unpack(">ii", stream.read(8))[1] for _ in range(length))
    return (stream.read(max(size, 0)).decode() for size in sizes)
