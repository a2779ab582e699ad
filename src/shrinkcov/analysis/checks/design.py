"""Warnings about what the design cannot tell."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shrinkcov.analysis.checks.check import Check
from shrinkcov.analysis.responses import trait_words
from shrinkcov.analysis.study import StudyFit, Tables
from shrinkcov.effects.genes import ids_reused, level_spreads
from shrinkcov.effects.terms import controls_of
from shrinkcov.errors import counted, joined, listing
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE

_FEW = 2  # replicates of a level, or degrees of freedom
# If an effect's variance is this many times what the test assumes, most lists have a false gene.
_MAX_INFLATION = 1.3
_MAX_SPREAD_RATIO = 2
_MIN_GENES = 50  # With fewer, the levels' spreads differ that much by chance.


def few_replicates(fit: StudyFit) -> Iterator[Check]:
    """Levels whose mean, or tests whose variance, one unusual sample can decide."""
    unit, parts = fit.samples.subject or "sample", []
    for record in (comparison.record for comparison in fit.samples.design.main):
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


def unequal_spread(fit: StudyFit) -> Iterator[Check]:
    """The tests assume that all levels vary alike. Crossed columns get one warning."""
    values, found = fit.samples.given.measured, dict[frozenset[str], tuple[float, str]]()
    for comparison in fit.samples.design.comparisons:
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
                f"The samples of {own.idxmax()!r} have {ratio:.1f} times the standard deviation of "
                f"{rest}, but the test of {trait_words(comparison.record)} takes them as equal, so "
            )
            text += "effects may be missed." if inflation < 0.9 else "findings may be false."
            key = frozenset([*comparison.record["columns"], *comparison.record["within"]])
            found[key] = max(found.get(key, (0.0, "")), (inflation, text))
    remedy = "Look at each finding's plot: it should not rest on a few samples of that level."
    for _, text in found.values():
        yield Check("unequal_spread", "levels of unequal spread", text, remedy)


def many_lists(fit: StudyFit, tables: Tables) -> Iterator[Check]:
    """Each list has its own false discovery rate, so among many some have a finding by chance.

    A list's least q value is Simes's p value for it, to which Bonferroni's rule is applied.
    """
    lists = {"effects": ["level"], "set_effects": ["level"], "traits": ["group", "contrast"]}
    best = pd.Series(
        q_value
        for name, keys in lists.items()
        for q_value in tables[name].groupby(["trait", *keys])["q_value"].min().dropna()
    )
    if best.min() <= FALSE_DISCOVERY_RATE < best.min() * len(best):
        yield Check(
            "many_lists",
            "findings may be chance",
            f"The study has {len(best)} lists of genes, sets or modules, each with its own false "
            "discovery rate. No finding is clear enough to allow for their number, so all may be "
            "false.",
            "Rely only on a comparison that you planned, or confirm the findings in more samples.",
        )


def reused_ids(fit: StudyFit) -> Iterator[Check]:
    """Subjects that seem to be numbered anew in each level of a trait."""
    samples = fit.samples
    for trait in ids_reused(samples.given.measured, samples.design)[:1]:
        yield Check(
            "reused_ids",
            "subjects may be numbered anew",
            f"Samples with one {samples.subject!r} are alike only within a level of {trait!r}. If "
            "they are different subjects, findings may be false.",
            "Name the subject by both columns.",
            {"subject": [trait, samples.subject]},
        )


def lost_levels(fit: StudyFit) -> Iterator[Check]:
    """Words for a missing value that take as many samples out of a trait as a level has."""
    for column in fit.samples.described():
        if column["role"] == "trait" and (words := column.get("lost_levels")):
            yield Check(
                "lost_levels",
                "a level may be taken as missing",
                f"In {column['name']!r}, {listing(words)} was read as a missing value, so "
                f"{counted(sum(words.values()), 'sample')} took no part in its test.",
                "If it is a level, give it another name in the sheet.",
            )


def baselines(fit: StudyFit) -> Iterator[Check]:
    """Where the sheet's order chose the baseline, and one other level looks like the control."""
    design = fit.samples.design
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
