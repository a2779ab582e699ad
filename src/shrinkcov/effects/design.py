"""The tests that a sample sheet and a choice of its columns call for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from shrinkcov.effects.comparisons import Comparison, Question, Sides
from shrinkcov.effects.obstacles import Obstacle, find_obstacle
from shrinkcov.effects.terms import by_number, cells_of, count_table, levels_of, nested
from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.names import find_name, matches
from shrinkcov.preparing.covariates import covariate_table, is_categorical, typed_column
from shrinkcov.preparing.subjects import distinct_labels

# A trait that was asked for and cannot be tested for one of these reasons is an error.
_ADVICE = {
    "constant": "Leave it out of `traits`.",
    "confounded": "Leave one out. If one of them names the individuals, give it as `subject`.",
    "no_replicates": "Fit fewer columns or levels, or add samples.",
}


class Design:
    """A comparison for each trait and the group, and those that `a*b` adds.

    `sheet`, typed or not, has a row per sample, in the user's order. `columns` holds the typed
    traits and group. The record of each of the `comparisons` is plain data, and so is `untested`,
    which says what cannot be estimated, and why.
    """

    def __init__(
        self,
        sheet: pd.DataFrame,
        traits: Iterable[Any] = (),
        adjust: Iterable[Any] = (),
        group: str | None = None,
        subject: str | Sequence[str] | None = None,
        baseline: Mapping[str, Any] | None = None,
        contrasts: Iterable[Sequence[Any]] = (),
    ) -> None:
        self.columns: dict[str, pd.Series] = {}
        traits = list(traits)
        terms = [self._term(sheet, trait, traits) for trait in traits]
        self._group = None if group is None else _labels(sheet, group, "group")
        self._subject = subject_column(sheet, subject)
        self._contrasts: dict[str, dict[str, Sides]] = {}
        for contrast in contrasts:
            self._read_contrast(sheet, contrast)
        asked = list(self.columns)
        if self._group is not None and self._group.name not in self.columns:
            self.columns[str(self._group.name)] = self._group
        adjust = list(adjust)
        self.adjust = [column for _, column in covariate_table(sheet, adjust).items()]
        self._written = {c.name: item for c, item in zip(self.adjust, adjust, strict=False)}
        if self._group is not None:
            self.adjust = [column for column in self.adjust if column.name != self._group.name]
        if both := [column.name for column in self.adjust if column.name in asked]:
            raise InputError(
                f"{listing(both)} is in both `adjust` and `traits`. Adjusting leaves nothing of "
                "it to test: name it in one of them."
            )
        for column in (*self.adjust, *([] if self._subject is None else [self._subject])):
            if column.isna().any():
                raise InputError(
                    f"The column {column.name!r} has no value for "
                    f"{listing(column.index[column.isna()])}. Fill in the sheet, or leave those "
                    "samples out."
                )
        self._chosen = self._baselines(baseline or {})
        labelled = {name: column for name, column in self.columns.items() if is_categorical(column)}
        firsts = {name: next(iter(levels_of(column)), "") for name, column in labelled.items()}
        self.baseline: dict[str, str] = firsts | self._chosen
        self.comparisons: list[Comparison] = []
        self.untested: list[dict[str, Any]] = []
        crossed = list(dict.fromkeys(tuple(term) for term in terms if term[1:]))
        self._terms = [[column] for column in self.columns.values()]
        self._terms += [[self.columns[name] for name in term] for term in crossed]
        for name in self.columns:
            partners = [b if a == name else a for a, b in crossed if name in (a, b)]
            self._add([name], partners, "trait" if name in asked else "group")
        for term in crossed:
            self._add(list(term), list(term), "trait")
        for name, other in dict.fromkeys(pair for term in crossed for pair in (term, term[::-1])):
            for level in by_number(levels_of(labelled[other])) if other in labelled else []:
                self._add([name], [other], "trait", level)

    @property
    def records(self) -> list[dict[str, Any]]:
        """What each comparison is."""
        return [comparison.record for comparison in self.comparisons]

    @property
    def main(self) -> list[Comparison]:
        """The traits, the group and the interactions, without the effects within levels."""
        return [each for each in self.comparisons if not each.record["within"]]

    def restates(self, column: pd.Series) -> list[str]:
        """The traits, or group, that a typed column renames, contains or is nested in."""
        return [name for name, trait in self.columns.items() if nested(column, trait)]

    def _term(self, sheet: pd.DataFrame, trait: Any, traits: list[Any]) -> list[str]:
        crossed = isinstance(trait, str) and not matches(trait, sheet.columns)
        sides = [side.strip() for side in trait.split("*")] if crossed else [trait]
        if len(sides) > 2 or not all(sides):
            raise InputError(
                f"`traits` cannot take {trait!r}. Name one column, or two as in 'genotype*day'."
            )
        try:
            table = covariate_table(sheet, sides, "traits")
        except InputError as error:
            if typed := error.remedy.get("traits"):
                error.remedy["traits"] = ["*".join(typed) if t == trait else t for t in traits]
            raise
        for name, column in table.items():
            self.columns.setdefault(str(name), _with_text_levels(column))
        return list(map(str, table.columns))

    def _read_contrast(self, sheet: pd.DataFrame, contrast: Sequence[Any]) -> None:
        """Its column holds levels, and is a trait even if `traits` does not name it."""
        if not isinstance(contrast, list | tuple) or len(contrast) != 3:
            raise InputError(
                f"`contrasts` cannot take {contrast!r}. Each is a column, a level, and the level "
                "to compare with, as in [[treatment, drug, placebo]]."
            )
        column = _labels(sheet, contrast[0], "contrasts")
        name = str(column.name)
        if name in self.columns or self._group is None or name != self._group.name:
            column = self.columns[name] = _as_labels(self.columns.get(name, column))
        first, second = (_find_levels(side, column) for side in contrast[1:])
        if not first or not second or set(first) & set(second):
            raise InputError(
                f"`contrasts` compares {listing(first)} with {listing(second)} of {name!r}. "
                "Give each side its own levels."
            )
        label = f"{','.join(first)} vs {','.join(second)}"
        self._contrasts.setdefault(name, {})[label] = first, second

    def _baselines(self, wanted: Mapping[str, Any]) -> dict[str, str]:
        """The levels that were asked for. A column of numbers with a baseline holds levels."""
        chosen = {}
        for key, level in wanted.items():
            name = find_name(key, self.columns, "baseline", "the traits and the group")
            self.columns[name] = _as_labels(self.columns[name])
            chosen[name] = _find_level(level, self.columns[name], "baseline")
        return chosen

    def _add(self, names: list[str], partners: list[str], role: str, at: str | None = None) -> None:
        tested, conditions = ([self.columns[name] for name in part] for part in (names, partners))
        rows = pd.concat([*tested, *conditions], axis=1).notna().all(axis=1)
        contrasts = {} if names[1:] else self._contrasts.get(names[0], {})
        study = self.adjust, self._terms, self._subject, self.baseline
        question = Question(tested, conditions, *study, rows, contrasts, at)
        if any(column[rows].nunique() < 2 for column in tested):
            others = tuple(name for name in partners if name not in names)
            return self._refuse(question, role, Obstacle("constant", others))
        comparison, left_out = self._compare(question)
        if not comparison.is_testable:
            return self._refuse(question, role, find_obstacle(comparison.question))
        record, question = comparison.record, comparison.question
        assumed = [name for name in record["baseline"] if name not in self._chosen]
        record.update(role=role, default_baseline=assumed, not_given=left_out)
        lost: dict[Obstacle, list[str]] = {}
        for level in (*question.levels, *contrasts):
            if level not in comparison.reported:
                lost.setdefault(find_obstacle(question, level), []).append(level)
        self.untested += [_untested(question, role, *each) for each in lost.items()]
        return self.comparisons.append(comparison)

    def _compare(self, question: Question) -> tuple[Comparison, dict[Any, str]]:
        """The comparison, given the group unless that hides some of it; and what is not given."""
        group, left_out = self._group, {}
        if self._subject is not None:
            same = [c for c in self.adjust if is_categorical(c) and _same_labels(c, self._subject)]
            question, left_out = question.without(*same), {c.name: "subject" for c in same}
        alone = question.compare()
        named = [column.name for column in (*question.tested, *question.conditions)]
        if group is None or group.name in named:
            return alone, left_out
        given = replace(question, conditions=[*question.conditions, group]).compare()
        if _reach(alone) > _reach(given):
            return alone, left_out | {group.name: "group"}
        return given, left_out

    def _refuse(self, question: Question, role: str, obstacle: Obstacle) -> None:
        """Only what was asked for by name is an error, and only if it can be put right."""
        is_empty = question.tested[1:] and obstacle == Obstacle("constant")
        if role == "group" or question.at is not None or is_empty or obstacle.reason not in _ADVICE:
            self.untested.append(_untested(question, role, obstacle, []))
            return
        kept = [item for name, item in self._written.items() if name not in obstacle.columns]
        fixes = obstacle.reason == "confounded" and len(kept) < len(self._written)
        message = f"{obstacle.sentence(question.name, [])} {_ADVICE[obstacle.reason]}"
        blamed = [column for column in question.given if (column.name,) == obstacle.columns]
        if blamed and (table := count_table(question.tested[0], *blamed)) is not None:
            message += f" The numbers of samples are:\n{table.to_string()}"
        raise InputError(message, remedy={"adjust": kept} if fixes else {})


def subject_column(sheet: pd.DataFrame, names: str | Sequence[str] | None) -> pd.Series | None:
    """Each sample's subject. Several columns name it together, as `disease+patient`."""
    names = [names] if isinstance(names, str | int) else names or []
    if len(columns := [_labels(sheet, name, "subject") for name in names]) < 2:
        return next(iter(columns), None)
    table = pd.concat(columns, axis=1)
    joined = pd.Series(list(map("+".join, table.astype(object).fillna("").to_numpy())), table.index)
    labels = distinct_labels(joined, table).where(table.notna().all(axis=1))
    return labels.astype("category").rename("+".join(table.columns))


def _untested(
    question: Question, role: str, obstacle: Obstacle, levels: list[str]
) -> dict[str, Any]:
    return {
        "trait": question.name,
        "role": role,
        "levels": levels,
        "reason": obstacle.reason,
        "columns": list(obstacle.columns),
        "text": obstacle.sentence(question.name, levels),
    }


def _find_levels(side: Any, column: pd.Series) -> list[str]:
    """A list of levels, one level, or else levels with commas between them."""
    if not isinstance(side, list | tuple):
        side = [side] if matches(side, levels_of(column)) else str(side).split(",")
    return list(dict.fromkeys(_find_level(level, column, "contrasts") for level in side))


def _find_level(level: Any, column: pd.Series, key: str) -> str:
    levels = levels_of(column)
    numbers = pd.to_numeric(pd.Series(levels, levels, dtype=object), errors="coerce")
    equal = numbers.index[numbers == pd.to_numeric(str(level), errors="coerce")]
    if len(found := matches(level, levels) or list(equal)) != 1:
        raise InputError(
            f"`{key}` asks for {str(level)!r}, which is not one level of {column.name!r}. "
            f"{suggest(level, levels)}"
        )
    return found[0]


def _reach(comparison: Comparison) -> tuple[int, int]:
    return comparison.record["n_terms"], len(comparison.record["levels"])


def _same_labels(first: pd.Series, second: pd.Series) -> bool:
    return bool(first.nunique() == second.nunique() == cells_of(first, second).max() + 1)


def _labels(sheet: pd.DataFrame, name: str, key: str) -> pd.Series:
    return _as_labels(sheet[find_name(name, sheet.columns, key, "the sheet's columns")])


def _as_labels(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "f":
        column = column.map("{:.15g}".format, na_action="ignore")
    kind = None if is_categorical(column) else "categorical"
    return _with_text_levels(typed_column(column, kind))


def _with_text_levels(column: pd.Series) -> pd.Series:
    return column.cat.rename_categories(str) if is_categorical(column) else column
