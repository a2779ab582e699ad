from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner
from snakemake.cli import get_argument_parser, parse_config
from workflows import ROOT, own_project

from shrinkcov import InputError
from shrinkcov.cli import main
from shrinkcov.cli.launch import snakemake_arguments
from shrinkcov.pipeline.yaml_files import original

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


def configs(*given):
    """The contents of the config files that Snakemake is given, as its own parser finds them."""
    files = get_argument_parser().parse_args(snakemake_arguments(given)).configfile or []
    return [yaml.safe_load(Path(file).read_text(encoding="ascii")) for file in files]


def test_run_takes_the_folders_config_unless_given_another(folder):
    assert snakemake_arguments(["fetch"]) == [*SNAKEFILE, "fetch"]
    (folder / "config.yml").write_text("seed: 4")
    assert configs("fetch") == [{"seed": 4}]
    (folder / "config.yaml").write_text("seed: 2")
    (folder / "other.yaml").write_text("seed: 3")
    assert configs("fetch") == [{"seed": 2}]
    for given in ("--configfile=other.yaml fetch", "--configfiles other.yaml"):
        assert configs(*given.split()) == [{"seed": 3}]


@pytest.mark.parametrize("given", ["--directory p", "--directory=p", "--dir p", "-dp", "-nd p"])
def test_run_in_another_folder_takes_the_config_there(given, folder):
    (folder / "config.yaml").write_text("seed: 2")
    (folder / "p").mkdir()
    assert configs(*given.split()) == [{"seed": 2}]
    (folder / "p/config.yaml").write_text("seed: 3")
    assert configs(*given.split()) == [{"seed": 3}]


def test_run_finds_the_packaged_profile_and_configs():
    arguments = snakemake_arguments(["--profile", "slurm", "--configfile", "tiny"])
    assert arguments[3] == str(ROOT.resolve() / "profiles/slurm")
    assert original(Path(arguments[5])).resolve() == ROOT.resolve() / "config/tiny.yaml"


def test_configs_of_one_name_in_any_encoding_all_arrive(folder):
    encodings = ["utf-16", "cp1252", "utf-8-sig"]
    for name in encodings:
        (folder / name).mkdir()
        (folder / name / "my.yaml").write_text(f"mirror: données {name}", encoding=name)
    found = configs("--configfile", *(f"{name}/my.yaml" for name in encodings))
    assert found == [{"mirror": f"données {name}"} for name in encodings]


def test_dotted_keys_are_set():
    given = ["studies.a.splits=6", "studies.a.title=Gène, 010", "studies.b.train=[4, 8]", "seed=2"]
    assert parse_config(snakemake_arguments(["--config", *given])[3:]) == {
        "studies": {"a": {"splits": "6", "title": "Gène, 010"}, "b": {"train": ["4", "8"]}},
        "seed": 2,
    }


@pytest.mark.parametrize("setting", ["results/report.html", "studies..a=1", "1a=2", "a=1"])
def test_what_snakemake_would_not_take_as_a_setting_is_refused(setting):
    with pytest.raises(InputError, match="KEY=VALUE"):
        snakemake_arguments(["--config", setting])


def test_progress_works_elsewhere_and_without_a_writable_home(folder):
    own_project(folder / "project")
    (folder / "home").write_text("a file")
    arguments = ["run", "--progress", "-n", "-c1", "-d", "project", "--config", "run=[srbct]"]
    variables = {"HOME": str(folder / "home"), "XDG_CACHE_HOME": None}
    result = CliRunner().invoke(main, arguments, env=variables)
    assert result.exit_code == 0, result.output
    assert "Warning: The study 'mine'" in result.output
    assert (folder / "project/logs/snakemake.txt").exists()
    assert {path.name for path in folder.iterdir()} == {"project", "home"}


def test_progress_counts_the_jobs_and_keeps_snakemakes_account_in_a_file(folder):
    arguments = ["run", "--progress", "--dry-run", "--cores", "1", "--configfile", "demo"]
    result = CliRunner().invoke(main, arguments)
    counts, tasks = zip(*(line.split(" ", 1) for line in result.output.splitlines()), strict=True)
    assert counts == tuple(f"[{i + 1}/{len(counts)}]" for i in range(len(counts)))
    assert {"Comparing the estimators: srbct", "Drawing: simulation"} < set(tasks)
    assert tasks[-1] == "Writing the report"
    assert "rule summarise:" in (folder / "logs/snakemake.txt").read_text(encoding="utf-8")
