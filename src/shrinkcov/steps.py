"""The record of what was done to the data. Notes, the terminal and the methods paragraph print it.

Code that changes or drops anything records a `Step`.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from shrinkcov.errors import listing
from shrinkcov.step_words import LEFT_OUT, ROUTINE, WORDS


class Step(NamedTuple):
    """One thing that was done, with its parameters and the ids of the genes that it dropped."""

    name: str
    parameters: Mapping[str, Any] = {}
    dropped: tuple[str, ...] = ()

    @property
    def citations(self) -> tuple[str, ...]:
        """The works behind it, by author and year."""
        return WORDS[self.name][1:]

    @property
    def text(self) -> str:
        """Its sentence, without a full stop."""
        return WORDS[self.name][0].format(**self.parameters, n_dropped=len(self.dropped))

    def as_data(self) -> dict[str, Any]:
        """For a JSON file."""
        return {
            "name": self.name,
            "parameters": dict(self.parameters),
            "n_dropped": len(self.dropped),
            "citations": self.citations,
            "text": self.text,
        }


def dropping(name: str, genes: Iterable[str], n_genes: int, **parameters: Any) -> list[Step]:
    """The step that dropped `genes` of `n_genes`, if there are any."""
    genes = tuple(genes)
    return [Step(name, {"n_genes": n_genes, **parameters}, genes)] if genes else []


def sentences(steps: Iterable[Step], symbols: Mapping[str, str] | None = None) -> list[str]:
    """The steps that are not routine as notes, each with the first genes that it left out."""
    notes = []
    for step in (step for step in steps if step.name not in ROUTINE):
        named = WORDS[step.name][0].startswith(LEFT_OUT)
        genes = listing((symbols or {}).get(gene, gene) for gene in step.dropped * named)
        notes.append(f"{step.text}: {genes}." if named else f"{step.text}.")
    return notes
