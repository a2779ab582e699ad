import numpy as np
import pandas as pd
import pytest

from shrinkcov.files import join_ids, read_table, split_ids, write_large_table, write_table


@pytest.mark.parametrize("odd", ["007", "NA", "Straße", "a,b", "a\tb", 'a "b"', "a\nb"])
@pytest.mark.parametrize("rows", [0, 4])
def test_a_large_table_reads_back_like_any_other(tmp_path, odd, rows):
    table = pd.DataFrame(
        {
            "gene": [odd, "", None, "1e5"],
            f"in {odd}": [1 / 3, np.nan, -np.inf, 2.2e-308],
            "n": [1, 2, 3, 10**15],
            "hub": [True, False, True, False],
            "none": np.nan,
        }
    ).head(rows)
    write_table(tmp_path / "plain.tsv", table)
    write_large_table(tmp_path / "large.tsv", table)
    plain, large = (read_table(tmp_path / f"{name}.tsv", ("gene",)) for name in ("plain", "large"))
    pd.testing.assert_frame_equal(large, plain, check_exact=True)
    assert list(large["gene"]) == [odd, "", "", "1e5"][:rows]
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("ids", [[], ["a"], ["P1;P2", "P1", "007"], ['"a"', "b, c", "d\ne", " f"]])
def test_a_list_of_ids_survives_a_cell_of_a_table(tmp_path, ids):
    write_large_table(tmp_path / "sets.tsv", pd.DataFrame({"n": [1], "genes": [join_ids(ids)]}))
    assert split_ids(read_table(tmp_path / "sets.tsv", ("genes",)).at[0, "genes"]) == ids
