from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from gene_modules import modular_genes, pair_set
from scipy.stats import false_discovery_control

from shrinkcov.networks import compare_edges


def all_pairs(values):
    return pd.DataFrame(combinations(values.columns, 2), columns=["gene_a", "gene_b"])


def test_a_module_that_one_group_lacks_differs_and_a_shared_one_does_not():
    a, b = modular_genes(60, seed=1, modules=2), modular_genes(60, seed=2, modules=1)
    table = compare_edges(a, 3 * b + 10, all_pairs(a), all_pairs(a.iloc[:, :6]))
    differing, lacking = (
        pair_set(table[table["q_value"] <= 0.05]),
        pair_set(all_pairs(a.iloc[:, 6:12])),
    )
    assert lacking <= differing
    assert len(differing - lacking) <= 2
    assert table["found_in"].value_counts().to_dict() == {"a": 261, "both": 15}
    assert (table["q_value"] >= 0.99 * false_discovery_control(table["p_value"])).all()
    first = table.iloc[0]
    r_a, r_b = (x[first["gene_a"]].corr(x[first["gene_b"]]) for x in (a, b))
    assert [first["correlation_a"], first["correlation_b"]] == pytest.approx([r_a, r_b])
    textbook = (np.arctanh(r_a) - np.arctanh(r_b)) / np.sqrt(2 / 57)
    assert first["z"] == pytest.approx(textbook, rel=1e-3)


def test_q_values_do_not_depend_on_which_pairs_were_picked():
    a, b = modular_genes(seed=1), modular_genes(seed=2, modules=1)
    everything = compare_edges(a, b, all_pairs(a), all_pairs(a))
    picked = compare_edges(a, b, everything.head(3), everything.head(0))
    assert list(picked["q_value"]) == list(everything["q_value"][:3])


def test_p_values_are_uniform_in_small_groups_far_into_the_tail():
    a, b = (modular_genes(n, 300, seed=n, modules=0) for n in (6, 8))
    p_values = compare_edges(a, b, all_pairs(a), all_pairs(a).head(0))["p_value"]
    for level in (0.05, 0.002):
        assert (p_values < level).mean() == pytest.approx(level, rel=0.3)


def test_a_noisy_sample_in_one_group_is_no_difference():
    a, b = modular_genes(20, 60, seed=1), modular_genes(20, 60, seed=2)
    a.iloc[0] *= 8
    table = compare_edges(a, b, all_pairs(a), all_pairs(a))
    assert (false_discovery_control(table["p_value"]) <= 0.05).sum() > 50
    assert table["q_value"].min() > 0.05


def test_pairs_without_a_correlation_in_one_group_are_not_tested():
    a, b = modular_genes(seed=1), modular_genes(seed=2).assign(g000=1.0)
    b.iloc[3:, 1] = np.nan
    table = compare_edges(a, b[b.columns[::-1]], all_pairs(a), all_pairs(a))
    untested = table[table["q_value"].isna()]
    assert len(untested) == 23 + 22
    assert set(untested["gene_a"]) == {"g000", "g001"}
    assert untested["correlation_b"].isna().all()
