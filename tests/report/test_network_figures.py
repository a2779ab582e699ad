import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from gene_modules import modular_genes, with_awkward_ids
from matplotlib.backends.backend_agg import FigureCanvasAgg

from shrinkcov.covariance.registry import EstimatorSpec, estimator_label
from shrinkcov.files import read_table, write_json
from shrinkcov.networks.analysis import write_networks
from shrinkcov.pairs import layout
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.report.figures.networks import draw
from shrinkcov.report.gallery import save_gallery
from shrinkcov.report.network_tables import network_section
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import figure_style


def write(folder, groups, methods, symbols=(), **options):
    specs = [EstimatorSpec.parse(method) for method in methods]
    data = {
        name: replace(GroupData.of_table(values), symbols=dict(symbols))
        for name, values in groups.items()
    }
    write_networks(data, specs, {"resamples": 0, **options}, 0, folder / "networks")
    about = {"name": "s", "options": {"kind": "network"}, "settings": {}, "metrics": {}}
    labels = {spec.name: spec.label or estimator_label(spec.name) for spec in specs}
    write_json(folder / "study.json", about | {"estimators": labels, "references": []})
    return folder


def figures(folder, labels=10, **arguments):
    with figure_style():
        drawn = {item.name: item for item in draw(StudyResults(folder), labels, **arguments)}
        for item in drawn.values():
            FigureCanvasAgg(item.figure).draw()
    return drawn


def section(folder, dataset):
    save_gallery([], folder / "network_figures", 30)
    return network_section(StudyResults(folder), dataset)


def count_lines(collection):
    return sum(np.isnan(path.vertices[:, 0]).sum() for path in collection.get_paths())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    groups = {name: with_awkward_ids(modular_genes(seed=len(name))) for name in ("$x^$", "脳")}
    methods = ["sample", "qis", "corshrink"]
    return write(tmp_path_factory.mktemp("networks"), groups, methods, edges=45)


@pytest.fixture(scope="module")
def drawn(folder):
    return figures(folder, overlay=["corshrink", "qis"])


def test_each_group_gets_its_figures_and_each_two_a_comparison(drawn):
    kinds = ("network", "panels", "overlay", "shared_edges", "hubs")
    expected = [f"{kind}_{group}" for group in ("x", "unnamed") for kind in kinds]
    assert list(drawn) == [*expected, "differences_x-unnamed"]


def test_hub_labels_are_literal_and_do_not_overlap(drawn):
    texts = drawn["network_x"].figure.axes[0].texts
    assert len(texts) == 10
    assert {"=SUM(A1)", "$x$", "<b>", "007"} & {text.get_text() for text in texts}
    for first, second in combinations(texts, 2):
        assert not first.get_window_extent().overlaps(second.get_window_extent())


def test_without_a_count_more_genes_are_named_and_none_overlap(folder):
    with figure_style():
        figure = next(draw(StudyResults(folder), None)).figure
        FigureCanvasAgg(figure).draw()
    texts = figure.axes[0].texts
    assert len(texts) == len(figure.axes[0].collections[1].get_offsets()) > 16
    for first, second in combinations(texts, 2):
        assert not first.get_window_extent().overlaps(second.get_window_extent())


def test_panels_share_one_layout(drawn):
    panels = drawn["panels_x"].figure.axes
    assert [count_lines(axes.collections[0]) for axes in panels] == [45] * 3
    dots = [set(map(tuple, axes.collections[1].get_offsets().round(6).tolist())) for axes in panels]
    assert len(set.intersection(*dots)) >= 12
    assert len(set.union(*dots)) <= 24


def test_the_overlay_counts_the_edges_of_the_chosen_methods(folder, drawn):
    texts = [text.get_text() for text in drawn["overlay_x"].figure.axes[1].texts]
    assert [text for text in texts if text.isalpha()] == ["CorShrink", "QIS", "Edges"]
    edges = read_table(folder / "networks/edges.tsv", ("group",))
    methods = edges.loc[edges["group"] == "$x^$", "methods"]
    both = (methods.str.contains("QIS") & methods.str.contains("CorShrink")).sum()
    assert [int(text) for text in texts if text.isdigit()] == [both, 45 - both, 45 - both]


def test_labels_and_whole_names_reach_the_figures_and_the_page(tmp_path):
    values, mine = modular_genes(), {"name": "x", "method": "linear", "label": "Mine"}
    long = "glutamate-cysteine ligase (gamma-glutamylcysteine synthetase), regulatory"
    symbols = {gene: f"{long} [{gene}]" for gene in values}
    write(tmp_path, {"all": values}, ["sample", mine, "adap"], symbols, edges=40)
    drawn = figures(tmp_path, labels=3)
    assert drawn["panels_all"].figure.axes[1].get_title().startswith("Mine")
    texts = drawn["network_all"].figure.axes[0].texts
    whole = {re.sub(r"\s", "", name) for name in symbols.values()}
    assert len({re.sub(r"\s", "", text.get_text()) for text in texts} & whole) == 3
    for first, second in combinations(texts, 2):
        assert not first.get_window_extent().overlaps(second.get_window_extent())
    data = section(tmp_path, {})["tables"][0]["data"]
    assert "Sample, Mine" in data["columns"]["methods"]


@pytest.mark.parametrize(
    ("symbols", "part"), [({}, "findings"), ({"g000": "[7]", "g001": "a name [8]"}, "notes")]
)
def test_the_page_says_why_a_gene_has_no_name(tmp_path, symbols, part):
    write(tmp_path, {"all": modular_genes().iloc[:, :2]}, ["sample"], symbols, edges=1)
    found = section(tmp_path, {"gene_descriptions": {"file": "names.rda"}})
    assert "names.rda" in found[part][-1]
    assert re.findall(r"g00\d|\[\d]", found[part][-1]) == ["[7]" if symbols else "g000"]
    assert "names.rda" not in str(section(tmp_path, {}))


def test_an_empty_network_is_an_empty_panel(tmp_path):
    write(tmp_path, {"all": modular_genes(modules=0)}, ["sample", "adap"])
    drawn = figures(tmp_path, labels=0, overlay=["adap"])
    assert drawn["panels_all"].figure.axes[1].get_title() == "Adap (0 edges)"
    assert "overlay_all" not in drawn
    assert "all" not in drawn["panels_all"].figure.texts[0].get_text()


def test_a_large_network_is_drawn_in_part_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(layout, "DRAWN_GENES", 8)
    write(tmp_path, {"all": modular_genes()}, ["sample"], edges=60)
    (item,) = figures(tmp_path).values()
    assert "Drawn are the 8 genes" in item.caption
    assert np.isfinite(item.figure.axes[0].collections[1].get_offsets()).sum() == 16
