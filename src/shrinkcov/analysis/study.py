"""All that was computed for one study, before it is written."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from shrinkcov.analysis.components import Components, study_components
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.coexpression.analysis import Coexpression
from shrinkcov.coexpression.quality import sample_quality
from shrinkcov.reading.gene_sets import GeneSetCollection
from shrinkcov.steps import Step


class Network(NamedTuple):
    """The analysis of one group, or of all groups pooled."""

    name: str
    result: Coexpression
    steps: list[Step]


@dataclass(frozen=True, eq=False)
class StudyAnalysis:
    """What the result files are written from.

    Attributes
    ----------
    samples : StudySamples
    effects : DataFrame
        Of the traits and the group on all expressed genes.
    networks : list of Network
        None for an experiment that is too small.
    gene_sets : list of GeneSetCollection
    validation : dict
        By name, the adjusted samples of another study in which to test the modules.
    settings : dict
        The study's options, as the report quotes them.
    seed : int
    steps : list of Step
        What was done before the networks.
    notes : list of str
        From the readers of gene sets.
    """

    samples: StudySamples
    effects: pd.DataFrame
    networks: list[Network]
    gene_sets: list[GeneSetCollection]
    validation: Mapping[str, pd.DataFrame]
    settings: Mapping[str, Any]
    seed: int
    steps: list[Step]
    notes: list[str]

    @property
    def pooled(self) -> bool:
        """Whether several groups share one network."""
        return len(self.samples.groups) > len(self.networks) > 0

    @cached_property
    def symbols(self) -> pd.Series:
        """The symbols of the genes that have one."""
        return pd.Series(self.samples.dataset.symbols, dtype=object)

    @cached_property
    def values(self) -> pd.DataFrame:
        """All samples by the genes that every network expresses, if they share some."""
        values = self.samples.dataset.measured.loc[self.samples.ids]
        shared = values.columns
        for network in self.networks:
            shared = shared.intersection(network.result.profiles.given.columns)
        return values[(shared if len(shared) > 1 else values.columns).sort_values()]

    @cached_property
    def components(self) -> Components:
        """The samples' principal components."""
        return study_components(self.values, self.samples)

    @cached_property
    def quality(self) -> pd.DataFrame:
        """Each sample against the whole study, given its design."""
        samples = self.samples
        design = [samples.grouping, samples.traits, samples.covariates]
        if samples.subjects is not None and not samples.subjects.is_unique:
            design.append(samples.subjects)
        # A column that splits the study into large parts gets a warning of its own.
        for name in self.components.leading_columns(0.5)["column"]:
            column = samples.columns[name]
            if column.value_counts().min() > len(column) / 4 and name not in samples.traits:
                design.append(column)
                break
        return sample_quality(self.values, pd.concat(design, axis=1))

    @property
    def outliers(self) -> pd.Index:
        """The samples that `quality` flags, the farthest first."""
        quality = self.quality.sort_values("distance", ascending=False, kind="stable")
        return quality.index[quality["outlier"]]
