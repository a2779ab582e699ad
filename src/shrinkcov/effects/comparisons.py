"""One question as contrasts of a model: its samples, what it is given, and how subjects enter."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import null_space

from shrinkcov.arrays import Floats, Ints
from shrinkcov.effects.least_squares import Model
from shrinkcov.effects.terms import (
    cells_of,
    has_levels,
    kind_of,
    levels_of,
    other_levels,
    regressors,
    share_within,
    treatment_coding,
)
from shrinkcov.preparing.covariates import is_categorical

Sides = tuple[list[str], list[str]]  # The mean of the first levels, less that of the second.

_MIN_BLOCKS = 3
_MIN_WITHIN = 0.01  # Of a number's variance. Age at each visit describes the subject.
# Where main effects and an interaction fit alike, least squares then prefers the main effects.
_INTERACTION_SCALE = 1e-3


class Part(NamedTuple):
    """A model of these `samples`, with the name of each term or contrast that is reported."""

    samples: pd.Index
    model: Model
    levels: dict[str, int]


class Comparison(NamedTuple):
    """A question's models, and a `record` of them as plain data.

    One model gives all contrasts, except those that no subject's own samples can tell, as between
    healthy controls and patients before treatment. Each of those has a model of subjects' means.
    """

    question: "Question"
    parts: list[Part]
    record: dict[str, Any]

    @property
    def trait(self) -> str:
        """The name under which the rows are reported."""
        return self.question.name

    @property
    def is_testable(self) -> bool:
        """Whether anything can be estimated, and has an error."""
        return bool(self.record["n_terms"] and self.record["degrees_of_freedom"] > 0)

    @property
    def reported(self) -> list[str]:
        """The levels, then the user's contrasts, that can be estimated."""
        return [*self.record["levels"], *self.record["contrasts"]]

    @property
    def has_any(self) -> bool:
        """Whether the test of all levels together is reported."""
        n_levels = len(self.record["levels"] + self.record["lost_levels"])
        return len(self.question.tested) > 1 or n_levels > 1

    @property
    def level_parts(self) -> list[Part]:
        """The first models, which compare levels with the baseline and make up that test."""
        between = set(self.record["between_levels"]) - set(self.question.contrasts)
        return self.parts[: 1 + len(between)]

    def redo(
        self,
        given: Iterable[pd.Series] = (),
        without: Iterable[Any] = (),
        subject: pd.Series | None = None,
    ) -> "Comparison":
        """The same, `given` these typed columns too, `without` these samples, or by `subject`."""
        old = self.question
        known = {column.name for column in (*old.tested, *old.given)}
        added = [column for column in given if column.name not in known]
        subject = old.subject if subject is None else subject
        rows = pd.concat([old.rows, *added, subject], axis=1).notna().all(axis=1)
        rows &= old.rows & ~old.rows.index.isin(list(without))
        return replace(old, adjust=[*old.adjust, *added], subject=subject, rows=rows).compare()


@dataclass(frozen=True, eq=False)
class Question:
    """A column or an interaction to test, in the samples of `rows`.

    `conditions` (the other side of `a*b`, and the group) tell a subject's samples apart, whereas
    `adjust` does not. `others` are the study's terms, which matter only where samples are averaged.
    With `at`, the column is tested at that level of the first condition, in the model of both.
    """

    tested: list[pd.Series]
    conditions: list[pd.Series]
    adjust: list[pd.Series]
    others: list[list[pd.Series]]
    subject: pd.Series | None
    baseline: dict[str, str]
    rows: pd.Series
    contrasts: dict[str, Sides] = field(default_factory=dict)
    at: str | None = None

    @property
    def name(self) -> str:
        """Such as `day`, `genotype*day` or `day|genotype=KO`."""
        name = "*".join(str(column.name) for column in self.tested)
        return name if self.at is None else f"{name}|{self.conditions[0].name}={self.at}"

    @property
    def given(self) -> list[pd.Series]:
        """The covariates."""
        return [*self.adjust, *self.conditions]

    @cached_property
    def compared(self) -> pd.Series:
        """The rows that the question is about. The others only help to estimate the variance."""
        return self.rows if self.at is None else self.rows & (self.conditions[0] == self.at)

    @cached_property
    def cells(self) -> pd.Series:
        """The level, or the two levels, of each sample that is compared."""
        labelled = [column[self.compared] for column in self.tested if is_categorical(column)]
        names = [":".join(cell) for cell in zip(*labelled, strict=True)]
        return pd.Series(names, labelled[0].index if labelled else [], dtype=object)

    @cached_property
    def used_baseline(self) -> dict[str, str]:
        """Each tested column's baseline or, if no compared sample has it, the first level."""
        found = {}
        for column in filter(is_categorical, self.tested):
            wanted, levels = self.baseline[str(column.name)], levels_of(column[self.compared])
            found[str(column.name)] = wanted if wanted in levels or not levels else levels[0]
        return found

    @cached_property
    def levels(self) -> list[str]:
        """The names of the terms, whether or not they can be estimated."""
        columns = [column[self.compared] for column in self.tested]
        return list(treatment_coding(columns, self.used_baseline))

    @cached_property
    def sides(self) -> dict[str, Sides]:
        """What each level and contrast of one categorical column compares."""
        if len(self.tested) > 1 or not self.used_baseline:
            return {}
        (baseline,) = self.used_baseline.values()
        named = zip(self.levels, other_levels(self.tested[0][self.compared], baseline), strict=True)
        return {name: ([level], [baseline]) for name, level in named} | self.contrasts

    def without(self, *columns: pd.Series) -> "Question":
        """The same question, not given these covariates."""
        adjust, conditions = (
            [column for column in part if not any(column is other for other in columns)]
            for part in (self.adjust, self.conditions)
        )
        return replace(self, adjust=adjust, conditions=conditions)

    def compare(self) -> Comparison:
        """Set up the models. The result need not be testable."""
        use, rows, mixed = self._subject_use()
        question = replace(self, rows=rows)
        first, facts = question._part(use)
        between = question._between_subjects(first) if use == "block" else {}
        found, levels, cells = {*first.levels, *between}, question.levels, question.cells
        units = cells.index if self.subject is None else self.subject[cells.index]
        baseline, wanted = question.used_baseline, self.baseline
        record = {
            "trait": self.name,
            "columns": [column.name for column in self.tested],
            "within": {} if self.at is None else {self.conditions[0].name: self.at},
            "kind": "interaction" if self.tested[1:] else kind_of(self.tested[0]),
            "levels": [level for level in levels if level in found],
            "contrasts": {
                name: list(self.contrasts[name]) for name in self.contrasts if name in found
            },
            "baseline": baseline,
            "absent_baseline": {
                key: wanted[key] for key in baseline if baseline[key] != wanted[key]
            },
            "samples_per_level": {cell: int((cells == cell).sum()) for cell in levels_of(cells)},
            "units_per_level": {cell: units[cells == cell].nunique() for cell in levels_of(cells)},
            "n_samples": int(question.compared.sum()),
            "given": list(dict.fromkeys(column.name for column in self.given)),
            "subject_use": use,
            **facts,
            "between_levels": list(between),
            "lost_levels": [level for level in levels if level not in found],
            "samples_without_value": list(map(str, self.rows.index[~self.rows])),
            "mixed_subjects": mixed,
        }
        return Comparison(self, [first, *between.values()], record)

    def _subject_use(self) -> tuple[str | None, pd.Series, list[str]]:
        """`block`, `unit` or None; the rows to use; and the subjects left out of them."""
        if self.subject is None or self.subject[self.rows].is_unique:
            return None, self.rows, []
        rows, subject, mixed = self.rows, self.subject[self.compared], []
        for column in (column[self.compared] for column in self.tested):
            counts = column.groupby(subject, observed=True).nunique()
            varying = list(counts.index[counts > 1])
            if varying and _is_paired(column, subject, varying):
                return "block", rows, []
            mixed += varying if is_categorical(column) else []
        if self.subject[rows & ~self.compared].isin(subject).any():
            rows = self.compared  # At one visit, a subject's other visits are no replicates.
        use = None if self.subject[rows].is_unique else "unit"
        return use, rows & ~self.subject.isin(mixed), list(dict.fromkeys(mixed))

    def _between_subjects(self, blocked: Part) -> dict[str, Part]:
        """A model of its own samples for each contrast that the `blocked` model cannot estimate."""
        parts = {}
        for name, (first, second) in self.sides.items():
            rows = self.compared & self.tested[0].isin([*first, *second])
            if name not in blocked.levels and rows.any():
                part, facts = replace(self, rows=rows)._part("unit")
                if name in part.levels and facts["degrees_of_freedom"]:
                    parts[name] = part._replace(levels={name: part.levels[name]})
        return parts

    def _part(self, use: str | None) -> tuple[Part, dict[str, Any]]:
        rows, size = self.rows.to_numpy(), int(self.rows.sum())
        columns, compared = [column[rows] for column in self.tested], self.compared.to_numpy()[rows]
        coded = treatment_coding(columns, self.used_baseline)
        tested = np.column_stack([term * compared for term in coded.values()] or [np.zeros(size)])
        given: list[Floats] = [np.ones((size, 1))]
        covariates, blocks = self.given, range(0)
        units, removed, n_units, n_subjects = None, {}, size, None
        if use and self.subject is not None:
            subject, keys = self.subject[rows], []
            n_subjects = subject.nunique()
            if use == "block":
                given.append(regressors(subject))
                blocks = range(1, 1 + given[-1].shape[1])
                keys = [column[rows] for column in (*self.tested, *self.conditions)]
            cells = cells_of(subject, *keys)
            if (n_units := len(np.unique(cells))) < size:
                units, removed = cells, self._within_units(rows, cells)
                given += [_between(removed[c.name], cells) for c in covariates if c.name in removed]
                covariates = [column for column in covariates if column.name not in removed]
        for column in covariates:
            start = sum(terms.shape[1] for terms in given)
            given.append(regressors(column[rows]))
            if units is None and is_categorical(column):  # Pairs may be named in `adjust`.
                blocks = max(blocks, range(start, start + given[-1].shape[1]), key=len)
        if self.at is not None:
            given.append(regressors(*columns, self.conditions[0][rows]) * ~compared[:, None])
        weights = self._weights()
        model = Model(
            tested,
            np.hstack(given),
            np.array([*weights.values()]) if weights else None,
            units,
            np.hstack(list(removed.values())) if removed else None,
            blocks,
        )
        outline = model.outline()
        levels = {
            name: at for at, name in enumerate([*coded, *weights]) if outline.unscaled[at, 0] > 0
        }
        facts = {
            "n_subjects": n_subjects,
            "n_units": n_units,
            "removed_before_averaging": list(removed),
            "n_terms": int(outline.n_terms[0]),
            "degrees_of_freedom": int(outline.df[0]),
        }
        return Part(self.rows.index[rows], model, levels), facts

    def _weights(self) -> dict[str, list[float]]:
        """Each contrast whose levels all have samples, as weights of the levels' terms."""
        column, found = self.tested[0], {}
        for name, (first, second) in self.contrasts.items():
            if {*first, *second} <= set(column[self.compared]):
                levels = other_levels(column[self.rows], self.used_baseline[str(column.name)])
                found[name] = [
                    (x in first) / len(first) - (x in second) / len(second) for x in levels
                ]
        return found

    def _within_units(self, rows: np.ndarray, units: Ints) -> dict[Hashable, Floats]:
        """The terms that are like visits: they vary within units, which share their values.

        A measurement such as weight may itself follow the trait. As a covariate it is averaged, and
        as another trait it is removed only if visits were missed.
        """
        found: dict[Hashable, Floats] = {}
        missed = np.ptp(np.bincount(units)) > 0
        settled = {column.name for column in (*self.tested, *self.given)}
        others = [term[0] for term in self.others if not term[1:] and term[0].name not in settled]
        for columns, least, numbers_too in ((self.given, 1 / 3, False), (others, 0.1, missed)):
            for column in (column[rows] for column in columns):
                terms = regressors(column)
                if (has_levels(column) or numbers_too) and share_within(terms, units) > least:
                    found[column.name] = terms
        for a, b in (term for term in self.others if term[1:]):
            if a.name in found or b.name in found:
                found[f"{a.name}*{b.name}"] = regressors(a[rows], b[rows]) * _INTERACTION_SCALE
        return found


def _is_paired(column: pd.Series, subject: pd.Series, varying: list[str]) -> bool:
    """Whether the `varying` subjects say more about a column than comparing the others would."""
    few = len(varying) < _MIN_BLOCKS
    if is_categorical(column):
        rest = subject[~subject.isin(varying)].groupby(column, observed=False).nunique()
        return bool(np.sort(rest)[-2] <= len(varying) * (1 if few else 3))
    if few and len(varying) < subject.nunique() / 2:
        return False
    return share_within(regressors(column), cells_of(subject)) >= _MIN_WITHIN


def _between(terms: Floats, units: Ints) -> Floats:
    """The part of a covariate that never varies within a unit, and so cannot be removed there."""
    first = np.unique(units, return_index=True)[1]
    return terms @ null_space(terms - terms[first[units]], rcond=1e-9)
