import pandas as pd
import pytest
from gene_modules import modular_genes

from shrinkcov import InputError
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.studies.base import make_study

VALUES = modular_genes(12)[::-1]
SHEET = pd.DataFrame({"tissue": ["Liver"] * 5 + ["007"] * 5 + ["Skin"] * 2}, VALUES.index)


def network_data(group="tissue", **options):
    options = {"kind": "network", "genes": {}, "per_group": True, **options}
    return make_study("mine", options, 0, {"d": Dataset(VALUES, SHEET, group)}).network_data()


def test_each_chosen_group_gets_its_samples_in_sorted_order_and_the_same_genes():
    data = network_data(groups=[" liver", "007"], genes={"top": 4})
    genes = VALUES.var().nlargest(4).index
    assert list(data) == ["Liver", "007"]
    pd.testing.assert_frame_equal(data["Liver"].values, VALUES[:5].sort_index()[genes])


@pytest.mark.parametrize(
    ("options", "n_samples"),
    [
        ({"per_group": False}, 12),
        ({"per_group": False, "groups": ["Liver", "Skin"]}, 7),
        ({"group": None}, 12),
    ],
)
def test_pooling(options, n_samples):
    assert {name: x.values.shape for name, x in network_data(**options).items()} == {
        "all": (n_samples, 24)
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "at least 3 samples.*'Skin'"),
        ({"groups": ["Livre"]}, "Did you mean 'Liver'"),
        ({"groups": ["Liver"], "group": None}, "needs a data set with a `group`"),
    ],
)
def test_unusable_groups_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        network_data(**options)
