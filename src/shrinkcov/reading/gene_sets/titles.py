"""Readable titles of gene sets."""

import re
from collections.abc import Container

# An id of GO, Reactome, WikiPathways, KEGG, InterPro, Pfam or another ontology.
TERM = re.compile(
    r"(?!HGNC|MGI|RGD)[A-Z]{2,5}[:_]\d{7}|R-[A-Z]{3}-\d+|WP\d+(_r\d+)?|(path:)?[a-z]{2,4}\d{5}"
    r"|(ko:)?K\d{5}|IPR\d{6}|PF\d{5}"
)
_PREFIX = re.compile(r"^(\d{5,}|HALLMARK|REACTOME|KEGG|BIOCARTA|PID|GO(BP|CC|MF)?|WP)_")
_SUFFIX = re.compile(rf"[ %]WikiPathways_\d+.*|( Homo sapiens)?[ _]\(?({TERM.pattern})\)?$")
_ACRONYM = re.compile(
    r".*\d.*|[^AEIOUY]+|[A-Z]{0,3}[DR]NA|[AG][DMT]P|I+|UV|ER|ECM|TCA|TNFA|JAK|STAT|AKT|WNT|MAPK"
    r"|[HKN]?RAS|MYC|EGFR?|VEGF|GPCR"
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
