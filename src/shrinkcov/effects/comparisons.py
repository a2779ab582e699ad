"""The test of one trait: its samples, what it is given, and how subjects enter."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import null_space

from shrinkcov.arrays import Floats, Ints
from shrinkcov.effects.least_squares import Model
from shrinkcov.effects.terms import cells_of, contrasts, levels_of, regressors, share_within
from shrinkcov.preparing.covariates import is_categorical

_FEWEST_BLOCKS = 3
_LEAST_WITHIN = 0.01  # Of a number's variance. Age at each visit describes the subject.
# Where main effects and an interaction fit alike, least squares then prefers the main effects.
_INTERACTION_SCALE = 1e-3


class Part(NamedTuple):
    """A model of these `samples`, with the name of each tested term that is reported."""

    samples: pd.Index
    model: Model
    levels: dict[str, int]


class Comparison(NamedTuple):
    """One trait's `columns`, its models, and a `record` of them as plain data.

    A second model serves a level that no subject shares with the baseline, as healthy controls
    beside patients before and after treatment.
    """

    trait: str
    columns: list[pd.Series]
    parts: list[Part]
    record: dict[str, Any]

    @property
    def has_any(self) -> bool:
        """Whether the test of all levels together is reported."""
        return len(self.columns) > 1 or len(self.record["levels"] + self.record["lost_levels"]) > 1


@dataclass(frozen=True, eq=False)
class Question:
    """A column or an interaction to test, in the samples of `rows`.

    `conditions` (the group, and the other side of `a*b`) tell a subject's samples apart, whereas
    `adjust` does not. `others` are the study's terms, which matter only where samples are averaged.
    """

    tested: list[pd.Series]
    conditions: list[pd.Series]
    adjust: list[pd.Series]
    others: list[list[pd.Series]]
    subject: pd.Series | None
    baseline: dict[str, str]
    rows: pd.Series

    @property
    def given(self) -> list[pd.Series]:
        """The covariates."""
        return [*self.adjust, *self.conditions]

    def without(self, *columns: pd.Series) -> "Question":
        """The same question, not given these covariates."""
        adjust, conditions = (
            [column for column in part if not any(column is other for other in columns)]
            for part in (self.adjust, self.conditions)
        )
        return replace(self, adjust=adjust, conditions=conditions)

    def compare(self) -> Comparison:
        """Set up the models. The record's `n_terms` or `degrees_of_freedom` may be zero."""
        use, rows, mixed = self._subject_use()
        first, facts = self._part(rows, use)
        parts, between = [first], []
        columns = [column[rows] for column in self.tested]
        wanted = list(contrasts(columns, self.baseline))
        if use == "block" and len(columns) == 1 and is_categorical(columns[0]):
            for level in (level for level in wanted if level not in first.levels):
                pair = rows & self.tested[0].isin([level, self.baseline[str(columns[0].name)]])
                part, own = self._part(pair, "unit")
                if part.levels and own["degrees_of_freedom"]:
                    parts.append(part)
                    between.append(level)
        found = [level for part in parts for level in part.levels]
        trait = "*".join(str(column.name) for column in columns)
        labelled = [column for column in columns if is_categorical(column)]
        cells = pd.Series([":".join(cell) for cell in zip(*labelled, strict=True)], dtype=object)
        record = {
            "trait": trait,
            "kind": "interaction" if columns[1:] else "categorical" if labelled else "numeric",
            "levels": [level for level in wanted if level in found],
            "baseline": {column.name: self.baseline[str(column.name)] for column in labelled},
            "samples_per_level": {cell: int((cells == cell).sum()) for cell in levels_of(cells)},
            "n_samples": int(rows.sum()),
            "given": list(dict.fromkeys(column.name for column in self.given)),
            "subject_use": use,
            **facts,
            "between_levels": between,
            "lost_levels": [level for level in wanted if level not in found],
            "samples_without_value": list(map(str, self.rows.index[~self.rows])),
            "mixed_subjects": mixed,
        }
        return Comparison(trait, columns, parts, record)

    def _subject_use(self) -> tuple[str | None, pd.Series, list[str]]:
        """`block`, `unit` or None; the rows to use; and the subjects left out of them."""
        if self.subject is None or self.subject[self.rows].is_unique:
            return None, self.rows, []
        subject, mixed = self.subject[self.rows], []
        for column in (column[self.rows] for column in self.tested):
            counts = column.groupby(subject, observed=True).nunique()
            varying = list(counts.index[counts > 1])
            if varying and _is_paired(column, subject, varying):
                return "block", self.rows, []
            mixed += varying if is_categorical(column) else []
        return "unit", self.rows & ~self.subject.isin(mixed), list(dict.fromkeys(mixed))

    def _part(self, rows: pd.Series, use: str | None) -> tuple[Part, dict[str, Any]]:
        tested = contrasts([column[rows] for column in self.tested], self.baseline)
        size = int(rows.sum())
        given: list[Floats] = [np.ones((size, 1))]
        covariates = self.given
        units, removed, n_units, n_subjects = None, {}, size, None
        if use and self.subject is not None:
            subject, keys = self.subject[rows], []
            n_subjects = subject.nunique()
            if use == "block":
                given.append(regressors(subject))
                keys = [column[rows] for column in (*self.tested, *self.conditions)]
            cells = cells_of(subject, *keys)
            if (n_units := int(cells.max()) + 1) < size:
                units, removed = cells, self._within_units(rows, cells)
                given += [_between(removed[c.name], cells) for c in covariates if c.name in removed]
                covariates = [column for column in covariates if column.name not in removed]
        model = Model(
            np.column_stack([*tested.values()] or [np.zeros(size)]),
            np.hstack([*given, *(regressors(column[rows]) for column in covariates)]),
            units,
            np.hstack(list(removed.values())) if removed else None,
        )
        outline = model.outline()
        levels = {name: at for at, name in enumerate(tested) if outline.unscaled[at, 0] > 0}
        facts = {
            "n_subjects": n_subjects,
            "n_units": n_units,
            "removed_before_averaging": list(removed),
            "n_terms": int(outline.n_terms[0]),
            "degrees_of_freedom": int(outline.freedom[0]),
        }
        return Part(rows.index[rows], model, levels), facts

    def _within_units(self, rows: pd.Series, units: Ints) -> dict[Hashable, Floats]:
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
                repeats = is_categorical(column) or column.nunique() <= len(column) / 2
                if (repeats or numbers_too) and share_within(regressors(column), units) > least:
                    found[column.name] = regressors(column)
        for a, b in (term for term in self.others if term[1:]):
            if a.name in found or b.name in found:
                found[f"{a.name}*{b.name}"] = regressors(a[rows], b[rows]) * _INTERACTION_SCALE
        return found


def _is_paired(column: pd.Series, subject: pd.Series, varying: list[str]) -> bool:
    """Whether the `varying` subjects say more about a column than comparing the others would."""
    few = len(varying) < _FEWEST_BLOCKS
    if is_categorical(column):
        rest = subject[~subject.isin(varying)].groupby(column, observed=False).nunique()
        return bool(np.sort(rest)[-2] <= len(varying) * (1 if few else 3))
    if few and len(varying) < subject.nunique() / 2:
        return False
    return share_within(regressors(column), cells_of(subject)) >= _LEAST_WITHIN


def _between(terms: Floats, units: Ints) -> Floats:
    """The part of a covariate that never varies within a unit, and so cannot be removed there."""
    first = np.unique(units, return_index=True)[1]
    return terms @ null_space(terms - terms[first[units]], rcond=1e-9)
