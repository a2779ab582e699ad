"""The way from a study's samples to its results. `writer.write_results` then stores them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from shrinkcov.analysis.checks import all_checks, caveats
from shrinkcov.analysis.differences import group_differences
from shrinkcov.analysis.networks import Borrow, fit_networks
from shrinkcov.analysis.overview import study_overview
from shrinkcov.analysis.record import dropped_genes, study_record
from shrinkcov.analysis.responses import responses
from shrinkcov.analysis.study import AnalysisResults, StudyFit
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.analysis.summary import summarise
from shrinkcov.analysis.tables import effect_tables, network_tables, sample_tables
from shrinkcov.analysis.views import network_views
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.effects.genes import gene_effects
from shrinkcov.errors import collecting_notes
from shrinkcov.reading.gene_sets import load_gene_sets


def run_study(
    samples: StudySamples, seed: int, borrow: Borrow | None, validation: Mapping[str, pd.DataFrame]
) -> AnalysisResults:
    """Compute everything that the result files hold.

    `borrow` gives the reference for a network's samples. `validation` holds, by its name, another
    study in which to test the modules.
    """
    # Gene sets come first, so that a faulty file is refused before the long steps.
    dataset, options = samples.dataset, samples.options
    with collecting_notes() as notes:
        gene_sets = load_gene_sets(
            options.get("gene_sets") or [],
            dataset.values.mean().sort_values(ascending=False, kind="stable").index,
            dataset.symbols,
            species=dataset.species,
            columns=options.get("gene_set_column") or [],
        )

    # What responds, and what varies together. The strongest responses join the networks' genes.
    effects = gene_effects(samples.given.measured.loc[samples.sheet.index], samples.design)
    networks, gene_steps = fit_networks(samples, effects, seed, borrow)

    with thread_map():  # The cores change no digit.
        overview = study_overview(samples, [network.result for network in networks])
        fit = StudyFit(samples, overview, effects, networks, gene_sets, validation, seed)

        # The tables, with the tests of gene sets, of modules, and of edges between groups.
        tables = {**effect_tables(fit), **network_tables(fit), **sample_tables(fit)}
        tables["differences"], group_pairs = group_differences(fit)
        views = {network.name: network_views(network, tables) for network in networks}

        # What was done, what to check, and what was found.
        steps = study_record(fit, gene_steps, tables, group_pairs)
        tables["dropped"] = dropped_genes(steps)
        checks = all_checks(fit, tables)
        answers = responses(fit, tables, caveats(checks))
        summary = summarise(fit, tables, group_pairs, steps, checks, answers, notes)

    values = dataset.measured.loc[tables["samples"]["sample"]].to_numpy(dtype=np.float32).T
    return AnalysisResults(networks, tables, views, values, summary)
