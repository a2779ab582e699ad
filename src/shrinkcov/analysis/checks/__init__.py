"""What the reader of a study should check. Each warning has its rule, words and remedy together."""

from dataclasses import replace

from shrinkcov.analysis.checks import columns, design, networks, samples
from shrinkcov.analysis.checks.check import Check, with_consequences
from shrinkcov.analysis.study import StudyFit, Tables

__all__ = ["Check", "all_checks", "caveats"]


def all_checks(fit: StudyFit, tables: Tables) -> list[Check]:
    """The most serious first. Those with the same remedy are one warning."""
    repeats = list(columns.undeclared_subjects(fit))
    checks = [
        *samples.swapped_labels(fit),
        *design.lost_levels(fit),
        *design.reused_ids(fit),
        *repeats,
        *columns.other_traits(fit),
        *columns.unused_overlaps(fit),
        *samples.outliers(fit),
        *columns.confounders(fit, [check.keys["subject"] for check in repeats]),
        *design.baselines(fit),
        *design.few_replicates(fit),
        *design.unequal_spread(fit),
        *design.many_lists(fit, tables),
        *networks.network_checks(fit, tables),
        *networks.unmatched_gene_sets(fit),
    ]
    merged: dict[str, Check] = {}
    for check in (check for check in checks if check.is_warning):
        key = str(check.keys or (check.remedy if check.table is None else check.text))
        first = merged.setdefault(key, check)
        if check.text not in first.text:
            recounts = [*first.recounts, *check.recounts]
            merged[key] = replace(first, text=f"{first.text} {check.text}", recounts=recounts)
    remarks = [check for check in checks if not check.is_warning]
    return [*(with_consequences(fit, check) for check in merged.values()), *remarks]


def caveats(checks: list[Check]) -> dict[str, list[str]]:
    """By trait, the recounts that stand beside its headline."""
    found: dict[str, list[str]] = {}
    for check in checks:
        for recount in check.recounts:
            if recount.differs or check.topic == "other_trait":
                found.setdefault(recount.trait, []).append(f"{recount.change}, {recount.outcome}")
    return found
