import numpy as np
import peers
import pytest

from shrinkcov import NERCOME
from shrinkcov.covariance.nercome import candidate_splits, nercome


def naive(centred, permutations, split):
    estimates, differences = [], []
    for order in permutations:
        first, second = centred[order[:split]], centred[order[split:]]
        held_out = second.T @ second / len(second)
        values, vectors = np.linalg.eigh(first.T @ first)
        variances = np.diag(vectors.T @ held_out @ vectors).copy()
        if (null := values < 1e-10).any():
            variances[null] = variances[null].mean()
        estimates.append(vectors @ np.diag(variances) @ vectors.T)
        differences.append(estimates[-1] - held_out)
    return np.mean(estimates, axis=0), np.linalg.norm(np.mean(differences, axis=0))


@pytest.mark.parametrize(("n", "p"), [(10, 25), (10, 9), (10, 10), (30, 8), (30, 20)])
@pytest.mark.parametrize("duplicate", [False, True])
def test_equals_the_formula_in_full_dimension(n, p, duplicate):
    rng = np.random.default_rng(n + p)
    data = rng.normal(size=(n, p)) * np.linspace(1, 3, p)
    if duplicate:
        data[1] = data[0]
    centred = data - data.mean(axis=0)
    permutations = np.array([rng.permutation(n) for _ in range(6)])
    expected = {split: naive(centred, permutations, split) for split in candidate_splits(n)}
    estimate, split = nercome(centred, permutations, candidate_splits(n))
    assert split == min(expected, key=lambda size: expected[size][1])
    assert peers.distance(estimate, expected[split][0]) < 1e-10


def test_candidate_splits():
    assert candidate_splits(100) == [20, 40, 60, 75, 80, 85]
    assert candidate_splits(10) == [2, 4, 5, 6, 8]
    assert candidate_splits(3) == [1]


def test_a_given_split_is_used_and_the_seed_matters():
    data = peers.data("wide_n15_p30")
    first, second = (NERCOME(split=7, random_state=seed).fit(data) for seed in (0, 1))
    assert first.split_ == 7
    assert 0 < peers.distance(first.covariance_, second.covariance_) < 0.3


@pytest.mark.parametrize("n", range(3, 9))
def test_nercome_is_positive_definite_with_very_few_samples(n):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        data = rng.standard_t(2, size=(n, 1)) * rng.normal(size=40) + rng.normal(size=(n, 40))
        values = np.linalg.eigvalsh(NERCOME(random_state=seed).fit(data).covariance_)
        assert values[0] > 1e-6 * values[-1]
