"""What the parts of an analysis hand to each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.analysis.networks import GroupNetwork
from shrinkcov.analysis.overview import Overview
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.analysis.views import NetworkViews
from shrinkcov.reading.gene_sets import GeneSetCollection

Tables = Mapping[str, pd.DataFrame]  # by the names of their files


@dataclass(frozen=True, eq=False)
class StudyFit:
    """The fitted models, from which the tables, the checks and the summary are made."""

    samples: StudySamples
    overview: Overview
    effects: pd.DataFrame
    networks: list[GroupNetwork]  # none for an experiment that is too small
    gene_sets: list[GeneSetCollection]
    validation: Mapping[str, pd.DataFrame]
    seed: int

    @property
    def pooled(self) -> bool:
        """Whether several groups share one network."""
        return len(self.samples.groups) > len(self.networks) > 0

    @cached_property
    def symbols(self) -> pd.Series:
        """The symbols of the genes that have one."""
        return pd.Series(self.samples.dataset.symbols, dtype=object)

    def name(self, gene: str) -> str:
        """A gene's symbol, or else its id."""
        return self.samples.dataset.symbols.get(gene, gene)


class AnalysisResults(NamedTuple):
    """The networks, and the content of every result file."""

    networks: list[GroupNetwork]
    tables: Tables
    views: Mapping[str, NetworkViews]
    values: np.ndarray  # the expressed genes by the rows of `tables["samples"]`
    summary: dict[str, Any]
