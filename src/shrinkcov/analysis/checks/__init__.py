"""What the reader of a study should check. Each warning has its rule, words and remedy together."""

import pandas as pd

from shrinkcov.analysis.checks import design, networks, samples, swaps
from shrinkcov.analysis.checks.check import Check, Experiment
from shrinkcov.analysis.overview import study_overview
from shrinkcov.analysis.study import StudyFit, Tables
from shrinkcov.analysis.study_samples import StudySamples

__all__ = ["Check", "all_checks", "caveats", "design_checks"]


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
    """The warnings that need no network, given the table of `gene_effects`."""
    experiment = Experiment(study_samples, study_overview(study_samples), effects, [])
    return [check for check in _before_networks(experiment) if check.is_warning]


def caveats(checks: list[Check]) -> dict[str, list[str]]:
    """By trait, the recounts that stand beside its headline."""
    found: dict[str, list[str]] = {}
    for check in checks:
        for recount in check.recounts:
            own, text = found.setdefault(recount.trait, []), f"{recount.change}, {recount.outcome}"
            if (recount.differs or not check.is_warning) and text not in own:
                own.append(text)
    return found


def _before_networks(experiment: Experiment) -> list[Check]:
    repeats = list(samples.undeclared_subjects(experiment))
    swapped = list(swaps.swapped_labels(experiment))
    return [
        *swapped,
        *design.lost_levels(experiment),
        *design.reused_ids(experiment),
        *repeats,
        *design.other_traits(experiment),
        *samples.outliers(
            experiment, [name for check in swapped for name in check.keys["exclude"]]
        ),
        *samples.confounders(experiment, [check.keys.get("subject") for check in repeats]),
        *design.baselines(experiment),
        *design.few_replicates(experiment),
        *design.unequal_spread(experiment),
    ]
