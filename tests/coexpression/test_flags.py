"""Planted artefacts, and those that once headed the reports of three real data sets."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from gene_modules import modular_genes

from shrinkcov.coexpression import analyse
from shrinkcov.coexpression.flags import flag_edges, flag_modules
from shrinkcov.coexpression.profiles import make_profiles
from shrinkcov.data.prepare import read_dataset
from shrinkcov.pairs.search import Pairs

FLAGS = ["", "one_sample", "few_samples", "low_counts", "sheet:sex", "", "near_copy"]


def test_each_planted_artefact_gets_its_flag_alone():
    X = modular_genes(40, 14, modules=7, size=2)
    sheet = pd.DataFrame({"sex": ["f", "m"] * 20, "id": X.index, "site": "x"}, X.index)
    sheet["age"] = np.where(np.arange(40) < 5, np.nan, np.arange(40))
    counts = X * 0 + 1000
    X.iloc[0, 2:4] += 20
    X.iloc[1:7, 4:6] += 10
    counts.iloc[:, 6:8] = 4
    X.iloc[::2, 8:10] += 6
    counts.iloc[6:, 10:12] = 20  # The correlated values do not show this.
    X["g013"] = X["g012"] + 1
    result = analyse(X, edges=7, sheet=sheet, counts=counts)
    edges, named = result.edges.sort_values("gene_a"), ["", X.index[0], ";".join(X.index[1:7])]
    assert edges["flags"].tolist() == FLAGS
    assert edges["flag_samples"].tolist() == named + [""] * 4
    labels = pd.Series(np.arange(14) // 2 + 1, X.columns)
    modules = flag_modules(result.profiles, labels)
    assert modules["flags"].tolist() == [*FLAGS[:-1], ""]
    assert modules["flag_samples"].tolist() == named + [""] * 4
    assert flag_modules(result.profiles, labels * 0).empty


def test_a_module_takes_the_flags_of_most_pairs_of_its_hubs():
    X = modular_genes(30, 40, modules=2, size=20)
    X.iloc[:2, [0, 1, 2, 3, 20, 21, 22]] += 15  # in 6 of one module's 10 pairs of hubs, and 3
    profiles = make_profiles(X)
    labels = pd.Series(np.arange(40) // 20 + 1, X.columns)
    hubs = X.columns[np.arange(40) % 20 < 5]
    assert flag_modules(profiles, labels)["flags"].tolist() == ["", ""]
    found = flag_modules(profiles, labels, hubs).to_numpy().tolist()
    assert found == [["few_samples", ";".join(X.index[:2])], ["", ""]]


def test_what_a_trait_does_in_one_group_raises_no_flag():
    X = modular_genes(24, 8, modules=4, size=2)
    sheet = pd.DataFrame({"cell": list("ab") * 12, "stage": list("112233445566") * 2}, X.index)
    sheet = sheet.astype("category")
    X.loc[(sheet["cell"] == "a") & (sheet["stage"] == "1"), X.columns[:2]] += 200
    X.iloc[5, 2:4] += 20
    X["g007"] = X["g006"] + 1
    plain = make_profiles(X, covariates=sheet[["cell"]])
    aware = replace(plain, traits=sheet.loc[plain.given.index, ["stage"]])
    pairs = Pairs(np.arange(0, 8, 2), np.arange(1, 8, 2))
    pearson = (plain.plain[pairs.rows] * plain.plain[pairs.columns]).sum(axis=1)
    others = ["one_sample", "", "near_copy"]
    assert flag_edges(plain, pairs, pearson)["flags"].tolist() == ["few_samples;near_copy", *others]
    assert flag_edges(aware, pairs, pearson)["flags"].tolist() == ["", *others]
    labels = pd.Series(np.arange(8) // 2 + 1, X.columns)
    assert flag_modules(aware, labels, X.columns)["flags"].tolist() == ["", *others]


def test_near_copies_follow_the_other_edges():
    X = modular_genes(30, 100, modules=3, size=10)
    X = X.join(X.iloc[:, 50:80].add_suffix("_copy") + 1)
    edges = analyse(X).edges
    copies = edges.index[edges["flags"].str.contains("near_copy")]
    assert len(copies) == 30
    assert copies.min() > 100
    assert edges["score"].is_monotonic_decreasing
    assert edges["false_sign_rate"].is_monotonic_increasing
    assert edges["false_sign_rate"].max() <= 0.05
    pd.testing.assert_frame_equal(analyse(X, edges=20).edges, edges.head(20))


def real(mirror, name, **spec):
    folder = mirror / "expression" / name
    return read_dataset(folder / "matrix.tsv.gz", samples=folder / "samples.tsv", **spec)


def flags_of(result, *genes):
    edges = result.edges
    return edges["flags"][edges["gene_a"].isin(genes) | edges["gene_b"].isin(genes)]


@pytest.mark.parametrize("strain", ["C57BL/6J", "DBA/2J"])
def test_bottomly_has_no_silent_genes_and_its_stray_tissue_is_flagged(mirror, strain):
    data = real(mirror, "bottomly", values="counts")
    X = data.values[data.samples["strain"] == strain]
    counts = data.counts.loc[X.index]
    result = analyse(X, 200, counts=counts)
    silent = counts.columns[counts.sum() < 3]
    assert len(silent) > 1
    assert silent.intersection(result.profiles.given.columns).empty
    assert counts[result.profiles.genes].median().median() > 30
    stray = flags_of(result, "Ttr", "Oxt", "Avp")
    assert len(stray)
    assert stray.str.contains("_sample").all()


def test_pickrells_sex_genes_are_flagged_or_adjusted_away(mirror):
    data = real(mirror, "pickrell", values="counts")
    plain, adjusted = (
        analyse(data.values, 200, adjust, negative=True, sheet=data.samples)
        for adjust in (None, "sex")
    )
    assert flags_of(plain, "XIST")[:3].str.contains("sheet:sex").tolist() == [True] * 3
    assert not {"XIST", "RPS4Y1"} & {*adjusted.edges[:200][["gene_a", "gene_b"]].to_numpy().flat}


def test_the_livers_pancreas_is_flagged(mirror):
    data = real(mirror, "liver_female", values="expression", missing="keep")
    result = analyse(data.values[:40], 200)
    pancreas = flags_of(result, "Try4", "Prss2")
    assert len(pancreas)
    assert pancreas.str.contains("_sample").all()
    assert "few_samples" in result.module_summary["flags"][result.modules["Try4"]]
