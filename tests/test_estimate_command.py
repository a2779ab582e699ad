import errno
import json
import shlex

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from gene_modules import AWKWARD_IDS, modular_genes, pair_set, strongest_of, with_awkward_ids

from shrinkcov import make_estimator
from shrinkcov.cli import main
from shrinkcov.cli.estimate import run as estimate_run
from shrinkcov.covariance.registry import RECOMMENDED
from shrinkcov.files import read_table

VALUES = with_awkward_ids(modular_genes())
QUICK = "--method Sample --resamples 0"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(VALUES)


def save(values):
    values.T.to_csv("x.tsv", sep="\t", index_label="gene")


def estimate(options="", matrix="x.tsv", out="out", code=0):
    arguments = ["estimate", matrix, "--out", out, *options.split()]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.output


def follow(output):
    """Run the command that ends an error."""
    result = CliRunner().invoke(main, shlex.split(output.splitlines()[-1])[1:])
    assert result.exit_code == 0, result.output


def read(name):
    table = read_table(f"out/{name}.tsv", ("gene", "gene_a", "gene_b"))
    return table.set_index("gene") if "gene" in table else table


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_files_hold_the_librarys_estimate_under_the_users_ids(tmp_path):
    estimate("--edges 30 --seed 3 --resamples 2")
    fitted = make_estimator(RECOMMENDED, random_state=3).fit(VALUES)
    for name in ("covariance", "correlation"):
        assert list(read(name).index) == list(read(name).columns) == list(VALUES.columns)
        np.testing.assert_allclose(read(name), getattr(fitted, f"{name}_"), rtol=1e-9, atol=1e-12)
    edges, graph = read("edges"), nx.read_graphml("out/network.graphml")
    assert pair_set(edges) == strongest_of(fitted.covariance_, VALUES.columns, 30)
    assert set(map(frozenset, graph.edges)) == pair_set(edges)
    assert edges.notna().all(axis=None)
    assert set(AWKWARD_IDS) <= set(graph)
    files = contents(tmp_path / "out")
    assert files["network.png"].startswith(b"\x89PNG")
    assert set(json.loads(files.pop("estimate.json"))["files"]) == set(files)


def test_rows_sheet_top_and_parameters(tmp_path):
    VALUES.to_csv("rows.csv")
    pd.Series(["liver", "skin"] * 15, VALUES.index, name="tissue").to_csv("sheet.csv")
    options = "--samples-in-rows --samples sheet.csv --include tissue=liver --top 5 --threads 1"
    assert not estimate(f"{options} --method necm --param penalty=1e1 --quiet", "rows.csv").count(
        "Wrote"
    )
    liver = VALUES[::2][VALUES[::2].var().nlargest(5).index]
    expected = make_estimator("necm", penalty=10).fit(liver).covariance_
    np.testing.assert_allclose(read("covariance"), expected)


def test_counts_are_normalised_only_when_declared():
    counts = (200 * np.exp(VALUES)).round().astype(int) + 1
    save(counts)
    estimate(QUICK)
    np.testing.assert_allclose(read("covariance"), counts.cov())
    estimate(f"{QUICK} --counts")
    log_cpm = np.log2(counts.div(counts.sum(axis=1), axis=0))
    np.testing.assert_allclose(read("correlation"), log_cpm.corr(), atol=0.1)


def test_a_missing_cell_points_to_corshrink_which_takes_it(tmp_path):
    holed = VALUES.copy()
    holed.loc["s04", "g020"] = np.nan
    save(holed)
    message = estimate(code=1)
    assert all(part in message for part in ("g020", "s04", "corshrink", "--missing impute"))
    assert not (tmp_path / "out").exists()
    estimate("--method corshrink --resamples 2")
    expected = make_estimator("corshrink").fit(holed).covariance_
    np.testing.assert_allclose(read("covariance"), expected, atol=1e-8)


@pytest.mark.parametrize("rounded", [True, False])
def test_intensities_are_refused_as_counts_and_the_remedy_logs_them(rounded):
    intensities = 2 ** (VALUES + 30)
    save(intensities.round() if rounded else intensities)
    assert "--counts" not in estimate(QUICK)
    follow(estimate(f"{QUICK} --counts --normalise tmm", code=1))
    np.testing.assert_allclose(read("covariance"), VALUES.cov(), atol=1e-6)


def test_a_readers_remedy_can_be_followed_on_the_command_line():
    save(VALUES.rename(columns={"g021": "g020"}))
    follow(estimate(QUICK, code=1))
    assert read("covariance")["g020"]["g020"] == pytest.approx(
        VALUES[["g020", "g021"]].mean(axis=1).var()
    )


def test_a_network_without_edges_still_gives_every_file():
    save(modular_genes(8, modules=0))
    assert "No edge was found" in estimate("--method corshrink --false-sign-rate 0.01")
    assert read("edges").empty
    assert len(nx.read_graphml("out/network.graphml")) == 0


def test_a_warning_is_shown_and_kept(tmp_path):
    assert "Warning: " in estimate("--method msg --param max_iter=1 --resamples 0 --quiet")
    assert "max_iter" in (tmp_path / "out/notes.txt").read_text(encoding="utf-8")


def test_a_new_run_removes_the_earlier_files_and_no_others(tmp_path):
    estimate(QUICK)
    (tmp_path / "out/mine.txt").write_text("mine")
    estimate("--edges-only --resamples 0")
    files = contents(tmp_path / "out")
    assert "covariance.tsv" not in files
    assert "correlation.tsv" not in files
    assert files["mine.txt"] == b"mine"
    assert set(read("edges")["posterior_from"]) == {"MSG"}


@pytest.mark.parametrize("name", ["notes.txt", "estimate.json"])
def test_a_users_file_with_the_name_of_a_result_needs_force(tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert "--force" in estimate(QUICK, out=".", code=1)
    assert (tmp_path / name).read_text() == "mine"
    estimate(f"{QUICK} --force", out=".")
    assert (tmp_path / name).read_bytes() != b"mine"


def test_the_input_is_never_replaced(tmp_path):
    (tmp_path / "x.tsv").rename("genes.tsv")
    before = contents(tmp_path)
    assert "an input" in estimate(f"{QUICK} --force", "genes.tsv", out=".", code=1)
    assert contents(tmp_path) == before


def test_a_full_disk_or_an_edited_result_leaves_the_earlier_run_whole(tmp_path, monkeypatch):
    def full_disk(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    estimate(QUICK)
    before = contents(tmp_path / "out")
    monkeypatch.setattr(estimate_run, "write_graphml", full_disk)
    assert "No space left" in estimate("--method linear --resamples 0", code=1)
    assert contents(tmp_path / "out") == before
    (tmp_path / "out/covariance.tsv").write_text("edited")
    assert "'covariance.tsv'" in estimate("--edges-only", code=1)


def test_a_folder_that_cannot_be_made_is_named():
    assert "Cannot write the results to x.tsv" in estimate(QUICK, out="x.tsv/out", code=1)


def test_sixty_thousand_genes_are_refused_with_the_memory_and_the_ways_out():
    save(modular_genes(3, 60_000).round(2))
    message = estimate(code=1)
    assert all(part in message for part in ("60,000 genes", "115 GB", "--top", "--edges-only"))


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("--method msgcorr", 1, "Did you mean 'msgcor'"),
        ("--method qis --edges-only", 1, "'msg' or 'corshrink'"),
        ("--method necm --param penality=1", 1, "Did you mean 'penalty'"),
        ("--method necm --param penalty=much", 1, "penalty"),
        ("--param penalty", 2, "KEY=VALUE"),
        ("--false-sign-rate 5", 1, "such as 0.05"),
        ("--counts", 1, "negative"),
        ("--include tissue=liver", 1, "--samples"),
        ("--read decimals=,", 1, "Did you mean 'decimal'"),
        ("--read geo=GSE1", 1, "names no files"),
    ],
)
def test_bad_options_get_a_message_and_leave_nothing(tmp_path, options, code, message):
    assert message in estimate(options, code=code)
    assert not (tmp_path / "out").exists()
