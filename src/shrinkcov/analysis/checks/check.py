"""A warning, and what following its remedy would do to the headlines."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import pandas as pd
import yaml

from shrinkcov.analysis.responses import contrast_name, in_reading_order, responding, trait_words
from shrinkcov.analysis.study import StudyFit
from shrinkcov.effects.comparisons import Comparison
from shrinkcov.effects.design import subject_column
from shrinkcov.effects.genes import gene_tests, significant
from shrinkcov.effects.terms import count_table
from shrinkcov.errors import counted, joined, listing

_RECOUNTED = 3  # headlines
_LISTED_LEVELS = 6
_CHANGE, _SLACK = 1.5, 5  # Counts of genes differ if their ratio, with 5 added to each, is more.


@dataclass(frozen=True)
class Recount:
    """How many genes respond to a trait `now`, and `then`, after a `change`; and in both."""

    trait: str
    words: str  # for the trait, or for one of its levels
    change: str
    now: int
    then: int | None  # None if the trait could then not be tested
    kept: int
    drops_samples: bool
    unchanged: int | None = None  # If a new column has gaps: the count in its samples, without it.

    @property
    def is_lower(self) -> bool:
        """Whether many of the counted genes would be lost."""
        return _loses_many(self.now, self.kept)

    @property
    def differs(self) -> bool:
        """Whether the reader would draw another conclusion."""
        return self.is_lower or _is_far_more(self.then or 0, self.now)

    @property
    def outcome(self) -> str:
        """The two counts, and what follows from them."""
        if self.then is None:
            return f"{self.words} could not be tested."
        text = f"{counted(self.then, 'gene')} would respond to {self.words}"
        text += ", as now" if self.then == self.now else f" instead of {self.now:,}"
        if not self.differs:
            return f"{text}: the headline holds."
        if (base := self.unchanged) is not None and self.is_lower:
            text += f" (the present test finds {base:,} in those samples)"
            if not _loses_many(base, self.kept):
                return f"{text}: too few samples to judge the headline."
        if self.is_lower and self.kept < self.then:
            text += f", with {self.kept:,} in common"
        if self.drops_samples:  # That does not show which of the two counts is nearer the truth.
            return f"{text}: the headline does not hold."
        return f"{text}: {'findings may be false' if self.is_lower else 'effects may be missed'}."


@dataclass(frozen=True)
class Check:
    """One warning. Each front end words the remedy's `keys` in its own way."""

    topic: str
    title: str
    text: str
    remedy: str
    keys: Mapping[str, Any] = field(default_factory=dict)  # `exclude` has only the samples to add
    recounts: Sequence[Recount] = ()
    table: pd.DataFrame | None = None  # the numbers of samples, by two columns that overlap
    is_warning: bool = True  # Otherwise only the recounts are shown, beside their headlines.

    def as_data(self) -> dict[str, Any]:
        """For a JSON file. The text ends with the recounts, and `setting` is `keys` in YAML."""
        text, change = self.text, ""
        for recount in self.recounts:
            text += f" {'Also' if recount.change == change else recount.change}, {recount.outcome}"
            change = recount.change
        data: dict[str, Any] = asdict(self) | {"text": text, "group": None}
        plain = json.loads(json.dumps(self.keys))  # YAML refuses NumPy's floats and strings.
        keys = yaml.safe_dump(plain, default_flow_style=True, allow_unicode=True, width=10**6)
        data["setting"] = keys.strip()[1:-1] or None
        if (table := self.table) is not None:
            data["table"] = {"rows": table.index.name, "columns": table.columns.name}
            data["table"] |= {"header": list(table), "cells": list(table.itertuples(name=None))}
            data["table"]["text"] = table.to_string()
        return data


def recount(
    fit: StudyFit, changed: Comparison, change: str, drops_samples: bool = False
) -> list[Recount]:
    """The study's headline against that of the `changed` comparison of the same name.

    That count can hold while one level's does not, which is then added. If samples are dropped,
    only the headline's contrasts are looked at.
    """
    trait = changed.trait
    original = next(each for each in fit.samples.design.comparisons if each.trait == trait)
    record, now = original.record, fit.effects[fit.effects["trait"] == trait]
    rows, redone = changed.question.rows, [changed]
    if not drops_samples and (left := changed.record["n_samples"]) < record["n_samples"]:
        change += f", in the {left} samples without gaps"
        redone.append(original.redo(without=rows.index[~rows]))  # Fewer samples alone find less.
    values = fit.samples.given.measured
    tables = [now, *(gene_tests(values, each) if each.is_testable else now[:0] for each in redone)]

    def compare(words: str, tested: bool, found: list[pd.DataFrame]) -> Recount:
        before, after, *base = found
        count, kept = len(after) if tested else None, int(before["gene"].isin(after["gene"]).sum())
        unchanged = len(base[0]) if base else None
        return Recount(trait, words, change, len(before), count, kept, drops_samples, unchanged)

    words = trait_words(record)
    whole = compare(words, changed.is_testable, [responding(table, record) for table in tables])
    for level in record["contrasts"] if drops_samples else original.reported:
        found = [significant(table[table["level"] == level]) for table in tables]
        name = f"{words} ({contrast_name(record, level)})"
        own = compare(name, level in changed.reported, found)
        if not whole.differs and _is_far_more(own.now, own.kept):
            return [whole, own]
    return [whole]


def with_consequences(fit: StudyFit, check: Check) -> Check:
    """The check with its recounts, if its remedy leaves samples out or allows for a column."""
    keys, design = check.keys, fit.samples.design
    headlines = in_reading_order(design, fit.effects)[0][:_RECOUNTED]
    if ids := keys.get("exclude"):
        change = f"Without {listing(ids, 3)}"
        found = [recount(fit, each.redo(without=ids), change, True)[-1] for each in headlines]
        return replace(check, text=check.text + _what_is_left(design.main, ids), recounts=found)
    if check.recounts or not keys.keys() & {"subject", "adjust"}:
        return check
    typed, subject = fit.samples.typed, subject_column(fit.samples.typed, keys.get("subject"))
    column = typed[keys["adjust"][-1]] if subject is None else subject
    for each in headlines:
        changed = each.redo(given=[column]) if subject is None else each.redo(subject=subject)
        found = recount(fit, changed, f"Allowing for {column.name!r}")
        if found[-1].differs:
            is_shown = subject is None and each.trait in typed and found[-1].is_lower
            table = count_table(typed[each.trait], column) if is_shown else None
            return replace(check, recounts=found, table=table)
    return check


def _what_is_left(comparisons: list[Comparison], ids: list[str]) -> str:
    """Of each level, or of each combination of crossed columns, without these samples."""
    columns = [each.record["columns"] for each in comparisons]
    crossed, kept = {name for pair in columns if pair[1:] for name in pair}, []
    for cells in (each.question.cells for each in comparisons if each.trait not in crossed):
        before = cells.value_counts(sort=False)
        after = (~cells.index.to_series().isin(ids)).groupby(cells, sort=False).sum()
        if len(after) > _LISTED_LEVELS:
            after = after[after < before]
        kept += [f"{n} of {before[level]} in {level!r}" for level, n in after.items()]
    return f" Leaving {'them' if ids[1:] else 'it'} out would keep {joined(kept)}." if kept else ""


def _loses_many(count: int, kept: int) -> bool:
    return _is_far_more(count, kept) or (count > 0 and not kept)


def _is_far_more(count: int, other: int) -> bool:
    return count + _SLACK > _CHANGE * (other + _SLACK)
