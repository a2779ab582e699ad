"""Designed experiments as whole studies: the report must answer their question."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from coexpression_studies import GENES, Results, simulate, study
from scipy import stats

from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError
from shrinkcov.preparing.dataset import Dataset

UP = GENES[20:40]


def visits(n_subjects=10, group=None, shift=2.0):
    """Genes 20 to 39 rise after treatment, and subjects differ far more than that."""
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame(
        [(f"p{i}", visit, f"t{visit}") for i in range(n_subjects) for visit in ("pre", "post")],
        columns=["patient", "visit", "alias"],
    ).rename(index="s{:02}".format)
    values = rng.normal(8, 0.5, (len(sheet), 120)) + rng.normal(0, 2, (n_subjects, 120)).repeat(
        2, 0
    )
    values[1::2, 20:40] += shift
    return Dataset(pd.DataFrame(values, sheet.index, GENES), sheet.astype(object), group)


def responding(found, trait):
    effects = found["effects"]
    return effects[(effects["trait"] == trait) & (effects["q_value"] <= 0.05)]


@pytest.mark.parametrize(
    ("group", "entry"),
    [
        (None, {"traits": ["visit"], "subject": "patient"}),
        (None, {"traits": ["visit"], "adjust": ["patient"]}),
        ("visit", {"subject": "patient"}),
        ("visit", {"adjust": ["patient"]}),
    ],
)
def test_a_paired_effect_is_found_however_the_design_is_given(tmp_path, group, entry):
    dataset = visits(group=group)
    found = Results(tmp_path, dataset, **entry)
    effects = responding(found, "visit").set_index("gene")
    assert set(UP) <= set(effects.index)
    assert len(effects) < 25
    differences = dataset.values[1::2].mean() - dataset.values[::2].mean()
    np.testing.assert_allclose(effects["effect"], differences[effects.index])
    assert found.said.startswith(f"{len(effects)} genes respond to visit")
    assert ("--traits visit" in found.said) == bool(group)
    assert set(found["samples"]["sample"]) == set(dataset.values.index)
    assert (
        not {"unadjusted", "flagged_modules", "repeated_subjects", "baseline"}
        & found.worries.keys()
    )


def test_the_responding_module_is_tested_in_pairs_and_is_no_artefact(tmp_path):
    found = Results(
        tmp_path, visits(), traits=["visit"], subject="patient", baseline={"visit": "post"}
    )
    number = found.module_of("g25")
    assert f"Module {number} (" in found.said
    assert "down in pre" in found.said
    assert "baseline" not in found.worries
    assert set(found["module_summary"]["flags"]) == {""}
    eigengene = found["eigengenes"].query("module == @number")["eigengene"]
    paired = stats.ttest_rel(eigengene[::2], eigengene[1::2]).pvalue
    assert found["traits"].query("module == @number")["p_value"].item() == pytest.approx(paired)


def test_pairs_that_were_not_declared_are_pointed_out(tmp_path):
    found = Results(tmp_path, visits(), traits=["visit"])
    assert found.worries["repeated_subjects"]["keys"] == {"subject": "patient"}
    assert "unadjusted" not in found.worries
    paired = Results(tmp_path / "paired", visits(), traits=["visit"], subject="patient")
    now, then = (len(responding(results, "visit")) for results in (found, paired))
    (recount,) = found.worries["repeated_subjects"]["recounts"]
    assert (recount["now"], recount["then"]) == (now, then)


@pytest.mark.parametrize(("n_subjects", "warned"), [(2, True), (3, False)])
def test_two_samples_a_side_get_a_warning(tmp_path, n_subjects, warned):
    found = Results(tmp_path, visits(n_subjects), traits=["visit"])
    assert ("few_replicates" in found.worries) == warned


def test_repeats_are_averaged_within_a_visit_and_never_across_visits(tmp_path):
    once = visits()
    values, sheet = (pd.concat([t, t.add_suffix("b", axis=0)]) for t in (once.values, once.samples))
    twice = Dataset(values.drop(["s01", "s01b"]), sheet.drop(["s01", "s01b"]))
    found = Results(tmp_path, twice, traits=["visit"], subject="patient")
    assert set(found["sheet"]["visit"]) == {"pre", "post"}
    assert {"p0", "p1 (pre)", "p1 (post)"} <= set(found["samples"]["sample"])
    assert found.summary["responses"][0]["degrees_of_freedom"] == 8


def test_the_baseline_is_the_first_level_of_the_sheet_and_is_said(tmp_path):
    dataset = visits()
    dataset = replace(dataset, sheet_order=tuple(dataset.values.index[::-1]))
    found = Results(tmp_path, dataset, traits=["visit"], subject="patient")
    assert set(found["effects"]["level"]) == {"pre"}
    assert "The baseline is post, which comes first" in found.summary["understood"][0]
    assert found.worries["baseline"]["keys"] == {"baseline": {"visit": "pre"}}


def test_responding_genes_are_analysed_although_others_vary_more(tmp_path):
    found = Results(tmp_path, visits(group="visit"), adjust=["patient"], genes=50)
    assert len(found["modules"]) == 50
    assert found["modules"]["gene"].isin(UP).sum() >= 10


@pytest.mark.parametrize(("group", "traits"), [("visit", []), (None, ["visit"])])
def test_three_against_three_give_effects_and_no_network(tmp_path, group, traits):
    found = Results(tmp_path, visits(3, group, shift=20), traits=traits)
    assert set(UP) <= set(responding(found, "visit")["gene"])
    assert "too few for a network" in found.said
    assert found["edges"].empty
    assert "Louvain" not in found.methods.paragraph


def test_where_factors_interact_the_effects_within_levels_lead(tmp_path):
    """The drug's effects cancel in the mean. The genes have no symbol, but all others do."""
    sheet = pd.DataFrame(
        [(line, drug) for line in ("wt", "ko") for drug in ("none", "low", "high")] * 3,
        columns=["line", "drug"],
    ).rename(index="s{:02}".format)
    values = pd.DataFrame(np.random.default_rng(0).normal(8, 0.5, (18, 120)), sheet.index, GENES)
    values[UP] += np.outer(
        (sheet["drug"] == "high") * np.where(sheet["line"] == "wt", 3, -3), [1] * 20
    )
    symbols = {gene: gene.upper() for gene in GENES[40:]}
    entry = {"traits": ["drug*line"], "contrasts": [["drug", "high", "low"]], "genes": 30}
    found = Results(tmp_path, Dataset(values, sheet, symbols=symbols), **entry)
    first, second, crossed, mean, *_ = responses = found.summary["responses"]
    traits = ["drug|line=wt", "drug|line=ko", "drug*line", "drug", "line"]
    assert [item["trait"] for item in responses if not item["brief"]] == traits
    assert first["caveats"] == [crossed["headline"]]
    assert "on average over line" in mean["headline"]
    for response, direction in ((first, "up"), (second, "down")):
        rows = responding(found, response["trait"]).groupby("level")["gene"].agg(set)
        asked, *levels = response["contrasts"]
        assert response["headline"].startswith(f"{len(rows['high vs low'])} genes differ")
        assert len(asked[direction]["genes"]) == 10
        assert set(asked[direction]["genes"]) <= set(UP)
        named = {gene for level in levels for gene in level[direction]["genes"]}
        assert set() < named <= rows["any"]
    assert set(re.findall(r"g\d+", crossed["headline"])) & set(UP)


@pytest.mark.parametrize("planted", [0, 4])
def test_genes_measured_on_one_side_are_named_unless_gaps_explain_them(tmp_path, planted):
    dataset = visits(3 + planted)
    gaps = np.random.default_rng(0).random(dataset.values.shape) < (0.05 if planted else 0.4)
    gaps[::2, 50 : 50 + planted] = True
    found = Results(tmp_path, replace(dataset, values=dataset.values.mask(gaps)), traits=["visit"])
    (item,) = found.summary["responses"][0]["presence"]
    assert f"{len(found['presence'])} genes" in item["text"]
    assert item["text"] in found.said
    assert ("4 genes" in found.summary["responses"][0]["headline"]) == bool(planted)
    assert {side: sorted(genes) for side, genes in item["genes"].items()} == (
        {"post": GENES[50:54]} if planted else {}
    )


def test_a_module_that_loses_most_of_its_correlation_is_named_as_weakened(tmp_path):
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame({"tissue": ["a"] * 30 + ["b"] * 30}).rename(index="s{:02}".format)
    ids = [f"P{number};Q{number}" for number in range(120)]
    values = pd.DataFrame(rng.normal(size=(60, 120)), sheet.index, ids)
    values.iloc[:, :20] += (np.repeat([7, 0.6], 30) * rng.normal(size=60))[:, None]
    found = Results(tmp_path, Dataset(values, sheet, "tissue"))
    row = found["preservation"].query("group == 'a'").iloc[0]
    assert row["q_value"] < 0.05 < row["correlation_there"] < row["correlation"] / 2
    assert row["verdict"] == "weakened"
    name = found["module_summary"]["name"][0]
    assert set(name.split(", ")) <= set(ids[:20])  # whole ids, although they have semicolons
    assert f"0 of 1. Much weaker there: module 1 ({name};" in found.said
    edge = found["differences"].sort_values("p_value", kind="stable").iloc[0]
    assert f"{edge['gene_a']} with {edge['gene_b']}" in found.said


def test_a_family_is_not_named_after_one_of_its_small_modules(tmp_path):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(60, 200))
    values[:, :60] += 1.6 * rng.normal(size=(60, 1))
    values[:, :60] += 1.3 * rng.normal(size=(60, 4)).repeat([18, 16, 14, 12], axis=1)
    values = pd.DataFrame(values).rename(index="s{:02}".format, columns="g{}".format)
    (tmp_path / "sets.gmt").write_text("Small\t\t" + "\t".join(values.columns[48:60]))
    found = Results(tmp_path, Dataset(values, values[[]]), gene_sets=[str(tmp_path / "sets.gmt")])
    family, names = found["families"].iloc[0], list(found["module_summary"]["name"])
    assert (family["n_modules"], names[3]) == (4, "Small")
    assert family["name"].split("; ") == [*names[:2], "and 2 more modules"]


def test_an_interaction_without_its_baseline_cell_is_tested_as_a_whole(tmp_path):
    sheet = pd.DataFrame(
        [(line, day) for line in ("wt", "ko") for day in ("d0", "d3", "d7")][1:] * 4,
        columns=["line", "day"],
    ).rename(index="s{:02}".format)
    values = pd.DataFrame(np.random.default_rng(0).normal(8, 0.5, (20, 120)), sheet.index, GENES)
    values.loc[(sheet["line"] == "ko") & (sheet["day"] == "d7"), UP] += np.linspace(3, 9, 20)
    found = Results(tmp_path, Dataset(values, sheet), traits=["line*day"], baseline={"day": "d0"})
    effects = responding(found, "line*day").sort_values("p_value")
    assert set(UP) <= set(effects["gene"])
    assert f"For {len(effects)} genes, the response to day depends on line" in found.said
    assert "differs, most of all {}, {} and {}.".format(*effects["gene"]) in found.said


def test_modules_are_validated_by_symbol_and_between_groups(tmp_path):
    other = simulate(seed=1)
    values = other.values.rename(columns=other.symbols) / 3
    values.iloc[:, 20:40] = np.random.default_rng(2).normal(size=(36, 20))
    entry = {"others": {"o": Dataset(values, other.samples)}, "validate": "o", "adjust": ["batch"]}
    found = Results(tmp_path, simulate(), **entry)
    tests = found["preservation"].query("group == 'a'").set_index(["against", "module"])["q_value"]
    modules = found["modules"].query("group == 'a'").set_index("gene")["module"]
    kept, lost = modules["g5"], modules["g25"]
    assert max(tests["o", kept], tests["b", kept], tests["b", lost]) < 0.05 < tests["o", lost]
    edge = found["edges"].iloc[0]
    there = values - values.groupby(other.samples["batch"]).transform("mean")
    expected = there[edge["symbol_a"]].corr(there[edge["symbol_b"]])
    assert edge["correlation_there"] == pytest.approx(expected)
    assert "Modules preserved in o: 1 of 2" in found.said


def test_what_was_borrowed_from_or_analysed_cannot_validate(tmp_path):
    dataset, other = simulate(), simulate(seed=1)
    with pytest.raises(InputError, match="borrowed from, so it cannot also validate"):
        study(dataset, {"o": other}, reference="o", validate="o")
    copy = Dataset(other.values.add_prefix("x", axis=0) + 1, other.samples.add_prefix("x", axis=0))
    with pytest.raises(InputError, match="also in the reference 'o'"):
        study(dataset, {"o": other, "p": copy}, reference="o", validate="p").analysis()
    assert Results(tmp_path, dataset, reference="other_groups")["preservation"].empty


REAL = {
    "prostate": ("SRP026387_scaledcounts.csv", "SRP026387_metadata.csv", "human", True),
    "mammary": ("GSE60450_Lactation-GenewiseCounts.txt", "targets.txt", "mouse", True),
    "yellow_fever": ("matrix.tsv.gz", "samples.csv", "human", False),
}


@pytest.mark.parametrize(
    ("name", "group", "entry", "answers"),
    [
        ("prostate", "prepost", {}, ["Down, programmes", "Androgen response"]),
        ("mammary", "CellType", {"traits": ["Status"]}, ["Csn2", "Wap"]),
        (
            "yellow_fever",
            None,
            {"traits": ["day"], "subject": "subject"},
            ["179 genes", "Interferon"],
        ),
    ],
)
def test_real_studies_get_their_known_answer(
    tmp_path, monkeypatch, mirror, name, group, entry, answers
):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (matrix, sheet, species, counts), folder = REAL[name], mirror / "experiments" / name
    keys = {"values": "counts", "normalise": "tmm"} if counts else {}
    dataset = read_dataset(
        folder / matrix, samples=folder / sheet, species=species, group=group, **keys
    )
    found = Results(tmp_path, dataset, genes=300, **entry)
    if name == "prostate":
        assert "Hallmark (Liberzon et al. 2015" in found.methods.paragraph
        assert any(work.startswith("Liberzon") for work in found.methods.references)
    assert [answer for answer in answers if answer not in found.said] == []


@pytest.mark.parametrize("levels", ["abc", "ac"])
def test_a_level_without_values_is_untested_rather_than_unchanged(tmp_path, levels):
    sheet = pd.DataFrame({"t": list(levels) * 8}, dtype=object).rename(index="s{:02}".format)
    values = pd.DataFrame(np.random.default_rng(0).normal(8, 1, (len(sheet), 120)), sheet.index)
    values = values.add_prefix("g").mask(sheet["t"] == "c", axis=0)
    found = Results(tmp_path, Dataset(values, sheet), traits=["t"], contrasts=[["t", "c", "a"]])
    assert "c against a: no gene could be tested" in found.said
    assert "differs between c" not in found.said
    assert ("clearly responds" in found.said) == ("b" in levels)
    assert "unequal_spread" not in found.worries
