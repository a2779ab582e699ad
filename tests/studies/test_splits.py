import numpy as np
import pandas as pd
import pytest

from shrinkcov import InputError
from shrinkcov.studies.splits import SplitDesign


def design(groups, subjects=None):
    return SplitDesign.of(pd.Series(subjects or range(len(groups))), pd.Series(list(groups)))


@pytest.mark.parametrize("seed", range(20))
def test_every_stratum_gets_its_share_within_one(seed):
    rng = np.random.default_rng(seed)
    groups = rng.integers(5, size=rng.integers(4, 40))
    size = rng.integers(1, len(groups))
    training = design(groups).split(size, rng)
    assert training.sum() == size
    share = np.bincount(groups) * size / len(groups)
    assert (np.abs(np.bincount(groups, training) - share) < 1).all()


def test_every_sample_is_equally_likely_to_train_even_alone_in_its_group():
    rng, plan = np.random.default_rng(0), design("abbcccccc")
    chances = np.mean([plan.split(4, rng) for _ in range(3000)], axis=0)
    np.testing.assert_allclose(chances, 4 / 9, atol=0.03)


def test_subjects_stay_whole_and_are_stratified_by_their_groups():
    subjects = np.array([0, 0, 1, 1, 2, 2, 3, 3, 4, 5])
    plan, rng = design("abababab" + "aa", list(subjects)), np.random.default_rng(0)
    for _ in range(30):
        training = plan.split(3, rng)
        assert not set(subjects[training]) & set(subjects[~training])
        assert (training[:8].sum(), training[8:].sum()) == (4, 1)


@pytest.mark.parametrize(("train", "size"), [(0.5, 8), (0.7, 11), (10, 10), (10.0, 10)])
def test_train_is_a_fraction_or_a_count(train, size):
    assert design("a" * 15).training_units(train) == size


def test_counts_for_each_group_are_met_exactly_and_count_subjects():
    groups, subjects = pd.Series(list("bbbbaaaccc")), [0, 0, 1, 1, 2, 3, 4, 5, 6, 7]
    plan = design(groups, subjects).with_quotas(groups, {"c": 0, "a": 2, "b": 1})
    rng = np.random.default_rng(0)
    splits = np.array([plan.split(plan.training_units(0.5), rng) for _ in range(600)])
    assert {"".join(groups[training]) for training in splits} == {"bbaa"}
    np.testing.assert_allclose(splits.mean(axis=0), [1 / 2] * 4 + [2 / 3] * 3 + [0] * 3, atol=0.07)


@pytest.mark.parametrize(
    ("subjects", "train", "message"),
    [
        (None, {"a": 1}, "from 0 to 2 for the group 'b'"),
        (None, {"a": 3, "b": 1}, "from 0 to 2 for the group 'a'"),
        ([0, 1, 1, 2], {"a": 1, "b": 1}, "a subject is in two"),
    ],
)
def test_counts_that_cannot_be_met_are_refused(subjects, train, message):
    with pytest.raises(InputError, match=message):
        design("aabb", subjects).with_quotas(pd.Series(list("aabb")), train)
