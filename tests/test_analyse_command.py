"""`shrinkcov analyse`, from a simulated count table to its report."""

import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from filelock import FileLock
from workflows import execute, pending

from shrinkcov import InputError
from shrinkcov.cli import main, progress
from shrinkcov.data.prepare import read_dataset
from shrinkcov.packaged import workflow_root
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.page import announce_launch, launch_record, run_record
from shrinkcov.pipeline.yaml_files import merge, read_config
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.remedies import command_with, remedy_command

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
    assert output.strip().endswith("--group sex --out out --counts")
    assert "Traceback" not in output


def test_options_become_keys(config_of, folder):
    options = ["--adjust", "sex, batch", "--adjust", "age", "--set", "ranking=spearman"]
    config = config_of("counts.tsv", "--counts", "--top", "50", *options)
    assert config["datasets"]["analysis"] == {
        "matrix": "../counts.tsv",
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
    assert {config["datasets"]["analysis"][key] for key in keys} == {"../samples.csv"}


def test_the_design_and_the_other_study_become_keys(config_of, folder):
    options = ["--traits", "sex*day", "--baseline", "day=03", "--species", "mouse"]
    config = config_of("counts.tsv", "--counts", *options, "--validate", "sets.gmt")
    study = config["studies"]["analysis"]
    assert (study["traits"], study["baseline"]) == (["sex*day"], {"day": "03"})
    other = config["datasets"][study["validate"]]
    assert (other["values"], other["species"]) == ("counts", "mouse")


def test_contrasts_and_subjects_become_keys_and_stay_in_a_remedy(config_of):
    options = ["--contrast", "day", "3,7", "0", "--subject", "sex,mouse"]
    study = config_of("counts.tsv", *options)["studies"]["analysis"]
    assert (study["contrasts"], study["subject"]) == ([["day", "3,7", "0"]], ["sex", "mouse"])
    given = {"matrix": "m", "contrast": [["day", "3,7", "0"]], "adjust": None}
    assert command_with("analyse", given, {"adjust": ["sex"]}).split()[3:7] == options[:4]


def failing_with(monkeypatch, **remedy):
    """Make the next run fail, and those after it succeed."""
    errors = [InputError("No.", **remedy)]

    def run_workflow(arguments, quiet):
        if errors:
            raise errors.pop()

    monkeypatch.setattr(progress, "run_workflow", run_workflow)


@pytest.mark.parametrize(
    ("given", "remedy", "expected"),
    [
        ("", {"values": "counts"}, {"values": "counts", "normalise": "tmm"}),
        ("--counts", {"values": "expression"}, {"values": "expression", "normalise": None}),
        ("--read exclude=010", {"exclude": ["1.10", "it's"]}, {"exclude": ["010", "1.10", "it's"]}),
        ("--read 'exclude={sex: f}'", {"exclude": ["7"]}, {"exclude": [{"sex": "f"}, "7"]}),
        ("--read 'exclude=[a, b]'", {"exclude": ["a", "c"]}, {"exclude": ["a", "b", "c"]}),
        (
            "--counts --read 'filter={min_samples: 2}'",
            {"filter": {"min_cpm": 5.0}},
            {"filter": {"min_samples": 2, "min_cpm": 5.0}},
        ),
        ("--adjust age,sex", {"adjust": ["age:numeric"]}, {"adjust": ["age:numeric"]}),
        ("--adjust age", {"adjust": ["age", "b, c"]}, {"adjust": ["age", "b, c"]}),
        ("--set adjust=age", {"adjust": ["age", "sex"]}, {"adjust": ["age", "sex"]}),
        ("--traits a,b", {"traits": ["a*b"]}, {"traits": ["a*b"]}),
        ("--baseline a=01", {"baseline": {"b": "x y"}}, {"baseline": {"a": "01", "b": "x y"}}),
        ("--top 900", {"genes": {"top": 500}}, {"genes": {"top": 500}}),
        ("--set per_group=true", {"per_group": False}, {"per_group": False}),
        ("--contrast sex f m", {"value_column": "2"}, {"value_column": "2"}),
        ("--subject a", {"subject": "b, c"}, {"subject": "b, c"}),
        ("", {"table": "null", "decimal": ","}, {"table": "null", "decimal": ","}),
    ],
)
def test_an_errors_command_applies_its_remedy_and_keeps_the_rest(
    config_of, monkeypatch, given, remedy, expected
):
    arguments = ["counts.tsv", "--seed", "0", "--gene-sets", "sets.gmt", *shlex.split(given)]
    before = config_of(*arguments)
    failing_with(monkeypatch, remedy=remedy)
    after = config_of(*shlex.split(config_of(*arguments).splitlines()[-1])[2:])
    old, new = (c["datasets"]["analysis"] | c["studies"]["analysis"] for c in (before, after))
    assert new == {key: value for key, value in (old | expected).items() if value is not None}
    assert after["seed"] == 0


def test_a_remedy_for_the_other_study_changes_only_that(config_of, monkeypatch):
    arguments = ["counts.tsv", "--validate", "sets.gmt", "--validate-read", "exclude=a"]
    failing_with(monkeypatch, remedy={"exclude": ["b"], "values": "counts"}, dataset="validation")
    datasets = config_of(*shlex.split(config_of(*arguments).splitlines()[-1])[2:])["datasets"]
    assert datasets == {
        "analysis": {"matrix": "../counts.tsv"},
        "validation": {"matrix": "../sets.gmt", "exclude": ["a", "b"], "values": "counts"},
    }


def write_as(layout, values, name):
    """Write genes by samples in a layout. Gives the path, and the --read keys that it needs."""
    path = f"{name}.xlsx" if "sheet" in layout else f"{name}.tsv"
    if "sheet" in layout:
        with pd.ExcelWriter(path) as book:
            for title in ["other", "second"] if layout == "second sheet" else ["only"]:
                (values + (title == "other")).to_excel(book, sheet_name=title)
        return path, ["table=second"] if layout == "second sheet" else []
    table, options, keys = {
        "plain": (values, {"float_format": "%.3f"}, []),
        "rows": (values.T, {}, ["samples_in=rows"]),
        "commas": (values, {"decimal": ",", "float_format": "%.5g"}, ["decimal=,"]),
        "unlogged": (2**values, {}, ["transform={log: 2}"]),
        "probes": (values.reset_index().rename(index="p{}".format), {}, ["ids=index"]),
    }[layout]
    table.to_csv(path, sep="\t", **options)
    return path, keys


@pytest.mark.parametrize("option", ["--reference", "--validate"])
@pytest.mark.parametrize("layout", ["rows", "commas", "unlogged", "probes", "second sheet"])
@pytest.mark.parametrize("is_alike", [True, False])
def test_a_further_table_takes_the_keys_of_the_matrix_that_fit_it(
    config_of, monkeypatch, option, layout, is_alike
):
    """Version 0.1.0 read it without them, so its commands may give two layouts."""
    rng = np.random.default_rng(0)
    values = pd.DataFrame(rng.uniform(4, 9, (30, 1)) + rng.random((30, 12))).round(3)
    values = values.rename(index="g{}".format, columns="s{}".format)
    values.iloc[0] = 5.0  # Beside 5, 4,125 may have a thousands mark.
    ours, keys = write_as(layout, values.iloc[:, :6], "ours")
    plain = "one sheet" if "sheet" in layout else "plain"
    theirs, _ = write_as(layout if is_alike else plain, values.iloc[:, 6:], "theirs")
    config = config_of(ours, *(f"--read={key}" for key in keys), option, theirs)
    monkeypatch.chdir("out")
    entry = list(config["datasets"].values())[1]
    found = read_dataset(**entry).values
    pd.testing.assert_frame_equal(found, values.iloc[:, 6:].T, check_column_type=False)
    used, unfit = entry["description"].split("do not fit")
    assert repr(keys[0].partition("=")[0]) in (used if is_alike else unfit)


def test_a_mapping_under_set_keeps_what_an_option_gave(config_of):
    config = config_of("counts.tsv", "--top=50", "--set=genes={rank: variance}")
    assert config["studies"]["analysis"]["genes"] == {"top": 50, "rank": "variance"}


def test_small_unlogged_values_are_logged_in_both_tables(config_of):
    ratios = pd.DataFrame(np.random.default_rng(0).uniform(0.2, 5, (30, 6)))
    ratios.rename(index="g{}".format, columns="s{}".format).to_csv("ratios.csv")
    config = config_of("ratios.csv", "--read=Transform={log: 2}", "--reference=ratios.csv")
    assert config["datasets"]["reference"]["transform"] == {"log": 2}


def test_a_further_table_with_its_own_transform_keeps_its_zeros(config_of):
    ours = ["counts.tsv", "--read=zeros=missing", "--read=transform={log: 2}"]
    config = config_of(*ours, "--reference=counts.tsv", "--reference-read=transform={offset: 1}")
    assert config["datasets"]["reference"].keys() == {"matrix", "transform"}


def test_only_a_projects_own_files_move_with_it(config_of, folder, tmp_path_factory):
    shared = shutil.copy("sets.gmt", tmp_path_factory.mktemp("shared"))
    config = config_of(str(folder / "counts.tsv"), "--gene-sets", shared, "--gene-sets=sets.gmt")
    assert config["datasets"]["analysis"]["matrix"] == "../counts.tsv"
    assert config["studies"]["analysis"]["gene_sets"] == [shared, "../sets.gmt"]


@pytest.mark.parametrize("holder", ["analyse", "snakemake"])
def test_a_refused_second_run_changes_nothing(config_of, folder, holder):
    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*.[yj]*")}

    config_of("counts.tsv", "--traits", "sex")
    before = contents()
    name = "analyse.lock" if holder == "analyse" else "locks/0.output.lock"
    with FileLock(folder / "out/.snakemake" / name):
        assert "Another run" in config_of("counts.tsv", "--traits", "day", "--force")
    assert contents() == before != {}


@pytest.mark.long
def test_pasted_remedies_add_up_in_a_copied_project(
    config_of, folder, tmp_path_factory, monkeypatch
):
    def paste(remedy, values):
        monkeypatch.chdir(copy / "out")
        monkeypatch.setenv("SHRINKCOV_LAUNCH", "")  # to be restored
        announce_launch([Path("config.yaml")], values)
        config = Config(merge(read_config(Path("config.yaml")), values), workflow_root())
        record = {**run_record(config), "launch": launch_record()}
        line = remedy_command(remedy, "analysis", record)
        path = shlex.quote(str(COMMAND[0].parent))
        execute(["sh", "-c", f"PATH={path}:$PATH; {line}"], tmp_path_factory.mktemp("elsewhere"))
        return line, Dataset.open(Path("results/datasets/analysis/data.npz")).samples

    options = ["--counts", "--samples", "samples.csv", "--read", "exclude=010", "--top", "30"]
    config_of("counts.tsv", *options)
    copy = shutil.copytree(folder, tmp_path_factory.mktemp("it's a") / "copy")
    (copy / "samples.csv").write_text((folder / "samples.csv").read_text().replace(",f", ",w"))
    original = (folder / "out/config.yaml").read_bytes()
    line, samples = paste({"exclude": ["003"]}, {})
    assert "shrinkcov analyse" in line
    assert set(samples["sex"]) == {"w", "m"}
    assert (folder / "out/config.yaml").read_bytes() == original
    line, samples = paste({"exclude": ["005"]}, {"datasets": {"analysis": {"group": "sex"}}})
    assert "shrinkcov run" in line
    assert {f"{i:03}" for i in range(24)} - set(samples.index) == {"003", "005", "010"}
    assert (copy / "out/results/analysis/details/groups.tsv").read_text().count("\n") == 3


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
