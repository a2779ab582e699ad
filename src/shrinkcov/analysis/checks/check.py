"""A warning, and what the rules share: remedies, and counting the responding genes again."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import pandas as pd
import yaml

from shrinkcov.analysis.networks import GroupNetwork
from shrinkcov.analysis.overview import Overview
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.effects.genes import overall_q_values
from shrinkcov.effects.terms import ANY, nested
from shrinkcov.errors import InputError, counted
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE
from shrinkcov.preparing.covariates import is_categorical

IF_TECHNICAL = "Nothing was dropped. If the cause is technical, leave {} out."
IF_NUISANCE = "If it is a nuisance, adjust for it; if it is what you study, add it to `traits`."

_RECOUNTED = 2  # traits
_CHANGE, _SLACK = 1.5, 20  # Counts of genes differ if their ratio, with 20 added to each, is more.
_REPEATS = 3  # Subjects show as categories of two or three samples a group, nearly throughout.


@dataclass(frozen=True)
class Recount:
    """How many genes respond to a trait `now`, and `then`, after a `change` to the study."""

    trait: str
    change: str
    now: int
    then: int

    @property
    def differs(self) -> bool:
        """Whether the reader would draw another conclusion."""
        fewer, more = sorted([self.now, self.then])
        return self.then < self.now / 2 or more + _SLACK > _CHANGE * (fewer + _SLACK)

    @property
    def sentence(self) -> str:
        """It also stands beside the trait's headline."""
        return (
            f"{self.change}, {counted(self.then, 'gene')} would respond to {self.trait!r} instead "
            f"of {self.now:,}."
        )


@dataclass(frozen=True)
class Check:
    """One warning.

    Attributes
    ----------
    topic : str
        Its name in `summary.json`.
    title, text, remedy : str
    keys : dict
        The remedy as keys of the study or its data set, which each front end words in its own way.
        `exclude` holds only the samples to add.
    group : str or None
        The network that it is about.
    recounts : list of Recount
    """

    topic: str
    title: str
    text: str
    remedy: str
    keys: Mapping[str, Any] = field(default_factory=dict)
    group: str | None = None
    recounts: Sequence[Recount] = ()

    def as_data(self) -> dict[str, Any]:
        """For a JSON file. The text ends with the recounts, and `setting` has the keys as YAML."""
        text = " ".join([self.text, *(recount.sentence for recount in self.recounts)])
        keys = yaml.safe_dump(self.keys, default_flow_style=True, allow_unicode=True, width=10**6)
        return asdict(self) | {"text": text, "setting": keys.strip()[1:-1] or None, "facts": {}}


class Experiment(NamedTuple):
    """What the rules look at."""

    samples: StudySamples
    overview: Overview
    effects: pd.DataFrame
    networks: list[GroupNetwork]

    def count(self, trait: str) -> int:
        """The number of genes in a trait's headline."""
        return len(responding(self.effects[self.effects["trait"] == trait]))

    def allowing_for(self, column: str, keys: Mapping[str, Any]) -> list[Recount]:
        """The first count that would change if `keys` put a column into the model."""
        samples = self.samples
        with suppress(InputError):  # The column has gaps, or is confounded with a trait.
            for each in samples.design_with(keys).comparisons[:_RECOUNTED]:
                q_values = overall_q_values(samples.given.measured, each)
                then = int((q_values <= FALSE_DISCOVERY_RATE).sum())
                now = self.count(each.trait)
                if (recount := Recount(each.trait, f"Allowing for {column!r}", now, then)).differs:
                    return [recount]
        return []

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


def responding(effects: pd.DataFrame) -> pd.DataFrame:
    """Of one trait's rows, those that its headline counts: one for each gene that responds."""
    if (overall := effects["level"] == ANY).any():
        effects = effects[overall]
    return effects[effects["q_value"] <= FALSE_DISCOVERY_RATE]
