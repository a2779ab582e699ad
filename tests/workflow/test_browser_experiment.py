"""What a reader does with a two-factor experiment's page: open, search, copy, save and go back."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from pages import GENES, SET, chromium, coexpression_page, covered_text, opened

from shrinkcov.files import read_json, read_table
from shrinkcov.preparing.dataset import Dataset

pytestmark = pytest.mark.xdist_group("browser")
IDS = [*GENES[:20], "P1;P2", "PSAT1", *GENES[22:]]
MEMBERS = GENES[:15]  # of the one gene set
IN_KO = '[data-trait="drug|genotype=KO"]'
SHEET = pd.DataFrame(
    {
        "mouse": np.repeat([f"m{i}" for i in range(10)], 2),
        "genotype": np.repeat(["WT", "KO"], 10),
        "drug": ["none", "aspirin"] * 10,
    },
    [f"s{i:02}" for i in range(20)],
    dtype=object,
)


@pytest.fixture(scope="module")
def values():
    """Genes 0-23 rise with the drug in KO, 30-49 follow the genotype, and 89 needs the drug."""
    rng = np.random.default_rng(0)
    values = pd.DataFrame(rng.normal(8, 0.5, (20, len(IDS))), SHEET.index, IDS)
    values.iloc[11::2, :24] += rng.uniform(2, 4, 24)
    values.iloc[10:, 30:50] -= rng.uniform(2, 4, 20)
    values.iloc[::2, 89] = np.nan
    return values


@pytest.fixture(scope="module")
def report(tmp_path_factory, values):
    folder, dataset = tmp_path_factory.mktemp("experiment"), Dataset(values, SHEET, None)
    return coexpression_page(folder, dataset, traits=["genotype*drug"], subject="mouse")


@pytest.fixture(scope="module")
def page(report):
    allowed = ["clipboard-read", "clipboard-write"]
    with chromium() as browser, opened(browser, report, permissions=allowed) as page:
        yield page


def table(report, name):
    return read_table(report.parent / f"mine/{name}.tsv", ("gene", "trait", "level", "genes"))


def copied(page, button):
    button.click()
    return page.evaluate("navigator.clipboard.readText()").split("\n")


def saved(page, box):
    with page.expect_download() as download:
        page.locator(box).get_by_role("button", name="Save SVG").click()
    return ElementTree.parse(download.value.path()).getroot()


def test_nothing_covers_text_while_scrolling(page):
    assert covered_text(page) == {}
    page.locator(".rest h3").first.evaluate(
        "heading => heading.nextElementSibling.style = 'position: relative; top: -3rem'"
    )
    assert covered_text(page)
    page.locator(".rest h3").first.evaluate("heading => heading.nextElementSibling.style = ''")


def test_a_programme_opens_into_all_its_genes_and_marks_them(page, report):
    page.locator(f"{IN_KO} [data-set]").click()
    sets = table(report, "set_effects").set_index("trait")
    listed = page.locator(".opened .genes button").all_inner_texts()
    assert ";".join(listed) == sets.at["drug|genotype=KO", "genes"]
    assert sorted(listed) == sorted(MEMBERS)
    assert copied(page, page.locator(".opened .copy-genes")) == listed
    assert page.locator(".volcano .member").count() == len(MEMBERS)
    assert SET in "".join(saved(page, ".volcano").itertext())


@pytest.mark.parametrize("name", ["set_effects", "enrichment", "module_table"])
def test_a_search_finds_any_member_and_no_gene_of_a_similar_name(page, name):
    box = page.locator(f"[data-name={name}]")
    for gene in MEMBERS:
        box.locator("input").fill(gene)
        assert set(box.locator(".sought").all_inner_texts()) == {gene}
    box.locator("input").fill("PSA")
    assert box.locator("tbody tr").count() == 0


def test_responding_genes_and_modules_are_copied_whole(page, report):
    effects = table(report, "effects").query("trait == 'drug|genotype=KO' and q_value <= 0.05")
    rising = effects[effects["effect"] > 0].sort_values("expected", ascending=False)["gene"]
    assert copied(page, page.locator(f".up{IN_KO} .copy-genes")) == list(rising)
    headline = page.locator('[data-counts="drug|genotype=KO"] .copy-genes')
    assert sorted(copied(page, headline)) == sorted(effects["gene"])
    page.locator('[data-counts="drug|genotype=KO"]').get_by_role("button", name="List").click()
    assert page.locator(".volcano .member").count() == len(effects)
    modules = table(report, "modules").set_index("gene")["module"]
    page.locator("[data-name=module_table] input").fill("P1;P2")
    members = copied(page, page.locator("[data-name=module_table] .copy-genes"))
    assert sorted(members) == sorted(modules.index[modules == modules["P1;P2"]])


@pytest.mark.parametrize("section", [".effects", ".explorer"])
def test_a_search_shows_that_gene_or_none(page, section):
    field = page.locator(f"{section} .search input")
    field.fill("psat1")
    assert "PSAT1" in page.locator(f"{section} .plot svg").get_attribute("aria-label")
    field.fill("PSA")
    field.press("Enter")
    assert page.locator(f"{section} :is(.plot svg, .ringed)").count() == 0
    page.locator(f"{section} .suggestions button").click()
    assert "PSAT1" in page.locator(f"{section} .plot svg").get_attribute("aria-label")


def test_a_saved_plot_is_the_one_on_screen_and_its_dots_name_subject_and_value(page, values):
    page.locator(f".up{IN_KO} .genes button").first.click()
    page.locator(".effects .search input").fill("P1;P2")
    picture = saved(page, ".effects .plot")
    assert "P1;P2" in picture[0].text
    fills = {}
    for dot in picture.findall(".//{*}circle"):
        sample, mouse, value = re.fullmatch(r"(\w+), mouse (\w+), .*: (.*)", dot[0].text).groups()
        assert mouse == SHEET.at[sample, "mouse"]
        assert float(value) == pytest.approx(values.at[sample, "P1;P2"], abs=0.0051)
        fills[sample] = dot.get("fill")
    assert len(fills) == 20
    assert pd.Series(fills).groupby(SHEET["genotype"]).nunique().tolist() == [1, 1]


def test_a_level_has_one_colour_in_plots_and_figures(page):
    assert page.locator(".components .colour option:checked").inner_text() == "genotype"
    keys = "marks => marks.map(mark => [mark.nextSibling.textContent, mark.getAttribute('fill')])"
    colours = dict(page.locator(".components .key rect").evaluate_all(keys))
    assert dict(page.locator(".effects .plot .key rect").evaluate_all(keys)) == colours
    heat_map = saved(page, ".rest figure")
    legend = ElementTree.tostring(heat_map.find(".//{*}g[@id='legend_1']"), "unicode")
    drawn = re.findall(r"fill: (#\w{6}); stroke.*?>\w+: (\w+)</", legend, re.DOTALL)
    assert {(colour.lower(), level) for level, colour in colours.items()} < set(drawn)


def test_a_module_opens_on_the_trait_that_lists_it_and_back_returns(page):
    # A button says "Copied" for two seconds, which can change the height of the page.
    page.wait_for_function("!document.body.innerText.includes('Copied')")
    for trait, column in (("genotype", "genotype"), ("drug|genotype=KO", "drug")):
        chip = page.locator(f'.chip[data-trait="{trait}"]').first
        chip.scroll_into_view_if_needed()
        before = page.evaluate("scrollY"), page.locator(".explorer .subject").inner_text()
        chip.click()
        assert page.locator(".explorer .plot .title").first.text_content() == column
        page.go_back()
        page.wait_for_function(f"scrollY === {before[0]}")
        assert page.locator(".explorer .subject").inner_text() == before[1]


def test_a_gene_measured_on_one_side_is_listed_and_plotted(page):
    page.locator("[data-name=presence] tbody tr").first.click()
    assert IDS[89] in page.locator(".effects .subject").inner_text()
    assert page.locator(".effects .plot circle").count() == 10


def test_each_headline_offers_as_many_genes_as_it_counts(page, report):
    responses = read_json(report.parent / "mine/coexpression/summary.json")["responses"]
    for response in filter(lambda item: item["n_responding"], responses):
        button = page.locator(f'[data-counts="{response["trait"]}"] button').first
        assert button.text_content() == f"List {response['n_responding']}"
