"""The record of what was done to the data. Notes, the terminal and the methods paragraph print it.

A module that changes or drops anything declares a `StepKind`, and calls it to record a `Step`.
"""

import re
from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any, NamedTuple

from shrinkcov.errors import listing

_LEFT_OUT = "Left out {n_dropped:,} of {n_genes:,} genes for "
_KINDS: dict[str, "StepKind"] = {}


class Step(NamedTuple):
    """One thing that was done, with its parameters and the ids of the genes that it dropped."""

    name: str
    parameters: Mapping[str, Any] = {}
    dropped: tuple[str, ...] = ()

    @property
    def kind(self) -> "StepKind":
        """Its sentence and references. Files and pickles store only the name."""
        if self.name not in _KINDS:  # A stored data set opens without the code that prepared it.
            import_module("shrinkcov.data.prepare")
        return _KINDS[self.name]

    @property
    def citations(self) -> tuple[str, ...]:
        """The works behind it, by author and year."""
        return tuple(map(citation, self.kind.references))

    @property
    def text(self) -> str:
        """Its sentence, without a full stop."""
        return self.kind.sentence.format(**self.parameters, n_dropped=len(self.dropped))

    def as_data(self) -> dict[str, Any]:
        """For a JSON file."""
        return {
            "name": self.name,
            "parameters": dict(self.parameters),
            "n_dropped": len(self.dropped),
            "citations": self.citations,
            "references": [*self.kind.references, *self.parameters.get("references", ())],
            "text": self.text,
        }


class StepKind:
    """The words for a step.

    The `sentence` starts with a verb, so that it also reads after "We" in a paper. A reference
    starts with its authors and year. Only the methods paragraph states a `routine` step. A step
    that cites further works in its parameters lists them in the parameter `references`.
    """

    def __init__(self, name: str, sentence: str, *references: str, routine: bool = False) -> None:
        self.name, self.sentence, self.references = name, sentence, references
        self.routine = routine
        _KINDS[name] = self

    def __call__(self, dropped: Iterable[str] = (), /, **parameters: Any) -> Step:
        return Step(self.name, parameters, tuple(dropped))

    def dropping(self, genes: Iterable[str], n_genes: int, **parameters: Any) -> list[Step]:
        """The step that dropped `genes` of `n_genes`, if there are any."""
        step = self(genes, n_genes=n_genes, **parameters)
        return [step] if step.dropped else []


def citation(reference: str) -> str:
    """The authors and the year with which a reference starts."""
    return re.split(r"(?<=\d{4})\. ", reference)[0]


def left_out(name: str, reason: str) -> StepKind:
    """The kind of step that drops genes for a `reason`, such as "having no variation"."""
    return StepKind(name, _LEFT_OUT + reason)


def sentences(steps: Iterable[Step], symbols: Mapping[str, str] | None = None) -> list[str]:
    """The steps that are not routine as notes, each with the first genes that it left out."""
    notes = []
    for step in (step for step in steps if not step.kind.routine):
        if step.kind.sentence.startswith(_LEFT_OUT):
            genes = listing((symbols or {}).get(gene, gene) for gene in step.dropped)
            notes.append(f"{step.text}: {genes}.")
        else:
            notes.append(f"{step.text}.")
    return notes
