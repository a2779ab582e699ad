"""`shrinkcov analyse`, from a simulated count table to its report."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from workflows import execute, pending

from shrinkcov.cli import main, progress
from shrinkcov.cli.remedies import as_options

pytestmark = pytest.mark.xdist_group("analyse")
COMMAND = [Path(sys.executable).with_name("shrinkcov"), "analyse"]
MODULE = [f"g{i}" for i in range(15)]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Genes 0 to 14 share a factor, and genes 15 to 29 differ by sex."""
    rng, sex = np.random.default_rng(0), np.arange(24) % 2
    signal = 0.25 * rng.normal(size=(200, 24))
    signal[:15] += 0.7 * rng.normal(size=24)
    signal[15:30] += 2 * sex
    ids = [f"{i:03}" for i in range(24)]
    counts = pd.DataFrame(rng.poisson(np.exp(6 + signal)), [f"g{i}" for i in range(200)], ids)
    counts.rename_axis("gene").to_csv(tmp_path / "counts.tsv", sep="\t")
    sheet = pd.DataFrame({"id": ids, "sex": np.array(["f", "m"])[sex]})
    sheet.to_csv(tmp_path / "samples.csv", index=False)
    (tmp_path / "sets.gmt").write_text("\t".join(["planted", "", *MODULE]) + "\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def config_of(folder, monkeypatch):
    """The config that these arguments write, or the error."""
    monkeypatch.setattr(progress, "run_workflow", lambda arguments, quiet: None)

    def config_of(*arguments):
        result = CliRunner().invoke(main, ["analyse", *arguments, "--out", "out", "--quiet"])
        if result.exit_code:
            return result.output
        return yaml.safe_load((folder / "out/config.yaml").read_text(encoding="utf-8"))

    return config_of


def test_from_counts_to_a_report_that_can_be_rerun(folder):
    options = ["--counts", "--samples", "samples.csv", "--adjust", "sex", "--gene-sets", "sets.gmt"]
    output = execute([*COMMAND, "counts.tsv", *options, "--out", "mön résultat"], folder)
    assert output.splitlines()[-1] == "Report: mön résultat/results/report.html"
    assert "Finding effects, edges and modules" in output
    assert "jobid" not in output
    results = folder / "mön résultat/results"
    assert "planted" in (results / "report.html").read_text(encoding="utf-8")
    edges = pd.read_csv(results / "analysis/edges.tsv", sep="\t").head(30)
    assert {*edges["gene_a"], *edges["gene_b"]} <= set(MODULE)
    assert pending(results.parent) == set()


def test_a_failure_ends_with_its_one_error(folder):
    arguments = ["counts.tsv", "--samples", "samples.csv", "--group", "sex"]
    output = execute([*COMMAND, *arguments, "--out", "out"], folder, succeeds=False)
    assert output.count("Error") == 1
    assert "not on a log scale" in output
    assert output.strip().endswith("add: --counts")
    assert "Traceback" not in output


def test_options_become_keys(config_of, folder):
    options = ["--adjust", "sex, batch", "--adjust", "age", "--set", "ranking=spearman"]
    config = config_of("counts.tsv", "--counts", "--top", "50", *options)
    assert config["datasets"]["analysis"] == {
        "matrix": str(folder / "counts.tsv"),
        "values": "counts",
        "normalise": "tmm",
    }
    study = config["studies"]["analysis"]
    assert (study["adjust"], study["ranking"]) == (["sex", "batch", "age"], "spearman")
    assert study["genes"] == {"top": 50}
    assert config_of("gse123")["datasets"]["analysis"] == {"geo": "GSE123"}


def test_a_file_under_any_key_is_found_from_the_output_folder(config_of, folder):
    keys = ["samples", "gene_names", "gene_descriptions"]
    config = config_of("counts.tsv", *(f"--read={key}=samples.csv" for key in keys))
    assert {config["datasets"]["analysis"][key] for key in keys} == {str(folder / "samples.csv")}


def test_the_design_and_the_other_study_become_keys(config_of, folder):
    options = ["--traits", "sex*day", "--baseline", "day=03", "--species", "mouse"]
    config = config_of("counts.tsv", "--counts", *options, "--validate", "sets.gmt")
    study = config["studies"]["analysis"]
    assert (study["traits"], study["baseline"]) == (["sex*day"], {"day": "03"})
    other = config["datasets"][study["validate"]]
    assert (other["values"], other["species"]) == ("counts", "mouse")


@pytest.mark.parametrize(
    ("remedy", "dataset", "options"),
    [
        ({"values": "counts"}, "analysis", "--counts"),
        ({"values": "counts"}, "validation", "--validate-read values=counts"),
        (
            {"adjust": ["a", "b c"], "per_group": False},
            None,
            "--adjust 'a,b c' --set per_group=false",
        ),
        ({"exclude": ["1.10"]}, None, """--read 'exclude=["1.10"]'"""),
    ],
)
def test_a_remedy_becomes_options(remedy, dataset, options):
    assert as_options(remedy, main.commands["analyse"], dataset) == options


def test_an_edited_config_is_kept_unless_forced(config_of, folder):
    config_of("counts.tsv")
    assert config_of("counts.tsv", "--seed", "2")["seed"] == 2
    path = folder / "out/config.yaml"
    path.write_text(edited := path.read_text().replace("seed: 2", "seed: 3"))
    assert "--force" in config_of("counts.tsv")
    assert path.read_text() == edited
    assert config_of("counts.tsv", "--force")["seed"] == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["count.tsv"], "Did you mean 'counts.tsv'?"),
        (["counts.tsv", "--set", "rankin=pearson"], "Did you mean 'ranking'?"),
        (["counts.tsv", "--reference-read", "values=counts"], "name it with --reference"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(config_of, folder, arguments, message):
    assert message in config_of(*arguments)
    assert not (folder / "out").exists()
