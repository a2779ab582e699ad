"""The warnings about a design, on sheets drawn at random: raised with a cause, and else quiet."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import random_designs
from coexpression_studies import design_checks

from shrinkcov.analysis.checks import caveats
from shrinkcov.analysis.checks.check import recount
from shrinkcov.analysis.checks.samples import best_swap
from shrinkcov.analysis.study import StudyFit
from shrinkcov.analysis.study_samples import StudySamples
from shrinkcov.effects.genes import gene_effects
from shrinkcov.errors import InputError
from shrinkcov.preparing.dataset import Dataset

seeds = pytest.mark.parametrize("seed", range(2))


def sheet_of(**columns):
    return pd.DataFrame(columns, dtype=object).rename(index="s{:02}".format)


def noise(sheet, rng):
    values = rng.normal(size=(len(sheet), 300)) * np.sqrt(8 / rng.chisquare(8, 300))
    return pd.DataFrame(values + 8, sheet.index).rename(columns="g{}".format)


def shifted(values, rows, size, genes=slice(100)):
    values.iloc[np.flatnonzero(rows), genes] += size
    return values


def fitted(values, sheet, group=None, **options):
    groups = sheet.groupby(group).groups if group else {"all": sheet.index}
    samples = StudySamples(Dataset(values, sheet, group), groups, options)
    return samples, gene_effects(values, samples.design)


def warnings(values, sheet, **options):
    return {check.topic: check for check in design_checks(*fitted(values, sheet, **options))}


def count(values, sheet, trait, **options):
    effects = fitted(values, sheet, traits=[trait], **options)[1]
    return (effects["q_value"] <= 0.05).sum()


@seeds
@pytest.mark.parametrize("size", [0, 2])
def test_sound_designs_get_no_warning(seed, size):
    rng = np.random.default_rng([seed, size])
    n_a, n_b, repeats = rng.integers(2, 4), rng.integers(2, 4), rng.integers(4, 7)
    cells = [(a, b, r) for a in range(n_a) for b in range(n_b) for r in range(repeats)]
    sheet = sheet_of(a=[f"a{a}" for a, _, _ in cells], b=[f"b{b}" for _, b, _ in cells])
    values = shifted(noise(sheet, rng), sheet["a"] == "a1", size)
    of_false_findings = set() if size else {"many_lists"}
    assert set(warnings(values, sheet, traits=["a*b"])) <= of_false_findings
    paired = sheet.assign(mouse=[f"m{b}{r}" for _, b, r in cells])
    assert warnings(values, paired, traits=["a"], subject="mouse") == {}


@pytest.mark.parametrize("family", random_designs.FAMILIES)
def test_pure_noise_in_any_design_shows_no_swap_and_its_small_levels(family):
    case = random_designs.draw(family, 0)
    values = random_designs.noise(case, 100, np.random.default_rng(0)).rename(columns=str)
    samples, effects = fitted(values, case.sheet.astype(str), **case.options)
    topics = {check.topic for check in design_checks(samples, effects)}
    assert not topics & {"swapped", "reused_ids"}
    units = case.sheet["subject"] if "subject" in case.sheet else case.sheet.index.to_series()
    if units.groupby(case.sheet["a"]).nunique().min() <= 2:
        assert "few_replicates" in topics


@seeds
@pytest.mark.parametrize("group", [None, "treat"])
def test_an_overlapping_trait_gets_the_count_given_the_other(seed, group):
    rng = np.random.default_rng(seed)
    n, crossed = rng.integers(10, 16), rng.integers(1, 3)
    sex = np.repeat(list("FMFM"), [n - crossed, crossed, crossed, n - crossed])
    sheet = sheet_of(treat=np.repeat(["ctrl", "drug"], n), sex=sex)
    values = shifted(noise(sheet, rng), sex == "M", 5)
    check = warnings(values, sheet, group=group, traits=["sex"] if group else ["treat", "sex"])
    (recount,) = (check := check["other_trait"]).recounts
    assert (recount.trait, recount.is_lower) == ("treat", True)
    assert recount.now == count(values, sheet, "treat") > 50
    assert recount.then == count(values, sheet, "treat", adjust=["sex"])
    assert check.table.to_numpy().tolist() == [[n - crossed, crossed], [crossed, n - crossed]]
    assert list(caveats([check])) == ["treat"]
    assert "other_trait" not in warnings(values, sheet, group=group, **check.keys)


@seeds
def test_a_strong_trait_that_hides_the_group_is_pointed_out(seed):
    rng = np.random.default_rng(seed)
    sheet = sheet_of(line=["wt", "ko"] * 8, tissue=np.repeat(["gut", "lung"], 8))
    values = shifted(noise(sheet, rng), sheet["tissue"] == "lung", 12, slice(200))
    values = shifted(values, sheet["line"] == "ko", 3)
    (recount,) = warnings(values, sheet, group="line", traits=["tissue"])["other_trait"].recounts
    assert (recount.trait, recount.differs, recount.is_lower) == ("line", True, False)
    assert recount.then == count(values, sheet, "line", adjust=["tissue"]) > 80


def test_a_count_that_holds_with_other_genes_does_not_hold():
    sheet = sheet_of(
        treat=np.repeat(["ctrl", "drug"], 20), sex=np.repeat(list("FMFM"), [16, 4, 4, 16])
    )
    values = shifted(noise(sheet, np.random.default_rng(0)), sheet["sex"] == "M", 6, slice(40))
    values = shifted(values, sheet["sex"] == "M", -5, slice(40, 80))
    values = shifted(values, sheet["treat"] == "drug", 3, slice(40, 80))
    first = warnings(values, sheet, traits=["treat", "sex"])["other_trait"].recounts[0]
    assert (first.now, first.then) == pytest.approx((40, 40), abs=5)
    assert (first.kept < 5, first.is_lower) == (True, True)
    sheet.loc["s00", "sex"] = np.nan
    first = warnings(values, sheet, traits=["treat", "sex"])["other_trait"].recounts[0]
    assert first.outcome.endswith("in common: findings may be false.")


def test_a_level_that_a_batch_imitates_is_recounted_although_the_headline_holds():
    batch = np.repeat(list("xyxyxy"), [11, 1, 11, 1, 1, 11])
    sheet = sheet_of(state=np.repeat(["normal", "cancer", "biopsy"], 12), batch=batch)
    values = shifted(noise(sheet, np.random.default_rng(0)), sheet["state"] == "cancer", 5)
    values = shifted(values, sheet["batch"] == "y", 5, slice(60))
    whole, level = warnings(values, sheet, traits=["state", "batch"])["other_trait"].recounts[:2]
    assert not whole.differs
    assert ("biopsy" in level.words, level.now >= 60, level.then < 10) == (True, True, True)


@seeds
@pytest.mark.parametrize("spread", [0, 1])
def test_sections_of_one_animal_are_pointed_out_if_they_resemble_each_other(seed, spread):
    rng = np.random.default_rng(seed)
    size, n = rng.integers(4, 9), rng.integers(2, 5)
    mouse = np.arange(2 * n).repeat(size)
    sheet = sheet_of(t=np.where(mouse < n, "ctrl", "drug"), mouse=[f"m{i}" for i in mouse])
    values = noise(sheet, rng) + rng.normal(0, spread, (2 * n, 300))[mouse]
    values = shifted(values, sheet["t"] == "drug", 1.5, slice(30))
    found = [check.keys for check in warnings(values, sheet, traits=["t"]).values()]
    assert found == ([{"subject": "mouse"}] if spread else [])


@pytest.mark.parametrize("acts", ["t", "sex"])
def test_an_unused_column_that_overlaps_is_pointed_out_if_the_genes_follow_it(acts):
    sex = np.repeat(list("FMFM"), [10, 2, 2, 10])
    sheet, rng = sheet_of(t=np.repeat(["ctrl", "drug"], 12), sex=sex), np.random.default_rng(0)
    values = shifted(noise(sheet, rng), sheet[acts] != sheet[acts].iloc[0], 6, slice(8))
    values.iloc[:, 100:] += rng.normal(0, 3, (24, 5)).repeat(40, axis=1)  # the leading axes
    found = [check.keys for check in warnings(values, sheet, traits=["t"]).values()]
    assert ({"adjust": ["sex"]} in found) == (acts == "sex")
    for known, is_judged in ((22, acts == "sex"), (16, acts == "sex"), (8, False)):
        kept = np.linspace(0, 23, known).round().astype(int)
        gappy = sheet.assign(sex=sheet["sex"].iloc[kept])
        said = " ".join(c.as_data()["text"] for c in warnings(values, gappy, traits=["t"]).values())
        assert (f"Allowing for 'sex', in the {known} samples without gaps" in said) == is_judged
        assert ("overlaps" in said) == is_judged


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("acts", ["t", "sex"])
def test_a_trait_with_gaps_is_judged_in_the_samples_that_have_it(seed, acts):
    rng, sizes = np.random.default_rng(seed), [32, 8, 8, 32] if acts == "sex" else [20] * 4
    sheet = sheet_of(t=np.repeat(["ctrl", "drug"], 40), sex=np.repeat(list("FMFM"), sizes))
    size = 1.3 if acts == "t" else 6  # The first is found in all samples, but often not in some.
    values = shifted(noise(sheet, rng), sheet[acts] != sheet[acts].iloc[0], size)
    known = np.arange(80) % 4 == seed
    gappy = sheet.assign(sex=sheet["sex"].where(known))
    samples, effects = fitted(values, gappy, traits=["t", "sex"])
    fit = StudyFit(samples, None, effects, [], [], {}, 0)
    changed = samples.design.main[0].redo(given=[samples.typed["sex"]])
    (found,) = recount(fit, changed, "Given 'sex'")
    assert found.change == "Given 'sex', in the 20 samples without gaps"
    assert found.now == count(values, sheet, "t")
    assert found.unchanged == count(values[known], sheet[known], "t")
    assert found.then == count(values[known], sheet[known], "t", adjust=["sex"])
    verdict = "findings may be false" if acts == "sex" else "too few samples to judge the headline"
    assert found.outcome.endswith(f": {verdict}.")


@pytest.mark.parametrize("lost", ["a", "c"])
def test_a_level_that_lies_in_the_gaps_is_not_said_to_hold(lost):
    batch = np.repeat(list("xyxyxy"), [9, 3, 3, 9, 9, 3])
    sheet = sheet_of(t=np.repeat(list("abc"), 12), batch=batch)
    values = shifted(noise(sheet, np.random.default_rng(0)), sheet["t"] == "b", 4)
    values = shifted(values, sheet["t"] == "c", 8)
    sheet["batch"] = sheet["batch"].mask(sheet["t"] == lost)
    said = warnings(values, sheet, traits=["t", "batch"])["other_trait"].as_data()["text"]
    assert "could not be tested" in said


@pytest.mark.parametrize(("name", "warned"), [("seq_batch", True), ("label", False)])
def test_an_unused_batch_that_is_the_trait_is_shown_but_no_alias(name, warned):
    sheet = sheet_of(t=np.repeat(["ctrl", "drug"], 5), **{name: np.repeat(list("xy"), 5)})
    values = shifted(noise(sheet, np.random.default_rng(0)), sheet["t"] == "drug", 3)
    assert list(warnings(values, sheet, traits=["t"])) == ["confounded"] * warned


@pytest.mark.parametrize(("best", "warned"), [(0.2, False), (0.03, True), (0.005, False)])
def test_findings_that_so_many_lists_would_give_by_chance_get_a_warning(best, warned):
    sheet = sheet_of(t=list("abcde") * 4)
    samples, effects = fitted(noise(sheet, np.random.default_rng(0)), sheet, traits=["t"])
    effects["q_value"] = np.where(effects.index == 0, best, 1)  # four levels, and `any`
    assert [check.topic for check in design_checks(samples, effects)] == ["many_lists"] * warned


def test_subjects_with_fewer_visits_are_no_level_of_larger_spread():
    mouse = np.repeat(np.arange(16), [5] * 8 + [1] * 8)
    sheet = sheet_of(arm=np.where(mouse < 8, "A", "B"), mouse=[f"m{i}" for i in mouse])
    values = noise(sheet, np.random.default_rng(0))
    assert "unequal_spread" not in warnings(values, sheet, traits=["arm"], subject="mouse")
    values[sheet["arm"] == "B"] = 8 + 2 * (values - 8)
    assert "unequal_spread" in warnings(values, sheet, traits=["arm"], subject="mouse")


def test_confounded_columns_are_shown_as_counts():
    sheet = sheet_of(treat=np.repeat(["ctrl", "drug"], 6), lab=np.repeat(list("xyz"), [6, 3, 3]))
    values = noise(sheet, np.random.default_rng(0))
    table = warnings(values, sheet, traits=["treat", "lab"])["confounded"].as_data()["table"]
    assert (table["header"], table["cells"]) == (
        list("xyz"),
        [("ctrl", 6, 0, 0), ("drug", 0, 3, 3)],
    )
    with pytest.raises(InputError, match=r"ctrl +6 +0 +0\ndrug +0 +3 +3"):
        fitted(values, sheet, traits=["treat"], adjust=["lab"])


@pytest.mark.parametrize(("n", "warned"), [(1, True), (2, True), (3, False)])
def test_a_level_of_one_or_two_subjects_gets_a_warning(n, warned):
    sheet = sheet_of(
        t=["ctrl"] * 20 + ["case"] * 2 * n, mouse=[f"m{i // 2}" for i in range(20 + 2 * n)]
    )
    values = noise(sheet, np.random.default_rng(n))
    assert ("few_replicates" in warnings(values, sheet, traits=["t"], subject="mouse")) == warned


@seeds
@pytest.mark.parametrize(("noisy", "risk"), [("small", "false"), ("large", "missed")])
def test_unequal_spread_is_named_with_its_risk(seed, noisy, risk):
    rng = np.random.default_rng(seed)
    sheet = sheet_of(t=["large"] * rng.integers(10, 20) + ["small"] * rng.integers(3, 6))
    values = noise(sheet, rng)
    assert "unequal_spread" not in warnings(values, sheet, traits=["t"])
    values[sheet["t"] == noisy] = 8 + (values - 8) * (1.7 if noisy == "small" else 3)
    text = warnings(values, sheet, traits=["t"])["unequal_spread"].text
    assert f"samples of {noisy!r}" in text
    assert risk in text


@seeds
@pytest.mark.parametrize("paired", [False, True])
def test_swapped_labels_are_named_with_what_is_left_without_them(seed, paired):
    rng = np.random.default_rng(seed)
    n = rng.integers(4, 9)
    sheet = sheet_of(t=["ctrl", "drug"] * n, mouse=[f"m{i // 2}" for i in range(2 * n)])
    values = shifted(noise(sheet, rng), sheet["t"] == "drug", 5, slice(200))
    sheet, options = (sheet, {"subject": "mouse"}) if paired else (sheet[["t"]].copy(), {})
    mouse = rng.integers(n)
    pair = sorted(sheet.index[[2 * mouse, 2 * (mouse if paired else rng.integers(n)) + 1]])
    sheet.loc[pair, "t"] = sheet.loc[pair[::-1], "t"].to_numpy()
    check = warnings(values, sheet, traits=["t"], **options)["swapped"]
    assert check.keys == {"exclude": pair}
    assert check.recounts[0].then == count(values.drop(pair), sheet.drop(pair), "t", **options)
    assert check.text.count(f"{n - 1} of {n} in") == 2


@seeds
def test_a_swap_is_named_where_few_genes_respond_but_do_so_clearly(seed):
    sheet = sheet_of(t=["ctrl"] * 6 + ["drug"] * 6)
    values = shifted(noise(sheet, np.random.default_rng(seed)), sheet["t"] == "drug", 5, slice(45))
    sheet.loc[["s01", "s09"], "t"] = ["drug", "ctrl"]
    sheet["batch"] = list("xy") * 6
    check = warnings(values, sheet, traits=["t"], adjust=["batch"])["swapped"]
    assert check.keys == {"exclude": ["s01", "s09"]}
    assert check.recounts[0].now == 0 < check.recounts[0].then


@pytest.mark.parametrize("seed", [1, 3])
def test_an_interaction_in_small_cells_is_no_swap(seed):
    case = random_designs.draw("aligned", seed)
    sheet = case.sheet[["a", "b"]].astype(object)
    values = shifted(noise(sheet, np.random.default_rng(seed)), sheet["a"] == "a1", 8)
    values = shifted(values, (sheet["a"] == "a1") & (sheet["b"] == "b1"), 8)
    assert "swapped" not in warnings(values, sheet, traits=["a", "b"])


@pytest.mark.parametrize("seed", range(4))
def test_an_outlier_beside_a_small_level_is_no_swap(seed):
    sheet, rng = sheet_of(t=["ctrl"] * 12 + ["drug"] * 3), np.random.default_rng(seed)
    values = shifted(noise(sheet, rng), sheet["t"] == "drug", 3, slice(40))
    values.iloc[0] += rng.normal(0, 12, 300)
    found = warnings(values, sheet, traits=["t"])
    assert ("swapped" in found, found["outliers"].keys) == (False, {"exclude": ["s00"]})


@seeds
def test_the_best_swap_is_that_of_trying_each(seed):
    rng = np.random.default_rng(seed)
    sheet = sheet_of(t=rng.permutation(list("abc") * 4), batch=rng.permutation(list("xy") * 6))
    values = shifted(noise(sheet, rng), sheet["t"] == "a", 9, slice(200))
    swapped = [sheet["t"].eq(level).idxmax() for level in "ab"]
    sheet.loc[swapped, "t"] = ["b", "a"]

    def residuals(table, columns):
        terms = pd.get_dummies(columns).to_numpy(float)
        return table - terms @ np.linalg.lstsq(terms, table, rcond=None)[0]

    unit = residuals(values.to_numpy(), sheet[["batch"]])
    unit /= np.linalg.norm(unit, axis=0)

    def pooled_f(pair):
        changed = sheet.copy()
        changed.loc[pair, "t"] = sheet.loc[pair[::-1], "t"].to_numpy()
        return 300 / np.square(residuals(unit, changed)).sum() - 1

    best = max(map(list, combinations(sheet.index, 2)), key=pooled_f)
    gain, pair = best_swap(
        values, sheet["t"].astype("category"), [sheet["batch"].astype("category")]
    )
    assert pair == best
    assert gain == pytest.approx(pooled_f(best) / pooled_f([]), rel=1e-4)


@pytest.mark.parametrize(("spread", "holds"), [(3, True), (30, False)])
def test_outliers_say_whether_the_headline_holds_without_them(spread, holds):
    rng = np.random.default_rng(0)
    sheet = sheet_of(t=["ctrl"] * 9 + ["drug"] * 8)
    values = shifted(noise(sheet, rng), sheet["t"] == "drug", 6, slice(30))
    values.iloc[-1] += rng.normal(0, spread, 300)
    check = warnings(values, sheet, traits=["t"])["outliers"]
    (recount,) = check.recounts
    assert check.keys == {"exclude": ["s16"]}
    assert recount.then == count(values[:-1], sheet[:-1], "t")
    assert recount.differs != holds
    assert "7 of 8 in 'drug'" in check.text


def test_patients_numbered_anew_are_pointed_out():
    rng = np.random.default_rng(0)
    sheet = sheet_of(disease=np.repeat(["ra", "sle"], 15), patient=list("aaabbbcccdddeee") * 2)
    values = noise(sheet, rng) + rng.normal(0, 1.5, (10, 300)).repeat(3, axis=0)
    keys = warnings(values, sheet, traits=["disease"], subject="patient")["reused_ids"].keys
    assert warnings(values, sheet, traits=["disease"], **keys) == {}


def test_a_word_for_missing_that_takes_a_whole_level_is_pointed_out():
    sheet = sheet_of(line=np.repeat(["wt", "het", "NA"], 5))
    assert list(warnings(noise(sheet, np.random.default_rng(0)), sheet, traits=["line"])) == [
        "lost_levels"
    ]
