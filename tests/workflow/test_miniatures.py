"""Every built-in study, shrunk by tests/miniatures, through the steps of the workflow."""

import json
from functools import reduce
from pathlib import Path

import pandas as pd
import pytest
from workflows import ROOT

from shrinkcov.data.dataset import Dataset
from shrinkcov.pipeline import steps
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.views import study_view
from shrinkcov.pipeline.yaml_files import merge, read_packaged
from shrinkcov.report.published import read_published
from shrinkcov.studies.base import make_study
from shrinkcov.studies.description import describe

BASE = {"run": ["srbct"], "seed": 1}
BUILT_IN = Config(BASE, ROOT)
SMALL = reduce(merge, map(read_packaged, sorted(ROOT.glob("tests/miniatures/*.yaml"))), BASE)
PUBLISHED = sorted(ROOT.glob("workflow/published/*.tsv"))
# No copy of GSE80345 is at hand; test_downloaded_studies.py runs it against a stand-in.
STUDIES = [name for name in BUILT_IN.names("studies") if name != "gse80345"]


@pytest.fixture
def prepare(request, tmp_path, monkeypatch):
    """Prepares a data set below the current folder, and returns its data.npz."""

    def prepare(config, name):
        folder = Path("results/datasets", name)
        files = [
            folder / file for file in ("sources.json", "data.npz", "samples.tsv", "dataset.json")
        ]
        steps.fetch_dataset(files[0], name, config.dataset(name))
        steps.prepare(*files, name, config.dataset(name))
        return files[1]

    if BUILT_IN.study(request.getfixturevalue("name")).datasets:
        monkeypatch.setenv("SHRINKCOV_MIRROR", str(request.getfixturevalue("mirror")))
    monkeypatch.chdir(tmp_path)
    return prepare


@pytest.mark.parametrize("name", STUDIES)
def test_a_miniature_reaches_the_report(name, prepare):
    assert name in SMALL["studies"], "each built-in study needs a miniature"
    config = Config({**SMALL, "run": [name]}, ROOT)
    study, view, folder = config.study(name), study_view(config, name), Path("results", name)
    data = [prepare(config, item) for item in study.datasets]
    definition = {"name": name, "options": study.options, "seed": config.seed}
    results = [folder / "study.json"]

    steps.describe(data, results[0], folder / "details", definition)
    if study.count:
        steps.evaluate(data, folder / "batch.tsv", definition, "0", str(study.count))
        names = ("losses", "summary", "comparison", "timings", "problems")
        tables = {table: folder / f"{table}.tsv" for table in names}
        steps.summarise(results[0], [folder / "batch.tsv"], **tables)
        steps.tabulate(
            results, PUBLISHED, *(folder / f"table.{end}" for end in ("tsv", "md", "tex")), view
        )
        summary = pd.read_csv(tables["summary"], sep="\t")
        assert (summary["n"] == study.count).all()
        assert set(summary["setting"]) == set(json.loads(results[0].read_text("utf-8"))["settings"])
    if study.networks is not None:
        steps.networks(data, folder / "networks", definition, study.networks)
        steps.draw_networks(folder / "networks", folder / "network_figures", 40, 5, None)
    steps.draw(results, folder / "figures", 40)
    record = {"config": config.as_run(), "versions": {}, "checksums": {}}
    facts = [path.with_name("dataset.json") for path in data]
    steps.html_report(results, facts, Path("report.html"), {name: view}, record)

    page = Path("report.html").read_text(encoding="utf-8")
    assert page.count("<img") == len(list(folder.glob("*figures/*.pdf"))) > 0
    assert ">nan<" not in page


@pytest.mark.parametrize("name", STUDIES)
def test_published_values_name_results_that_the_study_gives(name, prepare):
    published = read_published(PUBLISHED)
    assert set(published["study"]) <= {"", "gse80345", *STUDIES}
    rows = published[
        (published["study"] == name) & published["statistic"].isin(["mean", "median", "single"])
    ]
    rows = rows[rows["published"].notna()]
    if len(rows):
        study = BUILT_IN.study(name)
        data = {item: Dataset.open(prepare(BUILT_IN, item)) for item in study.datasets}
        description = describe(make_study(name, study.options, 1, data))
        assert set(rows["setting"]) <= set(description["settings"])
        assert set(rows["estimator"]) <= set(description["estimators"])
        assert set(rows["metric"]) <= {*description["metrics"], "seconds"}
