"""Designs drawn at random, held to a naive fit, to pure noise and to planted effects."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from random_designs import FAMILIES, cell_weights, draw, naive_effect, noise

from shrinkcov.effects import estimate_effects
from shrinkcov.effects.design import Design
from shrinkcov.effects.genes import fit_genes

SEEDS = range(3)
every_design = pytest.mark.parametrize(("family", "seed"), list(product(FAMILIES, SEEDS)))


def estimated(case, values):
    """The table, and the warnings' texts."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        table = estimate_effects(values, case.sheet, **case.options)
    return table, [str(warning.message) for warning in caught]


def planted(case, rng):
    """Two genes' means for each level of `a`, and for each cell of `a*b`; and their values."""
    factors = ["a", "b"] if "a*b" in case.options["traits"] else ["a"]
    means, values = [], []
    for names in (["a"], factors):
        cells = list(case.sheet[names].itertuples(index=False, name=None))
        own = sorted(set(cells))
        means.append(dict(zip(own, 12.0 * rng.permutation(len(own)) ** 2, strict=True)))
        values.append([means[-1][cell] for cell in cells])
    return means, np.transpose(values)


@every_design
def test_every_effect_is_that_of_a_naive_fit_and_the_rest_is_explained(family, seed):
    case = draw(family, seed)
    values = noise(case, 4, np.random.default_rng(seed))
    table, said = estimated(case, values)
    records = {record["trait"]: record for record in table.attrs["tests"]}
    rows = table[table["level"] != "any"]
    expected = [
        naive_effect(case, values[row.gene], records[row.trait], row.level)
        for row in rows.itertuples()
    ]
    compared = np.not_equal(expected, None)
    assert compared.mean() > 0.6
    np.testing.assert_allclose(
        rows["effect"][compared], np.array(expected)[compared].astype(float), atol=1e-6
    )

    def is_told(trait, level=None):
        own = rows[rows["trait"] == trait]
        about = [text for text in said if repr(trait) in text and "cannot be tested" in text]
        whole = any(text.startswith("The trait") for text in about)
        return level in set(own["level"]) or whole or any(repr(level) in text for text in about)

    first = case.sheet.iloc[0]
    others = {name: set(case.sheet[name]) - {first[name]} for name in "ab" if name in case.sheet}
    assert all(is_told("a", level) for level in others["a"])
    for _, *sides in case.options.get("contrasts", []):
        assert is_told("a", " vs ".join(",".join(np.atleast_1d(side)) for side in sides))
    if "a*b" in case.options["traits"]:
        assert all(is_told("a*b", ":".join(cell)) for cell in product(others["a"], others["b"]))
        for name, other in ("ab", "ba"):
            for at, part in case.sheet.groupby(other):
                trait, present = f"{name}|{other}={at}", list(part[name].unique())
                baseline = first[name] if first[name] in present else present[0]
                assert all(is_told(trait, level) for level in {*present} - {baseline} or [None])
                if trait in records:
                    assert records[trait]["baseline"] == {name: baseline}
                    is_said = any(repr(trait) in text and "baseline" in text for text in said)
                    assert is_said == (baseline != first[name])


@every_design
def test_a_planted_effect_has_its_name_and_sign(family, seed):
    case, rng = draw(family, seed)._replace(gaps=0), np.random.default_rng(seed)
    (of_a, of_cells), shifts = planted(case, rng)
    values = noise(case, 30, rng) / 50
    values[[0, 1]] += shifts / 50
    table, _ = estimated(case, values)
    n_found = 0
    for record in table.attrs["tests"]:
        factors = [*record["columns"], *record["within"]]
        if factors != ["a"] and sorted(factors) != ["a", "b"]:
            continue
        gene, means = (0, of_a) if factors == ["a"] else (1, of_cells)
        rows = table[(table["trait"] == record["trait"]) & (table["gene"] == gene)]
        for row in rows[rows["level"] != "any"].itertuples():
            weights = cell_weights(record, row.level).items()
            truth = sum(w * means[tuple(sorted(cell))] for cell, w in weights) / 50
            assert abs(row.effect - truth) < 5 * abs(row.effect / row.t) + 0.02
            if abs(truth) > 0.2 and record["degrees_of_freedom"] > 1:
                assert (row.q_value < 0.05, np.sign(row.expected)) == (True, np.sign(truth))
                n_found += 1
    assert n_found


@pytest.mark.parametrize("family", FAMILIES)
def test_pure_noise_gives_uniform_p_values(family):
    shares = []
    for seed in SEEDS:
        case = draw(family, seed)
        values = noise(case, 1000, np.random.default_rng(seed))
        for comparison in Design(case.sheet, **case.options).comparisons:
            for part in comparison.parts:
                tests = fit_genes(values, part)
                found = [tests.test(term)[2] for term in part.levels.values()]
                for p_values in map(pd.Series, [*found, tests.test_all()[1]]):
                    shares.append([(p_values.dropna() < cut).mean() for cut in (0.05, 0.5)])
                    assert 0.02 < shares[-1][0] < 0.085, (seed, comparison.trait)
    assert np.mean(shares, axis=0) == pytest.approx([0.05, 0.5], abs=0.01)
