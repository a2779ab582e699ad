"""Tables, findings and the reproduction page, for a made-up study whose outcome is known."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from workflows import step

from shrinkcov.files import write_table
from shrinkcov.pipeline.outputs import TABLES
from shrinkcov.report import reproduction, reproduction_page, tables
from shrinkcov.report.findings import advice, findings
from shrinkcov.report.results import StudyResults

MEANS = {"oracle": 0.0, "good": 10.0, "close": 10.01, "poor": 20.0, "broken": np.nan}
VIEW = {"statistic": "mean", "replicates": 40, "published": True}


def made_up(folder, settings, inverse=None):
    """`inverse` names a second metric, with each estimator's mean."""
    wobble = np.resize([-1.0, 1.0], 40)
    rows = [
        (setting, name, index, 0.1, "ok", "", mean + wobble[index] * (-1 if name == "close" else 1))
        for setting in settings
        for name, mean in MEANS.items()
        for index in range(40)
    ]
    columns = ["setting", "estimator", "replicate", "seconds", "status", "message", "error"]
    scores = pd.DataFrame(rows, columns=columns)
    scores.loc[scores["estimator"] == "broken", ["status", "message"]] = "failed", "It is singular."
    metrics = {"error": {"label": "error", "better": "lower"}}
    noise = scores["error"] - scores["estimator"].map(MEANS)
    for name, means in (inverse or {}).items():
        scores[name] = scores["estimator"].map(means) * (1 + noise / 100)
        metrics[name] = {"label": name, "better": "higher" if "likelihood" in name else "lower"}
    write_table(folder / "batch.tsv", scores)
    write_table(folder / "details/genes.tsv", pd.DataFrame({"gene": range(50)}))
    description = {
        "name": "toy",
        "options": {"kind": "holdout"},
        "estimators": {name: name.title() for name in MEANS},
        "references": ["oracle"],
        "settings": {setting: {"factors": {}, "overlap": 0} for setting in settings},
        "metrics": metrics,
    }
    (folder / "study.json").write_text(json.dumps(description))
    outputs = {name: folder / f"{name}.tsv" for name in TABLES}
    step(
        "summarise",
        {"description": folder / "study.json", "batches": [folder / "batch.tsv"]},
        outputs,
    )
    return StudyResults(folder)


def published(**changes):
    row = {"paper": "Toy", "item": "Table 1", "study": "toy", "setting": "NA", "estimator": "good"}
    row |= {
        "metric": "error",
        "statistic": "mean",
        "published": 10.31,
        "tolerance": np.nan,
        "note": "",
    }
    return pd.DataFrame([row | changes])


@pytest.fixture
def study(tmp_path):
    return made_up(tmp_path, ["NA"])


def test_findings_name_the_best_the_tied_and_the_failed(study):
    verdict, _, failure = findings(study)
    assert verdict.startswith("Good has the lowest mean error (10.0).")
    assert verdict.endswith("from Close (wins 50% of the replicates). Clearly worse: Poor.")
    assert failure.startswith("Broken failed in 40 of 40 fits")
    assert failure.endswith("It is singular.")


@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_the_best_is_marked_and_never_an_oracle(study, statistic):
    cells = tables.error_cells(
        study, published(statistic=statistic, note="Why."), {**VIEW, "statistic": statistic}
    )
    (table,) = tables.arrange(study, cells, statistic)
    rows = {row[0].text: row[1:] for row in table.rows}
    assert table.note.endswith("Published: Toy, Table 1.")
    assert table.header == ["Estimator", "error", "Published"]
    assert [name for name, row in rows.items() if row[0].best] == ["Good"]
    assert [name for name, row in rows.items() if "†" in row[0].text] == ["Close"]
    assert (rows["Good"][1].text, rows["Broken"][0].text) == ("10.31 (agrees)", "failed")


def test_many_settings_go_in_rows(tmp_path):
    study = made_up(tmp_path, ["NA", "b", "c", "d", "e"])
    (table,) = tables.arrange(study, tables.error_cells(study, published(), VIEW), "mean")
    assert [row[0].text for row in table.rows] == ["NA", "(published)", "b", "c", "d", "e"]
    assert table.rows[0][2][:2] == ("10.00 ± 0.16", True)
    assert re.findall(r"(\w+) in (\d)", findings(study)[0]) == [
        (name, "5") for name in ("Good", "Close", "Poor")
    ]
    assert re.findall("Good|Close|Poor", *advice(study)) == ["Good", "Close"]


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({}, "agrees"),
        ({"published": 10.71}, "differs"),  # three errors of the difference are 0.68
        ({"tolerance": 0.3}, "differs"),
        ({"statistic": "single", "published": 10.9}, "agrees"),
        ({"statistic": "single", "published": 11.1}, "differs"),
        ({"published": np.nan}, "redrawn"),
        ({"metric": "seconds"}, "timed"),
        ({"estimator": "broken"}, "not run"),
        ({"estimator": "dropped", "metric": "seconds"}, "not run"),
        ({"study": "other"}, "not run"),
        ({"study": "", "note": "No data."}, "not run"),
    ],
)
def test_the_reproduction_verdict(study, changes, verdict):
    table = reproduction.reproduce(published(**changes), [study.folder], {"toy": VIEW})
    assert table["verdict"].tolist() == [verdict]
    assert verdict in reproduction_page.page(table).partition("###")[2]


@pytest.mark.parametrize(
    ("value", "reading", "outcome"),
    [
        (10.3, "other", "agrees as stated"),
        (15.3, "other", "agrees under a reading found by search"),
        (12.3, "other", "unexplained"),
        (15.3, "", "unexplained"),
        (15.3, "absent", "differs, reading not run"),
    ],
)
def test_a_reading_never_changes_the_verdict(study, tmp_path_factory, value, reading, outcome):
    other = made_up(tmp_path_factory.mktemp("other"), ["NA"]).folder
    (other / "study.json").write_text((other / "study.json").read_text().replace("toy", "other"))
    write_table(other / "summary.tsv", study.summary.assign(mean=study.summary["mean"] + 5))
    rows, views = published(published=value, reading=reading), {"toy": VIEW, "other": VIEW}
    table = reproduction.reproduce(rows, [study.folder, other], views)
    assert table.loc[0, ["ours", "outcome"]].tolist() == [10, outcome]
    assert (table.loc[0, "verdict"] == "agrees") == (outcome == "agrees as stated")
    assert ("Unexplained: good (1)" in reproduction_page.page(table)) == (outcome == "unexplained")


def test_single_draws_of_the_truth_widen_the_tolerance_by_their_measured_spread(study):
    rows = published(draws_study="toy", single_draws=2)
    table = reproduction.reproduce(rows, [study.folder], {"toy": VIEW})
    assert table.loc[0, "tolerance"] == pytest.approx(3 * np.sqrt(2 / 39 + 2 * 40 / 39))
    table = reproduction.reproduce(rows.assign(draws_study="absent"), [study.folder], {"toy": VIEW})
    assert table.loc[0, "tolerance"] == pytest.approx(3 * np.sqrt(2 / 39))
    assert "too narrow" in table.loc[0, "note"]


def test_a_changed_protocol_reproduces_nothing(study):
    table = reproduction.reproduce(
        published(), [study.folder], {"toy": {**VIEW, "published": False}}
    )
    assert table.loc[0, "verdict"] == "not run"


@pytest.mark.parametrize(
    ("metric", "means", "named"),
    [
        ("prediction_error", {"good": 4.0, "close": np.inf, "poor": 0.6}, ["Poor"]),
        ("prediction_error", {"good": 4.0, "close": 1.2, "poor": 9.0}, []),
        ("log_likelihood", {"good": -3e7, "close": -65.0, "poor": -65.01}, ["Close", "Poor"]),
        ("stein", {"good": np.inf, "close": np.inf, "poor": np.inf}, []),
    ],
)
def test_each_question_is_answered_from_its_own_numbers(tmp_path, metric, means, named):
    study = made_up(tmp_path, ["NA"], {metric: means})
    study.options["estimators"] = [{"name": "close", "method": "stacked"}]
    covariance, inverse = (re.findall("Good|Close|Poor", text) for text in advice(study))
    assert (covariance, inverse) == (["Good", "Close"], named)


@pytest.mark.parametrize(
    ("changes", "mark"),
    [({}, "agrees"), ({"published": 11}, "differs"), ({"published": 11, "draws_study": "x"}, "")],
)
def test_a_published_value_is_marked_and_a_paper_gets_none_of_our_notes(study, changes, mark):
    cells = tables.error_cells(study, published(note="Found by search.", **changes), VIEW)
    assert cells.loc[cells["published"].notna(), "agreement"].tolist() == [mark]
    causes = ["Good: Found by search."] if mark == "differs" else []
    assert tables.disagreements(study, cells) == causes
    latex = tables.for_a_paper(study, tables.arrange(study, cells, "mean"), "A title")
    assert r"\caption{A title: NA." in latex
    assert r"\label{tab:toy}" in latex
    assert not re.search(r"search|\.tsv", latex)
