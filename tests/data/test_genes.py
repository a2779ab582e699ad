import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shrinkcov.errors import InputError
from shrinkcov.preparing.genes import select_genes

GROUPS = pd.Series(list("aaaaabbbbcccccc"))


@pytest.fixture
def values():
    """Rounded, so that values tie."""
    numbers = np.random.default_rng(0).normal(size=(15, 30)).round(1)
    return pd.DataFrame(numbers, columns=[f"g{index:02}" for index in range(30)])


@pytest.mark.parametrize("with_missing", [False, True])
@pytest.mark.parametrize(
    ("rank", "peer"),
    [
        ("f", lambda parts: stats.f_oneway(*parts).statistic),
        ("kruskal", lambda parts: stats.kruskal(*parts).statistic),
        ("variance", lambda parts: np.var(np.concatenate(parts), ddof=1)),
    ],
)
def test_statistics_equal_scipys(values, rank, peer, with_missing):
    if with_missing:
        values = values.mask(np.random.default_rng(1).random(values.shape) < 0.1)
    chosen = select_genes(values, GROUPS, {"rank": rank})
    expected = [peer([p.dropna() for _, p in values[gene].groupby(GROUPS)]) for gene in chosen.gene]
    assert len(chosen) == 30
    np.testing.assert_allclose(chosen.statistic, expected, rtol=1e-10)
    assert (np.diff(expected) < 1e-9).all()


def test_ties_go_to_the_larger_effect_then_the_id():
    weak, strong = [1, 2, 3, 4, 5, 6], [1, 2, 3, 14, 15, 16]
    values = pd.DataFrame({"a": weak, "z": strong, "m": np.multiply(strong, 0.1)})
    chosen = select_genes(values, pd.Series(list("xxxyyy")), {"rank": "kruskal"})
    assert list(chosen.gene) == ["m", "z", "a"]


@pytest.mark.parametrize("rank", ["f", "kruskal", "variance"])
def test_order_of_genes_and_samples_does_not_matter(values, rank):
    options = {"rank": rank, "top": 12, "bottom": 5}
    shuffled = values.sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2)
    first, second = (select_genes(table, GROUPS, options) for table in (values, shuffled))
    assert list(first.gene) == list(second.gene)


def test_top_and_bottom_skip_constant_and_empty_genes():
    values = pd.DataFrame({f"g{k}": [0.0, k, 2 * k] for k in range(1, 6)})
    values = values.assign(flat=0.1, empty=np.nan)
    chosen = select_genes(values, None, {"top": 2, "bottom": 2})
    assert list(chosen.gene) == ["g5", "g4", "g2", "g1"]
    assert list(chosen.part) == ["top", "top", "bottom", "bottom"]
    assert len(select_genes(values, None, {"top": 4, "bottom": 4})) == 5


def test_names_and_exclusions(values):
    options = {"rank": "order", "top": 2, "names": ["g10"], "exclude": "^G0"}
    assert list(select_genes(values, None, options).gene) == ["g10", "g11", "g12"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rank": "f"}, "no groups.*rank: variance"),
        ({"names": ["G07x"]}, "'G07x'. Did you mean 'g07'"),
        ({"exclude": "*AFFX"}, "not a regular expression"),
        ({"exclude": "g"}, "No gene is chosen"),
    ],
)
def test_refusals(values, options, message):
    with pytest.raises(InputError, match=message):
        select_genes(values, None, options)


def test_excess_variance_finds_variable_genes_at_every_depth():
    rng = np.random.default_rng(0)
    spread = np.where(np.arange(2000) % 40 == 0, 0.9, 0.2)
    depth = np.geomspace(3, 3000, 2000)
    counts = rng.poisson(depth * np.exp(spread * rng.normal(size=(30, 2000))))
    values = pd.DataFrame(np.log2(counts + 0.5)).add_prefix("g")
    variable = set(values.columns[spread > 0.2])
    found = {
        rank: len(variable & set(select_genes(values, None, {"rank": rank, "top": 50}).gene))
        for rank in ("variance", "excess_variance")
    }
    assert found["variance"] < 45 <= found["excess_variance"]
