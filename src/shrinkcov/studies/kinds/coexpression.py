"""The biologist's analysis of one data set: effects, edges, modules, sample checks and sets."""

from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from shrinkcov.analysis.results import write_results
from shrinkcov.analysis.study import Network, StudyAnalysis
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.coexpression.analysis import analyse_profiles
from shrinkcov.coexpression.inputs import DEFAULT_GENES
from shrinkcov.coexpression.profiles import profiles_of
from shrinkcov.effects.genes import gene_effects
from shrinkcov.names import matches
from shrinkcov.pairs.differences import FALSE_DISCOVERY_RATE
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.normalise import seems_unlogged
from shrinkcov.reading.gene_sets import load_gene_sets
from shrinkcov.seeds import derive_random_state
from shrinkcov.steps import Step, StepKind
from shrinkcov.studies.base import Study
from shrinkcov.studies.kinds import COEXPRESSION_TABLES
from shrinkcov.studies.members import choose_genes, chosen_groups
from shrinkcov.studies.reference import Reference
from shrinkcov.studies.validation import validation_samples

_RESPONDING_SHARE = 0.2  # of the analysed genes, at most, are taken for their response
_QUOTED = ("ranking", "negative", "edges", "false_sign_rate", "per_group", "reference", "validate")
_RANKS = {
    "variance": "variance",
    "excess_variance": "variance relative to genes of similar mean",
    "f": "the F statistic across groups",
    "kruskal": "the Kruskal-Wallis statistic across groups",
    "order": "their order in the table",
}

_NAMED_GENES = StepKind("named_genes", "Chose {n_named:,} genes for the network by name")
_TOP_GENES = StepKind("top_genes", "Chose {n_top:,} genes for the network by {rank}")
_ALL_GENES = StepKind(
    "all_genes", "Used all {n_top:,} eligible genes for the network", routine=True
)
_RESPONDING_GENES = StepKind(
    "responding_genes", "Replaced the last {n_genes:,} of them by genes that respond strongly"
)
_NOTHING_BORROWED = StepKind(
    "nothing_borrowed",
    "Borrowed nothing: too few samples are left for the reference once those with the ids or "
    "values of the analysed ones are left out",
)


class CoexpressionStudy(Study):
    """Estimates the effects, analyses each group or their pool, and writes the result files."""

    def details(self) -> dict[str, pd.DataFrame]:
        samples = self.samples
        with self.naming():
            sizes = [(name, len(cohort.samples)) for name, cohort in samples.cohorts().items()]
        return {"groups": pd.DataFrame(sizes, columns=["group", "samples"])}

    def write(self, folder: Path) -> None:
        """Write the result files of docs/report.md into `folder`."""
        write_results(self.analysis(), folder, COEXPRESSION_TABLES)

    @cached_property
    def samples(self) -> StudySamples:
        """The samples in use, and their design."""
        values, groups = self.dataset.values, chosen_groups(self)
        if seems_unlogged(values.to_numpy(dtype=float)):
            whole = not (values.to_numpy() % 1 > 0).any()
            raise self.error(
                f"the values reach {values.max(axis=None):,.0f}, so they are not on a log scale, "
                "and a few samples would decide every result. In the data set, set `values: "
                "counts` for read counts, or `transform: {offset: 1, log: 2}` for TPM or "
                "intensities.",
                **({"values": "counts"} if whole else {"transform": {"offset": 1, "log": 2}}),
            )
        with self.naming():
            return StudySamples(self.dataset, groups, self.options)

    def analysis(self) -> StudyAnalysis:
        """Compute all but what follows from it."""
        samples, dataset, options, notes = self.samples, self.dataset, self.options, list[str]()
        gene_sets = load_gene_sets(
            options.get("gene_sets") or [],
            dataset.values.mean().sort_values(ascending=False, kind="stable").index,
            dataset.symbols,
            species=dataset.species,
            columns=options.get("gene_set_column") or [],
            notes=notes,
        )
        validation = validation_samples(self)
        effects = gene_effects(dataset.measured.loc[samples.sheet.index], samples.design)
        with self.naming():
            cohorts = samples.cohorts()
        rule, networks = self._gene_rule(), []
        steps = [*dataset.steps, *samples.steps]
        if cohorts:
            genes = self._genes(cohorts, rule, effects, steps)
            networks = [self._network(name, cohorts, genes) for name in cohorts]
        settings = {key: options.get(key) for key in (*_QUOTED, "adjust")}
        settings |= {"subject": samples.subject, "genes": rule}
        return StudyAnalysis(
            samples, effects, networks, gene_sets, validation, settings, self.seed, steps, notes
        )

    def _network(self, name: str, cohorts: dict[str, Cohort], genes: pd.Index) -> Network:
        samples, options, cohort = self.samples, self.options, cohorts[name]
        steps, reference = [], None
        if options.get("reference"):
            own = samples.repeats.index[samples.repeats.isin(cohort.samples)]
            reference = Reference(self).values(own)
            steps += [_NOTHING_BORROWED()] * (reference is None)
        # What follows a trait, under any name, is what the user is looking for and no artefact.
        others = [
            name for name, cells in samples.typed.items() if not samples.design.restates(cells)
        ]
        with self.naming(f"in group {name!r}: " * (len(cohorts) > 1)):
            result = analyse_profiles(
                profiles_of(cohort, genes, samples.columns[others], samples.traits),
                options.get("edges"),
                options["false_sign_rate"],
                derive_random_state(self.seed, name),
                options["ranking"],
                options["negative"],
                reference,
            )
        return Network(name, result, [*result.steps, *steps])

    def _genes(
        self,
        cohorts: dict[str, Cohort],
        rule: dict[str, Any],
        effects: pd.DataFrame,
        steps: list[Step],
    ) -> pd.Index:
        """Those that `rule` chooses. The strongest responses replace its lowest ranks."""
        top = rule.get("top", 0)
        ranked = choose_genes(self, cohorts, {**rule, "top": 10**9} if top else rule)
        named, ranked = (pd.Index(ranked["gene"][ranked["part"] == p]) for p in ("named", "top"))
        found = effects[(effects["q_value"] <= FALSE_DISCOVERY_RATE) & effects["gene"].isin(ranked)]
        places = (
            found["expected"].abs().groupby([found["trait"], found["level"]]).rank(ascending=False)
        )
        strong = found["gene"][places.dropna().sort_values(kind="stable").index].unique()
        strong = pd.Index(strong[: int(_RESPONDING_SHARE * top)], dtype=object)
        genes = named.append(strong.append(ranked).unique()[:top])
        facts = {
            "n_named": len(named),
            "n_top": min(top, len(ranked)),
            "rank": _RANKS[rule["rank"]],
        }
        steps += [_NAMED_GENES(**facts)] * bool(len(named))
        if top:
            steps.append((_TOP_GENES if top < len(ranked) else _ALL_GENES)(**facts))
        if added := len(strong.difference(ranked[:top])):
            steps.append(_RESPONDING_GENES(n_genes=added))
        return genes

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
