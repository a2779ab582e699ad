"""Which edges differ between the groups of a study."""

from contextlib import suppress
from typing import Any

import pandas as pd

from shrinkcov.coexpression.survey import Survey
from shrinkcov.errors import InputError
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE, compare_groups, group_pairs
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.preparing.cohort import Cohort

COLUMNS = [
    *("group_a", "group_b", "gene_a", "gene_b", "found_in"),
    *("correlation_a", "correlation_b", "z", "p_value", "q_value"),
]
# With fewer, even correlations of 0.99 and -0.99 would not stand out among thousands of pairs.
LEAST_COMPARED = 6


def group_differences(survey: Survey) -> tuple[pd.DataFrame, list[dict[str, Any]]]:
    """The edges whose difference has p <= 0.05, and counts for each pair of groups."""
    sides, tables, counts = _sides(survey), [], []
    for a, b in group_pairs(list(sides)):
        (data_a, edges_a), (data_b, edges_b) = sides[a], sides[b]
        if len(data_a.genes.intersection(data_b.genes)) < 2:
            continue
        table = pd.DataFrame(columns=COLUMNS)
        if len(edges_a) or len(edges_b):
            table = compare_groups(data_a, data_b, edges_a, edges_b, survey.seed)
        if survey.pooled:
            table["found_in"] = "pooled"
        different = int((table["q_value"] <= FALSE_DISCOVERY_RATE).sum())
        tested = int(table["p_value"].count())
        counts.append({"group_a": a, "group_b": b, "n_tested": tested, "n_different": different})
        tables.append(table[table["p_value"] <= 0.05].assign(group_a=a, group_b=b)[COLUMNS])
    tables = [table for table in tables if len(table)]
    return pd.concat(tables) if tables else pd.DataFrame(columns=COLUMNS), counts


def _sides(survey: Survey) -> dict[str, tuple[GroupData, pd.DataFrame]]:
    """Per group that is large enough: its data and its edges."""
    sides = {}
    for position, (name, samples) in enumerate(survey.groups.items()):
        network = survey.networks[0 if survey.pooled else position]
        if len(survey.groups) < 2 or len(samples) < LEAST_COMPARED:
            continue
        # A pool can afford covariates that one of its groups cannot.
        with suppress(InputError):
            cohort = Cohort(survey.dataset, samples, survey.nuisance)
            if len(samples) - cohort.adjustment.lost >= LEAST_COMPARED:
                data = GroupData.of_cohort(cohort, network.result.profiles.genes)
                sides[name] = data, network.result.edges
    return sides
