"""Names for genes that have no symbol, from the optional file `gene_descriptions`."""

from collections.abc import Sequence

from shrinkcov.errors import InputError, listing
from shrinkcov.reading.spec import SourceFile, Spec, path_of
from shrinkcov.reading.tables.formats import read_sheet


def gene_descriptions(
    genes: Sequence[str], spec: Spec, files: Sequence[SourceFile], notes: list[str]
) -> dict[str, str]:
    """Each gene's description, with the table's own id for it in brackets."""
    if not (entry := spec.get("gene_descriptions")):
        return {}
    if isinstance(entry, dict) and all(file.name != entry["file"] for file in files):
        notes.append(f"Genes have no descriptions, because {entry['file']} could not be fetched.")
        return {}
    path, in_order = path_of(entry, files), spec.get("descriptions_table")
    table = read_sheet(path, {"samples_table": in_order}, notes)
    texts = [heading for heading in table.columns if "description" in heading.lower()]
    ids = [heading for heading in table.columns if heading and heading not in texts]
    if not (texts and ids):
        raise InputError(
            f"{path} needs a column of ids and one with 'description' in its heading, but has "
            f"{listing(table.columns)}. Rename a column, or remove `gene_descriptions`."
        )
    keys = [f"V{row + 1}" for row in range(len(table))] if in_order else table[ids[0]]
    rows = zip(keys, table[texts[0]], table[ids[0]], strict=True)
    names = {key: f"{text} [{own or key}]".strip() for key, text, own in rows if text or own}
    found = {gene: names[gene] for gene in genes if gene in names}
    notes.append(f"{len(found):,} of {len(genes):,} genes have a description in {path}.")
    return found
