"""What the page says and holds, as far as that needs no browser."""

import json
import re
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pages import GENES, coexpression_page, simulated

from shrinkcov.covariance.registry import ESTIMATORS
from shrinkcov.files import read_table
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.report import fonts, glossary
from shrinkcov.report.coexpression import explorer
from shrinkcov.report.coexpression.methods import methods_text
from shrinkcov.report.coexpression.results import CoexpressionResults
from shrinkcov.report.page import render_page
from shrinkcov.report.style import figure_style, save_figure
from shrinkcov.studies.losses import METRICS

RECORD = {"config": {"seed": 1}, "checksums": {}, "versions": {"shrinkcov": "9.9", "numpy": "8.8"}}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pooled")
    return coexpression_page(folder, simulated(), per_group=False, ranking="spearman", edges=300)


@pytest.fixture
def study(report):
    return CoexpressionResults(report.parent / "mine")


def test_a_failure_is_named_even_if_no_study_finished():
    page = render_page([], {}, [], {**RECORD, "failures": {"liver": "No <file> here."}})
    assert "The study liver failed" in page
    assert "No &lt;file&gt; here." in page


def test_a_module_with_several_contrasts_is_one_association(tmp_path):
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame({"t": list("abc") * 10}, dtype=object).rename(index="s{:02}".format)
    values = pd.DataFrame(rng.normal(8, 1, (30, len(GENES))), sheet.index, GENES)
    values.iloc[:, :30] += (6 * np.tile([0, 1, 2], 10) + rng.normal(0, 1.5, 30))[:, None]
    entry = {"traits": ["t"], "contrasts": [["t", "c", "a"], ["t", "c", "b"]]}
    page = coexpression_page(tmp_path, Dataset(values, sheet), **entry).read_text(encoding="utf-8")
    traits = read_table(tmp_path / "mine/traits.tsv")
    assert (traits["module"].nunique(), (traits["q_value"] <= 0.05).sum()) == (1, 3)
    assert "1 of 1 association is beyond chance" in " ".join(page.split())


def test_every_method_and_metric_is_explained():
    assert set(ESTIMATORS) <= set(glossary.METHODS)
    assert set(METRICS) <= set(glossary.METRICS)


def test_every_link_leads_to_a_file_and_every_figure_has_one(report):
    links = re.findall(r'<a class="file" href="([^"]+)"', report.read_text(encoding="utf-8"))
    linked = {report.parent / unquote(link) for link in links}
    assert all(path.is_file() for path in linked)
    assert set(report.parent.glob("mine/figures/*.p??")) < linked
    assert "correlation.tsv.gz" in {path.name for path in linked}


def test_the_methods_name_the_software_and_cite_what_they_use(study):
    paragraph, references = methods_text(study.summary, RECORD)
    for fact in ("shrinkcov 9.9", "NumPy 8.8", "Spearman", "best 300 pairs", "adjusted for tissue"):
        assert fact in paragraph
    assert not re.search("damped|TMM|factori", paragraph)
    cited = re.findall(r"[A-Z]\w+ (?:et al\. |and [A-Z]\w+ )?\d{4}(?=[;)])", paragraph)
    assert sorted(set(cited)) == [re.match(r".*?\d{4}", work)[0] for work in references]


def test_too_few_genes_to_damp_and_no_sheet_are_reported_as_they_are(tmp_path):
    values = simulated().values.iloc[4:10, 50:53]
    dataset = Dataset(values, pd.DataFrame(index=values.index), None)
    page = coexpression_page(tmp_path, dataset, edges=2).read_text(encoding="utf-8")
    assert "since damping needs 50 genes" in page
    assert "the network also holds 2 unsupported pairs" in page


def test_a_page_short_of_room_keeps_each_genes_best_edge(study, monkeypatch):
    monkeypatch.setattr(explorer, "MAX_EDGES", 240)
    data = explorer.explorer_data(study, study["differences"].head(0), share=1)
    json.dumps(data, allow_nan=False)
    kept = data["networks"][0]["edges"]
    pairs = {(data["ids"][a], data["ids"][b]) for a, b in zip(kept["a"], kept["b"], strict=True)}
    edges = read_table(study.folder / "edges.tsv", ("gene_a", "gene_b"))
    best = {}
    for pair in zip(edges["gene_a"], edges["gene_b"], strict=True):
        best = {**dict.fromkeys(pair, pair), **best}
    assert len(pairs) == 240
    assert set(best.values()) < pairs


def test_values_are_held_only_as_far_as_there_is_room(study, monkeypatch):
    monkeypatch.setattr(explorer, "MAX_VALUES", 32 * 12)
    (network,) = explorer.explorer_data(study, study["differences"].head(0), share=1)["networks"]
    assert len(network["expression"]["gene"]) == 12
    assert len(network["edges"]["a"]) >= 6
    assert {*network["edges"]["a"], *network["edges"]["b"]} <= set(network["expression"]["gene"])


def test_letters_that_no_font_has_are_spelt_alike_everywhere(tmp_path):
    rare, spelt = "\N{CUNEIFORM SIGN A}", "\\U00012000"
    with figure_style():
        axes = Figure().subplots()
        axes.plot([0, 1], label=rare)
        axes.set(title=rare, xlabel=f"{rare}\né")
        axes.set_yticks([0], [rare])
        legend = axes.legend()
        save_figure(axes.figure, tmp_path / "figure", 30)  # A missing letter would warn.
    texts = [axes.title, *axes.get_yticklabels(), *legend.get_texts()]
    assert {text.get_text() for text in texts} == {spelt, fonts.printable(rare)} == {spelt}
    assert axes.get_xlabel() == f"{spelt}\né"
