"""Why a design cannot estimate a trait, or some of its levels."""

from dataclasses import replace
from itertools import chain, product
from typing import NamedTuple

from shrinkcov.effects.comparisons import Question
from shrinkcov.effects.terms import levels_of
from shrinkcov.errors import listing
from shrinkcov.preparing.covariates import is_categorical

_CAUSES = {
    "constant": "it has fewer than two values in the samples",
    "confounded": "the columns are confounded, so their effects cannot be told apart",
    "empty_cells": "there are no samples of {cells}",
    "few_subjects": "too few subjects have the samples that it compares",
    "no_replicates": "no replicates are left to estimate the variance",
}


class Obstacle(NamedTuple):
    """A `reason`, the `columns` that are to blame, and the combinations that have no samples."""

    reason: str
    columns: tuple[str, ...] = ()
    cells: tuple[str, ...] = ()

    def sentence(self, trait: str, levels: list[str]) -> str:
        """What is lost, and why. Without `levels`, that is the whole trait."""
        what = f"In {trait!r}, {listing(levels)}" if levels else f"The trait {trait!r}"
        given = f", given {listing(self.columns)}" if self.columns else ""
        cause = _CAUSES[self.reason].format(cells=listing(self.cells))
        return f"{what} cannot be tested{given}: {cause}."


def find_obstacle(question: Question, level: str | None = None) -> Obstacle:
    """Why a level or contrast cannot be estimated; without one, why none can be tested.

    Covariates are taken away for as long as that does not help. Those that remain are to blame.
    """

    def is_lost(each: Question) -> bool:
        comparison = each.compare()
        return level not in comparison.reported if level else not comparison.record["n_terms"]

    crossed = question.tested if question.at is None else [*question.tested, question.conditions[0]]
    crossed = crossed if len(crossed) > 1 else []
    subject = () if question.subject is None else (str(question.subject.name),)

    def covariates() -> tuple[str, ...]:
        return tuple(str(column.name) for column in question.without(*crossed).given)

    if not is_lost(question):
        return Obstacle("no_replicates", (*covariates(), *subject))
    for column in question.without(*crossed).given:
        if is_lost(question.without(column)):
            question = question.without(column)
    if covariates():
        return Obstacle("confounded", covariates())
    if subject and not is_lost(replace(question, subject=None)):
        return Obstacle("few_subjects", subject)
    cells = _empty_cells(question, level) if crossed else ()
    return Obstacle("empty_cells", cells=cells) if cells else Obstacle("constant")


def _empty_cells(question: Question, level: str | None) -> tuple[str, ...]:
    """The combinations of two categorical columns that the question needs, and does not have."""
    first, second = [*question.tested, *question.conditions][:2]
    if not (is_categorical(first) and is_categorical(second)):
        return ()
    present = set(zip(first[question.rows], second[question.rows], strict=True))
    ours = chain(*question.sides.get(level or "", [levels_of(first)]))
    theirs = levels_of(second) if question.at is None else [question.at]
    return tuple(":".join(cell) for cell in product(ours, theirs) if cell not in present)
