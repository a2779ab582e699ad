"""What each test is given, how subjects enter, and the designs that cannot be fitted."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shrinkcov.effects.design import Design
from shrinkcov.effects.eigengenes import eigengene_effects
from shrinkcov.effects.genes import gene_effects
from shrinkcov.effects.terms import controls_of, nested
from shrinkcov.errors import InputError

SHEET = pd.DataFrame(product("abcdefgh", ["d0", "d3", "d7"]), columns=["mouse", "day"])
SHEET["genotype"] = np.where(SHEET["mouse"] < "e", "WT", "KO")
SHEET["cell"] = SHEET["genotype"] + SHEET["day"]
SHEET["time"] = SHEET["day"].str[1].astype(float)
NOISE = pd.DataFrame(np.random.default_rng(0).normal(size=(24, 3)))


def records(sheet, *traits, **options):
    found = json.loads(json.dumps(Design(sheet, traits, **options).records))
    return {record["trait"]: record for record in found}


def test_a_factorial_time_course_has_a_unit_and_blocks():
    found = records(SHEET, "genotype*day", subject="mouse", baseline={"day": "D3"})
    uses = {name: (each["subject_use"], each["degrees_of_freedom"]) for name, each in found.items()}
    assert uses == {
        **{"genotype": ("unit", 6), "day": ("block", 14), "genotype*day": ("block", 12)},
        **{f"genotype|day={day}": (None, 6) for day in ("d0", "d3", "d7")},
        **{f"day|genotype={genotype}": ("block", 12) for genotype in ("WT", "KO")},
    }
    both = found["genotype*day"]
    assert (both["levels"], both["default_baseline"]) == (["KO:d0", "KO:d7"], ["genotype"])
    assert found["day"]["samples_per_level"] == {"d0": 8, "d3": 8, "d7": 8}


@pytest.mark.parametrize(
    ("traits", "options", "interaction"),
    [
        (["genotype*day"], {}, 2),
        (["genotype*time"], {}, 2),
        (["genotype", "day"], {}, 0),
        (["genotype"], {"adjust": ["day"]}, 0),
        (["genotype"], {"group": "cell"}, 2),
    ],
)
def test_missed_visits_bias_no_subject(traits, options, interaction):
    is_ko = SHEET["genotype"] == "KO"
    values = 3 * SHEET["time"] + is_ko * (1 + interaction * (SHEET["time"] - SHEET["time"].mean()))
    values = NOISE * 1e-6 + values.to_numpy()[:, None]
    sheet = SHEET.drop([0, 14, 17, 20, 21])
    # The middle of a slope is that of the samples at hand.
    shift = (
        interaction * (sheet["time"].mean() - SHEET["time"].mean()) * ("genotype*time" in traits)
    )
    values.iloc[[1, 12], 2] = np.nan
    table = gene_effects(values, Design(sheet, traits, subject="mouse", **options))
    np.testing.assert_allclose(table.query("trait == 'genotype'")["effect"], 1 + shift, atol=1e-4)


def test_a_batch_that_differs_both_within_and_between_subjects_is_removed():
    batch = (SHEET["day"] == "d0") + 2 * SHEET["mouse"].isin(list("abce"))
    values = NOISE * 1e-6 + (batch**2).to_numpy()[:, None]
    design = Design(SHEET.assign(batch=batch), ["genotype"], ["batch"], subject="mouse")
    np.testing.assert_allclose(gene_effects(values, design)["effect"], 0, atol=1e-4)


@pytest.mark.parametrize("trait", ["genotype", "day", "genotype*day"])
def test_technical_replicates_count_once(trait):
    twice = [pd.concat([table] * 2, ignore_index=True) for table in (NOISE, SHEET)]
    twice[1]["lane"] = ["x"] * 24 + ["y"] * 24
    twice[0].iloc[24:] += 5
    ours = gene_effects(twice[0], Design(twice[1], [trait], ["lane"], subject="mouse"))
    once = gene_effects(NOISE, Design(SHEET, [trait], subject="mouse"))
    np.testing.assert_allclose(ours["p_value"], once["p_value"], rtol=1e-6)


def test_a_trait_that_varies_in_one_subject_is_compared_between_the_others():
    sheet = SHEET.assign(genotype=SHEET["genotype"].mask(SHEET.index == 2, "KO"))
    found = records(sheet, "genotype", subject="mouse")["genotype"]
    assert (found["subject_use"], found["mixed_subjects"], found["n_units"]) == ("unit", ["a"], 7)


def test_age_at_each_visit_describes_the_subject():
    sheet = SHEET.assign(age=SHEET.index // 3 * 5 + SHEET["time"] / 365)
    assert records(sheet, "age", subject="mouse")["age"]["subject_use"] == "unit"


def test_two_pairs_are_a_paired_experiment():
    found = records(SHEET.loc[[0, 1, 3, 4]], "day", subject="mouse")["day"]
    assert (found["subject_use"], found["degrees_of_freedom"]) == ("block", 1)


def test_controls_without_a_second_visit_are_compared_between_subjects():
    sheet = SHEET.assign(state=SHEET["day"].mask(SHEET["genotype"] == "KO", "healthy"))
    design = Design(sheet, ["state"], subject="mouse")
    assert design.records[0]["between_levels"] == ["healthy"]
    table = gene_effects(NOISE, design).set_index("level")
    means = NOISE.groupby(sheet["state"]).mean()
    for level in ("d3", "healthy"):
        np.testing.assert_allclose(table.loc[level, "effect"], means.loc[level] - means.loc["d0"])


@pytest.mark.parametrize(
    ("trait", "group"),
    [("time", "day"), ("genotype", "cell"), ("cell", "day"), ("genotype*day", "cell")],
)
@pytest.mark.parametrize("subject", [None, "mouse"])
def test_a_group_never_erases_a_trait(trait, group, subject):
    alone, found = (records(SHEET, trait, group=each, subject=subject) for each in (None, group))
    assert found[trait]["not_given"] == {group: "group"}
    assert (found[trait]["levels"], found[group]["role"]) == (alone[trait]["levels"], "group")


def test_a_missing_value_costs_only_its_own_test():
    found = records(SHEET.assign(time=SHEET["time"].mask(SHEET.index < 2)), "time", "genotype")
    assert (found["time"]["samples_without_value"], found["genotype"]["n_samples"]) == (
        ["0", "1"],
        24,
    )


def test_empty_cells_cost_only_what_they_must():
    found = records(SHEET[SHEET["cell"] != "KOd3"], "genotype*day")["genotype*day"]
    assert (found["levels"], found["lost_levels"]) == (["KO:d7"], ["KO:d3"])
    design = Design(SHEET[SHEET["cell"] != "KOd0"], ["genotype*day"])
    assert set(gene_effects(NOISE, design).query("trait == 'genotype*day'")["level"]) == {"any"}
    assert eigengene_effects(NOISE, design.comparisons)["p_value"].notna().all()
    design = Design(SHEET[(SHEET["cell"] != "KOd3") & (SHEET["day"] != "d7")], ["genotype*day"])
    assert {each["trait"]: each["reason"] for each in design.untested} == dict.fromkeys(
        ["genotype*day", "genotype|day=d3", "day|genotype=KO"], "empty_cells"
    )
    assert all("'KO:d3'" in each["text"] or "'d3:KO'" in each["text"] for each in design.untested)


def test_a_group_that_cannot_be_tested_is_recorded():
    design = Design(SHEET, adjust=["day", "mouse"], group="genotype")
    assert [(each["reason"], each["columns"]) for each in design.untested] == [
        ("confounded", ["mouse"])
    ]
    assert gene_effects(NOISE, design).empty
    assert eigengene_effects(NOISE, design.comparisons).empty


def test_a_baseline_makes_levels_of_numbers():
    assert records(SHEET, "time", baseline={"time": 3.0})["time"]["levels"] == ["0", "7"]


@pytest.mark.parametrize(
    ("rows", "traits", "options", "message"),
    [
        (
            slice(None),
            ["day"],
            {"baseline": {"day": "d9"}},
            "'d9', which is not one level of 'day'",
        ),
        (slice(None), ["day"], {"baseline": {"dya": "d0"}}, "`baseline` names 'dya'"),
        (slice(None), ["day*time*cell"], {}, "one column, or two"),
        (slice(None), ["day*time"], {}, "'time' cannot be tested, given 'day'"),
        (slice(None), ["day"], {"adjust": ["day"]}, "'day' is in both `adjust` and `traits`"),
        (slice(12), ["genotype"], {}, "'genotype' cannot be tested: it has fewer than two"),
        (slice(9, 15), ["genotype"], {"subject": "mouse"}, "given 'mouse': no replicates"),
        (slice(9, 15), ["genotype*day"], {}, r"'genotype\*day' cannot be tested: no replicates"),
    ],
)
def test_a_design_that_cannot_be_fitted_names_its_columns(rows, traits, options, message):
    with pytest.raises(InputError, match=message):
        Design(SHEET[rows], traits, **options)


def test_the_remedy_drops_only_the_confounded_covariate():
    with pytest.raises(InputError, match="given 'mouse':") as error:
        Design(SHEET, ["genotype"], ["time:categorical", "mouse"])
    assert error.value.remedy == {"adjust": ["time:categorical"]}


def test_nested_columns():
    sheet = SHEET.astype(dict.fromkeys(["mouse", "day", "genotype", "cell"], "category"))
    design = Design(sheet, ["genotype", "day"])
    found = {name: design.restates(sheet[name]) for name in ("mouse", "time", "cell")}
    assert found == {"mouse": ["genotype"], "time": ["day"], "cell": ["genotype", "day"]}
    assert nested(sheet["genotype"], NOISE[0] + 20 * (sheet["genotype"] == "KO"))
    assert nested(NOISE[0], 12 * NOISE[0])
    for other in (NOISE[0], NOISE[0].astype(str).astype("category")):
        assert not design.restates(other)
        assert not nested(other, NOISE[1])


def test_eigengenes_get_the_classical_tests():
    sheet = SHEET[SHEET["day"] != "d3"]
    table = eigengene_effects(NOISE, Design(sheet, ["day"], subject="mouse").comparisons)
    paired = stats.ttest_rel(NOISE[2::3], NOISE[::3])
    np.testing.assert_allclose(table["p_value"], paired.pvalue)
    np.testing.assert_allclose(
        table["effect"], paired.statistic / np.hypot(paired.statistic, 7**0.5)
    )
    assert (
        list(table["direction"] == "up")
        == list(table["higher_in"] == "d7")
        == list(paired.statistic > 0)
    )
    turned = eigengene_effects(
        NOISE, Design(sheet, ["day"], subject="mouse", baseline={"day": "d7"}).comparisons
    )
    np.testing.assert_allclose(
        turned[["effect", "difference"]] * -1, table[["effect", "difference"]]
    )
    table = eigengene_effects(NOISE, Design(SHEET, ["day"]).comparisons)
    np.testing.assert_allclose(
        table["p_value"], stats.f_oneway(*(NOISE[at::3] for at in range(3))).pvalue
    )
    assert list(table["higher_in"]) == list(NOISE.groupby(SHEET["day"]).mean().idxmax())


@pytest.mark.parametrize(
    ("given", "levels", "controls"),
    [
        (["Day8", "Day10", "Day0", "Day4"], ["Day0", "Day4", "Day10"], ["Day0"]),
        (["0.5 mM", "10 mM", "0.0 mM", "0.05 mM"], ["0.0 mM", "0.05 mM", "10 mM"], ["0.0 mM"]),
        (
            ["ko2", "Wild-type", "ko10", "pregnant"],
            ["Wild-type", "ko10", "pregnant"],
            ["Wild-type"],
        ),
    ],
)
def test_numbered_levels_are_sorted_and_controls_are_recognised(given, levels, controls):
    design = Design(pd.DataFrame({"arm": given * 2}), ["arm:categorical"])
    assert (design.baseline["arm"], design.records[0]["levels"]) == (given[0], levels)
    assert controls_of(design.columns["arm"]) == controls
