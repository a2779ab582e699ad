"""Networks of a real data set, with no held-out comparison."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from shrinkcov.errors import listing
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.studies.base import Study
from shrinkcov.studies.members import choose_genes, cohorts

_MIN_SAMPLES = 3


class NetworkStudy(Study):
    """Chooses genes and samples; the workflow's network step does the rest."""

    def details(self) -> dict[str, pd.DataFrame]:
        rows = [
            (name, *data.values.shape, " ".join(data.notes))
            for name, data in self.network_data().items()
        ]
        return {
            "groups": pd.DataFrame(rows, columns=["group", "samples", "genes", "note"]),
            "genes": self.chosen_genes(),
        }

    def network_data(self) -> dict[str, GroupData]:
        genes = self.chosen_genes()["gene"]
        return {name: GroupData.of_cohort(cohort, genes) for name, cohort in self._cohorts.items()}

    def _choose_genes(self, dataset: Dataset, options: Mapping[str, Any]) -> pd.DataFrame:
        return choose_genes(self, self._cohorts, options)

    @cached_property
    def _cohorts(self) -> dict[str, Cohort]:
        found = cohorts(self)
        if small := [name for name, cohort in found.items() if len(cohort.samples) < _MIN_SAMPLES]:
            raise self.error(
                f"a network needs at least {_MIN_SAMPLES} samples, more than there are in "
                f"{listing(small)}. Choose other `groups`, or pool them with `per_group: false`."
            )
        return found
