import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shrinkcov import make_estimator
from shrinkcov.studies.verdict import THRESHOLDS, compare

NOISE = np.random.default_rng(0).normal(size=(4, 40))


def judge(values, *, overlap=0.0, better="lower", references=(), against=None):
    """`values` maps estimators to replicates, or to data sets by replicates; NaN is a failure."""
    parts = {name: pd.DataFrame(np.atleast_2d(rows)).unstack() for name, rows in values.items()}
    losses = pd.concat(parts, names=["estimator", "replicate", "setting"]).dropna()
    losses = losses.rename("value").reset_index().assign(metric="m")
    description = {
        "estimators": dict.fromkeys(values),
        "options": {"against": against},
        "references": list(references),
        "settings": {name: {"overlap": overlap} for name in sorted(set(losses["setting"]))},
        "metrics": {"m": {"better": better}},
    }
    return compare(losses, description).set_index("estimator")


def test_independent_replicates_get_the_paired_t_interval():
    a, b = 10 + NOISE[0], 11 + NOISE[0] + NOISE[1]
    row = judge({"b": b, "a": a}).loc["b"]
    assert (row["low"], row["high"]) == pytest.approx(stats.ttest_rel(b, a).confidence_interval())
    assert row["difference"] == pytest.approx((b - a).mean())
    assert row["relative"] == pytest.approx(b.mean() / a.mean() - 1)
    assert row["win_rate"] == (b < a).mean()
    assert (row["best"], row["n"], row["verdict"]) == ("a", 40, "worse")


def test_overlap_and_rivals_widen_the_interval():
    a, b = 1e4 * (10 + NOISE[0]), 1e4 * (10 + NOISE[0]) + 1 + NOISE[1]
    row = judge({"a": a, "b": b, "c": 2 * a}, overlap=0.5).loc["b"]
    margin = stats.t.ppf(1 - 0.025 / 2, 39) * (b - a).std(ddof=1) * np.sqrt(1 / 40 + 0.5)
    assert [row["low"], row["high"]] == pytest.approx((b - a).mean() + np.array([-margin, margin]))
    assert row["verdict"] == "tied"


def test_a_difference_is_positive_when_worse_whichever_way_the_metric_points():
    values = {"a": NOISE[0], "b": NOISE[1] + 5}
    higher = judge(values, better="higher")
    lower = judge({name: -row for name, row in values.items()})
    assert list(higher["verdict"]) == ["worse", "best"]
    pd.testing.assert_frame_equal(higher, lower)
    assert judge(values, better="neither").empty


def test_an_oracle_is_never_best():
    rows = judge({"oracle": NOISE[0], "a": NOISE[0] + 2}, references=["oracle"])
    assert list(rows["verdict"]) == ["reference", "best"]
    assert rows.loc["oracle", "difference"] == pytest.approx(-2)


def test_round_off_separates_nothing():
    rows = judge({"a": 5 + NOISE[0], "b": (5 + NOISE[0]) * (1 + 1e-14)}, overlap=1)
    assert list(rows.loc["b", ["verdict", "difference", "win_rate"]]) == ["tied", 0, 0.5]


def test_failing_on_the_hard_replicates_wins_nothing():
    a = np.arange(40.0)
    values = {"a": a, "b": np.where(a < 30, a + 1, np.nan), "c": np.where(a < 5, a - 1, np.nan)}
    rows = judge({**values, "never": a * np.nan})
    assert list(rows["verdict"]) == ["best", "worse", "unranked"]
    assert list(rows["n"]) == [40, 30, 5]


def test_one_failure_does_not_cost_the_best_its_place():
    rows = judge({"a": NOISE[0] + 3, "b": np.append(NOISE[1, :-1], np.nan)})
    assert list(rows["verdict"]) == ["worse", "best"]


def test_a_singular_estimate_is_infinitely_worse_unless_all_are():
    singular = np.append(NOISE[1, :-1] + 9, -np.inf)
    rows = judge({"a": NOISE[0], "b": singular}, better="higher")
    assert list(rows.loc["b", ["verdict", "difference"]]) == ["worse", np.inf]
    rows = judge({"a": singular, "b": singular}, better="higher")
    assert list(rows["verdict"]) == ["unranked"] * 2
    assert list(rows["best"]) == [""] * 2


def test_losing_every_split_by_orders_of_magnitude_is_no_tie():
    rows = judge({"a": NOISE[0], "b": 1e6 * np.exp(NOISE[1])}, overlap=1)
    assert rows.loc["b", "verdict"] == "worse"


@pytest.mark.parametrize("overlap", [0, 1, 3])
def test_no_spread_of_huge_losses_makes_a_tie(overlap):
    rng = np.random.default_rng(overlap)
    for n in rng.integers(3, 30, 20):
        best = rng.normal(-65.7, 5, n)
        gaps = np.append(10 ** rng.uniform(-1, 7, n - 1), 2e7)
        values = {"a": best, "b": best - gaps, "c": best - 1}
        row = judge(values, overlap=overlap, better="higher").loc["b"]
        assert row["verdict"] == "worse"
        assert 0 < row["low"] < row["difference"] < row["high"]
        mirrored = judge(values, overlap=overlap, better="higher", against="b").loc["a"]
        assert (mirrored["verdict"], mirrored["high"]) == ("better", -row["low"])


@pytest.mark.parametrize("sigma", [1, 2, 3])
def test_an_equal_with_heavy_tails_is_seldom_called_worse(sigma):
    rng = np.random.default_rng(sigma)
    heavy = rng.lognormal(-(sigma**2) / 2, sigma, (300, 12))
    rows = judge({"steady": rng.gamma(100, 0.01, (300, 12)), "heavy": heavy})
    assert (rows.loc["heavy", "verdict"] == "worse").mean() <= 0.025


def test_a_few_huge_gaps_make_no_tie_of_independent_replicates_and_equals_stay_tied():
    rng = np.random.default_rng(0)
    a = 1 + rng.random(20)
    b = a + np.append(0.5 + rng.random(19), 100)
    assert stats.ttest_rel(b, a).pvalue > 0.05
    assert judge({"a": a, "b": b}).loc["b", "verdict"] == "worse"
    equals = dict(zip("ab", rng.lognormal(0, 1.5, (2, 500, 10)), strict=True))
    assert (judge(equals)["verdict"] == "worse").sum() <= 0.05 * 500


def test_against_replaces_the_best_in_all_but_the_standing():
    values = {"a": NOISE[0], "b": NOISE[1] + 3, "c": NOISE[1] + NOISE[2] + 3, "d": NOISE[3] + 6}
    rows = judge(values, against="b")
    assert list(rows["verdict"]) == ["better", "baseline", "tied", "worse"]
    assert list(rows["standing"]) == list(judge(values)["verdict"])
    assert (set(rows["best"]), set(rows["against"])) == ({"a"}, {"b"})
    for name in "acd":
        limits = stats.ttest_rel(values[name], values["b"]).confidence_interval(1 - 0.05 / 3)
        assert list(rows.loc[name, ["low", "high"]]) == pytest.approx(limits)
        assert rows.loc[name, "win_rate"] == (values[name] < values["b"]).mean()


def test_a_baseline_may_be_infinite_or_have_failed():
    singular = np.append(NOISE[1, :-1], np.inf)
    values = {"a": NOISE[0], "b": singular, "c": singular[::-1], "d": singular * np.nan}
    rows = judge(values, against="b")
    assert list(rows["verdict"]) == ["better", "baseline", "unranked"]
    assert rows.loc["a", "difference"] == -np.inf
    assert list(judge(values, against="d")["verdict"]) == ["unranked"] * 3


def test_the_default_thresholds_are_those_of_the_estimators():
    for name, (key, default) in THRESHOLDS.items():
        assert make_estimator(name).get_params()[key] == default


def test_two_replicates_allow_no_interval():
    rows = judge({"a": [1.0, 2.0], "b": [3.0, 4.0]})
    assert list(rows["verdict"]) == ["best", "unranked"]
    assert rows["low"].isna().all()


def test_intervals_cover_when_splits_overlap_and_the_best_is_picked_among_equals():
    # Four rules that each halve three genes' covariances. The genes are alike, so all are equal.
    rng = np.random.default_rng(1)
    data = rng.normal(size=(200, 1, 16, 12))
    order = rng.random((200, 20, 16, 1)).argsort(axis=2)
    halves = np.take_along_axis(data, order, axis=2).reshape(200, 20, 2, 8, 12)
    halves -= halves.mean(axis=3, keepdims=True)
    training, test = np.moveaxis(halves.swapaxes(3, 4) @ halves / 7, 2, 0)
    factors = np.where(np.arange(12) // 3 == np.arange(4)[:, None], 0.5, 1)
    losses = {
        str(rule): np.linalg.norm(training * np.minimum.outer(row, row) - test, axis=(2, 3))
        for rule, row in enumerate(factors)
    }

    def coverage(overlap):
        rows = judge(losses, overlap=overlap).query("verdict != 'best'")
        return ((rows["low"] <= 0) & (rows["high"] >= 0)).mean()

    assert coverage(overlap=1) >= 0.95
    assert coverage(overlap=0) < 0.8


def test_intervals_cover_when_the_best_is_picked_among_independent_equals():
    draws = np.random.default_rng(2).normal(size=(8, 300, 15))
    rows = judge({str(index): rows for index, rows in enumerate(draws)})
    assert 0.005 < (rows["verdict"] == "worse").mean() < 0.025
