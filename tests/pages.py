"""Writing the report on a co-expression study in this process, and opening a report offline."""

import os
import shutil
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from workflows import ROOT

from shrinkcov.files import write_json
from shrinkcov.pipeline.config import Config
from shrinkcov.pipeline.page import study_view, write_page
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.report.gallery import draw_study
from shrinkcov.studies.base import make_study
from shrinkcov.studies.kinds import KINDS

IDS = ["<b>", "</script><i>", "=SUM(A1)", "a_b&c", "$x^$", "NA", "007", "__proto__", "G1", "G10"]
GENES = [*IDS, *(f"id{i}" for i in range(10, 90))]
SYMBOLS = {"id10": "<img src=x onerror=alert(1)>", "id11": "脳", "id12": "Fasn", "id13": "Fasn"}
GROUPS = ["<u>a/b", "NA"]
SET = "<script>alert('set')</script> $\\frac{$"
TRAIT = '<i>"mass"'


def simulated(signal=2.0, n=32):
    """Genes 0-19 follow the trait and 20-39 each other; 40-49 only do so in the first group."""
    rng = np.random.default_rng(0)
    values, factors = rng.normal(8, 1, (n, len(GENES))), signal * rng.normal(size=(3, n, 1))
    values[:, :20] += factors[0]
    values[:, 20:40] += factors[1]
    values[::2, 40:50] += 4 * factors[2, ::2]
    values[3, 0] = np.nan
    ids = ["<s>1", *(f"s{i:02}" for i in range(1, n))]
    sheet = {
        "tissue": np.resize(GROUPS, n),
        TRAIT: (factors[0, :, 0] + rng.normal(size=n)).astype(str),
    }
    sheet = pd.DataFrame(sheet, ids, dtype=object)
    return Dataset(pd.DataFrame(values, ids, GENES), sheet, "tissue", symbols=SYMBOLS)


def coexpression_page(folder, dataset, **entry):
    """Analyse `dataset` as the study `mine`, and return the path of its page."""
    sets = folder / "sets.gmt"
    sets.write_text("\t".join([SET, "", *GENES[:15]]) + "\n", encoding="utf-8")
    study = {"kind": "coexpression", "dataset": "d", "gene_sets": [str(sets)], **entry}
    given = {"datasets": {"d": {"matrix": "unread.tsv"}}, "studies": {"mine": study}}
    config, results = Config({"run": ["mine"], "seed": 0, **given}, ROOT), folder / "mine"
    made = make_study("mine", config.study("mine").options, 0, {"d": dataset})
    made.write(results)
    write_json(results / "study.json", made.describe())
    draw_study(KINDS["coexpression"].figures, results / "figures", 30)
    views = {"mine": study_view(config, "mine")}
    write_page(folder / "report.html", views, [], {"config": config.as_run(), "checksums": {}})
    return folder / "report.html"


# Scrolls through the page, and asks of each line in sight what lies on top of it.
_COVERED = """() => {
    const walker = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
    const [texts, covered, range] = [[], new Set(), document.createRange()];
    while (walker.nextNode()) {
        const node = walker.currentNode, owner = node.parentElement;
        if (node.data.trim() && !owner.closest("svg") && owner.checkVisibility()) texts.push(node);
    }
    for (let top = 0; top < document.body.scrollHeight; top += innerHeight / 2) {
        scrollTo(0, top);
        const bar = document.querySelector("nav").getBoundingClientRect();
        for (const node of texts) {
            range.selectNode(node);
            for (const line of range.getClientRects()) for (const share of [0.1, 0.5, 0.9]) {
                const [x, y] = [line.left + share * line.width, line.top + line.height / 2];
                if (y <= bar.bottom || y > innerHeight) continue;
                const [first, ...below] = document.elementsFromPoint(x, y);
                const owner = node.parentElement;
                if (below.includes(owner) && !owner.contains(first)) covered.add(node.data.trim());
            }
        }
    }
    return [...covered];
}"""


def covered_text(page):
    """The texts that anything but the bar at the top covers, on a phone, a laptop or a desktop."""
    before, covered = page.viewport_size, {}
    for width in (390, 1100, 1920):
        page.set_viewport_size({"width": width, "height": 800})
        page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        covered |= dict.fromkeys(page.evaluate(_COVERED), width)
    page.set_viewport_size(before)
    return covered


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        assert not os.environ.get("CI"), "CI must install a browser"
        pytest.skip("needs chromium or google-chrome on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@contextmanager
def opened(browser, path, **device):
    """The page, which must ask for no other file, raise no error and open no dialogue."""
    context = browser.new_context(offline=True, **device)
    page, requests, errors = context.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.on("dialog", lambda dialog: (errors.append(dialog.message), dialog.dismiss()))
    page.goto(path.as_uri())
    yield page
    context.close()
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert errors == []
