import json
from io import BytesIO

import numpy as np
import pandas as pd
import peers
import pytest

from shrinkcov import InputError
from shrinkcov.files import write_table
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.report.figures.missing_values import draw
from shrinkcov.report.results import StudyResults
from shrinkcov.report.style import figure_style
from shrinkcov.studies.base import make_study

OPTIONS = {
    "kind": "missing_values",
    "prior": "halfuniform",
    "mode": 0,
    "correlation": "pearson",
    "other_priors": [{"prior": "plusuniform", "mode": 0}],
    "imputations": [{"rank": 2, "penalty": 5}],
}


def study(X, **options):
    values = pd.DataFrame(X).rename(columns=str)
    return make_study("gaps", OPTIONS | options, 1, {"data": Dataset(values, values[[]])}, {})


def test_pairs_match_the_authors():
    case, upper = "missing_n40_p16", np.triu_indices(16, 1)
    pairs = study(peers.data(case)).details()["pairs"]
    assert np.array_equal(pairs["shared"], peers.matrix(case, "pairwise_n")[upper])
    np.testing.assert_allclose(pairs["sample"], peers.matrix(case, "pairwise_cor")[upper])
    expected = peers.matrix(case, "corshrink_halfuniform_git")[upper]
    np.testing.assert_allclose(pairs["estimate"], expected, atol=3e-3)


def test_plin1_has_the_papers_null_mass_and_is_distorted_by_imputing():
    details = study(peers.data("plin1_n544_p53")).details()
    values = details["values"].set_index("metric")["value"]
    assert round(values["null_weight"], 2) == 0.38
    assert values["pairs_without_evidence"] > 91
    methods = details["methods"].set_index("method")
    assert methods.loc["CorShrink, plusuniform", "smallest"] >= 0
    change = methods["change in best-sampled quarter"]
    assert change["softImpute, rank 2, penalty 5"] > 2 * change["CorShrink, halfuniform"]
    z, density = details["prior"]["z"], details["prior"]["density"]
    assert np.diff(z) @ density[1:] == pytest.approx(1 - values["null_weight"], abs=0.003)


def test_flash_biases_plin1_upward_as_in_the_paper_only_if_it_is_not_centred():
    options = {"flash": ["uncentred", "standardised"], "imputations": [], "other_priors": []}
    means = study(peers.data("plin1_n544_p53"), **options).details()["methods"]
    means = means.set_index("method")["mean"]
    assert means["FLASH, uncentred"] > means["Pairwise sample"] + 0.2
    assert means["FLASH, standardised"] < means["Pairwise sample"] + 0.05


@pytest.mark.parametrize(
    ("options", "figures"),
    [
        ({"flash": ["uncentred", "standardised"]}, ["shrinkage", "priors", "imputation"]),
        (
            {"other_priors": [], "imputations": [], "genes": {"names": ["empty", "NA"]}},
            ["shrinkage"],
        ),
    ],
)
def test_awkward_variables_reach_the_figures(tmp_path, options, figures):
    names = ["NA", "007", "$x^$", "a/b", "empty", "constant"]
    X = pd.DataFrame(peers.data("missing_n40_p16")[:, :6], columns=names)
    made = study(X.assign(empty=np.nan, constant=0.1), **options)
    (tmp_path / "study.json").write_text(json.dumps(made.describe()))
    for name, table in made.details().items():
        write_table(tmp_path / "details" / f"{name}.tsv", table)
    with figure_style():
        drawn = list(draw(StudyResults(tmp_path)))
        drawn[0].figure.savefig(BytesIO(), dpi=30)
    assert [item.name for item in drawn] == figures
    labels = [label.get_text() for label in drawn[0].figure.axes[0].get_yticklabels()]
    assert labels == options.get("genes", {"names": names})["names"]


def test_too_many_variables_are_refused_with_the_way_out():
    with pytest.raises(InputError, match=r"genes: \{top: 100\}"):
        study(np.ones((4, 501))).details()
