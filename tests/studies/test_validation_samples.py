"""Which samples and genes of another data set validate a study."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from coexpression_studies import simulate, study

from shrinkcov.errors import InputError
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.studies.validation import validation_samples


def dataset(values, **more):
    return Dataset(values, pd.DataFrame(index=values.index), **more)


def validating(ours, theirs):
    return validation_samples(study(ours, {"o": theirs}, validate="o"))["o"]


def logged(counts):
    return np.log2(1 + 1e6 * counts.div(counts.sum(axis=1), axis=0))


@pytest.mark.parametrize("first", [0, 12, 18])
def test_the_analysed_samples_are_recognised_as_tpm(first):
    rng = np.random.default_rng(0)
    means = 2 ** (rng.normal(7, 2, 600) + rng.normal(0, 0.5, (40, 600)))
    counts = pd.DataFrame(rng.poisson(means)).add_prefix("g").add_prefix("s", axis=0)
    tpm = logged(counts / rng.uniform(0.5, 5, 600)).add_prefix("x", axis=0)
    with pytest.raises(InputError, match="are also in the data") as caught:
        validating(dataset(logged(counts[:20])), dataset(tpm[first : first + 20]))
    excluded = (caught.value.remedy or {}).get("exclude", [])
    assert set(excluded) == set(tpm.index[first:20] if first else [])  # never all of them


def test_a_repeat_of_a_strong_experiment_validates():
    rng = np.random.default_rng(0)
    effects = rng.normal(0, 3, (2, 600)).repeat(10, axis=0)
    ours, theirs = (
        dataset(pd.DataFrame(8 + effects + rng.normal(0, 0.2, (20, 600))).add_prefix("g"))
        for _ in range(2)
    )
    assert validating(ours, theirs).shape == (20, 600)


def assert_matched(found, expected):
    expected = expected - expected.mean()
    np.testing.assert_allclose(found.loc[expected.index, expected.columns], expected, atol=1e-9)


def test_platforms_that_give_one_id_to_different_genes_are_matched_by_symbol():
    ours, other = simulate(), simulate(seed=1)
    ids = dict(zip(other.values, np.roll(other.values.columns, 1).tolist(), strict=True))
    symbols = {ids[gene]: symbol for gene, symbol in other.symbols.items()}
    theirs = dataset(other.values.rename(columns=ids), symbols=symbols)
    assert_matched(validating(ours, theirs), other.values)


def test_the_most_variable_probe_of_a_gene_is_matched():
    ours, other = simulate(), simulate(seed=1)
    ours = replace(ours, symbols={**ours.symbols, "g100": "Sym110"})
    ours.values["g110"] *= 2
    found = validating(ours, dataset(other.values.rename(columns=other.symbols)))
    assert "g100" not in found
    assert_matched(found, other.values[["g110"]])


def test_protein_groups_with_one_leading_id_keep_their_own_values():
    ids = {"g100": "P1;P2", "g101": "P1;P3"}
    ours, theirs = (dataset(simulate(seed=seed).values.rename(columns=ids)) for seed in (0, 1))
    assert_matched(validating(ours, theirs), theirs.values)
