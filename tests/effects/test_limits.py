"""What a design cannot tell, or tells less well than it seems."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.effects import estimate_effects
from shrinkcov.effects.design import Design, subject_column
from shrinkcov.effects.genes import fit_genes, gene_tests, level_spreads
from shrinkcov.effects.presence import presence
from shrinkcov.errors import InputError
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.subjects import subject_units


def table_of(**columns):
    return pd.DataFrame(product(*columns.values()), columns=list(columns)).rename("s{}".format)


def count_responding(values, comparison):
    return (gene_tests(values, comparison)["q_value"] <= 0.05).sum()


def noise(sheet, n_genes=40, subject=None, spread=1.0):
    rng = np.random.default_rng(0)
    values = rng.normal(8, 1, (len(sheet), n_genes))
    if subject is not None:
        values += rng.normal(0, spread, values.shape)[pd.factorize(subject)[0]]
    return pd.DataFrame(values, sheet.index)


@pytest.mark.parametrize("spread", [0, 0.5, 3])
@pytest.mark.parametrize("traits", [["arm", "day"], ["arm*day"]])
@pytest.mark.parametrize("few", ["A", "B"])
def test_an_arm_that_misses_visits_keeps_the_rate_of_false_findings(spread, traits, few):
    sheet = table_of(arm="AB", number="abcdefghijkl", day=["d0", "d1", "d2", "d3", "d4"])
    sheet = sheet[(sheet["arm"] == "A") | (sheet["day"] < "d2")]
    sheet = sheet[(sheet["arm"] != few) | (sheet["number"] < "f")]
    values = noise(sheet, 4000, sheet["arm"] + sheet["number"], spread)
    (part,) = Design(sheet, traits, subject=["arm", "number"]).comparisons[0].parts
    assert 0.038 < (fit_genes(values, part).test(0)[2] < 0.05).mean() < 0.062


def test_unequal_repeats_leave_constant_and_one_sided_genes_as_they_are():
    sheet = table_of(arm="AB", number="abcd", repeat="xyz").iloc[:15]
    sheet = sheet.assign(number=[*sheet["number"][:12], *"efg"])
    values = noise(sheet).assign(flat=5.0, absent=lambda table: table[0][:12])
    with pytest.warns(UserWarning, match="1 gene .*'absent'"):
        table = estimate_effects(values, sheet, "arm", subject="number").set_index("gene")
    assert list(table.loc["flat", ["effect", "p_value"]]) == [0, 1]
    assert count_responding(values, Design(sheet, ["arm"], subject="number").comparisons[0]) == 0


def test_a_level_that_is_one_batch_is_named_with_it():
    sheet = table_of(cond="ABC", batch="pq", repeat="xy")
    sheet["batch"] = sheet["batch"].mask(sheet["cond"] == "B", "r")
    with pytest.warns(UserWarning, match="'cond', 'B' .*'batch'.*confounded"):
        table = estimate_effects(noise(sheet), sheet, "cond", adjust=["repeat", "batch"])
    assert set(table["level"]) == {"C", "any"}


def test_arms_that_share_a_control_are_compared_at_each_later_time():
    sheet = table_of(arm=["none", "A", "B"], time=["t0", "t1", "t2"], repeat="xyz")
    sheet = sheet[(sheet["arm"] == "none") == (sheet["time"] == "t0")]
    values = noise(sheet)
    with pytest.warns(UserWarning, match="cannot be tested|baseline") as caught:
        table = estimate_effects(values, sheet, "arm*time").set_index(["trait", "level"])
    means = values.groupby([sheet["arm"], sheet["time"]]).mean()
    found = table.sort_index(kind="stable").loc[("arm|time=t2", "B"), "effect"]
    np.testing.assert_allclose(found, means.loc["B", "t2"] - means.loc["A", "t2"])
    said = [str(warning.message) for warning in caught]
    for words in (
        ["'arm'", "'A', 'B'", "'time'"],
        ["'arm*time'", "'A:t0'"],
        ["=t2'", "'none'", "'A'"],
    ):
        assert any(all(word in text for word in words) for text in said)


@pytest.mark.parametrize(
    ("contrast", "message"),
    [
        (["cond", "A", "D"], "'D', which is not one level of 'cond'"),
        (["cond", "A,B", "B"], "its own levels"),
        (["cond", [], "B"], "its own levels"),
        (["cnod", "A", "B"], "'cnod'"),
        ("cond", "a column, a level"),
    ],
)
def test_a_faulty_contrast_is_refused(contrast, message):
    with pytest.raises(InputError, match=message):
        Design(table_of(cond="ABC", repeat="xy"), contrasts=[contrast])


def test_a_contrast_takes_numbers_and_levels_with_commas():
    sheet = table_of(dose=[0.0, 0.5, 10.0], line=["a,b", "a", "b"])
    design = Design(sheet, ["dose"], contrasts=[["dose", 10, "0.50"], ["line", "a,b", "a"]])
    assert [record["contrasts"] for record in design.records] == [
        {"10 vs 0.5": [["10"], ["0.5"]]},
        {"a,b vs a": [["a,b"], ["a"]]},
    ]


def test_whole_numbers_that_become_a_slope_get_a_warning():
    sheet = table_of(day=[0, 3, 7], treated=[0, 1], repeat="xy").assign(age=range(30, 42))
    with pytest.warns(UserWarning, match="day:categorical"):
        assert set(estimate_effects(noise(sheet), sheet, "day")["level"]) == {"slope"}
    with pytest.warns(UserWarning, match="day:categorical"):
        estimate_effects(noise(sheet), sheet, "treated", adjust="day")
    estimate_effects(noise(sheet), sheet, ["day:numeric", "treated", "age"])


def test_patients_numbered_anew_get_a_warning_until_both_columns_name_them():
    sheet = table_of(disease="AB", patient="123456", visit=["v1", "v2", "v3"])
    values = noise(sheet, 300, sheet["disease"] + sheet["patient"])
    with pytest.warns(UserWarning, match="numbered anew .*'disease'"):
        estimate_effects(values, sheet, "disease*visit", subject="patient")
    table = estimate_effects(values, sheet, "disease*visit", subject=["disease", "patient"])
    assert (table.attrs["tests"][0]["subject_use"], table.attrs["tests"][0]["n_units"]) == (
        "unit",
        12,
    )
    estimate_effects(noise(sheet, 300, sheet["patient"]), sheet, "disease*visit", subject="patient")


def test_labels_that_join_into_the_same_text_stay_apart():
    sheet = pd.DataFrame({"first": ["a+b", "a", "a"], "second": ["c", "b+c", "b+c"]})
    assert list(pd.factorize(subject_column(sheet, ["first", "second"]))[0]) == [0, 1, 1]
    conditions = table_of(first=["a", "a, b"], second=["b, c", "c"], repeat="xy")
    subjects = pd.Series("mouse", conditions.index, name="mouse")
    assert list(subject_units(subjects, conditions[["first", "second"]]).value_counts()) == [2] * 4


@pytest.mark.parametrize(("adjust", "n_kept"), [("hours", 16), ("hours:numeric", 16), ("rin", 8)])
def test_the_network_keeps_apart_what_a_column_of_adjust_tells_apart(adjust, n_kept):
    sheet = table_of(donor="abcd", arm="AB", hours=["4", "24"], repeat="xy")
    sheet["rin"] = np.random.default_rng(0).uniform(7, 9, len(sheet)).astype(str)
    options = {"traits": ["arm"], "adjust": [adjust], "subject": "donor"}
    samples = StudySamples(Dataset(noise(sheet), sheet), {"all": sheet.index}, options)
    assert len(samples.ids) == n_kept
    assert samples.covariates.nunique().min() > 1


def test_genes_that_are_measured_on_one_side_are_listed():
    sheet = table_of(arm=["control", "bait"], repeat="abcdef")
    values = noise(sheet)
    values.iloc[:6, :5] = values.iloc[7:, 5] = values.iloc[:3, 6] = values.iloc[:9, 7] = np.nan
    with pytest.warns(UserWarning, match="6 genes"):
        found = pd.DataFrame(estimate_effects(values, sheet, "arm").attrs["presence"])
    columns = ["gene", "measured_in", "n_measured", "n_measured_baseline"]
    expected = [*([gene, "bait", 6, 0] for gene in range(5)), [5, "control", 1, 6]]
    assert found[columns].to_numpy().tolist() == expected


def test_random_gaps_put_as_many_genes_on_one_side_as_is_stated():
    sheet = table_of(arm="AB", repeat="abcd").iloc[1:]
    values = noise(sheet, 20_000)
    values = values.mask(np.random.default_rng(1).random(values.shape) < 0.3)
    found = presence(values, Design(sheet, ["arm"]))
    assert len(found) == pytest.approx(found["n_by_chance"][0], rel=0.08)


def test_a_recount_is_the_count_of_the_other_design():
    sheet = table_of(arm="AB", repeat="abcdefgh").assign(sex=list("FFFFFFFMMMMMMMMF"))
    values = noise(sheet, 300)
    values.loc[sheet["sex"] == "M", :49] += 5
    design = Design(sheet, ["arm", "sex"])
    arm, sex = design.comparisons
    assert count_responding(values, arm) > 20
    assert count_responding(values, arm.redo(given=[design.columns["sex"]])) == 0
    fewer = estimate_effects(values[5:], sheet, "sex")
    assert (
        count_responding(values, sex.redo(without=sheet.index[:5]))
        == (fewer["q_value"] <= 0.05).sum()
    )
    assert not arm.redo(without=sheet.index[:8]).is_testable


@pytest.mark.parametrize("factor", [1, 2])
def test_a_noisy_level_has_the_larger_spread(factor):
    sheet = pd.DataFrame({"arm": ["large"] * 12 + ["small"] * 3 + ["single"]})
    values = (noise(sheet, 2000) - 8).mul(np.where(sheet["arm"] == "small", factor, 1), axis=0)
    spreads = level_spreads(values, Design(sheet, ["arm"]).comparisons[0])
    assert list(spreads.index) == ["large", "small"]
    assert 0.85 < spreads["small"] / spreads["large"] / factor < 1.05
