"""The names and ancestors of terms, from an OBO file."""

import re
from dataclasses import replace

from shrinkcov.reading.gene_sets.tables import FileSets

_PARENT = re.compile(r"^(?:is_a:|relationship: part_of) (\S+)", re.MULTILINE)


class Ontology:
    """A gene in a term is also in every term that this one is a kind of, or a part of."""

    def __init__(self, text: str) -> None:
        self.titles: dict[str, str] = {}
        self.current: dict[str, str] = {}  # also for the former ids of merged terms
        self.parents: dict[str, list[str]] = {}
        for stanza in re.split(r"\n(?=\[)", text):
            fields = dict(re.findall(r"^(id|name): (.*\S)", stanza, re.MULTILINE))
            if stanza.startswith("[Term]") and (term := fields.get("id")):
                self.titles[term] = fields.get("name", term)
                former = re.findall(r"^alt_id: (\S+)", stanza, re.MULTILINE)
                self.current |= dict.fromkeys([term, *former], term)
                self.parents[term] = _PARENT.findall(stanza)

    def extend(self, found: FileSets) -> FileSets:
        """The sets with their titles, and with their ancestors among them."""
        members: dict[str, set[str]] = {}
        for name, genes in found.members.items():
            lineage = [self.current.get(name, name)]
            for term in lineage:
                members.setdefault(term, set()).update(genes)
                lineage += [other for other in self.parents.get(term, []) if other not in lineage]
        sets = {name: frozenset(genes) for name, genes in members.items()}
        return replace(found, members=sets, titles=found.titles | self.titles)
