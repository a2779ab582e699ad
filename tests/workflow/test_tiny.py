"""The tiny config on the real SRBCT data."""

import hashlib
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import f_oneway
from workflows import ROOT, pending, snakemake, srbct_mirror

pytestmark = pytest.mark.xdist_group("tiny")
TINY = ROOT / "config/tiny.yaml"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return srbct_mirror(tmp_path_factory.mktemp("mirror"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory, source):
    folder = tmp_path_factory.mktemp("tiny")
    snakemake(folder, cores=2, config=TINY, SHRINKCOV_MIRROR=source)
    return folder


@pytest.fixture(scope="module")
def selected(source):
    """The study's genes and classes, chosen without the package."""
    values = pd.read_csv(source / "srbct/Khan_xtrain.csv")
    classes = pd.read_csv(source / "srbct/Khan_ytrain.csv")["x"].to_numpy()
    statistic = f_oneway(*(values[classes == label] for label in range(1, 5))).statistic
    order = np.argsort(-statistic)
    return values.iloc[:, [*order[:10], *order[-20:]]], classes


def table(folder, name):
    return pd.read_csv(folder / "results/srbct" / name, sep="\t")


def test_the_genes_are_the_extremes_of_the_f_statistic(folder, selected):
    assert set(table(folder, "details/genes.tsv")["gene"]) == set(selected[0].columns)


def test_the_sample_error_is_that_of_splits_made_by_hand(folder, selected):
    values, classes = selected[0].to_numpy(), selected[1]
    rng = np.random.default_rng(0)
    errors = []
    for _ in range(300):
        members = [rng.permutation(np.flatnonzero(classes == label)) for label in range(1, 5)]
        train = np.isin(
            range(63), np.concatenate([rows[: (len(rows) + 1) // 2] for rows in members])
        )
        errors.append(np.linalg.norm(np.cov(values[train].T) - np.cov(values[~train].T)))
    ours = table(folder, "summary.tsv").set_index(["estimator", "metric"])["mean"]
    assert ours["sample", "frobenius"] == pytest.approx(
        np.mean(errors), abs=3 * np.std(errors) / 6**0.5
    )


def test_the_seed_gives_the_same_numbers_in_every_release(folder):
    ours = (
        table(folder, "summary.tsv").query("metric == 'frobenius'").set_index("estimator")["mean"]
    )
    # Our own earlier output: this guards the splits and seeds, which users' stored results rest on.
    earlier = {"sample": 4.54632863, "linear": 4.31904779, "adap": 6.50608517}
    assert ours[list(earlier)].to_dict() == pytest.approx(earlier, rel=1e-6)
    assert ours["msgcor"] <= ours["msg"] < ours["linear"]
    assert ours["corshrink"] < ours["linear"]


def test_the_summary_is_that_of_the_losses(folder):
    losses, summary = table(folder, "losses.tsv"), table(folder, "summary.tsv")
    assert list(losses) == ["setting", "estimator", "replicate", "metric", "value"]
    norms = losses[losses["metric"].isin(["frobenius", "spectral", "l1"])]
    assert len(norms) == 6 * 6 * 3
    expected = norms.groupby(["estimator", "metric"])["value"].agg(["mean", "sem", "median"])
    ours = summary.set_index(["estimator", "metric"]).loc[expected.index, ["mean", "se", "median"]]
    np.testing.assert_allclose(ours, expected, rtol=1e-12)
    wide = norms.pivot_table("value", ["estimator", "replicate"], "metric")
    assert (wide["spectral"] <= wide[["frobenius", "l1"]].min(axis=1)).all()


def test_the_sample_network_has_the_largest_covariances(folder, selected):
    graphs = {
        name: nx.read_graphml(folder / f"results/srbct/networks/all/{name}.graphml")
        for name in ("adap", "sample", "msgcor")
    }
    (n_edges,) = {graph.number_of_edges() for graph in graphs.values()}
    pairs = selected[0].cov().abs().where(np.tri(30, k=-1, dtype=bool)).stack().nlargest(n_edges)
    assert n_edges > 0
    assert set(map(frozenset, graphs["sample"].edges)) == set(map(frozenset, pairs.index))


def test_the_report_records_its_inputs(folder, source):
    page = (folder / "results/report.html").read_text(encoding="utf-8")
    assert hashlib.sha256((source / "srbct/Khan_xtrain.csv").read_bytes()).hexdigest() in page
    for fact in ("Seed 1.", f"numpy {np.__version__}", "splits: 6"):
        assert fact in page
    assert page.index("has the lowest mean") < page.index("<table>")


def test_a_changed_protocol_is_not_set_beside_the_paper(folder):
    assert table(folder, "table.tsv")["published"].isna().all()


def test_a_second_run_does_nothing_even_without_the_mirror(folder):
    assert pending(folder, config=TINY, SHRINKCOV_MIRROR=None) == set()


def test_a_figure_setting_refits_nothing(folder):
    changes = ["figures={dpi: 60}", "studies={srbct: {networks: {overlay: [msg, adap]}}}"]
    rules = pending(folder, "--config", *changes, config=TINY)
    assert rules == {"draw", "draw_networks", "html_report"}


def test_remaking_another_page_leaves_the_report_in_place(folder):
    snakemake(folder, "all", "reproduction", config=TINY)
    assert (folder / "results/report.html").exists()
    verdicts = pd.read_csv(folder / "results/reproduction.tsv", sep="\t")["verdict"]
    assert set(verdicts) == {"not run"}


def test_snakemakes_own_report_holds_the_results(folder):
    snakemake(folder, "--report", "bundle.zip", config=TINY)
    names = {name.rpartition("/")[2] for name in zipfile.ZipFile(folder / "bundle.zip").namelist()}
    assert {"report.html", "table.tsv", "panels_all.png"} <= names
