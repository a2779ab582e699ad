import numpy as np
import pytest

from shrinkcov import InputError, load_example


def test_an_example_holds_the_values_of_its_file(mirror, tmp_path):
    data = load_example("SRBCT", folder=tmp_path)
    stored = np.loadtxt(mirror / "srbct/Khan_xtrain.csv", delimiter=",", skiprows=1)
    np.testing.assert_array_equal(data.values, stored)
    assert data.groups.value_counts().to_dict() == {"EWS": 23, "RMS": 20, "NB": 12, "BL": 8}


def test_an_unknown_example_is_refused():
    with pytest.raises(InputError, match="Did you mean 'precise'"):
        load_example("precice")
