"""Warnings about what the design cannot tell."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import orth

from shrinkcov.analysis.checks.check import Check, Experiment
from shrinkcov.effects.comparisons import Comparison
from shrinkcov.effects.genes import ids_reused, level_spreads
from shrinkcov.effects.terms import controls_of, count_table, regressors
from shrinkcov.errors import counted, joined, listing

_MIN_OVERLAP = 0.05  # a squared correlation
_DOMINANT = 0.1  # of the average gene's variance, beyond chance
_FEW = 2  # replicates of a level, or degrees of freedom
# If an effect's variance is this many times what the test assumes, most lists have a false gene.
_MAX_INFLATION = 1.3
_MAX_SPREAD_RATIO = 2
_MIN_GENES = 50  # With fewer, the levels' spreads differ that much by chance.


def other_traits(experiment: Experiment) -> Iterator[Check]:
    """A trait is not tested given the other traits, which can imitate its effects or hide them."""
    design, explained = experiment.samples.design, experiment.overview.components.explained
    before = explained[explained["stage"] == "before"]
    shares = dict(zip(before["column"], before["share"] - before["chance"], strict=True))
    confounded: set[frozenset[str]] = set()
    for comparison in experiment.comparisons:
        record, overlaps = comparison.record, {}
        if record["kind"] == "interaction":
            continue
        trait, own = comparison.trait, design.columns[comparison.trait]
        for name, other in design.columns.items():
            if name == trait or name in record["given"]:
                continue
            if not comparison.redo(given=[other]).record["n_terms"]:
                if (pair := frozenset([trait, name])) not in confounded:
                    confounded.add(pair)
                    yield _confounded(own, other)
            elif (overlap := _overlap(own, other)) >= _MIN_OVERLAP or shares[name] > _DOMINANT:
                overlaps[name] = overlap
        if overlaps:
            yield from _given_others(experiment, comparison, overlaps, shares)


def _confounded(trait: pd.Series, other: pd.Series) -> Check:
    return Check(
        "confounded",
        "confounded columns",
        f"{trait.name!r} follows from {other.name!r}, so their effects cannot be told apart: "
        f"findings for {trait.name!r} may be false, and due to {other.name!r}.",
        "Only samples with other combinations can separate the two.",
        table=count_table(trait, other),
    )


def _given_others(
    experiment: Experiment,
    comparison: Comparison,
    overlaps: dict[str, float],
    shares: dict[str, float],
) -> Iterator[Check]:
    """The count given the columns that overlap the trait, or explain much."""
    trait, columns = comparison.trait, experiment.samples.design.columns
    redone = comparison.redo(given=[columns[name] for name in overlaps])
    recount = experiment.recount(redone, f"Given {joined(map(repr, overlaps))}")
    name = max(overlaps, key=overlaps.__getitem__)
    if overlaps[name] >= _MIN_OVERLAP and not recount.is_higher:
        title, table = "traits that overlap", count_table(columns[trait], columns[name])
        text = f"{trait!r} overlaps {name!r}, but was tested without it."
    elif recount.is_higher:
        name = max(overlaps, key=shares.__getitem__)
        title, table = "one trait may hide another", None
        text = (
            f"{name!r} explains {shares[name]:.0%} of the variance, but {trait!r} was tested "
            "without it."
        )
    else:
        return
    yield Check(
        "other_trait",
        title,
        text,
        "Cross the two: each is then tested given the other, and their interaction too.",
        _crossing(experiment, trait, name),
        recounts=[recount],
        table=table,
        is_warning=recount.differs,
    )


def _overlap(first: pd.Series, second: pd.Series) -> float:
    """The largest squared canonical correlation, in the samples that have both."""
    known = first.notna() & second.notna()
    a, b = (regressors(column[known]) for column in (first, second))
    a, b = (orth(terms - terms.mean(axis=0), rcond=1e-9) for terms in (a, b))
    return float(np.linalg.norm(a.T @ b, 2) ** 2) if a.size and b.size else 0.0


def _crossing(experiment: Experiment, *names: str) -> dict[str, Any]:
    """The study's `traits`, with these two crossed."""
    samples, traits = experiment.samples, experiment.samples.options.get("traits") or []
    typed = {trait.partition(":")[0]: trait for trait in map(str, traits) if "*" not in trait}
    pair = [typed.get(name, name) for name in samples.design.columns if name in names]
    return {"traits": ["*".join(pair), *(trait for trait in traits if trait not in pair)]}


def few_replicates(experiment: Experiment) -> Iterator[Check]:
    """Levels whose mean, or tests whose variance, one unusual sample can decide."""
    unit, parts = experiment.samples.subject or "sample", []
    for record in (comparison.record for comparison in experiment.comparisons):
        sizes = record["units_per_level"]
        small = [f"{level!r} ({counted(n, unit)})" for level, n in sizes.items() if n <= _FEW]
        if record["degrees_of_freedom"] <= _FEW:
            parts.append(f"The test of {record['trait']!r} has at most two degrees of freedom.")
        elif len(small) > 3:
            parts.append(f"{len(small)} levels of {record['trait']!r} have one or two replicates.")
        elif small:
            parts.append(f"{record['trait']!r} has very few replicates of {joined(small)}.")
    if parts:
        yield Check(
            "few_replicates",
            "very few replicates",
            f"{' '.join(parts)} One unusual sample can then look like an effect, so findings may "
            "be false more often than stated.",
            "Confirm the findings in more samples.",
        )


def unequal_spread(experiment: Experiment) -> Iterator[Check]:
    """The tests assume that all levels vary alike. Crossed columns get one warning."""
    values, found = experiment.samples.given.measured, dict[frozenset[str], tuple[float, str]]()
    for comparison in experiment.samples.design.comparisons:
        if not comparison.question.sides or values.shape[1] < _MIN_GENES:
            continue
        spreads, sizes = level_spreads(values, comparison), comparison.record["units_per_level"]
        for sides in comparison.question.sides.values():
            if not {*sides[0], *sides[1]} <= set(spreads.index):
                continue
            # Each level's share of the variance that the test assumes for the effect.
            weights = pd.Series({x: len(side) ** -2 / sizes[x] for side in sides for x in side})
            own = spreads[weights.index]
            inflation = float(np.average(own**2, weights=weights))
            ratio = own.max() / max(min(own.min(), 1), 1e-9)
            if inflation < _MAX_INFLATION and ratio < _MAX_SPREAD_RATIO:
                continue
            rest = repr(own.idxmin()) if own.min() < 1 else "all levels together"
            text = (
                f"In {comparison.trait!r}, the samples of {own.idxmax()!r} have {ratio:.1f} times "
                f"the standard deviation of {rest}, but the test takes them as equal, so "
            )
            text += "effects may be missed." if inflation < 0.9 else "findings may be false."
            key = frozenset([*comparison.record["columns"], *comparison.record["within"]])
            found[key] = max(found.get(key, (0.0, "")), (inflation, text))
    remedy = "Look at each finding's plot: it should not rest on a few samples of that level."
    for _, text in found.values():
        yield Check("unequal_spread", "levels of unequal spread", text, remedy)


def reused_ids(experiment: Experiment) -> Iterator[Check]:
    """Subjects that seem to be numbered anew in each level of a trait."""
    samples = experiment.samples
    for trait in ids_reused(samples.given.measured, samples.design)[:1]:
        yield Check(
            "reused_ids",
            "subjects may be numbered anew",
            f"Samples with one {samples.subject!r} are alike only within a level of {trait!r}. If "
            "they are different subjects, findings may be false.",
            "Name the subject by both columns.",
            {"subject": [trait, samples.subject]},
        )


def lost_levels(experiment: Experiment) -> Iterator[Check]:
    """Words for a missing value that take as many samples out of a trait as a level has."""
    for column in experiment.samples.described():
        if column["role"] == "trait" and (words := column.get("lost_levels")):
            yield Check(
                "lost_levels",
                "a level may be taken as missing",
                f"In {column['name']!r}, {listing(words)} was read as a missing value, so "
                f"{counted(sum(words.values()), 'sample')} took no part in its test.",
                "If it is a level, give it another name in the sheet.",
            )


def baselines(experiment: Experiment) -> Iterator[Check]:
    """Where the sheet's order chose the baseline, and one other level looks like the control."""
    design = experiment.samples.design
    for name in (r["trait"] for r in design.records if r["trait"] in r["default_baseline"]):
        controls = controls_of(design.columns[name])
        if len(controls) == 1 and controls != [design.baseline[name]]:
            yield Check(
                "baseline",
                "the baseline may be the wrong level",
                f"The effects of {name!r} are against {design.baseline[name]!r}, which comes first "
                f"in the sheet, but {controls[0]!r} looks like the control.",
                "If it is, name it as the baseline.",
                {"baseline": {name: controls[0]}},
            )
