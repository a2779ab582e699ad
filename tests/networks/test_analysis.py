import json
import os
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from gene_modules import AWKWARD_IDS, modular_genes, pair_set, strongest_of, with_awkward_ids
from scipy.spatial.distance import pdist

from shrinkcov import InputError
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.files import read_table
from shrinkcov.networks.analysis import write_networks
from shrinkcov.networks.options import NetworkOptions
from shrinkcov.pairs.export import file_names, write_graphml, write_spreadsheet
from shrinkcov.pairs.group_data import GroupData

TEXT = ("group", "gene", "gene_a", "gene_b", "methods", "hub", "genes")
METHODS = ["sample", "qis", "corshrink", "adap"]
GROUPS = {
    "../A": with_awkward_ids(modular_genes(50, seed=1)),
    "a": with_awkward_ids(modular_genes(50, seed=2, modules=1)),
}


def run(folder, groups, estimators, **options):
    specs = [EstimatorSpec.parse(item) for item in estimators]
    data = {name: GroupData.of_table(values) for name, values in groups.items()}
    write_networks(data, specs, {"resamples": 2, **options}, 0, folder)
    return folder


def table(folder, name, group=None):
    rows = read_table(folder / f"{name}.tsv", TEXT)
    return rows if group is None else rows[rows["group"] == group]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return run(tmp_path_factory.mktemp("study") / "networks", GROUPS, METHODS, edges=36)


def test_the_table_of_edges_says_which_methods_found_each(folder):
    own = [pair_set(table(folder, f"a/{name}")) for name in METHODS]
    values, edges = GROUPS["../A"], table(folder, "edges", "../A")
    assert own[0] == strongest_of(values.cov(), values.columns, 36)
    assert pair_set(edges) == set.union(*own)
    for row in edges.itertuples():
        finders = [frozenset((row.gene_a, row.gene_b)) in pairs for pairs in own]
        labels = np.array(["Sample", "QIS", "CorShrink", "Adap"])[finders]
        assert (row.n_methods, row.methods) == (len(labels), ", ".join(labels))
    assert edges["n_methods"].is_monotonic_decreasing
    assert edges["n_methods"].nunique() > 1


def test_hubs_are_the_fifth_of_the_genes_with_most_edges(folder):
    hubs = {}
    for name in METHODS:
        graph = nx.read_graphml(folder / f"a/{name}.graphml")
        hubs[name] = {gene for gene, hub in graph.nodes(data="hub") if hub}
        assert len(hubs[name]) == 5
        others = set(graph) - hubs[name]
        assert min(map(graph.degree, hubs[name])) >= max(map(graph.degree, others))
        assert dict(graph.degree) == dict(graph.nodes(data="degree"))
    assert set(table(folder, "hubs", "../A")["gene"]) == set.union(*hubs.values())
    for row in table(folder, "jaccard", "../A").itertuples():
        a, b = hubs[row.estimator_a], hubs[row.estimator_b]
        assert row.jaccard == len(a & b) / len(a | b)


def test_the_share_of_common_edges_is_that_of_the_table_of_edges(folder):
    methods = table(folder, "edges", "../A")["methods"].str.lower().str.split(", ")
    for row in table(folder, "jaccard", "../A").itertuples():
        shared = [row.estimator_b in found for found in methods if row.estimator_a in found]
        assert row.shared_edges == pytest.approx(np.mean(shared))


def test_planted_modules_are_found_and_drawn_apart(folder):
    genes = table(folder, "genes", "../A").set_index("gene")
    planted = genes.loc[GROUPS["../A"].columns[:12]]
    assert planted["module"][:6].nunique() == planted["module"][6:].nunique() == 1
    assert planted["module"].nunique() == 2
    assert pdist(genes[["x", "y"]]).min() > 0.95
    assert pdist(planted[["x", "y"]][:6]).mean() < pdist(planted[["x", "y"]]).mean()
    modules = table(folder, "modules", "../A").set_index("module")
    assert modules["n_genes"].to_dict() == genes["module"].value_counts().to_dict()


def test_ids_stay_text_in_every_format(folder):
    assert set(AWKWARD_IDS) <= set(table(folder, "genes")["gene"])
    graph = nx.read_graphml(folder / "a/consensus.graphml")
    assert set(map(frozenset, graph.edges)) == pair_set(table(folder, "edges", "../A"))
    sheet = openpyxl.load_workbook(folder / "edges.xlsx").active
    cells = [cell for row in sheet.iter_rows(min_row=2, min_col=2, max_col=3) for cell in row]
    assert set(AWKWARD_IDS) <= {cell.value for cell in cells}
    assert {(cell.data_type, cell.number_format) for cell in cells} == {("s", "@")}


def test_control_characters_are_spelt_out_where_xml_has_none(tmp_path):
    edges = pd.DataFrame({"gene_a": ["a\x01"], "gene_b": ["a\x02"]})
    write_graphml(tmp_path / "x.graphml", edges, pd.DataFrame({"degree": 1}, ["a\x01", "a\x02"]))
    write_spreadsheet(tmp_path / "x.xlsx", edges)
    assert list(nx.read_graphml(tmp_path / "x.graphml")) == [r"a\x01", r"a\x02"]
    assert openpyxl.load_workbook(tmp_path / "x.xlsx").active["B2"].value == r"a\x02"


def test_names_never_escape_the_folder_or_collide(folder):
    assert list(folder.parent.iterdir()) == [folder]
    groups = json.loads((folder / "networks.json").read_text())["groups"]
    assert [group["folder"] for group in groups.values()] == ["a", "a_2"]
    names = file_names(["Consensus", "..", "脳", "Côte", "x" * 300], reserved=["consensus"])
    assert list(names.values()) == ["consensus_2", "unnamed", "unnamed_2", "cote", "x" * 60]


def test_differences_point_to_the_module_that_one_group_lacks(folder):
    most = table(folder, "differences").head(15)
    assert {*most["gene_a"], *most["gene_b"]} == set(GROUPS["a"].columns[6:12])
    assert (most["q_value"] < 0.05).all()


def test_when_adap_finds_no_edge_the_notes_say_what_was_done(tmp_path):
    run(tmp_path, {"all": modular_genes(modules=0)}, ["sample", "adap"])
    assert (len(table(tmp_path, "all/sample")), len(table(tmp_path, "all/adap"))) == (24, 0)
    assert "Adap, which usually sets the number, found none" in (tmp_path / "notes.txt").read_text()
    assert not (tmp_path / "differences.tsv").exists()


def test_a_failure_or_warning_is_recorded_and_the_others_go_on(tmp_path):
    broken = {"name": "broken", "method": "necm", "params": {"penalty": -1}}
    hasty = {"name": "hasty", "method": "msg", "params": {"max_iter": 1, "tol": 1e-12}}
    run(tmp_path, {"all": modular_genes()}, [broken, hasty, "sample"], edges=10, resamples=0)
    problems = table(tmp_path, "problems").set_index("estimator")
    assert problems["status"].to_dict() == {"broken": "failed", "hasty": "warning"}
    assert "penalty" in problems["message"]["broken"]
    assert {path.stem for path in tmp_path.glob("all/*.tsv")} == {"hasty", "sample"}


def test_a_group_that_nothing_fits_leaves_empty_tables_and_the_cause(tmp_path):
    values = modular_genes()
    values.iloc[2, 3] = np.nan
    run(tmp_path, {"all": values}, ["sample"])
    assert table(tmp_path, "edges").empty
    assert "'g003' in sample 's02'" in table(tmp_path, "problems")["message"][0]


def test_another_process_writes_the_same_bytes(folder, tmp_path):
    code = (
        "import test_analysis as t, sys; t.run(t.Path(sys.argv[1]), t.GROUPS, t.METHODS, edges=36)"
    )
    paths = os.pathsep.join([*map(str, Path(__file__).parents[:2]), *sys.path])
    environment = {**os.environ, "PYTHONHASHSEED": "7", "PYTHONPATH": paths}
    subprocess.run([sys.executable, "-c", code, tmp_path], env=environment, check=True)
    files = [path for path in folder.rglob("*.*") if path.suffix != ".xlsx"]  # It is time-stamped.
    assert len(files) > 20
    for path in files:
        assert (tmp_path / path.relative_to(folder)).read_bytes() == path.read_bytes(), path.name


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"overlay": ["qiss"]}, "Did you mean 'qis'"),
        ({"confidence": "qis"}, "gives no posterior"),
        ({"edges_only": True}, "'sample', 'qis', 'adap'"),
    ],
)
def test_options_that_the_estimators_cannot_follow(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, GROUPS, METHODS, **options)


def test_the_schema_and_the_library_have_the_same_defaults():
    path = Path(__file__).parents[2] / "workflow/schemas/networks.yaml"
    keys = yaml.safe_load(path.read_text())["properties"]
    defaults = {name: key.get("default") for name, key in keys.items() if name != "overlay"}
    assert defaults == asdict(NetworkOptions())
