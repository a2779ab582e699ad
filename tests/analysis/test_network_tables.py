from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from coexpression_studies import GENES, Results, simulate, study
from scipy.stats import ttest_ind

from shrinkcov.analysis.networks import fit_networks
from shrinkcov.analysis.traits import module_scores
from shrinkcov.effects.genes import gene_effects
from shrinkcov.preparing.dataset import Dataset


def test_ids_with_one_symbol_are_no_headline_edge_and_name_a_module_once(tmp_path):
    dataset = simulate()
    symbols = {**dataset.symbols, **dict.fromkeys(GENES[:20], "Same")}
    dataset.values["g6"] = dataset.values["g5"] + 0.4 * (dataset.values["g100"] - 8)
    found = Results(
        tmp_path,
        replace(dataset, symbols=symbols, samples=dataset.samples.drop(columns="weight")),
        adjust=["batch"],
        per_group=False,
        ranking="pearson",
    )
    first = found["edges"].iloc[0]
    assert (first["symbol_a"], first["symbol_b"], first["flags"]) == ("Same", "Same", "")
    assert "joins Sym" in found.said
    assert found["module_summary"].set_index("module").at[found.module_of("g5"), "name"] == "Same"


def test_gaps_do_not_make_a_module_differ_more_clearly_between_groups():
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame({"line": ["a", "b"] * 20}).rename(index="s{:02}".format)
    values = pd.DataFrame(rng.normal(size=(40, 150)), sheet.index).add_prefix("g")
    values.iloc[:, :60] += 2 * (rng.normal(size=40) + 0.7 * (sheet["line"] == "b").values)[:, None]
    found = []
    for share in (0, 0.3):
        dataset = Dataset(values.mask(rng.random(values.shape) < share), sheet, "line")
        samples = study(dataset, per_group=False, edges=10).samples
        (network,), _ = fit_networks(samples, gene_effects(values, samples.design), 0, None)
        scores = module_scores(samples, network)[1]
        found.append(ttest_ind(scores[1::2], scores[::2]).statistic)
    assert found[1] == pytest.approx(found[0], rel=0.1)
