"""Warnings about columns of the sheet that a test or a network does not allow for."""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import orth

from shrinkcov.analysis.checks.check import Check, recount, with_consequences
from shrinkcov.analysis.responses import responding
from shrinkcov.analysis.study import StudyFit
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.coexpression.quality import study_design
from shrinkcov.effects.comparisons import Comparison
from shrinkcov.effects.terms import associate, count_table, determines, nested, regressors
from shrinkcov.errors import joined, listing
from shrinkcov.preparing.covariates import is_categorical
from shrinkcov.preparing.dataset import LIBRARY_SIZE

REPEATED = "repeated_subjects", "repeated measurements"  # a topic and its title

_CONFOUNDER = "unadjusted", "a possible confounder"
_MIN_OVERLAP, _MIN_UNUSED_OVERLAP = 0.05, 0.2  # squared correlations
_DOMINANT = 0.1  # of the average gene's variance, beyond chance
_MUCH_OF_AN_AXIS = 0.25
_MIN_KNOWN = 0.5  # of the samples. Fewer say little about a headline of all.
_REPEATS = 3  # Subjects show as categories of two or three samples a group, nearly throughout.
_TECHNICAL = re.compile(
    r"(?<![a-z])(batch|run|plate|lane|flow.?cell|slide|chip|date|cent(er|re)|lab)(?![a-z])",
    re.IGNORECASE,
)


def other_traits(fit: StudyFit) -> Iterator[Check]:
    """A trait is not tested given the other traits, which can imitate its effects or hide them."""
    design, explained = fit.samples.design, fit.overview.components.explained
    before = explained[explained["stage"] == "before"]
    shares = dict(zip(before["column"], before["share"] - before["chance"], strict=True))
    confounded: set[frozenset[str]] = set()
    for comparison in (each for each in design.main if each.trait in design.columns):
        trait, own, overlaps = comparison.trait, design.columns[comparison.trait], {}
        for name, other in design.columns.items():
            if name == trait or name in comparison.record["given"]:
                continue
            if not comparison.redo(given=[other]).record["n_terms"]:
                if (pair := frozenset([trait, name])) not in confounded:
                    confounded.add(pair)
                    yield _confounded(own, other)
            elif (overlap := _overlap(own, other)) >= _MIN_OVERLAP or shares[name] > _DOMINANT:
                overlaps[name] = overlap
        if overlaps:
            yield from _given_others(fit, comparison, overlaps, shares)


def _given_others(
    fit: StudyFit, comparison: Comparison, overlaps: dict[str, float], shares: dict[str, float]
) -> Iterator[Check]:
    """The count given the columns that overlap the trait, or explain much."""
    trait, columns = comparison.trait, fit.samples.design.columns
    redone = comparison.redo(given=[columns[name] for name in overlaps])
    recounts = recount(fit, redone, f"Given {joined(map(repr, overlaps))}")
    differs, name = recounts[-1].differs, max(overlaps, key=overlaps.__getitem__)
    if differs and not recounts[-1].is_lower:
        name = max(overlaps, key=shares.__getitem__)
        title, table = "one trait may hide another", None
        text = (
            f"{name!r} explains {shares[name]:.0%} of the variance, but {trait!r} was tested "
            "without it."
        )
    elif overlaps[name] >= _MIN_OVERLAP:
        title, table = "traits that overlap", count_table(columns[trait], columns[name])
        text = f"{trait!r} overlaps {name!r}, but was tested without it."
    else:
        return
    remedy = "Cross the two: each is then tested given the other, and their interaction too."
    keys = _crossing(fit.samples, trait, name)
    yield Check("other_trait", title, text, remedy, keys, recounts, table, is_warning=differs)


def _crossing(samples: StudySamples, *names: str) -> dict[str, Any]:
    """The study's `traits`, with these two crossed."""
    traits = samples.options.get("traits") or []
    typed = {trait.partition(":")[0]: trait for trait in map(str, traits) if "*" not in trait}
    pair = [typed.get(name, name) for name in samples.design.columns if name in names]
    return {"traits": ["*".join(pair), *(trait for trait in traits if trait not in pair)]}


def unused_overlaps(fit: StudyFit) -> Iterator[Check]:
    """The unused column that best explains a headline, such as the animal of several sections.

    Any column that overlaps a trait lowers its count. So the counted genes must also follow the
    column within the trait's levels. Of one that only renames the levels, its name alone can tell.
    """
    samples, design, found = fit.samples, fit.samples.design, []
    used = [samples.covariates, samples.grouping, samples.traits, samples.blocks()]
    basis = study_design(pd.concat(used, axis=1)).basis
    for comparison in (each for each in design.main if each.trait in design.columns):
        counted = responding(fit.effects, comparison.record)["gene"]
        genes = samples.dataset.measured.loc[samples.ids, counted]
        trait = samples.columns[comparison.trait]
        for name, column in samples.columns[samples.unused if len(counted) else []].items():
            if _TECHNICAL.search(str(name)) and determines(column, trait):
                yield _confounded(trait, column)
            elif column.count() >= _MIN_KNOWN * len(column) and (
                _overlap(trait, column) >= _MIN_UNUSED_OVERLAP
            ):
                test = associate(genes.fillna(genes.mean()).to_numpy(), column, basis)
                if test and (share := test.adjusted_share.mean()) > _DOMINANT:
                    found.append((share, str(name), comparison))
    if not found:
        return
    _, name, comparison = max(found, key=lambda item: item[0])
    trait, column = samples.typed[comparison.trait], samples.typed[name]
    if determines(column, trait):
        check = with_consequences(fit, _repeats(name))
    else:
        text = f"{name!r} overlaps {trait.name!r}, and the responding genes follow it too."
        recounts = recount(fit, comparison.redo(given=[column]), f"Allowing for {name!r}")
        remedy, keys = adjusting(samples, name)
        check = Check(*_CONFOUNDER, text, remedy, keys, recounts, count_table(trait, column))
    if any(each.is_lower for each in check.recounts):
        yield check


def _confounded(trait: pd.Series, other: pd.Series) -> Check:
    return Check(
        "confounded",
        "confounded columns",
        f"{trait.name!r} follows from {other.name!r}, so their effects cannot be told apart: "
        f"findings for {trait.name!r} may be false, and due to {other.name!r}.",
        "Only samples with other combinations can separate the two.",
        table=count_table(trait, other),
    )


def _overlap(first: pd.Series, second: pd.Series) -> float:
    """The largest squared canonical correlation, in the samples that have both."""
    if (known := first.notna() & second.notna()).sum() < 2:
        return 0.0
    a, b = (regressors(column[known]) for column in (first, second))
    a, b = (orth(terms - terms.mean(axis=0), rcond=1e-9) for terms in (a, b))
    return float(np.linalg.norm(a.T @ b, 2) ** 2) if a.size and b.size else 0.0


def confounders(fit: StudyFit, named: list[str]) -> Iterator[Check]:
    """Library size, and the strongest unused column not yet `named`: others often agree."""
    samples = fit.samples
    unused = [name for name in samples.unused if not samples.design.restates(samples.typed[name])]
    columns = fit.overview.components.leading_columns(_MUCH_OF_AN_AXIS)
    columns = columns[columns["column"].isin(unused) & ~columns["column"].isin(named)]
    for _, part in columns.groupby(columns["column"] == LIBRARY_SIZE):
        first = part.loc[(part["share"] - part["chance"]).idxmax()]
        name = first["column"]
        text = (
            f"{name!r} explains {first['component_share']:.0%} of principal component "
            f"{first['component']} but was not adjusted for, so genes that follow it correlate."
        )
        if others := [other for other in part["column"] if other != name]:
            text += f" Leading components also follow {listing(others, 4)}."
        yield Check(*_CONFOUNDER, text, *adjusting(samples, name))


def adjusting(samples: StudySamples, column: str) -> tuple[str, dict[str, Any]]:
    """The remedy that allows for a column, and its keys."""
    remedy = "If it is a nuisance, adjust for it; if it is what you study, add it to `traits`."
    if column == LIBRARY_SIZE and samples.dataset.tmm:
        remedy = "TMM did not remove it. Adjust for it, unless what you study changes it."
    elif column == LIBRARY_SIZE:
        return "Normalise with TMM. If the warning remains, adjust for it.", {"normalise": "tmm"}
    if column not in samples.columns:
        return remedy, {}
    if samples.typed[column].isna().any():
        return f"Fill the gaps of {column!r} first. {remedy}", {}
    if _marks_subjects(samples, column):
        return remedy, {"subject": column}
    return remedy, {"adjust": [*(samples.options.get("adjust") or []), column]}


def undeclared_subjects(fit: StudyFit) -> Iterator[Check]:
    """Samples of one animal or patient that were taken as independent."""
    leading = fit.overview.components.leading_columns(_MUCH_OF_AN_AXIS)["column"]
    if pair := _pairing(fit.samples):
        column, trait = pair
        text = (
            f"Each {column!r} has at most one sample of each {trait!r}, as in a paired design, but "
            "the samples were taken as independent."
        )
        remedy = "If it names the animal or patient, say so: paired tests usually find more."
        yield Check(*REPEATED, text, remedy, {"subject": column})
    elif repeated := [name for name in leading if _marks_subjects(fit.samples, name)]:
        yield _repeats(repeated[0])


def _repeats(column: str) -> Check:
    text = (
        f"Samples that share {column!r} resemble each other. If they are repeats of one specimen "
        "or condition, they count too often, and the stated rates are too low."
    )
    remedy = "Name the column as the `subject`; batches belong in `adjust`."
    return Check(*REPEATED, text, remedy, {"subject": column})


def _pairing(samples: StudySamples) -> tuple[str, str] | None:
    """An unused column with one sample at most of each level of a trait, and that trait."""
    for name, trait in product([] if samples.subject else samples.unused, samples.design.baseline):
        column = samples.columns[name]
        repeats = column.nunique() > 2 and column.duplicated(keep=False).mean() >= 0.8
        is_paired = not samples.columns[[name, trait]].duplicated().any()
        if is_categorical(column) and repeats and is_paired:
            return name, trait
    return None


def _marks_subjects(samples: StudySamples, name: str) -> bool:
    """Whether a column looks like an undeclared `subject`."""
    column = samples.columns[name]
    if not is_categorical(column) or samples.subject:
        return False
    if any(
        nested(column, trait) and column.nunique() <= trait.nunique()
        for _, trait in samples.traits.items()
    ):
        return False
    sizes = pd.concat([samples.grouping, column], axis=1).value_counts()
    return column.nunique() > 4 and sizes[sizes.between(2, _REPEATS)].sum() >= 0.8 * len(column)
