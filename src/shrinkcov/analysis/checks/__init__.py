"""What the reader of a study should check. Each warning has its rule, words and remedy together."""

import pandas as pd

from shrinkcov.analysis.checks import design, networks, samples
from shrinkcov.analysis.checks.check import Check, Experiment
from shrinkcov.analysis.overview import study_overview
from shrinkcov.analysis.study import StudyFit, Tables
from shrinkcov.analysis.study_samples import StudySamples

__all__ = ["Check", "all_checks", "design_checks"]


def all_checks(fit: StudyFit, tables: Tables) -> list[Check]:
    """The most serious first."""
    experiment = Experiment(fit.samples, fit.overview, fit.effects, fit.networks)
    checks = _before_networks(experiment)
    for network in fit.networks:
        modules = tables["module_summary"][tables["module_summary"]["group"] == network.name]
        checks += networks.weak_evidence(experiment, network)
        checks += networks.frequent_flags(experiment, network, modules)
    return [*checks, *networks.unmatched_gene_sets(fit)]


def design_checks(study_samples: StudySamples, effects: pd.DataFrame) -> list[Check]:
    """The checks that need no network, given the table of `gene_effects`."""
    return _before_networks(Experiment(study_samples, study_overview(study_samples), effects, []))


def _before_networks(experiment: Experiment) -> list[Check]:
    repeats = list(samples.undeclared_subjects(experiment))
    return [
        *repeats,
        *samples.outliers(experiment),
        *samples.confounders(experiment, [check.keys.get("subject") for check in repeats]),
        *design.overlapping_traits(experiment),
        *design.baselines(experiment),
        *design.few_replicates(experiment),
    ]
