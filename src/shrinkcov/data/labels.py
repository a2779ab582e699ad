"""Names as people type them: of columns, genes, samples and groups."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from shrinkcov.errors import InputError, listing, suggest

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_ID_HEADING = re.compile(
    r"(?i)|x|unnamed: 0|id_ref|\D*("
    r"(?<![a-z])id|(?-i:(?<=[a-z])I[Dd])|"  # gene_id and GeneID, but not lipid
    r"(name|gene|entrez|symbol|sample|probe|feature|accession|transcript|protein|index|m/?z)(id)?"
    r")s?\W*"
)


def tidy(text: object) -> str:
    """Without surrounding spaces and invisible characters, and with accents in one form."""
    label = str(text).strip()
    if label.isascii():
        return label
    return unicodedata.normalize("NFC", label).translate(_INVISIBLE).replace("\xa0", " ").strip()


def folded(text: object) -> str:
    """What is left of a name when letter case and spacing do not count."""
    plain = unicodedata.normalize("NFKC", tidy(text))
    return " ".join(plain.casefold().replace("_", " ").split())


def is_id_heading(cell: str) -> bool:
    """Whether a header cell reads like the heading of a column of ids."""
    return _ID_HEADING.fullmatch(tidy(cell)) is not None


def repeated(names: Iterable[str]) -> list[str]:
    """The names that occur more than once."""
    return [name for name, count in Counter(names).items() if count > 1]


def find_name(wanted: object, names: Iterable[str], key: str, where: str) -> str:
    """The one of `names` that the config's `key` means, whatever its letter case and spacing."""
    known = list(names)
    found = [name for name in known if name == tidy(wanted)]
    found = found or [name for name in known if folded(name) == folded(wanted)]
    if len(found) > 1:
        raise InputError(f"`{key}` could mean any of {listing(found)} in {where}. Rename one.")
    if not found:
        raise InputError(f"`{key}` names {str(wanted)!r}, not in {where}. {suggest(wanted, known)}")
    return found[0]


def unify_spelling(labels: pd.Series, notes: list[str]) -> pd.Series:
    """Give labels that differ only in case or spacing their commonest spelling."""
    spellings: dict[str, list[str]] = {}
    for label, _ in sorted(Counter(labels).items(), key=lambda item: (-item[1], item[0])):
        is_genotype = re.fullmatch(r"(([a-z])/?\2)+", folded(label))  # AA, Aa and aa do differ
        spellings.setdefault(label if is_genotype else folded(label).rstrip("."), []).append(label)
    for usual, *others in spellings.values():
        if others:
            notes.append(f"In column {labels.name!r}, {listing(others)} counts as {usual!r}.")
    return labels.map({label: same[0] for same in spellings.values() for label in same})
