"""What `species` brings, and how a species is recognised by its gene ids."""

import lzma
import re
import struct
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import IO, Any, Literal, NamedTuple

from shrinkcov.packaged import read_packaged
from shrinkcov.reading.download.cache import Cache, Remote
from shrinkcov.reading.spec import SourceFile

SYMBOL_SOURCE = "annotables"
_LEAST_MARKERS = 3


class Source(NamedTuple):
    """A database, as a methods paragraph names it, and its files for one species."""

    name: str
    version: str
    url: str
    files: list[Remote]
    kind: Literal["pathway", "regulator"] = "pathway"


class SpeciesGuess(NamedTuple):
    """The `species` that fit, the likeliest first, and some of the names that show it."""

    species: list[str]
    examples: list[str]


@cache
def _pins() -> dict[str, Any]:
    return read_packaged(Path(__file__).with_suffix(".yaml"))


def species_sources(species: str) -> dict[str, Source]:
    """The sources of gene sets and, under `SYMBOL_SOURCE` if there is one, of symbols."""
    entry, found = _pins()["species"][species], {}
    for name, source in _pins()["sources"].items():
        folder = f"https://raw.githubusercontent.com/{source['folder'].format(**entry)}"
        files = [
            Remote(f"species/{file}", checksum, url=f"{folder}/{file}")
            for file, checksum in entry["files"].items()
            if source["mark"] in file
        ]
        if files:
            kind = source.get("kind", "pathway")
            found[name] = Source(name, source["version"], source["url"], files, kind)
    return found


def fetch_species(species: str, mirror: Path | None = None) -> list[SourceFile]:
    """All the files of a species, checked, in the user's cache."""
    sources = species_sources(species).values()
    return Cache.of_user(mirror).fetch_all([file for source in sources for file in source.files])


def guess_species(names: Collection[str]) -> SpeciesGuess | None:
    """The species that gene ids or symbols show, if they show one."""
    entries, present = _pins()["species"], set() if are_row_numbers(names) else set(names)
    for species, entry in entries.items():
        fitting = list(filter(re.compile(entry["ids"]).fullmatch, names))
        if 2 * len(fitting) > len(names):
            return SpeciesGuess([species], fitting[:3])
    found = {key: sorted(present.intersection(e["markers"].split())) for key, e in entries.items()}
    ranked = sorted(found, key=lambda key: -len(found[key]))
    least = max(len(found[ranked[0]]) - 1, _LEAST_MARKERS)
    fitting = [key for key in ranked if len(found[key]) >= least]
    return SpeciesGuess(fitting, found[ranked[0]][:3]) if fitting else None


def are_row_numbers(names: Collection[str]) -> bool:
    """Whether numbers lie too close together to be Entrez ids, which reach many millions."""
    return all(name.isdecimal() and int(name) <= 5 * len(names) for name in names)


def symbol_source(species: str) -> Source | None:
    """Where its symbols come from: a table of all genes, or else sets given by id and by symbol."""
    sources = species_sources(species)
    if not (paired := _pins()["species"][species].get("paired")):
        return sources.get(SYMBOL_SOURCE)
    files = [file for name in paired for file in sources[name].files]
    return Source(**_pins()["paired"], files=files)


def gene_table(species: str) -> list[tuple[str, str, str]]:
    """Ensembl id, Entrez id and symbol of the species' genes. An unknown one is empty."""
    if not (source := symbol_source(species)):
        return []
    paths = [file.path for file in Cache.of_user().fetch_all(source.files)]
    if source.name == SYMBOL_SOURCE:
        return _first_columns(*paths)
    is_id = re.compile(_pins()["species"][species]["ids"]).fullmatch
    pairs = chain.from_iterable(map(_paired, paths[::2], paths[1::2]))
    named = {gene: symbol for gene, symbol in pairs if not is_id(symbol)}  # the last source wins
    return [(gene, "", symbol) for gene, symbol in named.items()]


def _paired(by_id: Path, by_symbol: Path) -> Iterator[tuple[str, str]]:
    """Ids and symbols from two pinned GMT files that list the same genes in the same order."""
    lines = (path.read_text(encoding="utf-8").splitlines() for path in (by_id, by_symbol))
    ids, symbols = (
        {row[0]: row[2:] for row in (line.split("\t") for line in own)} for own in lines
    )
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
        return (str(n) * (n > 0) for n in struct.unpack(f">{length}i", stream.read(4 * length)))
    sizes = (struct.unpack(">ii", stream.read(8))[1] for _ in range(length))
    return (stream.read(max(size, 0)).decode() for size in sizes)
