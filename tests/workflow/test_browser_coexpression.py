"""The co-expression report in a real browser, offline, for data whose labels are awkward."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pages import GROUPS, IDS, SET, SYMBOLS, TRAIT, chromium, coexpression_page, opened, simulated

from shrinkcov.files import read_table

pytestmark = pytest.mark.xdist_group("browser")
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}
DOTS = """dots => dots.map(dot =>
    [dot.textContent, dot.cx.baseVal.value, dot.cy.baseVal.value])"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return coexpression_page(tmp_path_factory.mktemp("page"), simulated(), traits=[TRAIT])


@pytest.fixture(scope="module")
def page(browser, report):
    with opened(browser, report) as page:
        yield page


@pytest.fixture(autouse=True)
def whole_network(page):
    page.locator(".explorer [data-tab='0']").dispatch_event("click")
    page.locator(".whole").dispatch_event("click")
    page.locator("#edges-mine input").fill("")


def table(report, name, group=GROUPS[0]):
    rows = read_table(report.parent / f"mine/{name}.tsv", ("group", "gene", "gene_a", "gene_b"))
    return rows[rows["group"] == group]


def shown_genes(page):
    return sorted(page.locator(".explorer .canvas circle").all_text_contents())


def names(ids):
    return sorted(SYMBOLS.get(gene, gene) for gene in ids)


def search(page, text):
    page.locator(".explorer .search input").fill(text)
    page.locator(".explorer .search input").press("Enter")


def point_on_an_edge(page):
    """The middle of the drawn edge that is farthest from every gene, and the genes at its ends."""
    page.locator(".explorer .canvas").scroll_into_view_if_needed()
    dots = page.locator(".explorer .canvas circle").evaluate_all(DOTS)
    places = np.array([dot[1:] for dot in dots])
    ends = "lines => lines.map(l => ['x1', 'y1', 'x2', 'y2'].map(name => +l.getAttribute(name)))"
    lines = np.reshape(page.locator(".explorer line.edge").evaluate_all(ends), (-1, 2, 2))
    points = np.linspace(lines[:, 0], lines[:, 1], 61)
    middles = points[23]
    apart = np.linalg.norm(middles[:, None, None] - points.swapaxes(0, 1), axis=3).min(axis=2)
    np.fill_diagonal(apart, np.inf)
    best = apart.min(axis=1).argmax()
    genes = [dots[np.linalg.norm(places - end, axis=1).argmin()][0] for end in lines[best]]
    corner = page.locator(".explorer .canvas svg").bounding_box()
    return (corner["x"] + middles[best][0], corner["y"] + middles[best][1]), genes


def test_the_first_screen_answers_for_the_trait(page, report):
    effects = read_table(report.parent / "mine/effects.tsv", ("gene", "trait"))
    found = effects[(effects["trait"] == TRAIT) & (effects["q_value"] <= 0.05)]
    page.evaluate("scrollTo(0, 0)")
    assert f"{len(found)} genes respond to {TRAIT}" in page.locator(".headline").first.inner_text()
    assert SET in page.locator(".answers .responding").first.inner_text()
    picture = page.locator(".volcano svg").bounding_box()
    assert picture["y"] + picture["height"] < page.viewport_size["height"]
    edges = table(report, "edges")
    assert f"16 samples support {len(edges)} edges" in page.locator(".opening").inner_text()
    assert SET in page.locator(".main-modules:visible").inner_text()
    assert page.locator(".overview circle").count() >= 40


def test_a_familys_line_is_not_cut_and_counts_its_preserved_modules(page, report):
    lines = page.locator(".main-modules:visible summary")
    assert lines.evaluate_all("lines => lines.every(l => l.scrollWidth <= l.clientWidth)")
    counts = re.findall(r"(\d+) preserved", " ".join(lines.all_inner_texts()))
    assert sum(map(int, counts)) == (table(report, "preservation")["q_value"] <= 0.05).sum() > 0


def test_a_gene_of_the_volcano_shows_its_effect_and_its_values(page, report):
    effects = read_table(report.parent / "mine/effects.tsv", ("gene", "trait"))
    effects = effects[effects["trait"] == TRAIT].set_index("gene")
    page.locator(".effects .search input").fill("=sum(a1)")
    page.locator(".effects .search input").press("Enter")
    effect = effects.at["=SUM(A1)", "effect"]
    assert f"=SUM(A1): effect {effect:.2g}," in page.locator(".effects .subject").inner_text()
    dots = page.locator(".effects .plot circle").evaluate_all(DOTS)
    given = simulated().values.loc[[dot[0].partition(", ")[0] for dot in dots], "=SUM(A1)"]
    assert np.corrcoef([dot[2] for dot in dots], given)[0, 1] < -0.9999
    ring = page.locator(".volcano .ringed").bounding_box()
    page.locator(".direction .gene").last.click()
    assert "=SUM" not in page.locator(".effects .subject").inner_text()
    page.locator(".effects select").select_option(index=0)
    page.mouse.click(ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2)
    assert "=SUM" in page.locator(".effects .subject").inner_text()


def test_a_gene_outside_the_network_can_be_looked_up(browser, tmp_path):
    path = coexpression_page(tmp_path, replace(simulated(), group=None), genes=40)
    with opened(browser, path) as page:
        assert page.locator(".overview svg").bounding_box()["y"] < 200  # no trait: modules lead
        search(page, "id80")
        assert "not among this network's genes" in page.locator(".about").inner_text()
        assert page.locator(".explorer .plot circle").count() == 32


def test_three_against_three_have_effects_and_no_network(browser, tmp_path):
    with opened(browser, coexpression_page(tmp_path, simulated(n=6))) as page:
        assert "too few for a network" in page.locator(".answers").inner_text()
        assert page.locator(".effects .plot circle").count() == 6
        assert page.locator(".explorer").count() == 0


def test_any_gene_is_found_by_id_or_symbol_with_its_partners(page, report):
    edges = table(report, "edges")
    for query, gene in [*zip(IDS, IDS, strict=True), (SYMBOLS["id10"], "id10"), ("脳", "id11")]:
        search(page, f" {query.lower()}")
        own = edges[(edges["gene_a"] == gene) | (edges["gene_b"] == gene)]
        assert page.locator(".about strong").inner_text() == SYMBOLS.get(gene, gene)
        assert shown_genes(page) == names({gene, *own["gene_a"][:30], *own["gene_b"][:30]})
    page.locator(".explorer .search input").fill("fasn")
    assert sorted(page.locator(".explorer .suggestions button").all_inner_texts()) == [
        "Fasn (id12)",
        "Fasn (id13)",
    ]
    search(page, "no such gene")
    assert "no such gene" in page.locator(".about").inner_text()
    assert page.locator(".explorer circle").count() == 0


def test_a_click_on_an_edge_plots_the_samples_that_were_measured(page, report):
    search(page, "<b>")
    point, genes = point_on_an_edge(page)
    page.mouse.click(*point)
    assert page.locator(".explorer .subject h3 button").all_inner_texts() == genes

    page.locator("#edges-mine input").fill("<b>")
    page.locator("#edges-mine tbody tr").first.click()
    edges = table(report, "edges", GROUPS[0])
    edge = edges[(edges["gene_a"] == "<b>") | (edges["gene_b"] == "<b>")].iloc[0]
    text = page.locator(".explorer .figures").inner_text()
    assert all(f"{edge[name]:.2f}" in text for name in ("pearson", "expected", "low", "high"))
    dots = page.locator(".explorer .plot circle").evaluate_all(DOTS)
    given = simulated().values.loc[[dot[0].partition(", ")[0] for dot in dots]]
    assert len(dots) == 16
    for axis, gene, sign in ((1, edge["gene_a"], 1), (2, edge["gene_b"], -1)):
        assert sign * np.corrcoef([dot[axis] for dot in dots], given[gene])[0, 1] > 0.999999
    assert (
        len(set(page.locator(".explorer .plot .label").all_text_contents()) & set(given.index)) > 10
    )


def test_another_group_has_its_own_network_and_a_gap_is_no_point(page, report):
    search(page, "<b>")
    page.locator(".explorer").get_by_role("button", name=GROUPS[1], exact=True).click()
    assert "Observed in 15 samples" in page.locator(".explorer .figures").inner_text()
    assert page.locator(".explorer .plot circle").count() == 15
    count = len(table(report, "edges", GROUPS[1]))
    assert page.locator("#edges-mine output").inner_text().endswith(f" of {count}")


def test_a_module_shows_its_genes_its_set_and_its_eigengene(page, report):
    modules = table(report, "modules").set_index("gene")["module"]
    page.locator("select.module").select_option(str(modules["G1"]))
    assert shown_genes(page) == names(modules.index[modules == modules["G1"]])
    assert SET in page.locator(".explorer .subject").inner_text()
    page.locator(".explorer .colour").select_option(label=TRAIT)
    _, x, y = zip(*page.locator(".explorer .plot circle").evaluate_all(DOTS), strict=True)
    assert np.corrcoef(x, y)[0, 1] < -0.8  # y grows downward
    page.locator(".explorer .colour").select_option(index=0)


def test_zooming_moves_genes_apart_and_dragging_picks_nothing(page):
    def dots():
        page.evaluate("new Promise(requestAnimationFrame)")
        found = page.locator(".explorer .canvas circle").evaluate_all(DOTS)
        return {name: np.array(place) for name, *place in found if name != "Fasn"}

    before, subject = dots(), page.locator(".explorer .subject").inner_text()
    page.get_by_label("Zoom in").click()
    after = dots()
    page.locator(".explorer .canvas").evaluate("box => box.scrollIntoView()")
    a, b, *_ = sorted(after, key=lambda name: np.linalg.norm(after[name] - [300, 200]))
    assert after[a] - after[b] == pytest.approx(1.6 * (before[a] - before[b]), abs=0.01)
    box = page.locator(".explorer .canvas svg").bounding_box()
    page.mouse.move(box["x"] + after[a][0], box["y"] + after[a][1])
    page.mouse.down()
    page.mouse.move(box["x"] + after[a][0] + 20, box["y"] + after[a][1])
    page.mouse.up()
    assert dots()[a] - after[a] == pytest.approx([20, 0], abs=0.1)
    assert page.locator(".explorer .subject").inner_text() == subject


def test_a_difference_is_plotted_in_both_groups(page):
    page.locator("#differences-mine tbody tr").first.click()
    assert page.locator(".differences .key text").all_text_contents() == ["tissue", *GROUPS]
    assert page.locator(".differences .plot circle").count() == 32
    genes = page.locator(".differences .subject h3").inner_text().split(" and ")
    assert set(genes) < {f"id{i}" for i in range(40, 50)}


def test_names_stay_text(page):
    search(page, SYMBOLS["id10"])
    page.locator(".searchable[data-name=enrichment]:visible input").fill("<script>")
    assert page.locator(".searchable[data-name=enrichment]:visible td.title").all_inner_texts() == [
        SET
    ]
    assert page.locator("main :is(b, i, u, s, img[src=x], script:not([type]))").count() == 0


def test_on_a_phone_the_page_fits_and_an_edge_can_be_tapped(browser, report):
    with opened(browser, report, **PHONE) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        assert page.locator(".direction").first.bounding_box()["y"] < 740 / 2
        search(page, "G1")
        point, genes = point_on_an_edge(page)
        page.touchscreen.tap(*point)
        assert page.locator(".explorer .subject h3 button").all_inner_texts() == genes


def test_samples_that_support_nothing_are_told_so(browser, tmp_path):
    path = coexpression_page(tmp_path, simulated(signal=0), per_group=False)
    with opened(browser, path) as page:
        assert "support no edge and no module" in page.locator(".opening .headline").inner_text()
        assert page.locator(".overview circle").count() == 0
        search(page, "G1")
        assert page.locator(".about").inner_text() == "G1 is in no module and has no edge."
