import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, fisher_exact

from shrinkcov.analysis.enrichment import COLUMNS, distinct_sets, enrich, name_modules
from shrinkcov.reading.gene_sets.collection import GeneNames, match_sets
from shrinkcov.reading.gene_sets.tables import FileSets

GENES = [f"Gene{i}" for i in range(200)]
MODULES = pd.Series(np.repeat([1, 2, 3, 0], [30, 20, 10, 140]), index=GENES)


def collect(sources, genes=GENES, symbols=None):
    names = GeneNames(genes, symbols or {})
    return [
        match_sets(source, FileSets("GMT", {k: frozenset(v) for k, v in sets.items()}), names)
        for source, sets in sources.items()
    ]


def test_p_and_q_values_are_those_of_fishers_test_on_every_pair():
    rng = np.random.default_rng(0)
    sets = {f"s{i}": {*rng.choice(GENES, 12), "not analysed"} for i in range(30)}
    sets |= {"first": GENES[5:25], "third": GENES[55:70], "pair": GENES[:2]}
    names = list(sets)
    sources = {"a": {k: sets[k] for k in names[:9]}, "b": {k: sets[k] for k in names[9:]}}
    naive = {}
    for name in set(sets) - {"pair"}:
        for module in (1, 2, 3):
            table = pd.crosstab(MODULES.index.isin(sets[name]), (module == MODULES).to_numpy())
            naive[module, name] = fisher_exact(table, alternative="greater").pvalue
    q_values = dict(zip(naive, false_discovery_control(list(naive.values())), strict=True))
    found = enrich(MODULES, collect(sources, [*GENES, "not analysed"])).set_index(
        ["module", "gene_set"]
    )
    assert set(found.index) == {key for key, p in naive.items() if p <= 0.05}
    np.testing.assert_allclose(found["p_value"], [naive[key] for key in found.index], rtol=1e-9)
    np.testing.assert_allclose(found["q_value"], [q_values[key] for key in found.index], rtol=1e-9)
    assert found.loc[(3, "third"), "fold_enrichment"] == pytest.approx((5 / 10) / (15 / 200))
    assert found.loc[(3, "third"), "genes"] == ";".join(GENES[55:60])


def test_probes_of_one_gene_count_once():
    symbols = pd.Series(["Same"] * 10 + GENES[10:], index=[f"{i}_at" for i in range(200)])
    modules = MODULES.set_axis(symbols.index)
    # The probe that stands for the gene in the sets need not be among those analysed.
    named = {"other_at": "Same", **symbols}
    (sets,) = collect({"a": {"set": ["Same", *GENES[10:14]]}}, list(named), named)
    assert sets.sets["set"] == {"other_at", *symbols.index[10:14]}
    row = enrich(modules, [sets]).iloc[0]
    assert (row["overlap"], row["set_size"], row["module_size"]) == (5, 5, 21)
    assert len(row["genes"].split(";")) == 14


@pytest.mark.parametrize(("modules", "members"), [(MODULES, "xyz"), (MODULES * 0, GENES)])
def test_without_matches_or_modules_the_tables_are_empty(modules, members):
    table = enrich(modules, collect({"a": {"set": members}}))
    assert list(table) == COLUMNS
    assert table.empty
    assert name_modules(table).empty


def test_a_module_is_named_by_a_titled_pathway_and_its_regulator_stands_apart():
    pathways = {"GO:0000001": GENES[:30], "HALLMARK_MYC_TARGETS": [*GENES[:20], "MYC"]}
    regulators = {"Gene199": GENES[:28], "Gene198": GENES[30:45]}
    names = name_modules(enrich(MODULES, collect({"a": pathways, "b": regulators})))
    assert names[["title", "regulator"]].fillna("").to_dict("index") == {
        1: {"title": "MYC targets", "regulator": "Gene199"},
        2: {"title": "", "regulator": "Gene198"},
    }


def test_a_close_fit_names_a_module_before_a_broad_set_with_little_more_evidence():
    genes = [f"Gene{i}" for i in range(5000)]
    modules = pd.Series([1] * 30 + [0] * 4970, index=genes)
    sets = {"broad": genes[:200], "close": genes[:18] + genes[-4:], "tiny": genes[:4]}
    table = enrich(modules, collect({"a": sets}, genes))
    assert table["gene_set"][0] == "broad"
    assert name_modules(table)["title"][1] == "close"


def test_sets_that_repeat_a_better_one_are_dropped():
    ranked = {"best": "abcdef", "inside": "abc", "around": "abcdefghij", "half": "abyz", "x": "mno"}
    assert distinct_sets(ranked) == ["best", "half", "x"]
    assert distinct_sets(ranked, most=2) == ["best", "half"]
