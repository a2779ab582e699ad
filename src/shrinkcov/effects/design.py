"""The tests that a sample sheet and a choice of its columns call for."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from shrinkcov.effects.comparisons import Comparison, Question
from shrinkcov.effects.terms import cells_of, levels_of, nested
from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.names import find_name, matches
from shrinkcov.preparing.covariates import covariate_table, is_categorical, typed_column


class Design:
    """A comparison for each trait, three for `a*b`, and one for the group.

    `sheet`, typed or not, has a row per sample, in the user's order. `columns` holds the typed
    traits and group. The record of each of the `comparisons`, and `untested`, are plain data.
    """

    def __init__(
        self,
        sheet: pd.DataFrame,
        traits: Iterable[Any] = (),
        adjust: Iterable[Any] = (),
        group: str | None = None,
        subject: str | None = None,
        baseline: Mapping[str, Any] | None = None,
    ) -> None:
        self.columns: dict[str, pd.Series] = {}
        traits = list(traits)
        terms = [self._term(sheet, trait, traits) for trait in traits]
        self._group = _labels(sheet, group, "group")
        self._subject = _labels(sheet, subject, "subject")
        asked = list(self.columns)
        if self._group is not None and self._group.name not in self.columns:
            self.columns[str(self._group.name)] = self._group
        adjust = list(adjust)
        self._adjust = [column for _, column in covariate_table(sheet, adjust).items()]
        self._written = {c.name: item for c, item in zip(self._adjust, adjust, strict=False)}
        if self._group is not None:
            self._adjust = [column for column in self._adjust if column.name != self._group.name]
        if both := [column.name for column in self._adjust if column.name in asked]:
            raise InputError(
                f"{listing(both)} is in both `adjust` and `traits`. Adjusting leaves nothing of "
                "it to test: name it in one of them."
            )
        for column in (*self._adjust, *([] if self._subject is None else [self._subject])):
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
            partners = [
                other for term in crossed if name in term for other in term if other != name
            ]
            self._add([name], partners, "trait" if name in asked else "group")
        for term in crossed:
            self._add(list(term), list(term), "trait")

    @property
    def records(self) -> list[dict[str, Any]]:
        """What each comparison is."""
        return [comparison.record for comparison in self.comparisons]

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

    def _baselines(self, wanted: Mapping[str, Any]) -> dict[str, str]:
        """The levels that were asked for. A column of numbers with a baseline holds levels."""
        chosen = {}
        for key, level in wanted.items():
            name = find_name(key, self.columns, "baseline", "the traits and the group")
            self.columns[name] = _as_labels(self.columns[name])
            levels = levels_of(self.columns[name])
            numbers = pd.to_numeric(pd.Series(levels, levels, dtype=object), errors="coerce")
            equal = numbers.index[numbers == pd.to_numeric(str(level), errors="coerce")]
            if len(found := matches(level, levels) or list(equal)) != 1:
                raise InputError(
                    f"`baseline` asks for {str(level)!r}, which is not one level of {name!r}. "
                    f"{suggest(level, levels)}"
                )
            chosen[name] = found[0]
        return chosen

    def _add(self, names: list[str], partners: list[str], role: str) -> None:
        tested, conditions = ([self.columns[name] for name in part] for part in (names, partners))
        rows = pd.concat([*tested, *conditions], axis=1).notna().all(axis=1)
        if any(column[rows].nunique() < 2 for column in tested):
            return self._refuse(names, role, "constant", partners)
        group, left_out = self._group, {}
        if group is not None and group.name not in (*names, *partners):
            conditions.append(group)
        question = Question(
            tested, conditions, self._adjust, self._terms, self._subject, self.baseline, rows
        )
        if self._subject is not None:
            same = [c for c in self._adjust if is_categorical(c) and _same_labels(c, self._subject)]
            question, left_out = question.without(*same), {c.name: "subject" for c in same}
        comparison = question.compare()
        if group is not None and group.name not in (*names, *partners):
            alone = question.without(group).compare()
            if _reach(alone) > _reach(comparison):
                question, comparison, left_out[group.name] = question.without(group), alone, "group"
        if not comparison.record["n_terms"]:
            return self._refuse(names, role, *_obstacle(question))
        if comparison.record["degrees_of_freedom"] < 1:
            subject = [] if self._subject is None else [self._subject]
            given = [str(column.name) for column in (*question.given, *subject)]
            return self._refuse(names, role, "no_replicates", given)
        assumed = [name for name in comparison.record["baseline"] if name not in self._chosen]
        comparison.record.update(role=role, default_baseline=assumed, not_given=left_out)
        return self.comparisons.append(comparison)

    def _refuse(self, names: list[str], role: str, reason: str, columns: list[str]) -> None:
        """Only what was asked for is an error, and empty cells cost only the interaction."""
        trait, columns = "*".join(names), [name for name in columns if name not in names]
        if role == "group" or reason == "empty_cells":
            self.untested.append(
                {"trait": trait, "role": role, "reason": reason, "columns": columns}
            )
            return
        kept = [name for name in self._written if name not in columns]
        fixes = reason == "confounded" and len(kept) < len(self._written)
        remedy = {"adjust": [self._written[name] for name in kept]} if fixes else {}
        given = f", given {listing(columns)}" if columns else ""
        cause = {
            "constant": "it has fewer than two values in the samples. Leave it out of `traits`",
            "confounded": "the columns are confounded, so their effects cannot be told apart. "
            "Leave one out. If one of them names the individuals, give it as `subject`",
            "no_replicates": "no replicates are left to estimate the variance. Fit fewer columns "
            "or levels, or add samples",
        }[reason]
        raise InputError(f"The trait {trait!r} cannot be tested{given}: {cause}.", remedy=remedy)


def _reach(comparison: Comparison) -> tuple[int, int]:
    return comparison.record["n_terms"], len(comparison.record["levels"])


def _obstacle(question: Question) -> tuple[str, list[str]]:
    """Why nothing can be estimated, and a smallest set of covariates that is enough for that."""
    sides = question.tested if question.tested[1:] else []
    for column in question.without(*sides).given:
        if not question.without(column).compare().record["n_terms"]:
            question = question.without(column)
    culprits = [str(column.name) for column in question.without(*sides).given]
    return "empty_cells" if sides and not culprits else "confounded", culprits


def _same_labels(first: pd.Series, second: pd.Series) -> bool:
    return bool(first.nunique() == second.nunique() == cells_of(first, second).max() + 1)


def _labels(sheet: pd.DataFrame, name: str | None, key: str) -> pd.Series | None:
    if name is None:
        return None
    return _as_labels(sheet[find_name(name, sheet.columns, key, "the sheet's columns")])


def _as_labels(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "f":
        column = column.map("{:.15g}".format, na_action="ignore")
    return _with_text_levels(
        typed_column(column, None if is_categorical(column) else "categorical")
    )


def _with_text_levels(column: pd.Series) -> pd.Series:
    return column.cat.rename_categories(str) if is_categorical(column) else column
