import numpy as np
import pandas as pd
import pytest

from shrinkcov.files import read_table, write_large_table, write_table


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
