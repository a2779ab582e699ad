"""The words of the first screen must agree with the tables, also where a test could not be made."""

import numpy as np
import pandas as pd
import pytest
from coexpression_studies import Results, simulate, study

from shrinkcov.analysis.checks.check import Check, Recount, with_consequences
from shrinkcov.analysis.responses import contrast_name, responses
from shrinkcov.analysis.study import StudyFit
from shrinkcov.analysis.summary import _between_groups
from shrinkcov.effects.design import Design
from shrinkcov.effects.genes import gene_effects
from shrinkcov.effects.presence import presence
from shrinkcov.preparing.dataset import Dataset


def noise(**columns):
    sheet = pd.DataFrame(columns, dtype=object).rename(index="s{:02}".format)
    values = np.random.default_rng(0).normal(8, 0.5, (len(sheet), 200))
    return pd.DataFrame(values, sheet.index).add_prefix("g"), sheet


def fit_of(values, sheet, group=None, **entry):
    samples = study(Dataset(values, sheet, group), **entry).samples
    return StudyFit(samples, None, gene_effects(values, samples.design), [], [], {}, 0)


def answers(fit, **tables):
    columns = ["trait", "level", "group", "module", "contrast", "direction", "kind", "gene"]
    empty = pd.DataFrame(columns=[*columns, "title", "source", "mean_effect", "q_value"])
    none = {"set_effects": empty, "traits": empty, "presence": empty.assign(n_by_chance=0)}
    return responses(fit, {"effects": fit.effects, **none, **tables}, {})


def test_a_set_that_stays_while_many_genes_rise_is_not_said_to_fall(tmp_path):
    values, sheet = noise(t=["con", "drug"] * 3)
    values.iloc[1::2, :80] += 3
    sets = {"still": values.columns[100:160], "rising": values.columns[:30]}
    (gmt := tmp_path / "s.gmt").write_text("\n".join("\t".join([k, "", *sets[k]]) for k in sets))
    found = Results(tmp_path, Dataset(values, sheet), traits=["t"], gene_sets=[str(gmt)])
    assert found["set_effects"]["q_value"].max() < 0.05
    (contrast,) = found.summary["responses"][0]["contrasts"]
    assert [item["title"] for item in contrast["up"]["pathways"]] == ["rising"]
    assert contrast["down"]["pathways"] == []


def test_a_contrast_that_cannot_be_tested_lists_no_one_sided_genes():
    values, sheet = noise(g=["wt"] * 9 + ["ko"] * 6, t=[*"abc" * 3, *"ab" * 3])
    values.loc[sheet["t"] == "a", "g0"] = np.nan
    table = presence(values, Design(sheet, ["g*t"], contrasts=[["t", ["b", "c"], "a"]]))
    assert set(table.query("level == 'b,c vs a'")["trait"]) == {"t", "t|g=wt"}


def test_a_module_counts_for_a_contrast_and_names_only_genes_that_go_its_way():
    values, sheet = noise(t=[*"abc"] * 4)
    values.loc[sheet["t"] == "b", ["g0", "g1"]] += [4, -4]
    keys = {"group": "all", "module": 1}
    tests = {"trait": "t", "direction": "up", "level": ["b", "b vs c"], "contrast": ["", "b vs c"]}
    tables = {
        "modules": pd.DataFrame({**keys, "gene": ["g0", "g1"]}),
        "module_summary": pd.DataFrame([{**keys, "name": "m", "n_genes": 2}]),
    }
    fit = fit_of(values, sheet, contrasts=[["t", "b", "c"]])
    for rates, level in (([0.2, 0.01], "b vs c"), ([0.02, 0.01], "b")):
        traits = pd.DataFrame({**keys, **tests, "p_value": rates, "q_value": rates})
        (found,) = answers(fit, traits=traits, **tables)
        assert (found["n_modules"], found["n_modules_tested"], found["no_module"]) == (1, 1, "")
        assert [(module["level"], module["genes"]) for module in found["modules"]] == [
            (level, ["g0"])
        ]


def test_an_interaction_in_one_level_only_is_not_denied():
    fit = fit_of(*noise(g=[*"xy"] * 9, t=[*"abc"] * 6), traits=["g*t"])
    fit.effects["q_value"] = np.where(fit.effects["level"] == "y:b", 0.01, 1)
    (found,) = (item for item in answers(fit) if item["kind"] == "interaction")
    assert found["n_responding"] == 0
    assert "some do in one" in found["headline"]


@pytest.mark.parametrize("trait", ["g*dose", "dose*g"])
def test_a_difference_of_slopes_names_its_baseline(trait):
    sheet = pd.DataFrame({"g": ["wt", "ko"] * 4, "dose": np.arange(8) / 3})
    (record,) = (item for item in Design(sheet, [trait]).records if item["trait"] == trait)
    assert contrast_name(record, *record["levels"]) == "The slope of dose, in ko compared with wt"


def test_a_level_that_shares_no_subject_is_not_said_to_be_paired():
    columns = {"v": ["pre", "post"] * 4 + ["well"] * 4, "p": [*"aabbccddefgh"]}
    (found,) = answers(fit_of(*noise(**columns), traits=["v"], subject="p"))
    assert "within each p (except 'well')" in found["design"]


@pytest.mark.parametrize(("n_dropped", "then"), [(1, 0), (3, None)])
def test_a_headline_does_not_hold_if_its_contrast_rests_on_the_dropped_samples(n_dropped, then):
    values, sheet = noise(t=[*"ccc", *"abd" * 8])
    values.loc[sheet["t"] == "d"] += 9
    values.iloc[0, :50] += 9
    fit = fit_of(values, sheet, contrasts=[["t", "c", "a"]])
    check = Check("outliers", "", "", "", {"exclude": list(sheet.index[:n_dropped])})
    (recount,) = with_consequences(fit, check).recounts
    assert (recount.differs, recount.then) == (True, then)


def test_a_few_genes_that_others_replace_do_not_hold():
    assert Recount("t", "t", "", now=2, then=2, kept=0, drops_samples=True).differs


def test_edges_that_could_not_be_tested_again_are_not_denied():
    fit = fit_of(*noise(g=[*"ab"] * 6), "g")
    pair = {"group_a": "a", "group_b": "b", "n_tested": 9, "n_different": 1, "n_flagged": 1}
    table = pd.DataFrame([pair]).assign(p_value=0, q_value=0, q_value_without_flagged=np.nan)
    pairs = [pair | {"n_different_without_flagged": None}]
    (text,) = _between_groups(fit, pairs, {"differences": table})
    assert text.startswith("Edges that differ")


def test_a_module_that_the_other_study_lacks_is_counted_as_untested(tmp_path):
    other = simulate(seed=1)
    others = {"o": Dataset(other.values.iloc[:, 20:], other.values[[]])}
    dataset = simulate()
    found = Results(tmp_path, Dataset(dataset.values, dataset.samples), others=others, validate="o")
    assert found["preservation"]["q_value"].isna().sum() == 1
    assert "1 module could not be tested there" in found.said
