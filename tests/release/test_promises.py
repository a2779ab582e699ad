"""What each release recorded with freeze.py still holds."""

import lzma
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pandas as pd
import pytest
import yaml
from release import coexpression, freeze
from sklearn.metrics import adjusted_rand_score
from workflows import ROOT, execute, snakemake

import shrinkcov
from shrinkcov import cli
from shrinkcov.data.dataset import Dataset
from shrinkcov.files import read_table
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.yaml_files import read_config

HERE = Path(__file__).parent
PROMISED = {
    path.parent.name: yaml.safe_load(path.read_text(encoding="utf-8"))
    for path in sorted(HERE.glob("*/interface.yaml"))
}
FITTED = {name: pickle.loads((HERE / name / "fitted.pickle").read_bytes()) for name in PROMISED}
ANALYSED = {
    path.parent.name: pickle.loads(lzma.decompress(path.read_bytes()))
    for path in sorted(HERE.glob("*/analysed.pickle.xz"))
}
every_release = pytest.mark.parametrize("release", PROMISED)


def every_name(records, section=None):
    names = {key: item.get(section, {}) if section else item for key, item in records.items()}
    pairs = [(release, name) for release in names for name in names[release]]
    return pytest.mark.parametrize(("release", "name"), pairs)


@every_name(PROMISED, "signatures")
def test_a_released_call_still_binds(release, name):
    target, before = resolve_name(name), PROMISED[release]["signatures"][name]
    if before is None:
        assert issubclass(target, ValueError)
        return
    now = freeze.signature(target)
    assert [item for item in before if item not in now] == []
    positional = [item for item in before if item[1].startswith("POSITIONAL")]
    assert now[: len(positional)] == positional
    assert [item for item in now if item not in before and item[2] is None] == []


@every_name(PROMISED, "attributes")
def test_a_released_class_keeps_its_attributes(release, name):
    assert set(PROMISED[release]["attributes"][name]) <= set(freeze.attributes(resolve_name(name)))


@every_release
def test_flags_keep_their_defaults(release):
    for command, flags in PROMISED[release]["flags"].items():
        assert flags.items() <= freeze.flags(cli.main.commands[command]).items()


@every_release
def test_config_keys_keep_their_defaults_and_choices(release):
    keys = freeze.all_config_keys()
    for key, before in PROMISED[release]["config keys"].items():
        assert keys[key].get("default") == before.get("default"), key
        choices = before.get("enum", [])
        assert set(choices) <= set(keys[key].get("enum", choices)), key


@every_release
def test_names_of_estimators_studies_and_targets_remain(release):
    for name in PROMISED[release]["estimators"]:
        assert hasattr(shrinkcov.make_estimator(name), "fit")
    config = Config({"run": ["srbct"], "seed": 1}, ROOT)
    for section, names in PROMISED[release]["built in"].items():
        assert set(names) <= set(config.names(section))
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*.smk")]
    rules = re.findall(r"(?m)^rule (\w+):", "".join(path.read_text("utf-8") for path in files))
    assert set(PROMISED[release]["targets"]) <= set(rules)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.filterwarnings("ignore:CorShrink's estimate is nearly singular")
@every_name(FITTED)
def test_a_pickle_answers_as_it_did(release, name):
    stored, X, said = FITTED[release][name]
    answers = freeze.as_arrays(freeze.answers(pickle.loads(stored), X))
    for key, value in said.items():
        np.testing.assert_allclose(answers[key], value, rtol=1e-6, atol=1e-12, err_msg=key)


@pytest.mark.parametrize(
    ("release", "name"), [("c26be61", "msg_grid"), ("bd653f2", "borrowed with a reference")]
)
def test_a_pickle_loads_in_a_process_that_has_imported_nothing(release, name):
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer).covariance_.shape)"
    output = subprocess.check_output(
        [sys.executable, "-c", program], input=FITTED[release][name][0]
    )
    assert output.strip() == b"(5, 5)"


@every_name(ANALYSED, "results")
def test_a_pickled_coexpression_keeps_what_it_stored_and_computes_the_rest(release, name):
    stored, tables, notes = ANALYSED[release]["results"][name]
    result = pickle.loads(stored)
    assert result.notes == notes
    assert f"{len(result.edges):,} edges" in repr(result)
    for key, before in tables.items():
        now = coexpression.plain(getattr(result, key))
        np.testing.assert_equal({column: now[column] for column in before}, before, err_msg=key)
    for key, columns in ANALYSED[release]["columns"].items():
        assert list(coexpression.plain(getattr(result, key)))[: len(columns)] == columns, key

    # A later release may find other modules, if they are as right.
    planted = coexpression.PLANTED
    assert adjusted_rand_score(planted, result.modules[planted.index]) > 0.9
    sizes = result.modules[result.modules > 0].value_counts()
    assert result.module_summary["n_genes"].to_dict() == sizes.to_dict()
    assert result.module_summary["family"].all()
    assert result.membership["expected_membership"].count() == sizes.sum()
    assert result.eigengenes.shape == (len(result.samples), len(sizes))
    assert np.isfinite(result.eigengenes.to_numpy()).all()


@pytest.mark.parametrize("release", ANALYSED)
def test_a_pickled_data_set_keeps_its_values(release, tmp_path):
    stored, measured, groups = ANALYSED[release]["dataset"]
    pickle.loads(stored).save(tmp_path / "data.npz")
    for dataset in (pickle.loads(stored), Dataset.open(tmp_path / "data.npz")):
        np.testing.assert_equal(coexpression.plain(dataset.measured), measured)
        assert coexpression.plain(dataset.groups) == groups


def assert_files_and_columns_remain(results, promised):
    now = freeze.columns(results)
    for file, columns in promised.items():
        # A heat map's further columns are the genes of the modules, which may change.
        fixed = columns[:2] if file.endswith("heatmap.tsv") else columns
        assert now[file][: len(fixed)] == fixed, file


@pytest.mark.long
@every_release
def test_a_released_project_reruns_with_its_files_and_columns(release, tmp_path):
    shutil.unpack_archive(HERE / release / "project.tar.xz", tmp_path, filter="data")
    kept = [tmp_path / "downloads/simulated/counts.tsv", tmp_path / "config.yaml"]
    before = [path.read_bytes() for path in kept]
    losses = np.loadtxt(tmp_path / "results/split/losses.tsv", str, delimiter="\t", skiprows=1)
    snakemake(tmp_path, cores=2, SHRINKCOV_MIRROR=None)
    assert [path.read_bytes() for path in kept] == before
    assert_files_and_columns_remain(tmp_path / "results", PROMISED[release]["results"])
    rerun = np.loadtxt(tmp_path / "results/split/losses.tsv", str, delimiter="\t", skiprows=1)
    assert (rerun[:, :4] == losses[:, :4]).all()
    np.testing.assert_allclose(rerun[:, 4].astype(float), losses[:, 4].astype(float), rtol=1e-6)


@pytest.fixture(params=ANALYSED)
def analysed(request, tmp_path):
    """The release, once its inputs and its folder `out` are in `tmp_path`."""
    shutil.unpack_archive(HERE / request.param / "analyse.tar.xz", tmp_path, filter="data")
    return request.param


def test_the_config_and_the_data_set_of_a_released_analysis_open(analysed, tmp_path):
    path = tmp_path / "out/config.yaml"
    former = Path(read_config(path)["datasets"]["analysis"]["matrix"]).parent
    path.write_text(path.read_text("utf-8").replace(str(former), str(tmp_path)), "utf-8")
    Config(read_config(path), ROOT).validate()
    dataset = Dataset.open(tmp_path / "out/results/datasets/analysis/data.npz")
    counts = pd.read_csv(tmp_path / "counts.tsv", sep="\t", index_col=0).T
    assert (dataset.counts == counts.loc[dataset.counts.index, dataset.counts.columns]).all(
        axis=None
    )
    assert dataset.groups.value_counts().to_dict() == {"liver": 15, "brain": 14}
    assert dataset.tmm


@pytest.mark.long
@pytest.mark.parametrize(("release", "name"), [("bd653f2", "analyse"), ("59e2c3a", "paired")])
def test_a_released_analysis_reruns_with_its_files_and_columns(release, name, tmp_path):
    shutil.unpack_archive(HERE / release / f"{name}.tar.xz", tmp_path, filter="data")
    results, keys = tmp_path / "out/results", ["trait", "level", "gene"]
    stored = [read_table(path, keys) for path in results.glob("analysis/effects.tsv")]
    assert bool(stored) == (name == "paired")
    program = Path(sys.executable).with_name("shrinkcov")
    execute([program, *coexpression.ANALYSES[name][1]], tmp_path)
    assert_files_and_columns_remain(results, PROMISED[release][f"results of {name}"])
    assert "set1" in (results / "report.html").read_text(encoding="utf-8")
    for before in stored:
        now = before[keys].merge(read_table(results / "analysis/effects.tsv", keys))
        pd.testing.assert_frame_equal(now[before.columns], before, rtol=1e-6)
