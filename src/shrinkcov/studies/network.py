"""Networks of a real data set, with no held-out comparison."""

from functools import cached_property

import pandas as pd

from shrinkcov.data.genes import select_genes
from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.studies.base import Study

POOLED = "all"
LEAST_SAMPLES = 3


class NetworkStudy(Study):
    """Chooses genes and samples; the workflow's network step does the rest."""

    def details(self) -> dict[str, pd.DataFrame]:
        sizes = [(name, len(ids), len(self._selection)) for name, ids in self._members.items()]
        return {
            "groups": pd.DataFrame(sizes, columns=["group", "samples", "genes"]),
            "genes": self._selection,
        }

    def network_data(self) -> dict[str, pd.DataFrame]:
        values = self.dataset.values[list(self._selection["gene"])]
        return {name: values.loc[ids] for name, ids in self._members.items()}

    @cached_property
    def _selection(self) -> pd.DataFrame:
        return select_genes(self.dataset.values, self.dataset.groups, self.options.get("genes", {}))

    @cached_property
    def _members(self) -> dict[str, pd.Index]:
        """Each network's samples, sorted so that the order of the files changes no resample."""
        groups, wanted = self.dataset.groups, self.options.get("groups")
        if groups is None:
            if wanted:
                raise self._error("`groups` needs a data set with a `group` column.")
            groups = pd.Series(POOLED, index=self.dataset.values.index)
        known = sorted(set(groups))
        names = [self._group_named(str(name), known) for name in wanted] if wanted else known
        if not self.options["per_group"]:
            groups, names = pd.Series(POOLED, index=groups.index[groups.isin(names)]), [POOLED]
        members = {name: groups.index[groups == name].sort_values() for name in names}
        small = [name for name, ids in members.items() if len(ids) < LEAST_SAMPLES]
        if small:
            raise self._error(
                f"a network needs at least {LEAST_SAMPLES} samples, more than there are in "
                f"{listing(small)}. Choose other `groups`, or pool them with `per_group: false`."
            )
        return members

    def _group_named(self, name: str, known: list[str]) -> str:
        close = [item for item in known if item.strip().casefold() == name.strip().casefold()]
        if name not in known and len(close) != 1:
            raise self._error(f"`groups` names no group: {name!r}. {suggest(name, known)}")
        return name if name in known else close[0]

    def _error(self, message: str) -> InputError:
        return InputError(f"Study {self.name!r}: {message}")


STUDY = NetworkStudy
