"""Differences between groups that share subjects, or that rest on flagged samples."""

import numpy as np
import pandas as pd
import pytest
from coexpression_studies import study

from shrinkcov.analysis.differences import group_differences
from shrinkcov.analysis.networks import fit_networks
from shrinkcov.analysis.overview import study_overview
from shrinkcov.analysis.study import StudyFit
from shrinkcov.effects.genes import gene_effects
from shrinkcov.pairs import confidence
from shrinkcov.pairs.differences import Pairing, compare_groups, shuffled_sides
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.preparing.dataset import Dataset


@pytest.mark.parametrize(("in_subject", "in_visit"), [(0, 0), (2, 0), (0, 1), (2, 1)])
def test_paired_scores_are_standard_normal_with_missed_visits(in_subject, in_visit, monkeypatch):
    monkeypatch.setattr(confidence, "_ROUNDS", (1, 1))  # The shuffles do not enter z.
    rng = np.random.default_rng(0)

    def part(size, shared):
        return size * rng.normal(size=(60, 600)) + shared * rng.normal(size=(60, 300)).repeat(2, 1)

    own = part(2, 2 * in_subject)
    a, b = (pd.DataFrame(own + part(1, in_visit)).rename(columns=str) for _ in "ab")
    a, b = a[3:], b[:-3].set_axis(b.index[:-3] + 100).iloc[::-1]
    ids = a.index.append(b.index)
    edges = pd.DataFrame({"gene_a": a.columns[::2], "gene_b": a.columns[1::2]})
    given = GroupData.of_table(a), GroupData.of_table(b), edges, edges, 0
    assert compare_groups(*given, pd.Series(ids % 100, ids, "category"))[
        "z"
    ].std() == pytest.approx(1, abs=0.1)
    assert compare_groups(*given)["z"].std() < 0.85
    pd.testing.assert_frame_equal(compare_groups(*given, ids.to_series()), compare_groups(*given))


def test_blocks_and_lists_of_pairs_agree():
    a, b = (pd.DataFrame(x) for x in np.random.default_rng(0).normal(size=(2, 12, 6)).cumsum(0))
    pairing, (rows, columns) = Pairing(a, b), np.indices((2, 4)).reshape(2, -1)
    block = pairing.block(slice(0, 2), slice(2, 6))
    assert block.ravel() == pytest.approx(pairing.pairs(rows, columns + 2), rel=1e-5)


def test_shuffles_swap_visits_and_keep_other_subjects_whole():
    subjects, in_b = pd.Index([*"ppqqrrsst"]), np.array([0, 1, 0, 1, 0, 0, 1, 1, 1], dtype=bool)
    sides = np.array([shuffled_sides(subjects, in_b, np.random.default_rng(i)) for i in range(200)])
    assert (sides[:, [0, 2]] != sides[:, [1, 3]]).all()
    assert (sides[:, [4, 6]] == sides[:, [5, 7]]).all()
    assert (sides[:, [4, 6, 8]].sum(axis=1) == 2).all()
    assert len(np.unique(sides, axis=0)) == 2 * 2 * 3


def test_differences_are_counted_again_without_flagged_samples():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(60, 60))).rename(index="s{:02}".format, columns=str)
    X.iloc[:10, :20] += 8
    X.iloc[30:, 59] = X.iloc[30:, 58] + X.iloc[30:, 59] / 10
    sheet = pd.DataFrame({"group": ["a"] * 30 + ["b"] * 30}, X.index)
    samples = study(Dataset(X, sheet, "group"), edges=50).samples
    effects = gene_effects(X, samples.design)
    networks, overview = fit_networks(samples, effects, 0, None)[0], study_overview(samples)

    def differences(n_flagged):
        overview.quality["outlier"] = np.arange(60) < n_flagged
        return group_differences(StudyFit(samples, overview, effects, networks, [], {}, 0))

    table, (counts,) = differences(10)
    assert counts["n_different"] > 1
    assert (counts["n_flagged"], counts["n_different_without_flagged"]) == (10, 1)
    kept = table.query("q_value_without_flagged <= 0.05")
    assert kept[["gene_a", "gene_b"]].to_numpy().tolist() == [["58", "59"]]
    table, (counts,) = differences(26)
    assert counts["n_different_without_flagged"] is None
    assert table["q_value_without_flagged"].isna().all()
