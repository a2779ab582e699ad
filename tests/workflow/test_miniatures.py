"""Every built-in study, shrunk by tests/miniatures, through the steps of the workflow."""

import json
import re
from functools import reduce
from pathlib import Path

import pandas as pd
import pytest
from workflows import ROOT, step

from shrinkcov.packaged import read_packaged
from shrinkcov.pipeline import outputs
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.page import study_view
from shrinkcov.pipeline.yaml_files import merge
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.report.reproduction import read_published
from shrinkcov.studies.base import make_study
from shrinkcov.studies.kinds import KINDS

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
        files = {"data": "data.npz", "samples": "samples.tsv", "facts": "dataset.json"}
        paths = {key: folder / file for key, file in files.items()}
        step("preprocess", {}, paths, {"dataset": name}, spec=config.dataset(name))
        return paths["data"]

    if BUILT_IN.study(request.getfixturevalue("name")).datasets:
        monkeypatch.setenv("SHRINKCOV_MIRROR", str(request.getfixturevalue("mirror")))
    monkeypatch.chdir(tmp_path)
    return prepare


@pytest.mark.parametrize("name", STUDIES)
def test_a_miniature_reaches_the_report(name, prepare):
    assert name in SMALL["studies"], "each built-in study needs a miniature"
    if name == "words":
        pytest.importorskip("gensim")
    config = Config({**SMALL, "run": [name]}, ROOT)
    study, view, folder = config.study(name), study_view(config, name), Path("results", name)
    data = [prepare(config, item) for item in study.datasets]
    definition = {"name": name, "options": study.options, "seed": config.seed}
    inputs = {"datasets": data, "genes": [folder / file for file in outputs.gene_files(study)]}
    description, batch = folder / "study.json", folder / f"batches/0-{study.count}.tsv"

    for genes in inputs["genes"]:
        step("select_genes", inputs, {"genes": genes}, study=definition)
    figures = KINDS[study.entry["kind"]].figures
    described = {"description": description, "details": folder / "details"}
    if study.entry["kind"] == "coexpression":
        written = {**described, "figures": folder / "figures"}
        step("analyse_coexpression", inputs, written, study=definition, figures=figures, dpi=40)
    else:
        step("describe", inputs, described, study=definition, replicates=study.count)
    if study.count:
        step(
            "evaluate",
            inputs,
            {"scores": batch},
            {"start": 0, "stop": study.count},
            study=definition,
        )
        tables = {table: folder / f"{table}.tsv" for table in outputs.TABLES}
        step("summarise", {"description": description, "batches": [batch]}, tables)
        forms = {form: folder / f"table.{form}" for form in ("tsv", "markdown", "latex")}
        step("tabulate_errors", {"published": PUBLISHED}, forms, view=view)
        summary = pd.read_csv(tables["summary"], sep="\t")
        assert (summary["n"] == study.count).all()
        assert set(summary["setting"]) == set(
            json.loads(description.read_text("utf-8"))["settings"]
        )
    if study.networks is not None:
        networks, drawn = folder / "networks", folder / "network_figures"
        step(
            "find_networks", inputs, {"folder": networks}, study=definition, options=study.networks
        )
        step(
            "draw_networks", {"tables": networks}, {"folder": drawn}, dpi=40, labels=5, overlay=None
        )
    if study.entry["kind"] != "coexpression":
        step("draw", {}, {"folder": folder / "figures"}, figures=figures, dpi=40)
    record = {"config": config.as_run(), "checksums": {}}
    facts, report = [path.with_name("dataset.json") for path in data], Path("results/report.html")
    step("write_report", {"facts": facts}, {"page": report}, views={name: view}, record=record)

    page = report.read_text(encoding="utf-8")
    linked = {Path("results", path) for path in re.findall(r'href="([^"]*\.pdf)"', page)}
    assert linked == set(folder.glob("*figures/*.pdf")) != set()
    assert "<img" in page
    assert ">nan<" not in page


@pytest.mark.parametrize("name", STUDIES)
def test_published_values_name_results_that_the_study_gives(name, prepare):
    published = read_published(PUBLISHED)
    studies = published[["study", "reading", "draws_study"]]
    assert set(studies.to_numpy().ravel()) <= {"", "gse80345", *STUDIES}
    rows = published[
        studies.eq(name).any(axis=1) & published["statistic"].isin(["mean", "median", "single"])
    ]
    rows = rows[rows["published"].notna()]
    if len(rows):
        study = BUILT_IN.study(name)
        data = {item: Dataset.open(prepare(BUILT_IN, item)) for item in study.datasets}
        description = make_study(name, study.options, 1, data).describe()
        assert set(rows["setting"]) <= set(description["settings"])
        assert set(rows["estimator"]) <= set(description["estimators"])
        assert set(rows["metric"]) <= {*description["metrics"], "seconds"}
