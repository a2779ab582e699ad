"""The report in a real browser, offline, for data whose labels are awkward."""

import shutil
from urllib.parse import unquote

import pandas as pd
import pytest
from pages import chromium, covered_text, opened
from workflows import own_project, snakemake

from shrinkcov.files import read_json, write_json
from shrinkcov.pipeline.page import write_page

pytestmark = pytest.mark.xdist_group("browser")
AWKWARD = ["<b>", "</script><i>", "=SUM(A1)", "a_b&c", "$x$", "NA", "007", "G1", "G10", "Gène"]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = own_project(
        tmp_path_factory.mktemp("awkward"),
        names=[*AWKWARD, *(f"other{i}" for i in range(10))],
        groups=["<u>a/b", "007"],
        genes={"rank": "variance", "top": 20},
        estimators=["sample", "corshrink"],
        networks={"edges": 40, "resamples": 4},
        top={"figures": {"dpi": 50}},
    )
    snakemake(folder)
    return folder


@pytest.fixture
def page(browser, folder):
    with opened(browser, folder / "results/report.html") as page:
        yield page


@pytest.fixture(scope="module")
def edges(folder):
    return pd.read_csv(folder / "results/mine/networks/edges.tsv", sep="\t", keep_default_na=False)


def column(page, heading):
    index = page.locator("#edges-mine th").all_inner_texts().index(heading)
    return page.locator(f"#edges-mine td:nth-child({index + 1})").all_inner_texts()


def test_the_page_opens_with_findings_and_shows_every_figure(page):
    assert "<u>a/b: " in page.locator("main section").first.inner_text()
    widths = page.locator("img").evaluate_all("images => images.map(image => image.naturalWidth)")
    assert len(widths) > 4
    assert min(widths) > 100
    assert page.locator("main b, main i, main u").count() == 0


def test_the_first_screen_shows_the_errors_and_a_network(page):
    for index, name in enumerate(["figures/differences", "network_figures/network_"]):
        figure = page.locator("figure").nth(index)
        assert name in figure.get_by_role("link", name="PNG").get_attribute("href")
        box = figure.locator("img").bounding_box()
        assert box["y"] + box["height"] < page.viewport_size["height"]


def test_one_study_shows_at_a_time_without_scripts_and_all_are_printed(browser, folder, tmp_path):
    names = ["first", "second"]
    for name in names:
        about = shutil.copytree(folder / "results/mine", tmp_path / name) / "study.json"
        write_json(about, read_json(about) | {"name": name})
    view = {"title": "T", "description": "", "replicates": 4, "networks": True, "statistic": "mean"}
    record = {"config": {"seed": 1}, "checksums": {}}
    write_page(tmp_path / "report.html", dict.fromkeys(names, view), [], record)
    parts = ["study-first", "study-second", "findings", "provenance"]
    with opened(browser, tmp_path / "report.html", java_script_enabled=False) as page:

        def shown():
            return [part for part in parts if page.locator(f"#{part}").is_visible()]

        assert shown() == ["study-first"]
        for part in reversed(parts):
            page.locator(f"nav a[href='#{part}']").click()
            assert shown() == [part]
            assert 0 < page.locator(f"#{part}").bounding_box()["y"] < 100
        page.emulate_media(media="print")
        assert shown() == ["study-first", "study-second", "provenance"]


def test_a_gene_can_be_found(page, edges):
    for gene in AWKWARD:
        page.locator("#edges-mine input").fill(f" {gene.lower()}")
        expected = ((edges["gene_a"] == gene) | (edges["gene_b"] == gene)).sum()
        assert expected > 0
        assert page.locator("#edges-mine output").inner_text().endswith(f" of {expected}")
        assert all(
            gene in pair
            for pair in zip(column(page, "Gene A"), column(page, "Gene B"), strict=True)
        )
    page.locator("#edges-mine input").fill("no such gene")
    assert column(page, "Gene A") == []


def test_the_whole_edge_table_sorts_by_number(page, edges):
    for ascending in (True, False):
        page.locator("#edges-mine").get_by_role("button", name="Covariance").click()
        expected = edges["covariance"].sort_values(ascending=ascending)[:10]
        assert list(map(float, column(page, "Covariance"))) == pytest.approx(
            list(expected), rel=5e-3
        )
    page.locator("#edges-mine .more").click()
    assert len(column(page, "Covariance")) == 40


def test_edges_show_the_samples_own_correlation_and_fit_a_laptop(page, edges):
    assert list(map(float, column(page, "Pearson"))) == pytest.approx(
        list(edges["pearson"][:10]), abs=0.006
    )
    tables = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth).length"
    assert page.locator(".scroll").evaluate_all(tables) == 0


def test_a_link_gives_its_file_or_says_that_the_page_came_alone(browser, folder, tmp_path):
    alone = tmp_path / "report.html"
    shutil.copy(folder / "results/report.html", alone)
    with browser.new_page() as page:
        page.goto(alone.as_uri())
        page.locator("#edges-mine a.file").click()
        assert "mine/networks/edges.tsv" in page.get_by_role("alert").inner_text()
        assert page.url == alone.as_uri()
        page.goto((folder / "results/report.html").as_uri())
        with page.expect_download() as download:
            page.locator("#edges-mine a.file").click()
        saved = download.value.path().read_bytes()
        assert saved == (folder / "results/mine/networks/edges.tsv").read_bytes()


def test_printing_unfolds_sections_and_keeps_whole_tables(page, edges):
    page.set_viewport_size({"width": 700, "height": 900})
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert page.locator("details").count() == page.locator("details[open]").count() > 3
    assert len(column(page, "Gene A")) == len(edges)
    assert page.evaluate("document.documentElement.scrollWidth") <= 700
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert len(column(page, "Gene A")) == 10


def test_every_table_and_network_has_its_files(page, folder):
    links = page.locator("a.file").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    assert all((folder / "results" / unquote(link)).is_file() for link in links)
    names = {link.rpartition("/")[2] for link in links}
    assert {"table.tex", "table.tsv", "comparison.tsv", "corshrink.graphml", "edges.xlsx"} < names


def test_nothing_covers_text_while_scrolling(page):
    page.locator("details").evaluate_all("all => all.forEach(part => { part.open = true; })")
    assert covered_text(page) == {}
    # The check must see a figure that slides over text, even at the end of the page.
    page.add_style_tag(content="section > :not(figure, .searchable) { display: none }")
    page.add_style_tag(content="figure:not(:last-of-type) { display: none }")
    page.add_style_tag(content="figure { position: sticky; top: 3rem; z-index: 1 }")
    assert "Hub genes" in covered_text(page)
