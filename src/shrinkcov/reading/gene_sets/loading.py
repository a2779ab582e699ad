"""Gathering the gene sets of a study."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from shrinkcov.errors import InputError, listing
from shrinkcov.reading.gene_sets.collection import GeneNames, GeneSetCollection, match_sets
from shrinkcov.reading.gene_sets.files import read_file
from shrinkcov.reading.gene_sets.ontology import Ontology
from shrinkcov.reading.gene_sets.tables import FileSets
from shrinkcov.reading.species import Source, fetch_species, gene_table, species_sources


def load_gene_sets(
    paths: Sequence[Path | str],
    genes: Iterable[str],
    symbols: Mapping[str, str] | None = None,
    *,
    species: str | None = None,
    columns: Sequence[str] = (),
    notes: list[str] | None = None,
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
    notes : list of str, optional
        Receives a sentence on whatever was split, renamed or left out.
    """
    notes = [] if notes is None else notes
    sources = (
        [s for s in species_sources(species).values() if s.kind != "symbols"] if species else []
    )
    # Translating takes time, and is needed only by sets that may not come by symbol.
    may_have_ids = paths or any(len(source.files) > 1 for source in sources)
    table = gene_table(species, []) if species and may_have_ids else []
    kinds = ("ensembl", "sgd" if species == "yeast" else "entrez")
    names = GeneNames(genes, symbols or {}, table, kinds)
    read = {Path(path): read_file(path, names.known, columns, notes) for path in paths}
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
            notes.append(
                f"The GO terms of {path} have no names. For their names and ancestors, add the "
                "ontology (go-basic.obo, from geneontology.org) to `gene_sets`."
            )
    found_sets = (_species_sets(str(species), source, names, notes) for source in sources)
    return collections + list(filter(None, found_sets))


def _species_sets(
    species: str, source: Source, names: GeneNames, notes: list[str]
) -> GeneSetCollection | None:
    """The source's file that matches most genes: some come twice, by id and by symbol."""
    files = [_read_sets(file.path, []) for file in fetch_species(species, notes, only=source)]
    name = source.name
    if name == "Hallmark" and species != "human" and files:
        notes.append(
            f"Hallmark's sets are human. They were matched to {species} genes by symbol, ignoring "
            "letter case, which misses orthologues of another name."
        )
        name, symbols = "Human Hallmark", names.ways["symbol"]
        names = GeneNames(symbols, {gene: symbol.upper() for gene, symbol in symbols.items()})
        files[0].members = {k: frozenset(map(str.upper, v)) for k, v in files[0].members.items()}
    about = {key: getattr(source, key) for key in ("version", "year", "url", "reference", "kind")}
    options = (replace(match_sets(name, found, names), **about) for found in files)
    return max(options, key=lambda option: option.n_matched, default=None)


def read_gene_sets(path: Path | str, notes: list[str] | None = None) -> dict[str, frozenset[str]]:
    """Each set's genes as a file spells them. `load_gene_sets` checks them against data."""
    return _read_sets(path, [] if notes is None else notes).members


def _read_sets(path: Path | str, notes: list[str]) -> FileSets:
    found = read_file(path, frozenset(), (), notes)
    if isinstance(found, Ontology):
        raise InputError(f"{path} is an ontology (OBO), which names no genes.")
    return found
