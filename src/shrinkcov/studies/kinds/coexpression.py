"""The biologist's analysis of one data set: edges, modules, sample checks, sets and traits."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.coexpression.analysis import analyse
from shrinkcov.coexpression.inputs import DEFAULT_GENES
from shrinkcov.coexpression.results import write_results
from shrinkcov.coexpression.survey import (
    LIBRARY_SIZE,
    Network,
    Survey,
    design_of,
    informative_columns,
)
from shrinkcov.errors import InputError, listing
from shrinkcov.names import matches
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.covariates import covariate_table
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.normalise import seems_unlogged
from shrinkcov.preparing.subjects import average_subjects
from shrinkcov.reading.gene_sets import GeneSetCollection, load_gene_sets
from shrinkcov.seeds import derive_random_state
from shrinkcov.studies.base import Study
from shrinkcov.studies.members import choose_genes, chosen_groups, cohorts
from shrinkcov.studies.reference import NOTHING_LEFT, Reference

# Samples, after adjusting. Fewer support little, so such groups are better off sharing a network.
LEAST_FOR_OWN_NETWORK = 10


class CoexpressionStudy(Study):
    """Runs `analyse` on each group, or on their pool, and writes all that the report shows."""

    @property
    def dataset(self) -> Dataset:
        """With repeated measurements averaged, and the log library size among the columns."""
        return self._prepared[0]

    def details(self) -> dict[str, pd.DataFrame]:
        self._traits()  # so that a misspelt column fails before the analysis starts
        sizes = [(name, len(cohort.samples)) for name, cohort in self._cohorts.items()]
        return {"groups": pd.DataFrame(sizes, columns=["group", "samples"])}

    def write(self, folder: Path) -> None:
        """Write the result files of docs/modules.md into `folder`."""
        write_results(self.survey(), folder)

    def survey(self) -> Survey:
        """Analyse every network."""
        notes: list[str] = []
        traits, gene_sets = self._traits(), self._gene_sets(notes)
        rule = self._gene_rule()
        genes = pd.Index(choose_genes(self, self._cohorts, rule)["gene"])
        columns = informative_columns(self.dataset.samples.loc[self._samples])
        columns = columns.assign(**{name: traits[name] for name in traits})
        # A module that follows a trait is what the user is looking for, and no artefact.
        suspects = columns.drop(columns=traits.columns)
        networks = [self._network(name, genes, suspects) for name in self._cohorts]
        keys = (
            "ranking",
            "negative",
            "edges",
            "false_sign_rate",
            "per_group",
            "adjust",
            "reference",
        )
        settings = {key: self.options.get(key) for key in keys}
        return Survey(
            dataset=self.dataset,
            groups=self._groups,
            networks=networks,
            covariates=self._typed("adjust"),
            columns=columns,
            traits=list(traits),
            gene_sets=gene_sets,
            repeats=self._prepared[1],
            settings={**settings, "subject": self._subject, "genes": rule},
            seed=self.seed,
            notes=notes,
        )

    def _network(self, name: str, genes: pd.Index, sheet: pd.DataFrame) -> Network:
        cohort, options, counts = self._cohorts[name], self.options, self.dataset.counts
        notes, reference = cohort.notes(), None
        if options.get("reference"):
            repeats = [
                sample for unit in cohort.samples for sample in self._prepared[1].get(unit, [])
            ]
            reference = Reference(self).values(cohort.samples.union(repeats))
            notes += [NOTHING_LEFT] if reference is None else []
        try:
            result = analyse(
                cohort.measured,
                cohort.usable(genes),
                cohort.covariates,
                options.get("edges"),
                options["false_sign_rate"],
                derive_random_state(self.seed, name),
                ranking=options["ranking"],
                negative=options["negative"],
                sheet=sheet,
                counts=counts,
                reference=reference,
            )
        except InputError as error:
            if len(self._cohorts) == 1:
                raise self.error(str(error)) from None
            raise self.error(
                f"in group {name!r}: {error} Choose other `groups`, or pool them with "
                "`per_group: false`."
            ) from None
        return Network(name, cohort, result, [*notes, *result.notes])

    @cached_property
    def _prepared(self) -> tuple[Dataset, dict[str, list[str]]]:
        dataset, repeats = super().dataset, dict[str, list[str]]()
        if seems_unlogged(dataset.values.to_numpy(dtype=float)):
            top = dataset.values.max(axis=None)
            raise self.error(
                f"the values reach {top:,.0f}, so they are not on a log scale, and a few "
                "samples would decide every correlation. In the data set, set `values: counts` "
                "for read counts, or `transform: {offset: 1, log: 2}` for TPM or intensities."
            )
        if self._subject is not None:
            dataset, repeats = average_subjects(dataset, self._subject)
        if dataset.library_sizes is not None and LIBRARY_SIZE not in dataset.samples:
            sizes = np.log10(dataset.library_sizes).map("{:.9f}".format)
            dataset = replace(dataset, samples=dataset.samples.assign(**{LIBRARY_SIZE: sizes}))
        return dataset, repeats

    @cached_property
    def _subject(self) -> str | None:
        wanted, columns = self.options.get("subject"), super().dataset.samples.columns
        return wanted and self.find(wanted, columns, "subject", "the sheet's columns")

    @cached_property
    def _groups(self) -> dict[str, pd.Index]:
        return chosen_groups(self)

    @cached_property
    def _samples(self) -> pd.Index:
        return pd.Index(sorted(sample for ids in self._groups.values() for sample in ids))

    @cached_property
    def _cohorts(self) -> dict[str, Cohort]:
        apart = len(self._groups) == 1 or self.options.get("per_group")
        if apart is None:
            covariates = self._typed("adjust")
            designs = (
                design_of(covariates.loc[ids].dropna(axis=1)) for ids in self._groups.values()
            )
            counts_as = (len(design) + 1 - np.linalg.matrix_rank(design) for design in designs)
            apart = min(counts_as) >= LEAST_FOR_OWN_NETWORK
        return cohorts(self, pooled=not apart, adjust_groups=True)

    def _typed(self, key: str) -> pd.DataFrame:
        """The columns that an option lists."""
        try:
            return covariate_table(
                self.dataset.samples.loc[self._samples], self.options.get(key) or [], key
            )
        except InputError as error:
            raise self.error(str(error)) from None

    def _traits(self) -> pd.DataFrame:
        adjusted, traits = self._typed("adjust"), self._typed("traits")
        if both := [name for name in traits if name in adjusted and name != self.dataset.group]:
            raise self.error(
                f"{listing(both)} is in both `adjust` and `traits`. Adjusting leaves nothing of "
                "it to test: name it in one of them."
            )
        return traits

    def _gene_sets(self, notes: list[str]) -> list[GeneSetCollection]:
        return load_gene_sets(
            self.options.get("gene_sets") or [],
            self.dataset.values.mean().sort_values(ascending=False, kind="stable").index,
            self.dataset.symbols,
            species=self.dataset.species,
            columns=self.options.get("gene_set_column") or [],
            notes=notes,
        )

    def _gene_rule(self) -> dict[str, Any]:
        given = self.options.get("genes") or {}
        rule: dict[str, Any] = {"top": given} if isinstance(given, int) else dict(given)
        rule.setdefault("rank", "variance" if self.dataset.counts is None else "excess_variance")
        if "names" not in rule:
            return {"top": DEFAULT_GENES, **rule}
        return {**rule, "names": [gene for name in rule["names"] for gene in self._ids(str(name))]}

    def _ids(self, name: str) -> list[str]:
        """The genes that an id or a symbol stands for. An unknown name is refused later."""
        symbols = self.dataset.symbols
        if name in self.dataset.values.columns:
            return [name]
        meant = set(matches(name, set(symbols.values())))
        return [gene for gene in self.dataset.values if symbols.get(gene) in meant] or [name]
