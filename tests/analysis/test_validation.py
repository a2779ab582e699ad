import numpy as np
import pandas as pd
import pytest
from gene_modules import planted
from scipy.stats import false_discovery_control

from shrinkcov.analysis.validation import edge_correlations, preservation
from shrinkcov.coexpression import analyse
from shrinkcov.errors import InputError

SIZES = [50, 35, 20]


@pytest.fixture(scope="module")
def result():
    return analyse(planted(SIZES, 300)[0], edges=200)


@pytest.fixture
def other():
    """Another study, in another unit and with gaps. It lacks ten genes and the second module."""
    X, truth = planted(SIZES, 300, n_samples=25, seed=1)
    rng = np.random.default_rng(0)
    X.loc[:, truth == 2] = rng.normal(size=(25, SIZES[1]))
    return (X * rng.uniform(1, 4, 300) - 7).mask(rng.random(X.shape) < 0.1).iloc[:, 10:]


def mean_correlation(values):
    return values.corr().to_numpy()[np.triu_indices(values.shape[1], 1)].mean()


def test_only_modules_that_the_other_study_has_are_preserved(result, other):
    table = preservation(result, other).set_index("module")
    assert (table["q_value"] < 0.05).tolist() == [True, False, True]
    assert table["z"].sort_values().index.tolist() == [2, 3, 1]
    np.testing.assert_allclose(table["q_value"], false_discovery_control(table["p_value"]))
    for number, row in table.iterrows():
        genes = other.columns[result.modules[other.columns] == number]
        assert row["n_genes"] == len(genes)
        assert row["correlation"] == pytest.approx(mean_correlation(result.profiles.given[genes]))
        assert row["correlation_there"] == pytest.approx(mean_correlation(other[genes]))


def test_z_is_that_of_random_sets_drawn_the_plain_way(result):
    other, rng = planted(SIZES, 300, seed=1)[0], np.random.default_rng(1)
    row, matrix = preservation(result, other).iloc[2], other.corr().to_numpy()
    size = int(row["n_genes"])
    sets = (rng.permutation(300)[:size] for _ in range(4000))
    means = [(matrix[np.ix_(genes, genes)].sum() - size) / (size * (size - 1)) for genes in sets]
    z = (row["correlation_there"] - np.mean(means)) / np.std(means)
    assert row["z"] == pytest.approx(z, rel=0.1)  # 1,000 sets give their spread to about 4%
    assert row["correlation_random"] == pytest.approx(mean_correlation(other))


def test_p_values_are_uniform_when_ids_are_shuffled_although_all_genes_correlate(result, other):
    rng = np.random.default_rng(0)
    other = other + rng.normal(0, 3, (25, 1))
    shuffled = (other.set_axis(rng.permutation(other.columns), axis=1) for _ in range(25))
    p_values = pd.concat(preservation(result, study) for study in shuffled)["p_value"]
    assert (p_values < 0.05).mean() < 0.12
    assert 0.4 < p_values.mean() < 0.6


def test_a_module_is_not_preserved_for_having_fewer_gaps_than_other_genes(result):
    rng, modules = np.random.default_rng(0), result.modules
    full = pd.DataFrame(rng.normal(size=(60, 300)) + rng.normal(size=(60, 1)), None, modules.index)
    table = preservation(
        result, full.mask(rng.random(full.shape) < 0.4 * (modules != 1).to_numpy())
    )
    assert table["z"].abs().max() < 3  # far more if gaps count as uncorrelated values
    assert table["correlation_random"][0] == pytest.approx(mean_correlation(full), abs=0.02)


def test_the_order_of_the_other_studys_genes_and_its_further_genes_change_nothing(result, other):
    mixed = other.iloc[::-1, ::-1].assign(further=1.0)
    pd.testing.assert_frame_equal(preservation(result, mixed), preservation(result, other))


def test_a_module_with_two_usable_genes_there_is_listed_without_figures(result, other):
    genes = result.modules.index[result.modules == 3].intersection(other.columns)
    other[genes[2:9]] = 1.0
    other.loc[4:, genes[9:]] = np.nan
    row = preservation(result, other).iloc[2]
    assert row.dropna().to_dict() == {"module": 3, "n_genes": 2}


def test_without_modules_or_other_genes_nothing_is_tested():
    for sizes in ([], [30]):
        first, second = (planted(sizes, 30, seed=seed)[0] for seed in (0, 1))
        table = preservation(analyse(first), second)
        assert table["n_genes"].tolist() == sizes
        assert table["q_value"].isna().all()


def test_edges_have_their_correlation_there_unless_a_gene_is_absent(result, other):
    table, full = edge_correlations(result, other), other.reindex(columns=result.modules.index)
    a, b = (full[result.edges[end]].set_axis(table.index, axis=1) for end in ("gene_a", "gene_b"))
    np.testing.assert_allclose(table["pearson_there"], a.corrwith(b), atol=1e-12)
    np.testing.assert_array_equal(table["n_samples_there"], (a + b).count())
    assert 0 < table["pearson_there"].count() < len(table)


@pytest.mark.parametrize("validate", [preservation, edge_correlations])
def test_a_study_that_cannot_validate_is_refused_with_the_cause(result, other, validate):
    with pytest.raises(InputError, match="one kind of id"):
        validate(result, other.add_prefix("x"))
    with pytest.raises(InputError, match="has 4 samples"):
        validate(result, other[:4])
    with pytest.raises(InputError, match="has several columns named 'g20'"):
        validate(result, pd.concat([other, other["g20"]], axis=1))
    with pytest.raises(InputError, match="infinite values for 'g20'"):
        validate(result, other.assign(g20=-np.inf))
