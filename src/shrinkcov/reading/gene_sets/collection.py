"""The gene sets of a study in terms of its genes, and how well the two match."""

import re
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, cast

from shrinkcov.errors import InputError, collecting_notes, listing, note
from shrinkcov.reading.gene_sets.files import Ontology, read_file
from shrinkcov.reading.gene_sets.tables import FEW_MATCHES, TERM, FileSets
from shrinkcov.reading.labels import plain_id
from shrinkcov.reading.species import (
    Source,
    fetch_species,
    gene_table,
    guess_species,
    species_sources,
)

MIN_SET_SIZE = 3  # genes; a pair is an edge, and testing all pairs would cost power
_KINDS = {
    "ensembl": r"ENS[A-Z]*\d+|FBgn\d+|WBGene\d+",
    "entrez": r"\d+",
    "probe": r".+_at|ILMN_\d+|A_\d+_P\d+",
    "uniprot": r"[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2}",
}
_PREFIX = re.compile(r"^(\d{5,}|HALLMARK|REACTOME|KEGG|BIOCARTA|PID|GO(BP|CC|MF)?|WP)_")
_SUFFIX = re.compile(rf"[ %]WikiPathways_\d+.*|( Homo sapiens)?[ _]\(?({TERM.pattern})\)?$")
_ACRONYM = re.compile(
    r".*\d.*|[^AEIOUY]+|[A-Z]{0,3}[DR]NA|[AG][DMT]P|I+|UV|ER|ECM|TCA|TNFA|JAK|STAT|AKT|WNT|MAPK"
    r"|[HKN]?RAS|MYC|EGFR?|VEGF|GPCR"
)


class Mismatch(NamedTuple):
    """Why few genes match, with examples from the data (`ours`) and from the sets (`theirs`).

    `code` is one of these, and `between` holds the two species or kinds of id:

    - `species`: the ids are of two species.
    - `letter_case`: many would match in another case, as ACTB and Actb, which also tells species.
    - `id_kind`: two of ensembl, entrez, probe, uniprot and symbol.
    - `small_sets`: genes match, but no set has `MIN_SET_SIZE` of them.
    - `other_genes`: none of these.
    """

    code: str
    ours: list[str]
    theirs: list[str]
    between: tuple[str, ...] = ()


@dataclass(frozen=True)
class GeneSetCollection:
    """The sets of one source.

    Attributes
    ----------
    source, format, version, year, url, reference
        The user's own file has only a name and a format. A reference starts with authors and year.
    kind : {"pathway", "regulator"}
        Whether each set is the targets of the regulator that names it.
    sets : dict
        The data's ids in each set that has at least `MIN_SET_SIZE`. Each gene has one id.
    titles : dict
        Each of these sets' readable title.
    representative : dict
        For each id of the data, the one that represents its gene in `sets`.
    n_sets, n_matched : int
        How many sets the source has, and how many of the data's ids are in any.
    matched_by : {"id", "symbol", "ensembl", "entrez", "sgd"}
        The last three are translations by the species' table.
    columns : tuple of str
        In a table, the headings of the sets and of the genes.
    mismatch : Mismatch or None
        Set if too few genes match for a lack of enrichment to mean anything.
    """

    source: str
    format: str
    kind: Literal["pathway", "regulator"]
    sets: dict[str, frozenset[str]]
    titles: dict[str, str]
    representative: dict[str, str]
    n_sets: int
    n_matched: int
    matched_by: str
    columns: tuple[str, ...]
    mismatch: Mismatch | None
    version: str = ""
    url: str = ""
    year: int | None = None
    reference: str = ""

    def understood(self) -> dict[str, Any]:
        """All but the sets themselves, for JSON, with a set of middle size as an `example`."""
        found = {k: v for k, v in vars(self).items() if not isinstance(v, dict)}
        found |= {"n_genes": len(self.representative), "n_tested": len(self.sets), "example": None}
        if self.sets:
            name = sorted(self.sets, key=lambda name: len(self.sets[name]))[len(self.sets) // 2]
            genes = sorted(self.sets[name])
            found["example"] = {"title": self.titles[name], "size": len(genes), "genes": genes[:3]}
        return found | {"mismatch": self.mismatch and self.mismatch._asdict()}


class GeneNames:
    """The names that sets may give the data's genes. `table` has two `kinds` of id and a symbol."""

    def __init__(
        self,
        genes: Iterable[str],
        symbols: Mapping[str, str],
        table: Collection[tuple[str, str, str]] = (),
        kinds: tuple[str, str] = ("ensembl", "entrez"),
    ) -> None:
        ids = {str(gene): plain_id(str(gene)) for gene in genes}
        named = {gene: plain_id(symbols.get(gene) or name) for gene, name in ids.items()}
        self.ways = {"id": ids, "symbol": named}
        for index, way in enumerate(kinds if table else ()):
            rows = [row for row in sorted(table, reverse=True) if row[index]]
            other = {key: row[index] for row in rows for key in (row[0], row[2])}
            self.ways[way] = {gene: other.get(name, name) for gene, name in named.items()}
        self.known = frozenset(name for way in self.ways.values() for name in way.values())


def match_sets(source: str, found: FileSets, names: GeneNames) -> GeneSetCollection:
    """Take the genes' ids or their symbols, whichever match more."""
    plain = {name: plain_id(name) for name in frozenset[str]().union(*found.members.values())}
    theirs = frozenset(plain.values())
    counts = {way: sum(map(theirs.__contains__, n.values())) for way, n in names.ways.items()}
    way = max(counts, key=counts.__getitem__)
    first = {name: gene for gene, name in reversed(names.ways[way].items())}
    ids = {name: first[bare] for name, bare in plain.items() if bare in first}
    sets = {
        name: kept
        for name, genes in found.members.items()
        if len(kept := frozenset(map(ids.__getitem__, ids.keys() & genes))) >= MIN_SET_SIZE
    }
    titles = {name: set_title(name, found.titles.get(name, ""), theirs) for name in sets}
    n_named = sum(not n.isdecimal() and (n in theirs or n in names.known) for n in found.members)
    mismatch = None
    if counts[way] < FEW_MATCHES * min(len(first), len(theirs)) or not counts[way]:
        mismatch = _why_few(names, counts[way], sorted(theirs))
    elif not sets:
        mismatch = Mismatch("small_sets", _some(list(first)), _some(sorted(theirs)))
    return GeneSetCollection(
        source,
        found.format,
        "regulator" if found.of_regulators or 2 * n_named > len(found.members) else "pathway",
        sets,
        titles,
        {gene: first[name] for gene, name in names.ways[way].items()},
        len(found.members),
        counts[way],
        way,
        found.columns,
        mismatch,
    )


def set_title(name: str, description: str = "", genes: Container[str] = ()) -> str:
    """A set's name as words, or its description if the name is only an id.

    In a name such as HALLMARK_MYC_TARGETS, acronyms and `genes` keep their capitals.
    """
    if TERM.fullmatch(description or name):
        return name
    title = _SUFFIX.sub("", description or name)
    bare = _PREFIX.sub("", title)
    words = bare.replace("_", " ").split()
    if bare != title and bare.isupper():
        words = [w if w in genes or _ACRONYM.fullmatch(w) else w.lower() for w in words]
        words[0] = words[0][0].upper() + words[0][1:]
    return " ".join(words) or name


def _why_few(names: GeneNames, n_matched: int, theirs: list[str]) -> Mismatch:
    ids, symbols = (list(names.ways[way].values()) for way in ("id", "symbol"))
    spelt = {name.casefold(): name for name in theirs}
    alike = [name for name in symbols if spelt.get(name.casefold(), name) != name]
    if len(alike) > n_matched + 1:
        return Mismatch("letter_case", _some(alike), [spelt[n.casefold()] for n in _some(alike)])
    here, there = guess_species(ids) or guess_species(symbols), guess_species(theirs)
    if here and there and not set(here.species) & set(there.species):
        between = here.species[0], there.species[0]
        return Mismatch("species", here.examples, there.examples, between)
    if _kind(theirs) not in (_kind(ids), _kind(symbols)):
        return Mismatch("id_kind", _some(ids), _some(theirs), (_kind(ids), _kind(theirs)))
    return Mismatch("other_genes", _some(symbols), _some(theirs))


def _some(names: list[str]) -> list[str]:
    return names[len(names) // 2 :][:2]


def _kind(names: list[str]) -> str:
    fitting = {k: sum(bool(re.fullmatch(p, name)) for name in names) for k, p in _KINDS.items()}
    return next((kind for kind, count in fitting.items() if 2 * count > len(names)), "symbol")


def load_gene_sets(
    paths: Sequence[Path | str],
    genes: Iterable[str],
    symbols: Mapping[str, str] | None = None,
    *,
    species: str | None = None,
    columns: Sequence[str] = (),
) -> list[GeneSetCollection]:
    """The user's collections and then the species', in terms of a data set's genes.

    Parameters
    ----------
    paths : list of path
        Files in the formats of docs/gene-sets.md. An OBO file applies to all the others.
    genes : list of str
        The ids of all expressed genes. Of several with one symbol, the sets hold the first.
    symbols : dict, optional
        Gene symbols by id.
    species : str, optional
        Adds its pathways and regulators, and lets `paths` have other ids than the data.
    columns : list of str
        The key `gene_set_column`: headings of the columns that name the sets.
    """
    all_sources = species_sources(species).values() if species else ()
    sources = [source for source in all_sources if source.kind != "symbols"]
    # Translating takes time, and is needed only by sets that may not come by symbol.
    may_have_ids = paths or any(len(source.files) > 1 for source in sources)
    with collecting_notes():  # The data set's notes have them.
        table = gene_table(species) if species and may_have_ids else []
    kinds = ("ensembl", "sgd" if species == "yeast" else "entrez")
    names = GeneNames(genes, symbols or {}, table, kinds)
    read = {Path(path): read_file(path, names.known, columns) for path in paths}
    files = {path: found for path, found in read.items() if isinstance(found, FileSets)}
    if read and not files:
        raise InputError(
            f"{paths[0]} is an ontology (OBO), which names no genes. Add the annotations, such as "
            "a GAF file, to `gene_sets`."
        )
    if columns and not any(found.is_declared for found in files.values()):
        raise InputError(f"`gene_set_column` names {listing(columns)}, not in any of `gene_sets`.")
    collections = []
    for path, found in files.items():
        for ontology in read.values():
            found = ontology.extend(found) if isinstance(ontology, Ontology) else found
        is_unique = [other.name for other in files].count(path.name) == 1
        collections.append(match_sets(path.name if is_unique else str(path), found, names))
        titles = collections[-1].titles.values()
        if 2 * sum(title.startswith("GO:") for title in titles) > len(titles):
            note(
                f"The GO terms of {path} have no names. For their names and ancestors, add the "
                "ontology (go-basic.obo, from geneontology.org) to `gene_sets`."
            )
    found_sets = (_species_sets(str(species), source, names) for source in sources)
    return collections + list(filter(None, found_sets))


def _species_sets(species: str, source: Source, names: GeneNames) -> GeneSetCollection | None:
    """The source's file that matches most genes: some come twice, by id and by symbol."""
    files = [cast(FileSets, read_file(file.path)) for file in fetch_species(species, only=source)]
    name = source.name
    if name == "Hallmark" and species != "human" and files:
        note(
            f"Hallmark's sets are human. They were matched to {species} genes by symbol, ignoring "
            "letter case, which misses orthologues of another name."
        )
        name, symbols = "Human Hallmark", names.ways["symbol"]
        names = GeneNames(symbols, {gene: symbol.upper() for gene, symbol in symbols.items()})
        files[0].members = {k: frozenset(map(str.upper, v)) for k, v in files[0].members.items()}
    about = {key: getattr(source, key) for key in ("version", "year", "url", "reference", "kind")}
    options = (replace(match_sets(name, found, names), **about) for found in files)
    return max(options, key=lambda option: option.n_matched, default=None)


def read_gene_sets(path: Path | str) -> dict[str, frozenset[str]]:
    """Each set's genes as a file spells them. `load_gene_sets` checks them against data."""
    found = read_file(path)
    if isinstance(found, Ontology):
        raise InputError(f"{path} is an ontology (OBO), which names no genes.")
    return found.members
