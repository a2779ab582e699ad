import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from shrinkcov import make_estimator
from shrinkcov.cli import main
from shrinkcov.files import read_table

RNG = np.random.default_rng(0)
ALL = pd.DataFrame(RNG.normal(size=(52, 4)) @ RNG.normal(size=(4, 12)) + RNG.normal(size=(52, 12)))
ALL = ALL.round(4).rename(index="s{}".format, columns="{:03}".format)
X, REFERENCE = ALL[:12], ALL[12:]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X.T.to_csv("x.tsv", sep="\t", index_label="gene")
    (ALL.T[::-1] + 1).to_csv("all.tsv", sep="\t", index_label="gene")
    REFERENCE.add_prefix("g").T.to_csv("other_ids.tsv", sep="\t", index_label="gene")
    REFERENCE.to_csv("rows.csv", index_label="sample")


def estimate(options, code=0):
    result = CliRunner().invoke(main, f"estimate x.tsv --out out --edges 9 {options}".split())
    assert result.exit_code == code, result.output
    return result.output


@pytest.mark.parametrize(
    "options",
    [
        "all.tsv --resamples 1",
        "rows.csv --reference-read samples_in=rows --resamples 0 --edges-only",
    ],
)
def test_the_files_hold_the_librarys_estimate_from_the_other_samples(options):
    output = estimate(f"--reference {options}")
    fitted = make_estimator("borrowed", random_state=0, reference=REFERENCE).fit(X)
    assert "40 samples and 12 of the 12 genes" in output
    assert f"ordinary pair was {fitted.reference_weight_:.0%}" in output
    edges = read_table("out/edges.tsv", ("gene_a", "gene_b"))
    ends = [X.columns.get_indexer(edges[end]) for end in ("gene_a", "gene_b")]
    np.testing.assert_allclose(edges["sd"], fitted.edge_posterior(*ends).sd, rtol=1e-5)
    if "--edges-only" not in options:
        matrix = read_table("out/covariance.tsv", ("gene",)).set_index("gene")
        np.testing.assert_allclose(matrix, fitted.covariance_, atol=1e-8)
        assert "Reference: Left out the samples that the data have too: 's0'" in output
    (record,) = Path("out").glob("*.json")
    assert options.split()[0] in json.loads(record.read_text())["inputs"]


@pytest.mark.parametrize("logged", [False, True])
def test_the_reference_is_logged_like_the_matrix_but_never_twice(logged):
    (2 ** (X + 12)).T.to_csv("x.tsv", sep="\t", index_label="gene")
    (REFERENCE + 20 if logged else 2 ** (REFERENCE + 12)).T.to_csv("r.csv", index_label="gene")
    estimate('--read transform={"log":2} --reference r.csv --resamples 0')
    fitted = make_estimator("borrowed", random_state=0, reference=REFERENCE).fit(X)
    matrix = read_table("out/covariance.tsv", ("gene",)).set_index("gene")
    np.testing.assert_allclose(matrix, fitted.covariance_, atol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--method borrowed", "with --reference FILE"),
        ("--method msg --reference all.tsv", "'msg' takes no --reference"),
        ("--reference all.tsv --reference-read ids=none", "table with --reference-read KEY"),
        ("--reference x.tsv", "Every sample of the reference"),
        ("--reference other_ids.tsv", "Use one kind of id in both"),
        ("--reference all.tsv --reference-read value=counts", "--reference-read"),
    ],
)
def test_an_unusable_reference_is_explained_and_nothing_is_written(options, message):
    assert message in " ".join(estimate(options, code=1).split())
    assert not Path("out").exists()
