"""Random splits into training and test samples that respect groups and subjects."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Ints
from shrinkcov.errors import InputError


@dataclass(frozen=True)
class Design:
    """How samples hang together. A unit, one sample or one subject's samples, is never divided."""

    units: Ints  # each sample's unit, from 0
    strata: Ints  # each unit's stratum, from 0
    quotas: Ints | None = None  # training units of each stratum, if not in proportion

    @classmethod
    def of(cls, subjects: pd.Series, groups: pd.Series | None = None) -> "Design":
        """Subjects that have samples in the same groups form a stratum."""
        units, names = pd.factorize(subjects, sort=True)
        if groups is None:
            return cls(units, np.zeros(len(names), dtype=int))
        codes, labels = pd.factorize(groups, sort=True)
        present = np.zeros((len(names), len(labels)), dtype=bool)
        present[units, codes] = True
        return cls(units, np.unique(present, axis=0, return_inverse=True)[1].ravel())

    @property
    def n_units(self) -> int:
        """The number of samples, or of subjects."""
        return len(self.strata)

    @property
    def is_simple(self) -> bool:
        """Whether a split is a simple random sample."""
        return self.n_units == len(self.units) and not self.strata.any()

    def with_quotas(self, groups: pd.Series | None, train: Mapping[Any, int]) -> "Design":
        """The design that trains on a given number of each group's units."""
        if groups is None:
            raise InputError("`train` lists groups, but the data set has no `group`.")
        strata = groups.groupby(self.strata[self.units])
        if (strata.nunique() > 1).any():
            raise InputError("`train` lists groups, but a subject is in two. Give it one number.")
        counts = {str(name): count for name, count in train.items()}
        for name, size in zip(strata.first(), np.bincount(self.strata), strict=True):
            if counts.get(name, size + 1) > size:
                raise InputError(f"`train` needs a count from 0 to {size} for the group {name!r}.")
        return replace(self, quotas=strata.first().map(counts).to_numpy(dtype=int))

    def training_units(self, train: float) -> int:
        """The size that `train`, a fraction or a count, asks for. Halves are rounded up."""
        if self.quotas is not None:
            return int(self.quotas.sum())
        return int(train) if train >= 1 else math.floor(train * self.n_units + 0.5)

    def split(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """A mask of the samples in `size` random units, with every stratum's share within one.

        Units are shuffled stratum by stratum and taken at even steps from a random start, which
        gives each the same chance however small its stratum.
        """
        if self.quotas is not None:
            members = (np.flatnonzero(self.strata == k) for k in range(len(self.quotas)))
            taken = [rng.permutation(m)[:k] for m, k in zip(members, self.quotas, strict=True)]
            return np.isin(self.units, np.concatenate(taken))
        total = self.n_units
        order = np.lexsort((rng.random(total), rng.permutation(total)[self.strata]))
        steps = (np.arange(total + 1) * size + rng.integers(total)) // total
        return np.isin(self.units, order[np.diff(steps) > 0])
