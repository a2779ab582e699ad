"""The remedy of an error in reading a table, applied as it is, gives the right values."""

import numpy as np
import pandas as pd
import pytest

from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError
from shrinkcov.preparing.normalise import require_logged

PLAIN = "id,a,b,c\ng,1,2,3\nh,6,4,5\n"
LONG = "gene,sample,raw,scaled\ng,a,1,9\ng,b,2,8\nh,a,6,7\nh,b,4,3\n"


@pytest.mark.parametrize(
    ("matrix", "sheet", "spec", "key", "expected"),
    [
        (PLAIN + "g,3,4,5\n", None, {}, "duplicate_genes", [2, 3, 4]),
        (PLAIN.replace("c", "a"), None, {}, "duplicate_samples", [2, 2]),
        ("id,group,g,h\na,x,1,6\nb,y,2,4\n", None, {"group": "group"}, "samples_in", [1, 2]),
        ("id,a,b\na,1,2\nb,3,4\n", "id,x\na,x\nb,y\n", {}, "samples_in", [1, 2]),
        ("symbol,probe,a,b\nA,g,1,2\n,h,6,4\n", None, {"ids": "symbol"}, "ids", [1, 2]),
        ("id;a;b\ng;1,250;2\nh;6;4\n", None, {}, "decimal", [1.25, 2]),
        (LONG, None, {}, "value_column", [1, 2]),
        ("id,a_tpm,b_tpm,a_fpkm,b_fpkm\ng,1,2,9,8\nh,6,4,7,3\n", None, {}, "value_column", [1, 2]),
        (PLAIN, "id,x\na,u\nb,NA\nc,v\n", {"group": "x", "exclude": "c"}, "exclude", [1]),
        ("id,1,2\ng,1,2\nh,6,4\n", "cage,mouse\n1,2\n2,1\n", {}, "match_by", [1, 2]),
    ],
)
def test_a_remedy_works(tmp_path, matrix, sheet, spec, key, expected):
    (tmp_path / "m.csv").write_text(matrix)
    (tmp_path / "s.csv").write_text(sheet or "")
    spec = spec | {"matrix": tmp_path / "m.csv", "samples": sheet and tmp_path / "s.csv"}
    with pytest.raises(InputError) as caught:
        read_dataset(**spec)
    assert list(caught.value.remedy) == [key]
    assert list(read_dataset(**spec | caught.value.remedy).values.iloc[:, 0]) == expected


def test_no_remedy_drops_a_group_called_null(tmp_path):
    (tmp_path / "m.csv").write_text(PLAIN)
    (tmp_path / "s.csv").write_text("id,x\na,wt\nb,null\nc,null\n")
    with pytest.raises(InputError, match="null") as caught:
        read_dataset(tmp_path / "m.csv", samples=tmp_path / "s.csv", group="x")
    assert not caught.value.remedy


@pytest.mark.parametrize(("level", "key"), [(5, "values"), (11, "transform"), (17, "transform")])
def test_whole_numbers_without_low_ones_are_not_called_counts(level, key):
    values = np.random.default_rng(0).lognormal(level, 1.2, (6, 300)).round()
    with pytest.raises(InputError) as caught:
        require_logged(pd.DataFrame(values))
    assert list(caught.value.remedy) == [key]


def test_whole_intensities_beside_zeros_are_refused_as_counts(tmp_path):
    values = pd.DataFrame(np.random.default_rng(0).lognormal(13, 1, (100, 4)).round())
    values.iloc[0, 0] = 0
    values.add_prefix("s").rename(index="P{}".format).to_csv(tmp_path / "m.csv")
    with pytest.raises(InputError) as caught:
        read_dataset(tmp_path / "m.csv", values="counts")
    found = read_dataset(tmp_path / "m.csv", missing="keep", **caught.value.remedy).values
    np.testing.assert_allclose(found, np.log2(values.mask(values == 0)).T)
