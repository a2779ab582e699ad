"""Which edges differ between the groups of a study."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

import pandas as pd

from shrinkcov.analysis.study import StudyFit
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.effects.genes import significant
from shrinkcov.errors import InputError
from shrinkcov.pairs.differences import compare_groups, group_pairs
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.preparing.cohort import Cohort

COLUMNS = [
    *("group_a", "group_b", "gene_a", "gene_b", "found_in"),
    *("correlation_a", "correlation_b", "z", "p_value", "q_value", "q_value_without_flagged"),
]
# With fewer, even correlations of 0.99 and -0.99 would not stand out among thousands of pairs.
MIN_COMPARED = 6


def group_differences(fit: StudyFit) -> tuple[pd.DataFrame, list[dict[str, Any]]]:
    """The edges whose difference has p <= 0.05, and counts for each pair of groups.

    The same edges are tested again without the outlying samples. `n_different_without_flagged` is
    None if too few samples are then left.
    """
    groups, flagged = fit.samples.groups if fit.networks else {}, fit.overview.outliers
    subjects = None if fit.samples.subjects is None else fit.samples.subjects.astype(object)
    networks = {
        name: fit.networks[0 if fit.pooled else at].result for at, name in enumerate(groups)
    }

    def compare(a: str, b: str, without: Collection[str]) -> pd.DataFrame | None:
        sides = []
        for name in (a, b):
            samples = groups[name][~groups[name].isin(without)]
            if subjects is not None:  # in one order, so that adjusting keeps the visits matched
                samples = subjects[samples].sort_values(kind="stable").index
            sides.append(_side(fit.samples, samples, networks[name].profiles.genes))
        first, second = sides
        if first is None or second is None or len(first.genes.intersection(second.genes)) < 2:
            return None
        edges = networks[a].edges, networks[b].edges
        if all(own.empty for own in edges):
            return pd.DataFrame(columns=COLUMNS[:-1])
        return compare_groups(first, second, *edges, fit.seed, subjects)

    tables, counts = [], []
    for a, b in group_pairs([name for name in groups if len(groups[name]) >= MIN_COMPARED]):
        if (table := compare(a, b, ())) is None:
            continue
        n_flagged = int(groups[a].append(groups[b]).isin(flagged).sum())
        again = compare(a, b, flagged) if n_flagged else table
        counts.append(
            {
                "group_a": a,
                "group_b": b,
                "n_tested": int(table["p_value"].count()),
                "n_different": len(significant(table)),
                "n_flagged": n_flagged,
                "n_different_without_flagged": None if again is None else len(significant(again)),
            }
        )
        table = table[table["p_value"] <= 0.05].assign(group_a=a, group_b=b)
        if again is not None:
            rates = again.set_index(["gene_a", "gene_b"])["q_value"].rename(COLUMNS[-1])
            table = table.join(rates, on=["gene_a", "gene_b"])
        if len(table):
            tables.append(table.assign(found_in="pooled") if fit.pooled else table)
    return (pd.concat(tables) if tables else pd.DataFrame()).reindex(columns=COLUMNS), counts


def _side(samples: StudySamples, ids: pd.Index, genes: pd.Index) -> GroupData | None:
    """One group's data, if it is large enough."""
    with suppress(InputError):  # A pool can afford covariates that one of its groups cannot.
        if len(ids) >= MIN_COMPARED:
            cohort = Cohort(samples.dataset, ids, samples.covariates)
            if len(ids) - cohort.adjustment.lost >= MIN_COMPARED:
                return GroupData.of_cohort(cohort, genes)
    return None
