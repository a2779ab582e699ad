"""Networks of a real data set, with no held-out comparison."""

import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.studies.inputs import GroupStudy

_MIN_SAMPLES = 3


class NetworkStudy(GroupStudy):
    """Chooses genes and samples; the workflow's network step does the rest."""

    def prepare(self) -> None:
        sizes = {name: len(cohort.samples) for name, cohort in self.cohorts.items()}
        if small := [name for name, size in sizes.items() if size < _MIN_SAMPLES]:
            raise InputError(
                f"A network needs at least {_MIN_SAMPLES} samples, more than there are in "
                f"{listing(small)}. Choose other `groups`, or pool them with `per_group: false`."
            )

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
        return {name: GroupData.of_cohort(cohort, genes) for name, cohort in self.cohorts.items()}
