import pytest
import yaml
from click.testing import CliRunner
from workflows import ROOT

from shrinkcov.cli import main
from shrinkcov.cli.launch import snakemake_arguments

SNAKEFILE = ["--snakefile", str(ROOT.resolve() / "Snakefile")]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_init_writes_a_config_and_never_overwrites_one(folder):
    assert CliRunner().invoke(main, ["init", "new"]).exit_code == 0
    config = folder / "new/config.yaml"
    assert yaml.safe_load(config.read_text())["run"] == ["srbct"]
    config.write_text("mine")
    result = CliRunner().invoke(main, ["init", "new"])
    assert (result.exit_code, config.read_text()) == (1, "mine")
    assert "exists and was left as it is" in result.output


def test_run_takes_the_folders_config_unless_given_another(folder):
    assert snakemake_arguments(["fetch"]) == [*SNAKEFILE, "fetch"]
    for name in ("config.yaml", "other.yaml"):
        (folder / name).write_text("seed: 2")
    assert snakemake_arguments(["fetch"]) == ["--configfile", "config.yaml", *SNAKEFILE, "fetch"]
    assert snakemake_arguments(["--configfile=other.yaml"]) == [
        *SNAKEFILE,
        "--configfile",
        "other.yaml",
    ]


def test_run_finds_the_packaged_profile_and_configs():
    arguments = snakemake_arguments(["--profile", "slurm", "--configfile", "tiny"])
    assert arguments[3::2] == [
        str(ROOT.resolve() / name) for name in ("profiles/slurm", "config/tiny.yaml")
    ]


def test_run_hands_snakemake_a_config_that_it_can_read(folder):
    (folder / "config.yaml").write_text("mirror: données", encoding="utf-16")
    copy = folder / snakemake_arguments([])[1]
    assert yaml.safe_load(copy.read_text(encoding="ascii")) == {"mirror": "données"}


def test_progress_counts_the_jobs_and_keeps_snakemakes_account_in_a_file(folder):
    arguments = ["run", "--progress", "--dry-run", "--cores", "1", "--configfile", "demo"]
    result = CliRunner().invoke(main, arguments)
    counts, tasks = zip(*(line.split(" ", 1) for line in result.output.splitlines()), strict=True)
    assert counts == tuple(f"[{i + 1}/{len(counts)}]" for i in range(len(counts)))
    assert {"Comparing the estimators: srbct", "Drawing: simulation"} < set(tasks)
    assert tasks[-1] == "Writing the report"
    assert "rule summarise:" in (folder / "logs/snakemake.txt").read_text(encoding="utf-8")
