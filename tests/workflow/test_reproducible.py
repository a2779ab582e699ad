"""Numbers depend on the config and the inputs alone, and follow every change of them."""

import html
import os
import shutil

import pytest
import yaml
from workflows import LOSSES, own_project, pending, snakemake, write_config

pytestmark = pytest.mark.xdist_group("reproducible")
FITS = {"select_genes", "describe", "evaluate", "summarise"}
WITHOUT_NETWORKS = {"networks": False, "top": {"figures": {"dpi": 40}}}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = own_project(tmp_path_factory.mktemp("first"))
    snakemake(folder, LOSSES)
    return folder


@pytest.fixture
def again(first, tmp_path):
    return shutil.copytree(first, tmp_path / "again")


def test_cores_batches_and_folder_change_no_byte(first, tmp_path):
    other = own_project(tmp_path / "ein Ordner für René", batch=3)
    snakemake(other, LOSSES, cores=2, OMP_NUM_THREADS=2, OPENBLAS_NUM_THREADS=2)
    assert (other / LOSSES).read_bytes() == (first / LOSSES).read_bytes()


def test_more_estimators_and_splits_keep_the_earlier_numbers(first, again):
    write_config(again, splits=5, estimators=["msg", "linear", "msgcor", "nercome", "sample"])
    snakemake(again, LOSSES)
    before, after = (set((path / LOSSES).read_text().splitlines()) for path in (first, again))
    assert before < after


def test_only_what_changed_is_run_again(again):
    assert pending(again, LOSSES) == set()
    write_config(again, title="Another heading", table={"statistic": "median"})
    assert pending(again, LOSSES) == set()
    labelled = [{"method": "sample", "label": "Plain"}, "nercome", "msgcor"]
    write_config(again, estimators=labelled, against="sample")
    assert pending(again, LOSSES) == {"describe", "summarise"}
    write_config(again, top={"seed": 2})
    assert pending(again, LOSSES) == FITS


def test_a_dry_run_notices_an_older_input_of_equal_size_and_removes_nothing(again):
    sheet = again / "samples.csv"
    sheet.write_text(sheet.read_text().replace("liver", "heart"))
    os.utime(sheet, (1e9, 1e9))
    before = {path: path.read_bytes() for path in again.glob("results/**/*.*")}
    assert pending(again, LOSSES) == {"fetch_dataset", "prepare", *FITS}
    assert {path: path.read_bytes() for path in again.glob("results/**/*.*")} == before


def test_another_version_of_a_library_refits(again, tmp_path):
    installed = tmp_path / "site/scikit_learn-99.0.dist-info"
    installed.mkdir(parents=True)
    (installed / "METADATA").write_text(
        "Metadata-Version: 2.1\nName: scikit-learn\nVersion: 99.0\n"
    )
    assert pending(again, LOSSES, PYTHONPATH=installed.parent) == {"prepare", *FITS}


def test_a_failed_run_does_not_leave_the_last_report_as_current(again):
    (again / "results/report.html").write_text("the last report")
    write_config(again, dataset={"group": "tisue"})
    output = snakemake(again, succeeds=False)
    assert "Did you mean 'tissue'?" in output[output.rindex("\nError: ") :]
    assert "Traceback" not in output
    assert not (again / "results/report.html").exists()
    assert (again / "results/report.previous.html").read_text() == "the last report"


@pytest.fixture(scope="module")
def partly_failed(first, tmp_path_factory):
    """`first` without networks, after a run beside a study that fails; and that run's output."""
    folder = shutil.copytree(first, tmp_path_factory.mktemp("failed") / "project")
    for name in ("networks", "network_figures"):
        (folder / "results/mine" / name).mkdir()
        (folder / "results/mine" / name / "old.tsv").write_text("of an earlier config")
    write_config(folder, **WITHOUT_NETWORKS)
    config = yaml.safe_load((folder / "config.yaml").read_text())
    config["datasets"]["bad"] = {**config["datasets"]["mine"], "group": "tisue"}
    config["studies"]["broken"] = {**config["studies"]["mine"], "dataset": "bad"}
    (folder / "config.yaml").write_text(yaml.safe_dump({**config, "run": ["broken", "mine"]}))
    return folder, snakemake(folder, succeeds=False)


def test_turning_networks_off_leaves_none_behind(partly_failed):
    folder, _ = partly_failed
    assert not list(folder.glob("results/mine/network*"))
    assert (folder / LOSSES).exists()
    assert (folder / "results/mine/table.md").exists()


def test_the_report_has_the_studies_that_finished_and_names_the_other(partly_failed):
    folder, output = partly_failed
    assert "Did you mean 'tissue'?" in output[output.rindex("\nError: ") :]
    page = html.unescape((folder / "results/report.html").read_text(encoding="utf-8"))
    assert "Did you mean 'tissue'?" in page
    assert "NERCOME" in page


def test_the_next_run_replaces_that_report_once(partly_failed, tmp_path):
    folder = shutil.copytree(partly_failed[0], tmp_path / "again")
    write_config(folder, **WITHOUT_NETWORKS)
    snakemake(folder)
    assert "tisue" not in (folder / "results/report.html").read_text(encoding="utf-8")
    assert not (folder / "results/failures.json").exists()
    assert pending(folder) == set()
