from pkgutil import resolve_name

import numpy as np
import pandas as pd
from covariance_studies import ROOT, grouped_data, holdout, open_study, stored_results

from shrinkcov.files import write_table
from shrinkcov.report.comparison import comparison_section
from shrinkcov.report.figures import curves, errors
from shrinkcov.report.findings import advice
from shrinkcov.report.gallery import save_gallery
from shrinkcov.report.reproduction import read_published
from shrinkcov.report.style import figure_style
from shrinkcov.report.tables import error_cells
from shrinkcov.studies import summary
from shrinkcov.studies.kinds import KINDS

BROKEN = {"name": "broken", "method": "glasso", "params": {"penalty": -1}}


def draw_holdout(results):
    for name in KINDS["holdout"].figures:
        yield from resolve_name(name)(results)


def drawn(draw, results):
    with figure_style():
        figures = {item.name: item.figure for item in draw(results)}
        for figure in figures.values():
            figure.draw_without_rendering()
    return figures


def test_failures_and_singular_estimates_are_written_into_the_panels(tmp_path):
    study = holdout(
        grouped_data({"$x$": 10, "b": 10}),
        estimators=["sample", "linear", BROKEN],
        metrics=["log_likelihood"],
    )
    results = stored_results(study, tmp_path)
    figures = drawn(draw_holdout, results)
    spread, gaps = figures["errors"].axes[0], figures["differences"].axes[0]
    assert spread.get_title() == "$x$"
    remarks = {text.get_position()[1]: text.get_text() for text in spread.texts}
    assert remarks == {0: "infinite in 4 of 4", 2: "no result"}
    assert {text.get_text() for text in gaps.texts} == {"infinitely worse", "no result"}
    median = results.summary.query("setting == '$x$' and estimator == 'linear'")["median"].item()
    assert any(np.allclose(dots.get_offsets().data, [[median, 1]]) for dots in spread.collections)


def test_a_bar_past_the_axis_ends_in_an_arrowhead_and_hopeless_inverses_set_no_scale(tmp_path):
    study = holdout(grouped_data({"a": 10}), estimators=["linear", "oas", "qis", "necm", "adap"])
    results = stored_results(study, tmp_path)
    steps = np.linspace(-1, 1, 21)
    values = {"linear": steps - 60, "oas": -61 - 1e3 * (steps < -0.3)}
    values |= dict.fromkeys(("qis", "necm", "adap"), 100000.0 * steps - 1000000.0)
    scores = pd.DataFrame(values).melt(var_name="estimator", value_name="log_likelihood")
    scores = scores.assign(setting="a", replicate=scores.index % 21, status="ok")
    results.losses, results.summary = summary.tidy_losses(scores), summary.summarise(scores)
    results.settings = {"a": {}}
    (axes,) = drawn(errors.draw, results)["errors"].axes
    low, high = axes.get_xlim()
    assert -80 < low < high < -55
    assert [text.get_position()[1] for text in axes.texts] == [2, 3, 4]
    assert any([low, 1] in dots.get_offsets().tolist() for dots in axes.collections)


def test_many_settings_go_on_several_pages(tmp_path):
    data = grouped_data({f"group {k}": 4 for k in range(20)}, n_genes=3)
    study = holdout(data, per_group=True, estimators=["sample"], metrics=["l1"])
    with figure_style():
        pages = list(errors.draw(stored_results(study, tmp_path, 1)))
    assert {page.name: len(page.figure.axes) for page in pages} == {
        "errors_l1_1": 18,
        "errors_l1_2": 2,
    }


def test_a_simulation_plots_its_medians_against_the_sample_size(tmp_path):
    options = {"models": ["hub"], "p": [6], "n": [40, 5], "metrics": ["frobenius"]}
    study = open_study(
        "mine", kind="simulation", estimators=["sample", BROKEN], eigenvalues=4, **options
    )
    results = stored_results(study, tmp_path)
    figures = drawn(curves.draw_simulation, results)
    assert list(figures) == ["errors_frobenius", "timings", "eigenvalues"]
    (line,) = figures["errors_frobenius"].axes[0].lines
    assert list(line.get_xdata().round()) == [0, 1]
    assert list(line.get_ydata()) == list(results.summary["median"].dropna())[::-1]


def test_a_true_covariance_from_a_file_is_drawn_at_its_own_size(tmp_path):
    np.savetxt(path := tmp_path / "sigma.tsv", np.eye(6))
    models = ["hub", {"name": "ours", "covariance": str(path)}]
    study = open_study("s", kind="simulation", models=models, p=[4, 9], n=8, estimators=["sample"])
    with figure_style():
        axes = next(curves.draw_simulation(stored_results(study, tmp_path))).figure.axes[1]
    (x,) = axes.lines[0].get_xdata()
    assert (axes.get_title(), axes.get_xticklabels()[round(x)].get_text()) == ("ours", "6")


def test_a_study_whose_every_fit_fails_still_gets_its_section(tmp_path):
    study = holdout(grouped_data({"a": 14}), estimators=[BROKEN], against="broken")
    results = stored_results(study, tmp_path, 2)
    view = {"replicates": 2, "statistic": "mean", "published": False, "networks": False}
    published = read_published(ROOT.glob("workflow/published/wang.tsv"))
    write_table(tmp_path / "table.tsv", error_cells(results, published, view))
    save_gallery(draw_holdout(results), tmp_path / "figures", 30)
    section = comparison_section(results, view, {"checksums": {}})
    assert {cell.text for cell in section["tables"][0].rows[0]} == {"broken", "failed"}
    assert "penalty" in section["findings"][-1]


def test_two_splits_give_no_advice(tmp_path):
    study = holdout(grouped_data({"a": 14}), metrics=["frobenius", "prediction_error"])
    for count, advises in ((2, False), (3, True)):
        assert ("judged by" in advice(stored_results(study, tmp_path, count))[0]) == advises
