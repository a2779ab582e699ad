"""Genes' effects against limma, and shrinkage against a known truth."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, norm, ttest_rel

from shrinkcov.covariance.corshrink.mixtures import NormalMixture
from shrinkcov.effects import estimate_effects
from shrinkcov.effects.design import Design
from shrinkcov.effects.eigengenes import eigengene_effects
from shrinkcov.effects.gene_sets import set_effects
from shrinkcov.errors import InputError

FOLDER = Path(__file__).parents[1] / "reference/effects"
X, SHEET, GAPS, LIMMA, CAMERA = (
    pd.read_csv(FOLDER / f"{name}.csv", index_col=0)
    for name in ("values", "samples", "gaps", "limma", "camera")
)


def two_groups(n, n_genes, seed):
    rng = np.random.default_rng(seed)
    sheet = pd.DataFrame({"arm": ["control"] * n + ["drug"] * n})
    return rng, sheet, pd.DataFrame(rng.normal(8, 1, (2 * n, n_genes)))


@pytest.mark.parametrize(
    ("case", "asked", "trait", "options"),
    [
        ("unpaired", "genotype", "genotype", {"adjust": "weight"}),
        ("slope", "weight", "weight", {}),
        ("paired", "day", "day", {"subject": "mouse"}),
        ("paired", "day", "day", {"adjust": "mouse"}),
        ("paired", "day", "day", {"adjust": ["mouse", "genotype"], "subject": "mouse"}),
        ("paired", [], "day", {"group": "day", "subject": "mouse"}),
        ("paired", "genotype*day", "day", {"subject": "mouse"}),
        ("additive", "genotype*day", "day", {}),
        ("additive", "day", "day", {"group": "genotype"}),
        ("interaction", "genotype*day", "genotype*day", {"group": "genotype"}),
        ("between", "genotype*day", "genotype", {"subject": "mouse"}),
        ("between", ["genotype", "weight"], "genotype", {"subject": "mouse", "adjust": "mouse"}),
        ("blocked interaction", "genotype * day", "genotype*day", {"subject": "mouse"}),
        ("gaps", "day", "day", {"subject": "mouse"}),
    ],
)
def test_equals_limma(case, asked, trait, options):
    table = estimate_effects(X.mask(GAPS == 1) if case == "gaps" else X, SHEET, asked, **options)
    theirs = LIMMA.loc[case]
    ours = table[table["trait"] == trait][: len(theirs)]
    np.testing.assert_allclose(ours[theirs.columns], theirs, rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("paired", [False, True])
def test_contrasts_equal_those_of_limma(paired):
    asked = [["day", "d7", "d3"], ["day", ["d3", "d7"], "d0"]]
    table = estimate_effects(
        X, SHEET, "genotype*day", subject="mouse" if paired else None, contrasts=asked
    )
    theirs = pd.read_csv(FOLDER / "contrasts.csv").query("paired == @paired")
    assert len(theirs) == 3 * X.shape[1]
    for (trait, level), rows in theirs.groupby(["trait", "level"]):
        ours = table[(table["trait"] == trait) & (table["level"] == level)]
        columns = ["effect", "t", "p_value"]
        np.testing.assert_allclose(ours[columns], rows[columns], rtol=1e-6, atol=1e-12)


def test_a_contrast_changes_no_other_row():
    sheet = SHEET.assign(state=SHEET["day"].mask(SHEET["genotype"] == "KO", "healthy"))
    asked = [["state", "d3,d7", "Healthy"], ["state", "d3", "d7"]]
    plain = estimate_effects(X, sheet, "state", subject="mouse")
    table = estimate_effects(X, sheet, subject="mouse", contrasts=asked)
    is_new = table["level"].isin(["d3,d7 vs healthy", "d3 vs d7"])
    assert is_new.sum() == 2 * X.shape[1]
    pd.testing.assert_frame_equal(table[~is_new].reset_index(drop=True), plain, check_exact=True)


def test_sets_and_modules_are_tested_for_a_contrast_as_for_a_level():
    asked = Design(SHEET, ["day"], subject="mouse", contrasts=[["day", "d7", "d3"]])
    turned = Design(SHEET, ["day"], subject="mouse", baseline={"day": "d3"})
    sets = {"first": X.columns[:10], "second": X.columns[10:30]}
    ours, theirs = (set_effects(X, design, sets).set_index("level") for design in (asked, turned))
    np.testing.assert_allclose(ours.loc["d7 vs d3", "z"], theirs.loc["d7", "z"])
    assert list(ours.loc["d7 vs d3", "genes"]) == list(theirs.loc["d7", "genes"])
    assert set(ours.loc["d7 vs d3", "genes"].iloc[0]) == set(sets["first"])
    design = Design(SHEET[SHEET["day"] != "d0"], contrasts=[["day", "d7", "d3"]])
    modules = eigengene_effects(X.iloc[:, :20], design.comparisons).set_index("contrast")
    columns = ["effect", "difference", "p_value"]
    np.testing.assert_allclose(modules.loc["d7 vs d3", columns], modules.loc["", columns])
    assert list(modules.loc["d7 vs d3", "higher_in"]) == list(modules.loc["", "higher_in"])


@pytest.mark.parametrize("options", [{"subject": "pair"}, {"adjust": "pair"}])
@pytest.mark.parametrize("repeats", [1, 2])
def test_many_pairs_with_gaps_get_the_paired_test(options, repeats):
    rng, sheet, values = two_groups(30, 20, 0)
    sheet["pair"] = [f"p{number % 30}" for number in range(60)]
    values = values.mask(rng.random(values.shape) < 0.2)
    paired = ttest_rel(values[30:], values[:30], nan_policy="omit")
    copies = repeats if "subject" in options else 1
    values, sheet = (pd.concat([table] * copies, ignore_index=True) for table in (values, sheet))
    options = {key: [name] for key, name in options.items()}
    table = eigengene_effects(values, Design(sheet, ["arm"], **options).comparisons)
    np.testing.assert_allclose(table["p_value"], paired.pvalue)


def test_a_baseline_turns_the_sign():
    first = estimate_effects(X, SHEET, "genotype")
    second = estimate_effects(X, SHEET, "genotype", baseline={"Genotype": "ko"})
    assert (set(first["level"]), set(second["level"])) == ({"KO"}, {"WT"})
    turned = -second[["effect", "expected", "high", "low"]]
    np.testing.assert_allclose(first[["effect", "expected", "low", "high"]], turned, atol=1e-4)
    np.testing.assert_allclose(first["q_value"], false_discovery_control(second["p_value"]))


def test_constant_and_empty_genes_change_no_other():
    wider = X.assign(flat=7.1, zero=0.0, empty=np.nan)
    wider["no_baseline"] = X["g01"].mask(SHEET["day"] == "d0")
    table = estimate_effects(wider, SHEET, "day").set_index(["level", "gene"])
    columns = ["effect", "expected", "p_value"]
    assert table.loc["d7"].loc[["flat", "zero"], columns].to_numpy().tolist() == [[0, 0, 1]] * 2
    assert table.loc["d7"].loc[["empty", "no_baseline"], columns].isna().all(axis=None)
    assert table.loc[("any", "no_baseline"), "p_value"] < 0.01
    alone = estimate_effects(wider.drop(columns=["flat", "zero", "empty"]), SHEET, "day")
    np.testing.assert_allclose(
        table["t"].dropna().drop(["flat", "zero"], level=1), alone["t"].dropna()
    )


@pytest.mark.parametrize("n_genes", [1, 2, 3, 7])
def test_a_few_genes_are_enough(n_genes):
    table = estimate_effects(X.iloc[:, :n_genes], SHEET, "day").query("level == 'd7'")
    assert table.drop(columns="F").notna().all(axis=None)
    assert table["effect"].between(0.5, 2.5).all()


@pytest.mark.parametrize("n", [2, 3])
def test_the_smallest_experiments_keep_their_level_and_find_large_effects(n):
    _, sheet, values = two_groups(n, 2000, n)
    values.iloc[n:, :20] += 8
    table = estimate_effects(values, sheet, "arm")
    assert (table["q_value"][:20] < 0.05).all()
    assert 0.035 < (table["p_value"][20:] < 0.05).mean() < 0.065


def test_shrinkage_nears_the_best_possible_and_intervals_cover():
    rng, sheet, values = two_groups(4, 3000, 0)
    truth = rng.normal(0, np.sqrt(0.5), 3000)  # as large as the error, so half of that can go
    values.iloc[4:] += truth
    table = estimate_effects(values - 8, sheet, "arm")
    errors = table[["expected", "effect"]].sub(truth, axis=0).pow(2).mean()
    assert 0.45 < errors["expected"] / errors["effect"] < 0.56
    assert 0.87 < ((table["low"] < truth) & (truth < table["high"])).mean() < 0.93


def test_posterior_quantiles_equal_those_on_a_grid():
    prior = NormalMixture(np.array([0.7, 0.3]), np.zeros(2), np.array([0.2, 2]))
    grid, z = np.linspace(-9, 9, 36001), np.array([-3, 0.1, 1.5])
    mass = (norm.pdf(grid[:, None], 0, prior.sd) @ prior.weights) * norm.pdf(z[:, None], grid, 0.8)
    naive = grid[(mass.cumsum(axis=1) > 0.05 * mass.sum(axis=1, keepdims=True)).argmax(axis=1)]
    np.testing.assert_allclose(prior.posterior_quantile(z, np.full(3, 0.8), 0.05), naive, atol=1e-3)


def test_sets_have_cameras_correlation_and_direction():
    sets = {"first": X.columns[:10], "second": X.columns[10:30], "third": X.columns[40:48]}
    sets |= {"small": ["g01", "g02", "unknown"], "all": X.columns}
    table = set_effects(X, Design(SHEET, ["day"], subject="mouse"), sets)
    table = table[table["level"] == "d7"].set_index("set")
    assert set(table.index) == set(CAMERA.index)
    np.testing.assert_allclose(table.loc[CAMERA.index, "correlation"], CAMERA["Correlation"])
    assert table["direction"].to_dict() == CAMERA["Direction"].str.lower().to_dict()
    assert set(table.loc["first", "leading_genes"]) == set(X.columns[:10])
    assert table.loc["first", "q_value"] < 0.05


@pytest.mark.parametrize("spread", [0, 1.5])
def test_neither_correlation_nor_responding_genes_make_a_set_stand_out(spread):
    sets = {f"set{number}": range(20 * number, 20 * number + 20) for number in range(200)}
    rng, sheet, values = two_groups(4, 4000, 1)
    values += np.repeat(rng.normal(size=(8, 200)) * rng.uniform(0.2, 0.8, 200), 20, axis=1)
    values.iloc[4:] += rng.normal(0, spread, 4000)
    values.iloc[4:, :20] -= 5
    table = set_effects(values, Design(sheet, ["arm"]), sets)
    assert table.query("q_value < 0.05")[["set", "direction"]].to_numpy().tolist() == [
        ["set0", "down"]
    ]
    assert 0.01 < (table["p_value"][1:] < 0.05).mean() < 0.09


def test_a_transposed_table_is_refused():
    with pytest.raises(InputError, match="no row for the samples 'g01'"):
        estimate_effects(X.T, SHEET, "day")
