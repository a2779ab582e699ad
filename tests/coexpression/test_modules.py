from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from gene_modules import planted
from scipy.linalg import block_diag
from scipy.stats import false_discovery_control
from sklearn.metrics import adjusted_rand_score
from threadpoolctl import threadpool_limits

from shrinkcov.coexpression.communities import _discovered, families
from shrinkcov.coexpression.damping import nearest_rows, unit_rows
from shrinkcov.coexpression.modules import (
    describe_genes,
    describe_modules,
    eigengenes,
    find_modules,
)
from shrinkcov.coexpression.profiles import make_profiles

REFERENCE = Path(__file__).parents[1] / "reference/coexpression"


@pytest.mark.parametrize(
    ("sizes", "n_genes"), [([150, 40, 15], 400), ([20, 20], 40), ([30], 30), ([25] * 6, 300)]
)
@pytest.mark.parametrize("damped", [True, False])
def test_planted_modules_come_back_whole_and_noise_stays_out(sizes, n_genes, damped):
    X, truth = planted(sizes, n_genes)
    found = find_modules(make_profiles(X), damped=damped)["module"][truth.index]
    assert found.max() == len(sizes)
    assert adjusted_rand_score(truth, found) > 0.88
    assert found[found > 0].value_counts().sort_index().is_monotonic_decreasing


@pytest.mark.parametrize("fault", ["none", "covariates", "shared gaps", "skew"])
def test_noise_has_no_module_without_a_flag(fault):
    for seed in range(3):
        X, _ = planted([], 300, n_samples=16, seed=seed)
        batch = pd.DataFrame({"batch": list("abcd") * 4}) if fault == "covariates" else None
        if fault == "shared gaps":
            X.iloc[:9, :150] = np.nan
        profiles = make_profiles(np.exp(1.2 * X) if fault == "skew" else X, covariates=batch)
        flags = describe_modules(profiles, find_modules(profiles))["flags"]
        assert (flags != "").all() if fault == "skew" else flags.empty


def test_noisy_samples_seldom_make_modules_and_skewed_genes_hide_none():
    rng, counts = np.random.default_rng(0), []
    for seed in range(4):
        X = planted([], 400, n_samples=20, seed=seed)[0].mul(rng.lognormal(0, 0.5, 20), axis=0)
        counts.append(find_modules(make_profiles(X))["module"].max())
    assert np.mean(counts) < 3  # about 9 if the shuffles forget which samples are noisy
    X, truth = planted([30], 400, n_samples=20)
    X.iloc[0, 30:] += rng.normal(0, 15, 370)
    found = find_modules(make_profiles(X))["module"]
    assert (found[truth.index[truth == 1]] > 0).mean() > 0.8


def test_eigengenes_are_wgcnas():
    values = pd.read_csv(REFERENCE / "log_cpm_tmm.csv", index_col=0).T
    modules = pd.Series(np.repeat([1, 2, 0], [20, 15, 265]), values.columns)
    theirs = pd.read_csv(REFERENCE / "eigengenes.csv", index_col=0)
    np.testing.assert_allclose(eigengenes(values, modules), theirs, atol=1e-10)


def test_membership_hubs_and_summary_agree_with_the_eigengenes():
    X, _ = planted([40, 20], 100)
    profiles = make_profiles(X)
    table = find_modules(profiles)
    summary, axes = describe_modules(profiles, table), eigengenes(X, table["module"])
    for number in (1, 2):
        members = table[table["module"] == number]
        correlations = X[members.index].corrwith(axes[number])
        np.testing.assert_allclose(members["membership"], correlations, atol=1e-10)
        hubs = (correlations + members["stability"] / 10).nlargest(5).index
        assert summary.loc[number, "hubs"] == ";".join(correlations[hubs].nlargest(5).index)
        assert members["hub_stability"].sum() == pytest.approx(5)
        spectrum = np.linalg.eigvalsh(X[members.index].corr())
        assert summary.loc[number, "variance_explained"] == pytest.approx(
            spectrum[-1] / len(members)
        )
    assert table["hub"].sum() == 10
    assert summary["family"].tolist() == [1, 2]
    outside = table[table["module"] == 0]
    assert not outside["family"].any()
    assert outside.drop(columns=["module", "family", "hub"]).isna().all(axis=None)


def test_a_module_made_by_one_sample_is_flagged_and_less_stable():
    X, _ = planted([30], 200)
    X.iloc[0, 100:120] += 15
    profiles = make_profiles(X)
    summary = describe_modules(profiles, find_modules(profiles))
    assert summary["flags"].tolist() == ["", "one_sample"]
    assert summary.loc[1, "stability"] > 0.9 > 0.75 > summary.loc[2, "stability"]


def test_the_order_of_genes_and_samples_changes_nothing():
    X, _ = planted([30, 20], 120, n_samples=12)
    mixed = X.sample(frac=1, random_state=0).sample(frac=1, axis=1, random_state=0)
    pd.testing.assert_frame_equal(*(find_modules(make_profiles(part)) for part in (X, mixed)))


def test_a_handful_of_genes_has_no_module():
    profiles = make_profiles(planted([4], 4)[0])
    table = find_modules(profiles)
    assert not table["module"].any()
    assert eigengenes(profiles.values, table["module"]).shape == (30, 0)
    assert describe_modules(profiles, table).empty


def test_the_number_of_cores_changes_nothing():
    X, tables = planted([60, 40, 20], 600, n_samples=12)[0], []
    for cores in (1, 2):
        with threadpool_limits(cores):
            tables.append(find_modules(make_profiles(X)))
    pd.testing.assert_frame_equal(*tables, check_exact=True)


@pytest.mark.parametrize(("n_genes", "count"), [(2, 1), (11, 10), (41, 10), (397, 10)])
def test_the_nearest_rows_are_those_of_a_full_sort(n_genes, count):
    unit = unit_rows(np.random.default_rng(0).normal(size=(n_genes, 6)))
    cosines = unit @ unit.T - 9 * np.eye(n_genes)
    nearest, found = nearest_rows(unit, np.arange(n_genes), count)
    np.testing.assert_array_equal(np.sort(nearest), np.sort(np.argsort(-cosines)[:, :count]))
    np.testing.assert_allclose(found, np.take_along_axis(cosines, nearest, axis=1))


@pytest.mark.parametrize("power", [1, 3, 9])
def test_members_are_benjamini_and_hochbergs_discoveries(power):
    p_values = np.random.default_rng(0).random(300) ** power
    np.testing.assert_array_equal(_discovered(p_values), false_discovery_control(p_values) <= 0.05)


@pytest.mark.parametrize(
    ("n_pairs", "correlation", "n_families"), [(3, 0.5, 3), (3, 0.3, 6), (9, 0.3, 12), (9, 0.2, 18)]
)
def test_weakly_related_modules_join_only_to_leave_a_dozen(n_pairs, correlation, n_families):
    blocks = [[[1, r], [r, 1]] for r in correlation + np.arange(n_pairs) / 1000]
    labels = np.arange(2 * n_pairs) + 1
    found = families(np.linalg.cholesky(block_diag(*blocks)), labels)
    assert found.max() == n_families
    assert (pd.Series((labels - 1) // 2).groupby(found).nunique() == 1).all()
    assert (np.diff(np.bincount(found)[1:]) <= 0).all()


def test_a_gene_between_two_modules_gives_way_to_a_stable_hub():
    rng = np.random.default_rng(1)
    first, apart = rng.normal(size=(2, 100, 1))
    causes = np.repeat(np.hstack([first, first + 0.6 * apart]), 30, axis=1)
    X = pd.DataFrame(causes + 0.39 * rng.normal(size=causes.shape))
    X[0] = first + 0.28 * apart
    labels = np.repeat([1, 2], 30)
    table = describe_genes(make_profiles(X.rename(columns="g{:02}".format)), labels, 0)
    assert table["membership"][:30].idxmax() == "g00"
    assert table["stability"]["g00"] < 0.6
    assert not table["hub"]["g00"]
    assert table["hub_stability"][:30].idxmax() == "g00"


@pytest.mark.parametrize("design", ["plain", "pairs", "gaps"])
def test_expected_membership_holds_in_new_samples_where_membership_does_not(design):
    n_samples, gaps = 28 if design == "pairs" else 15, []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        loadings = rng.normal(size=(12, 500)) / np.arange(1, 13)[:, None] ** 0.5
        values = rng.normal(size=(400, 12)) @ loadings + rng.normal(size=(400, 500))
        X, new = (pd.DataFrame(part).add_prefix("g") for part in np.split(values, [n_samples]))
        subjects = pd.DataFrame({"subject": [f"s{k // 2}" for k in range(n_samples)]})
        if design == "pairs":
            X += np.repeat(rng.normal(0, 3, (n_samples // 2, 500)), 2, axis=0)
        X = X.mask(rng.random(X.shape) < 0.1 * (design == "gaps"))
        table = find_modules(make_profiles(X, covariates=subjects if design == "pairs" else None))
        members = table[table["module"] > 0]
        scaled = (new / new.std())[members.index]
        others = scaled.T.groupby(members["module"]).transform("sum").T - scaled
        stated = members[["membership", "expected_membership"]]
        gaps.append(stated.sub(scaled.corrwith(others), axis=0).mean())
    before, after = np.mean(gaps, axis=0)
    assert abs(after) < 0.05 < 0.1 < before


@pytest.mark.parametrize("paired", [False, True])
def test_five_effective_samples_give_every_column(paired):
    X, _ = planted([60], 60, n_samples=8 if paired else 5)
    subjects = pd.DataFrame({"subject": list("aabbccdd")}) if paired else None
    table = describe_genes(make_profiles(X, covariates=subjects), np.repeat([1, 2], 30), 0)
    assert table.notna().all(axis=None)
    assert table["expected_membership"].mean() < table["membership"].mean() - 0.05
