import networkx as nx
import numpy as np
import pandas as pd
import pytest
from coexpression_studies import GENES, ODD, Results, simulate, study
from scipy import stats

from shrinkcov.analysis.traits import module_scores, module_traits
from shrinkcov.errors import InputError
from shrinkcov.files import read_table
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.values import prepare_values


@pytest.fixture(scope="module")
def pooled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pooled")
    (folder / "sets.gmt").write_text("weighty\t\t" + "\t".join(f"Sym{i}" for i in range(15)))
    entry = {"adjust": ["Batch"], "traits": ["weight", "diet"], "per_group": False}
    return Results(folder, simulate(), gene_sets=[str(folder / "sets.gmt")], **entry)


def residuals(responses, sheet):
    design = pd.get_dummies(sheet).assign(one=1).to_numpy(dtype=float)
    return responses - design @ np.linalg.lstsq(design, responses, rcond=None)[0]


def f_test(response, sheet, given, column):
    """p, the share explained and the residual degrees of freedom, from two nested fits."""
    sheets = sheet[given], sheet[[*given, column]]
    small, large = ((residuals(response.to_numpy(), part) ** 2).sum(axis=0) for part in sheets)
    ranks = [
        np.linalg.matrix_rank(pd.get_dummies(part).assign(one=1).astype(float)) for part in sheets
    ]
    terms, freedom = ranks[1] - ranks[0], len(sheet) - ranks[1]
    p_value = stats.f.sf((small - large) / terms / (large / freedom), terms, freedom)
    return p_value, 1 - large / small, freedom


def test_the_planted_modules_get_their_set_and_their_trait(pooled):
    summary = pooled["module_summary"].set_index("module")
    assert len(summary) == 2
    assert summary.loc[pooled.module_of("007"), ["gene_set", "trait"]].tolist() == [
        "weighty",
        "weight",
    ]
    assert summary.loc[pooled.module_of("g25"), "trait"] == "tissue"
    assert pooled.summary["gene_sets"][0]["matched_by"] == "symbol"
    assert pooled.summary["groups"]["all"]["degrees_of_freedom"] == 36 - 4
    assert pooled.worries == {}


def test_traits_are_nested_f_tests_given_the_covariates(pooled):
    sheet = pooled.dataset.samples.assign(weight=lambda t: pd.to_numeric(t["weight"], "coerce"))
    eigengenes = pooled["eigengenes"].pivot(index="sample", columns="module", values="eigengene")
    traits = pooled["traits"]
    assert len(traits) == 6
    for row in traits.itertuples():
        known = sheet.dropna(subset=row.trait)
        given = [name for name in ("batch", "tissue") if name != row.trait]
        expected = f_test(eigengenes.loc[known.index, row.module], known, given, row.trait)
        assert (row.p_value, row.effect**2, row.degrees_of_freedom) == pytest.approx(expected)
    for _, family in traits.groupby("trait"):
        corrected = stats.false_discovery_control(family["p_value"])
        np.testing.assert_allclose(family["q_value"], corrected)
    tissue = traits.set_index(["module", "trait"]).loc[pooled.module_of("g25"), "tissue"]
    assert (tissue["higher_in"], tissue["effect"] > 0) == ("b", True)


def test_every_file_shows_the_same_adjusted_correlations(pooled):
    adjusted = residuals(pooled.dataset.values, pooled.dataset.samples[["batch", "tissue"]])
    truth, folder = adjusted.corr(), pooled.folder / "coexpression/all"
    expression = pooled["all/expression"].set_index("gene").T
    np.testing.assert_allclose(
        expression.corr(), truth.loc[expression.columns, expression.columns], atol=1e-5
    )
    matrix = read_table(folder / "correlation.tsv.gz", ("gene",)).set_index("gene")
    assert sorted(matrix) == sorted(GENES)
    np.testing.assert_allclose(matrix, truth.loc[matrix.index, matrix.columns], atol=5.01e-4)
    heat = pooled["all/heatmap"].set_index("gene").iloc[:, 1:]
    np.testing.assert_allclose(heat, truth.loc[heat.index, heat.index], atol=5.01e-4)
    edges = pooled["edges"]
    pairs = list(zip(edges["gene_a"], edges["gene_b"], strict=True))
    np.testing.assert_allclose(edges["pearson"], [truth.loc[pair] for pair in pairs])
    graph = nx.read_graphml(folder / "network.graphml")
    assert {*map(frozenset, graph.edges)} == {*map(frozenset, pairs)}
    assert graph.nodes["NA"]["symbol"] == "Sym1"
    assert set(ODD) <= set(pooled["layout"]["gene"])


def test_components_and_explained_shares_before_and_after(pooled):
    values, sheet = pooled.dataset.values, pooled.dataset.samples
    axes, sizes, _ = np.linalg.svd(values - values.mean(), full_matrices=False)
    before = pooled["components"].query("stage == 'before'").filter(like="PC")
    np.testing.assert_allclose(before.abs(), np.abs(axes * sizes)[:, :5])
    np.testing.assert_allclose(
        pooled.summary["components"]["before"], sizes[:5] ** 2 / (sizes @ sizes)
    )
    shares = pooled["explained"].set_index(["stage", "column"])["share"]
    for stage, given, column in [("before", [], "batch"), ("after", ["batch", "tissue"], "diet")]:
        sheet = sheet.assign(nothing=0.0)
        naive = f_test(values, sheet, ["nothing", *given], column)[1]
        assert shares[stage, column] == pytest.approx(naive.mean())
    assert shares["after", "batch"] == 0


def test_groups_get_networks_and_worries_name_settings_that_the_config_takes(tmp_path):
    dataset = simulate(60)
    dataset.values.loc["s07"] += np.random.default_rng(1).normal(0, 5, 120)
    a = dataset.groups == "a"
    dataset.values.loc[a, "g100"] += 6 * (dataset.values.loc[a, "g101"] - 8)
    found = Results(tmp_path, dataset, traits=["weight"], edges=900)
    assert found["edges"]["group"].value_counts().to_dict() == {"a": 900, "b": 900}
    assert found["samples"].query("outlier")[["group", "sample"]].to_numpy().tolist() == [
        ["b", "s07"]
    ]
    assert found.worries["outliers"]["keys"] == {"exclude": ["s07"]}
    assert found.worries["unadjusted"]["keys"] == {"adjust": ["batch"]}
    assert "sheet:batch" in set(found["module_summary"]["flags"])
    first = found["differences"].iloc[0]
    assert (first["gene_a"], first["gene_b"], first["found_in"]) == ("g100", "g101", "a")
    assert found.summary["differences"][0]["n_different"] == 1


def test_noise_in_small_groups_is_pooled_and_said_to_support_nothing(tmp_path):
    found = Results(tmp_path, simulate(10, signal=0))
    for name in ("edges", "enrichment", "traits", "module_summary", "layout", "eigengenes"):
        assert found[name].empty
        assert found[name].columns[0] == "group"
    assert found["modules"]["module"].tolist() == [0] * 120
    assert list(found.worries) == ["nothing_found", "few_samples"]
    assert "support no edge and no module" in found.said
    assert "Pooled" in " ".join(found.summary["notes"])


def test_repeats_are_noticed_and_then_count_once(tmp_path):
    once = simulate(16)
    values = pd.concat([once.values.add_suffix(run, axis=0) for run in "xy"])
    values += np.random.default_rng(0).normal(0, 0.1, values.shape)
    sheet = pd.concat([once.samples.assign(mouse=once.samples.index)] * 2).set_axis(values.index)
    twice = Dataset(values, sheet)
    worry = Results(tmp_path / "a", twice).worries["repeated_subjects"]
    found = Results(tmp_path / "b", twice, **worry["keys"])
    assert "repeated_subjects" not in found.worries
    assert set(found["edges"]["n_samples"]) == {16}
    expression = found["all/expression"].set_index("gene")
    assert expression.loc["NA", "s03"] == pytest.approx(values.loc[["s03x", "s03y"], "NA"].mean())


def test_a_column_of_many_uneven_categories_is_not_taken_for_subjects(tmp_path):
    dataset = simulate(24)
    sizes = [12, 3, 2, 1, 1, 1, 1, 1, 1, 1]
    sheet = pd.DataFrame({"sugar": np.repeat(list("abcdefghij"), sizes)}, dataset.samples.index)
    dataset.values.iloc[:12] += 10
    worries = Results(tmp_path, Dataset(dataset.values, sheet), genes=20).summary["worries"]
    assert [item["keys"] for item in worries if "sugar" in item["text"]] == [{"adjust": ["sugar"]}]
    assert [item["setting"] for item in worries if "sugar" in item["text"]] == ["adjust: [sugar]"]


def test_library_size_is_checked_and_a_gene_without_reads_stays_out_of_its_group(tmp_path):
    rng, sheet = np.random.default_rng(0), simulate(30).samples[["tissue"]]
    sizes = pd.Series(10 ** rng.uniform(6, 7, 30), sheet.index)
    means = 200 * (sizes.to_numpy()[:, None] / 1e6) ** np.repeat([1.5, 1], 60)
    counts = pd.DataFrame(rng.poisson(means), sheet.index, GENES)
    counts.loc[sheet["tissue"] == "a", "g119"] = 0
    values = np.log2((counts + 0.5).div(sizes, axis=0) * 1e6)
    dataset = Dataset(values, sheet, "tissue", library_sizes=sizes, counts=counts, tmm=True)
    found = Results(tmp_path / "a", dataset)
    assert found["modules"].query("gene == 'g119'")["group"].tolist() == ["b"]
    fixed = Results(tmp_path / "b", dataset, **found.worries["unadjusted"]["keys"])
    assert "sheet:library size" in set(found["module_summary"]["flags"])
    assert "unadjusted" not in fixed.worries
    assert list(found["sheet"]) == ["sample", "tissue"]


def test_counts_get_advice_that_fits_their_normalising_and_their_range(tmp_path):
    rng = np.random.default_rng(0)
    sizes, stray = 10 ** rng.uniform(0, 1, (24, 1)), np.repeat([[1], [200]], [8, 16], axis=0)
    means = 200 * sizes ** np.repeat([1.5, 1], 60)
    means[:, -2:] = 10 * sizes * stray * rng.uniform(1, 2, (24, 2))
    counts = pd.DataFrame(rng.poisson(means), [f"s{i:02}" for i in range(24)], GENES, float)
    prepare_values(counts, {"values": "counts", "normalise": "tmm"}, "X").save(tmp_path / "d")
    dataset = Dataset.open(tmp_path / "d")
    found = Results(tmp_path / "a", dataset, genes={"names": GENES[-2:]})
    assert found.worries["unadjusted"]["remedy"].startswith("TMM did not remove it")
    plain = prepare_values(counts, {"values": "counts"}, "X")
    warning = Results(tmp_path / "b", plain, genes={"names": GENES[-2:]}).worries["unadjusted"]
    assert warning["keys"] == {"normalise": "tmm"}
    assert "varies over 100-fold" in found.summary["findings"][-1]["text"]


def test_a_module_of_a_small_group_alone_is_no_difference_in_level():
    """Its eigengene varies far more there, which an F test takes for a shift."""
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame({"tissue": ["a"] * 12 + ["b"] * 48}).rename(index="s{:02}".format)
    values = rng.normal(size=(60, 120))
    values[:12] += 4 * np.repeat(rng.normal(size=(12, 8)), 15, axis=1)
    found = study(Dataset(pd.DataFrame(values, sheet.index, GENES), sheet, "tissue"))
    network = found.analysis().networks[0]
    across = module_scores(found.samples, network)
    p_values = module_traits(found.samples, network, across)["p_value"]
    welch = stats.ttest_ind(across[:12], across[12:], equal_var=False).pvalue
    assert len(welch) >= 5
    np.testing.assert_allclose(p_values, welch, rtol=0.05)


def test_a_groups_own_modules_are_tested_for_a_trait_within_that_group():
    dataset = simulate(60)
    found = study(dataset, traits=["diet"], adjust=["batch"], edges=5)
    network, sheet = found.analysis().networks[0], dataset.samples.query("tissue == 'a'")
    scores = module_scores(found.samples, network)
    tests = module_traits(found.samples, network, scores).query("trait == 'diet'")
    expected = f_test(scores.loc[sheet.index], sheet, ["batch"], "diet")[0]
    assert len(expected) == 2
    np.testing.assert_allclose(tests["p_value"], expected)


def test_two_genes_without_a_sheet_give_every_file(tmp_path):
    values = simulate(12).values.iloc[:, :2]
    found = Results(tmp_path, Dataset(values, values[[]]), edges=1)
    assert found["edges"][["group", "gene_a", "gene_b"]].to_numpy().tolist() == [
        ["all", "007", "NA"]
    ]
    assert found["explained"].empty
    assert len(found["layout"]) == len(found["all/heatmap"]) == 2


def test_a_reference_changes_the_forecast_and_not_the_edges():
    entries = {}, {"reference": "other_groups"}
    alone, borrowing = (
        study(simulate(), groups=["a"], **entry).analysis().networks[0].result.edges
        for entry in entries
    )
    assert alone[["gene_a", "gene_b"]].equals(borrowing[["gene_a", "gene_b"]])
    assert (borrowing["high"] - borrowing["low"]).mean() < (alone["high"] - alone["low"]).mean()


def test_genes_can_be_named_by_symbol_or_counted():
    (network,) = (
        study(simulate(), groups=["a"], genes={"names": ["sym1", "g9"]}).analysis().networks
    )
    assert list(network.result.modules.index) == ["NA", "g9"]
    assert len(study(simulate(), genes=30).analysis().networks[0].result.modules) == 30


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"traits": ["wieght"]}, "`traits` names 'wieght'.*Did you mean 'weight'"),
        ({"traits": ["batch"], "adjust": ["batch"]}, "in both"),
        ({"adjust": ["weight"]}, "no value for 's00'"),
        ({"subject": "mouse"}, "`subject` names 'mouse'"),
        ({"subject": "weight"}, "no value for 's00'"),
    ],
)
def test_wrong_columns_fail_before_the_analysis(entry, message):
    with pytest.raises(InputError, match=message):
        study(simulate(), **entry).details()


def test_unlogged_values_and_tiny_groups_are_refused_with_the_remedy():
    dataset = simulate(8)
    with pytest.raises(InputError, match=r"in group 'a'.*per_group: false"):
        study(dataset, per_group=True).analysis()
    with pytest.raises(InputError, match=r"values: counts.*transform"):
        study(Dataset(2**dataset.values, dataset.samples)).details()
