"""The verdicts on published values: the rule, its power, and the page in the docs."""

import numpy as np
import pandas as pd
import pytest
from workflows import ROOT

from shrinkcov.files import read_table
from shrinkcov.report import reproduction, reproduction_page
from shrinkcov.report.reproduction import check_agreement, read_published

KEYS = ["paper", "item", "study", "setting", "estimator", "metric"]
PUBLISHED = read_published(sorted(ROOT.glob("workflow/published/*.tsv")))
STORED = read_table(
    ROOT / "docs/tables/reproduction.tsv", (*KEYS, "verdict", "note", "origin", "outcome")
)


def rows(**columns):
    return pd.DataFrame(dict.fromkeys(KEYS, "") | {"replicates": 200} | columns)


@pytest.mark.parametrize("theirs", [20, 200, 5000])
def test_the_same_method_rarely_differs_and_one_six_errors_off_rarely_agrees(theirs):
    rng, count = np.random.default_rng(0), 4000
    sources = rng.normal(size=count) / np.sqrt(theirs)
    ours = rng.normal(size=(count, 200))
    same = rows(setting=range(count), published=sources, ours=ours.mean(axis=1))
    same = same.assign(error=ours.std(axis=1, ddof=1) / np.sqrt(200), their_replicates=theirs)
    off = same.assign(ours=same["ours"] + 6 * np.sqrt(1 / 200 + 1 / theirs))
    assert 0 < (check_agreement(same)["verdict"] == "differs").mean() < 0.007  # 0.003 in theory
    assert (check_agreement(off)["verdict"] == "agrees").mean() < 0.005


def test_swaps_are_other_estimators_in_the_same_setting():
    values = [1.0, 1.1, 2.0, 1.0]
    table = rows(setting=list("aaab"), estimator=list("xyzx"), published=values, ours=values)
    judged = check_agreement(table.assign(error=0.05))
    assert judged["tolerance"].tolist() == pytest.approx([0.15 * np.sqrt(2)] * 4)
    assert judged["swaps"].tolist() == [2, 2, 2, 0]
    assert judged["swaps_passing"].tolist() == [1, 1, 0, 0]


def test_a_trailing_zero_is_a_printed_digit(tmp_path):
    (tmp_path / "x.tsv").write_text("paper\tpublished\nA\t1.0000\nA\t12.70\nA\t\n")
    assert read_published([tmp_path / "x.tsv"])["rounding"].tolist() == pytest.approx(
        [0.00005, 0.005, 0]
    )


def test_no_published_value_has_a_tolerance_of_our_choosing():
    assert "tolerance" not in PUBLISHED
    assert (PUBLISHED["rounding"] < 0.02 * PUBLISHED["published"])[PUBLISHED["rounding"] > 0].all()


def test_the_replicates_of_wangs_table_2_follow_from_its_sample_means():
    """That loss is chi-squared on 100 degrees of freedom over 100: mean 1, variance 0.02."""
    table = PUBLISHED[PUBLISHED["study"] == "mean_unequal_variances"]
    scatter = ((table.loc[table["estimator"] == "sample", "published"] - 1) ** 2).mean()
    assert set(table["implied_replicates"]) == {round(0.02 / scatter)}


def test_the_page_says_what_the_allowances_change():
    """3 √(0.01² (1 + 200 / 25) + 0.04²) is 0.15, and 3 √(2 · 0.01²) is 0.042."""
    table = rows(estimator=["x", "y"], published=[1.0, 1.0], ours=[1.0, 1.1], error=0.01, note="")
    table = table.assign(paper="A", item="B", implied_replicates=25, draw_sd=0.04, single_draws=1)
    page = reproduction_page.page(reproduction.with_verdicts(table))
    assert "| A, B | none | 1/2 | 4.2% | 1/2 |" in page
    assert "| A, B | 25 replicates, draw of the truth | 2/2 | 15.0% | 2/2 |" in page


def test_figures_that_share_a_note_add_their_unexplained_values():
    table = rows(item=["Figure 1", "Figure 2"], published=[1.0, 1.0], ours=2.0, error=0.01)
    table = table.assign(paper="A", estimator="x", note="Why.")
    page = reproduction_page.page(reproduction.with_verdicts(table))
    assert "**A, Figures 1, 2.** Why. Unexplained: x (2)." in page


def test_the_verdicts_in_the_docs_follow_from_their_values():
    stored = STORED[STORED["outcome"] != ""]
    measured = ["ours", "error", "replicates", "tolerance"]
    measured += ["draw_sd", *(f"reading_{name}" for name in measured)]
    inputs = stored[[*KEYS, *measured]].merge(PUBLISHED, on=KEYS)
    inputs.loc[inputs["statistic"] != "single", ["tolerance", "reading_tolerance"]] = np.nan
    again = reproduction.with_verdicts(inputs)
    for column in ("verdict", "outcome"):
        assert again[column].tolist() == stored[column].tolist()
    for column in ("published", "tolerance", "swaps_passing", "reading_tolerance"):
        np.testing.assert_allclose(again[column].astype(float), stored[column], rtol=1e-5)


def test_the_page_in_the_docs_is_the_one_that_its_table_gives():
    page = (ROOT / "docs/reproduction.md").read_text(encoding="utf-8")
    assert page.startswith(reproduction_page.page(STORED))
    items = [set(zip(t["paper"], t["item"], strict=True)) for t in (STORED, PUBLISHED)]
    assert items[0] == items[1]
