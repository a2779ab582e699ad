"""A warning, and what the rules share: remedies, and counting the responding genes again."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import pandas as pd
import yaml

from shrinkcov.analysis.networks import GroupNetwork
from shrinkcov.analysis.overview import Overview
from shrinkcov.analysis.responses import in_reading_order, responding
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.effects.comparisons import Comparison
from shrinkcov.effects.genes import count_responding
from shrinkcov.effects.terms import nested
from shrinkcov.errors import InputError, counted, joined, listing
from shrinkcov.preparing.covariates import is_categorical

IF_TECHNICAL = "Nothing was dropped. If the cause is technical, leave {} out."
IF_NUISANCE = "If it is a nuisance, adjust for it; if it is what you study, add it to `traits`."

_RECOUNTED = 3  # headlines
_LISTED_LEVELS = 6
_CHANGE, _SLACK = 1.5, 5  # Counts of genes differ if their ratio, with 5 added to each, is more.
_REPEATS = 3  # Subjects show as categories of two or three samples a group, nearly throughout.


@dataclass(frozen=True)
class Recount:
    """How many genes respond to a trait `now`, and `then`, after a `change` to the study."""

    trait: str
    change: str
    now: int
    then: int | None  # None if the trait could then not be tested
    drops_samples: bool = False

    @property
    def is_lower(self) -> bool:
        """Whether much of the headline would be lost."""
        return _is_far_more(self.now, self.then or 0) or (not self.then and self.now > 0)

    @property
    def is_higher(self) -> bool:
        """Whether many more genes would be found."""
        return _is_far_more(self.then or 0, self.now)

    @property
    def differs(self) -> bool:
        """Whether the reader would draw another conclusion."""
        return self.is_lower or self.is_higher

    @property
    def outcome(self) -> str:
        """The two counts, and what follows from them."""
        if self.then is None:
            return f"{self.trait!r} could not be tested."
        text = f"{counted(self.then, 'gene')} would respond to {self.trait!r}"
        text += ", as now" if self.then == self.now else f" instead of {self.now:,}"
        if not self.differs:
            return f"{text}: the headline holds."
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
    group: str | None = None  # the network that it is about
    recounts: Sequence[Recount] = ()
    table: pd.DataFrame | None = None  # the numbers of samples, by two columns that overlap
    is_warning: bool = True  # Otherwise only the recounts are shown, beside their headlines.

    def as_data(self) -> dict[str, Any]:
        """For a JSON file. The text ends with the recounts, and `setting` has the keys as YAML."""
        text = self.text
        for place, recount in enumerate(self.recounts):
            text += f" {'Also' if place else recount.change}, {recount.outcome}"
        keys = yaml.safe_dump(self.keys, default_flow_style=True, allow_unicode=True, width=10**6)
        data: dict[str, Any] = asdict(self) | {"text": text, "setting": keys.strip()[1:-1] or None}
        if (table := self.table) is not None:
            data["table"] = {"rows": table.index.name, "columns": table.columns.name}
            data["table"] |= {"header": list(table), "cells": list(table.itertuples(name=None))}
            data["table"]["text"] = table.to_string()
        return data


class Experiment(NamedTuple):
    """What the rules look at."""

    samples: StudySamples
    overview: Overview
    effects: pd.DataFrame
    networks: list[GroupNetwork]

    @property
    def comparisons(self) -> list[Comparison]:
        """The traits, the group and the interactions, without the effects within levels."""
        return [each for each in self.samples.design.comparisons if not each.record["within"]]

    @property
    def headlines(self) -> list[Comparison]:
        """The comparisons that the first screen starts with."""
        return in_reading_order(self.samples.design, self.effects)[0][:_RECOUNTED]

    def recount(self, changed: Comparison, change: str, drops_samples: bool = False) -> Recount:
        """The study's count, and that of the `changed` comparison of the same name."""
        now = len(responding(self.effects, changed.record))
        then = count_responding(self.samples.given.measured, changed)
        return Recount(changed.trait, change, now, then, drops_samples)

    def allowing_for(self, column: str, keys: Mapping[str, Any]) -> list[Recount]:
        """The first headline that would change if `keys` put a column into the model."""
        with suppress(InputError):  # The column has gaps, or is confounded with a trait.
            changed = {each.trait: each for each in self.samples.design_with(keys).comparisons}
            for trait in (each.trait for each in self.headlines if each.trait in changed):
                if (recount := self.recount(changed[trait], f"Allowing for {column!r}")).differs:
                    return [recount]
        return []

    def without(self, ids: list[str]) -> tuple[str, list[Recount]]:
        """What leaving out these samples, as given, would leave of each level and headline."""
        columns = [each.record["columns"] for each in self.comparisons]
        crossed, kept = {name for pair in columns if pair[1:] for name in pair}, []
        for cells in (c.question.cells for c in self.comparisons if c.trait not in crossed):
            before = cells.value_counts(sort=False)
            after = (~cells.index.to_series().isin(ids)).groupby(cells, sort=False).sum()
            if len(after) > _LISTED_LEVELS:
                after = after[after < before]
            kept += [f"{n} of {before[level]} in {level!r}" for level, n in after.items()]
        them, change = "them" if ids[1:] else "it", f"Without {listing(ids, 3)}"
        recounts = [self.recount(each.redo(without=ids), change, True) for each in self.headlines]
        return f"Leaving {them} out would keep {joined(kept)}." if kept else "", recounts

    def adjusting(self, column: str) -> dict[str, Any]:
        """The keys that allow for a column."""
        if self.marks_subjects(column):
            return {"subject": column}
        return {"adjust": [*(self.samples.options.get("adjust") or []), column]}

    def excluding(self, ids: Iterable[str]) -> dict[str, Any]:
        """The keys that leave samples out, with all repeats of an averaged one."""
        repeats = self.samples.repeats
        return {"exclude": list(repeats.index[repeats.isin(list(ids))])}

    def marks_subjects(self, name: str) -> bool:
        """Whether a column looks like an undeclared `subject`."""
        samples, column = self.samples, self.samples.columns[name]
        if not is_categorical(column) or samples.subject:
            return False
        if any(
            nested(column, trait) and column.nunique() <= trait.nunique()
            for _, trait in samples.traits.items()
        ):
            return False
        sizes = pd.concat([samples.grouping, column], axis=1).value_counts()
        return column.nunique() > 4 and sizes[sizes.between(2, _REPEATS)].sum() >= 0.8 * len(column)


def _is_far_more(count: int, other: int) -> bool:
    return count + _SLACK > _CHANGE * (other + _SLACK)
