import numpy as np
import pytest
from gene_modules import modular_genes
from threadpoolctl import threadpool_limits

from shrinkcov.pairs import search
from shrinkcov.pairs.search import SampleStatistics, strongest_pairs


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(search, "BLOCK_GENES", 7)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("count", [1, 10, 100, 10_000])
def test_blocks_give_the_order_of_a_full_sort_despite_ties_and_zeros(count, threads):
    values = modular_genes(n_genes=40)
    correlation = values.corr().to_numpy()
    matrix = correlation.round(1)
    pairs = [pair for pair in zip(*np.triu_indices(40, 1), strict=True) if matrix[pair]]
    pairs.sort(key=lambda pair: (-abs(matrix[pair]), -abs(correlation[pair])))
    with threadpool_limits(threads):
        found = strongest_pairs(lambda *at: matrix[at], SampleStatistics(values), count)
    assert list(zip(*found, strict=True)) == pairs[:count]


def test_complete_ties_go_by_gene_id_not_by_position():
    values = modular_genes()[["g000"] * 10].set_axis(list("jihgfedcba"), axis=1)
    found = strongest_pairs(lambda *at: np.ones((10, 10))[at], SampleStatistics(values), 3)
    assert list(values.columns[found.rows] + values.columns[found.columns]) == ["ba", "ca", "da"]


def test_a_constant_gene_has_no_pairs():
    values = modular_genes().assign(g003=0.1)
    found = strongest_pairs(lambda *at: np.ones((24, 24))[at], SampleStatistics(values), 1000)
    assert found.size == 23 * 22 // 2
    assert 3 not in {*found.rows, *found.columns}


@pytest.mark.parametrize("missing", [0, 0.3])
def test_sample_correlations_equal_those_of_pandas(missing):
    values = modular_genes()
    values = values.mask(np.random.default_rng(1).random(values.shape) < missing) + 1000
    sample, everything = SampleStatistics(values), slice(None)
    rows, columns = np.triu_indices(24, 1)
    expected = values.corr().to_numpy()
    np.testing.assert_allclose(sample.block(everything, everything), expected, atol=1e-9)
    np.testing.assert_allclose(
        sample.correlations(rows, columns), expected[rows, columns], atol=1e-9
    )
    observed = values.notna().to_numpy(dtype=int)
    assert (sample.shared(rows, columns) == (observed.T @ observed)[rows, columns]).all()
    np.testing.assert_allclose(sample.deviations, values.std())
