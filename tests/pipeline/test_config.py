import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from workflows import ROOT, own_project, snakemake

from shrinkcov import InputError
from shrinkcov.packaged import read_packaged
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.yaml_files import merge, read_config

SHORT = """\
run: [mine]
datasets:
  mine: {matrix: counts.tsv, samples: samples.csv, group: tissue, values: counts}
studies:
  mine: {kind: holdout, dataset: mine, genes: {rank: variance, top: 100}, splits: 20,
         estimators: [sample, msgcor], title: Gène}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.delenv("SHRINKCOV_MIRROR", raising=False)
    monkeypatch.chdir(own_project(tmp_path))
    return tmp_path


def load(text):
    Path("given.yaml").write_text(text, encoding="utf-8")
    given = read_config(Path("given.yaml"))
    config = Config({**read_packaged(ROOT / "config/config.yaml"), **given}, ROOT)
    config.validate()
    return config


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("run:", "runn:", "unknown key 'runn'. Did you mean 'run'?"),
        ("run: [mine]", "run: [leukaemia]", "Did you mean 'leukemia'?"),
        ("splits", "split", "studies.mine: unknown key 'split'. Did you mean 'splits'?"),
        ("top:", "tops:", "studies.mine.genes: unknown key 'tops'. Did you mean 'top'?"),
        ("matrix:", "matrx:", "datasets.mine: unknown key 'matrx'. Did you mean 'matrix'?"),
        ("msgcor]", "msgcorr]", "unknown estimator 'msgcorr'. Did you mean 'msgcor'?"),
        ("msgcor]", "Sample]", "'sample' appears twice"),
        ("msgcor]", "{method: msg, params: {n_cluster: 3}}]", "Did you mean 'n_clusters'?"),
        ("msgcor]", "sklearn.covariance.LedoitWolff]", "'sklearn.covariance.LedoitWolf'?"),
        ("kind: holdout", "kind: holdot", "Did you mean 'holdout'?"),
        ("kind: holdout,", "", "a new study needs a `kind`"),
        ("dataset: mine", "dataset: mien", "Did you mean 'mine'?"),
        ("values: counts", "values: count", "Did you mean 'counts'?"),
        ("splits: 20", "splits: many", "expected a whole number, but found 'many'"),
        ("splits: 20", "splits: 0", "studies.mine.splits: 0 is less than the minimum"),
        ("group: tissue", "group: [tissue]", "expected text or a whole number"),
        ("counts.tsv", "Counts.tsv", "Did you mean 'counts.tsv'?"),
        ("title: Gène", "networks: {overlay: [qis]}", "studies.mine.networks"),
        ("run:", "mirror: nowhere\nrun:", "The mirror 'nowhere' is not a folder"),
        (
            "studies:\n",
            "studies:\n  ../up: {kind: holdout, dataset: mine}\n",
            "cannot name a folder",
        ),
        ("studies:\n", "studies:\n  srbtc: {splits: 3}\n", "Did you mean 'srbct'?"),
    ],
)
def test_a_mistake_is_named(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(SHORT.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("run: [mine]", "run: mine"),
        ("run: [mine]", "Run: [' Mine ']"),
        ("kind: holdout", "Kind: Holdout"),
        ("splits: 20", "SPLITS: '20'"),
        ("splits: 20", "splits: 20.0"),
        ("splits: 20", "splits: 020"),
        ("[sample, msgcor]", "[Sample, 'MSGCor ']"),
        ("values: counts", "Values: Counts"),
        ("counts.tsv", "'counts.tsv '"),
        ("title: Gène", "title: Gène, networks: true"),
    ],
)
def test_another_spelling_means_the_same(old, new):
    assert load(SHORT.replace(old, new)).as_run() == load(SHORT).as_run()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_common_encoding_reads_the_same(folder, encoding):
    (folder / "saved.yaml").write_text(SHORT, encoding=encoding, newline="\r\n")
    assert read_config(folder / "saved.yaml") == yaml.safe_load(SHORT)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SHORT + "studies: {}\n", "line 7: the key 'studies' is already on line 4"),
        (SHORT.replace("  mine: {m", "\tmine: {m"), "line 3: this is not valid YAML"),
        ("", "must hold keys and values"),
    ],
)
def test_broken_yaml_is_refused_with_its_line(folder, text, message):
    (folder / "saved.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_config(folder / "saved.yaml")


def test_a_mistake_stops_the_workflow_before_any_job(folder):
    (folder / "config.yaml").write_text(SHORT.replace("msgcor", "mgscor"), encoding="utf-8")
    output = snakemake(folder, succeeds=False)
    assert output.strip().endswith("Did you mean 'msgcor'?")
    assert not (folder / "results").exists()


def test_ids_stay_as_written_and_numbers_become_numbers():
    ids = "[010, 1.10, No, 2024-01-02, 12:30, 1_000]"
    tuned = "{method: msg, params: {tol: 1e-5, n_clusters: 0.50, exact: no, init: split}}"
    text = SHORT.replace("values: counts", f"exclude: {ids}").replace("msgcor", tuned)
    config = load(text.replace("splits: 20", "train: .50, per_group: no, networks: off"))
    assert config.dataset("mine")["exclude"] == ids.strip("[]").split(", ")
    study = config.study("mine")
    expected = {"tol": 1e-5, "n_clusters": 0.5, "exact": False, "init": "split"}
    assert study.options["estimators"][1]["params"] == expected
    assert (study.options["train"], study.options["per_group"], study.networks) == (
        0.5,
        False,
        None,
    )


def test_snakemake_itself_gets_ids_as_written(folder):
    own_project(folder, names=["8", "010", "007", "7"], groups=["010", "8"])
    text = SHORT.replace("rank: variance, top: 100", "names: [010, 007]")
    text = text.replace("values: counts", "values: counts, expect: {010: 11, 8: 12}")
    text = text.replace("mine: {kind", "12_1: {kind")
    (folder / "config.yaml").write_text(text, encoding="utf-8")
    sheet = (folder / "samples.csv").read_text().replace("s0,", "1.10,").replace("s1,", "1.1,")
    (folder / "samples.csv").write_text(sheet)
    counts = (folder / "counts.tsv").read_text().replace("s0\ts1\t", "1.10\t1.1\t")
    (folder / "counts.tsv").write_text(counts)
    changes = ["run=12_1", "datasets={mine: {exclude: 1.10}}"]
    snakemake(folder, "results/12_1/study.json", "--config", *changes)
    rows = (folder / "results/12_1/details/genes.tsv").read_text().splitlines()
    assert [row.split("\t")[0] for row in rows] == ["gene", "010", "007"]
    samples = (folder / "results/datasets/mine/samples.tsv").read_text().split()
    assert "1.1" in samples
    assert "1.10" not in samples


@pytest.mark.parametrize(
    ("change", "follows"),
    [
        ("studies: {srbct: {splits: 3, networks: false, estimators: [oas, qis]}}", True),
        ("studies: {srbct: {estimators: [{method: adap, params: {delta: 1}}]}}", False),
        ("studies: {srbct: {train: 0.7}}", False),
        ("datasets: {srbct: {exclude: '1'}}", False),
    ],
)
def test_published_figures_apply_only_to_the_papers_protocol(change, follows):
    assert load(change).follows_protocol("srbct") == follows


def test_null_removes_a_built_in_key():
    genes = load("studies: {srbct: {genes: {bottom: null}}}").study("srbct").options["genes"]
    assert (genes["top"], genes.get("bottom", 0)) == (40, 0)


def test_a_study_left_out_of_the_run_is_pointed_out():
    assert load(SHORT.replace("run: [mine]", "")).forgotten() == ["mine"]


def test_missing_values_are_kept_for_corshrink_alone():
    assert "missing" not in load(SHORT).dataset("mine")
    assert load(SHORT.replace("sample, msgcor", "corshrink")).dataset("mine")["missing"] == "keep"


def test_batches_cover_each_replicate_once():
    batches = load(SHORT.replace("splits: 20", "splits: 20, batch: 7")).study("mine").batches
    assert [index for batch in batches for index in batch] == list(range(20))


@pytest.mark.parametrize(
    ("change", "published"),
    [
        ("{}", True),
        ("{studies: {srbct: {splits: 3, estimators: [linear]}}}", True),
        ("{studies: {srbct: {genes: {bottom: null}}}}", False),
        ("{datasets: {srbct: {gene_descriptions: null, descriptions_table: null}}}", False),
    ],
)
def test_the_recorded_config_repeats_the_run(change, published):
    given = yaml.safe_load(SHORT.replace("[mine]", "[mine, srbct, leukemia, gse96870]"))
    for section, entries in yaml.safe_load(change).items():
        given[section] |= entries
    first = load(yaml.safe_dump(given))
    again = load(yaml.safe_dump(first.as_run()))
    assert again.as_run() == first.as_run()
    assert list(map(again.follows_protocol, first.run)) == [False, published, True, True]
    assert list(map(first.follows_protocol, first.run)) == [False, published, True, True]


@pytest.mark.parametrize("name", ["tiny", "papers", "template"])
def test_the_shipped_configs_are_valid_and_fit_a_cluster(name):
    given = merge(*(read_packaged(ROOT / f"config/{item}.yaml") for item in ("config", name)))
    config = load(yaml.safe_dump(given))
    assert 0 < sum(len(config.study(item).batches) + 5 for item in config.run) < 500


@pytest.mark.parametrize("name", ["demo", "template"])
def test_the_first_configs_only_add_to_the_papers_study(name):
    config = load((ROOT / f"config/{name}.yaml").read_text(encoding="utf-8"))
    ours, papers = config.study("srbct").options, load("run: [srbct]").study("srbct").options
    assert config.follows_protocol("srbct")
    assert [item for item in ours["estimators"] if item != "hadamard"] == papers["estimators"]
    assert "hadamard" in ours["estimators"]
    assert ours["metrics"] == [*papers["metrics"], "prediction_error"]


def test_the_templates_commented_example_is_valid():
    text = (ROOT / "config/template.yaml").read_text(encoding="utf-8")
    head, _, example = text.partition("# datasets:")
    edited = head.replace("[srbct]", "[mine]") + re.sub("(?m)^# ", "", "datasets:" + example)
    study = load(edited).study("mine")
    assert study.count == 50
    assert "hadamard" in study.options["estimators"]


def test_planning_a_run_loads_no_numerical_library():
    modules = "hooks, resources, fingerprints, page"
    code = f"import sys; from shrinkcov.pipeline import {modules}; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
