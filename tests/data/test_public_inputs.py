"""Every public function that takes `X` checks it in the same way."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from shrinkcov import InputError
from shrinkcov.coexpression import analyse
from shrinkcov.effects import estimate_effects
from shrinkcov.networks import compare_edges, find_edges

X = pd.DataFrame(np.random.default_rng(0).normal(6, size=(12, 8))).add_prefix("g")
X = X.rename(index="s{}".format)
SHEET = pd.DataFrame({"arm": list("ab") * 6}, X.index)
EDGE = pd.DataFrame({"gene_a": ["g0"], "gene_b": ["g1"]})
FUNCTIONS = {
    "estimate_effects": lambda X: estimate_effects(X, SHEET, "arm"),
    "analyse": lambda X: analyse(X, edges=3).edges,
    "find_edges": lambda X: find_edges(X, "sample", edges=3, resamples=0),
    "compare_edges": lambda other: compare_edges(X, other, EDGE, EDGE),
}
every_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)


@every_function
@pytest.mark.parametrize(
    ("table", "culprit"),
    [
        (X.assign(sex="male"), "'sex'"),
        (X.assign(g3=-np.inf), "'g3'"),
        (X.rename(columns={"g5": "g2"}), "'g2'"),
        (pd.concat({"liver": X}, axis=1), "2 levels"),
        (X[[]], r"\(12, 0\)"),
    ],
)
def test_a_fault_is_refused_by_name(function, table, culprit):
    with pytest.raises(InputError, match=culprit):
        function(table)


@every_function
def test_raw_counts_get_a_warning_at_the_callers_line(function):
    with pytest.warns(UserWarning, match="log scale") as caught:
        function((2**X).round())
    assert [warning.filename for warning in caught] == [__file__]


def test_counts_that_are_declared_get_no_warning():
    assert len(find_edges((2**X).round(), "sample", edges=3, resamples=0, normalise="cpm")) == 3


@every_function
def test_an_anndata_gives_its_tables_result(function):
    anndata = pytest.importorskip("anndata")
    data = anndata.AnnData(csr_array(X.to_numpy()), SHEET, pd.DataFrame(index=X.columns))
    pd.testing.assert_frame_equal(function(data), function(X))
