"""The workbook of effects, read back with openpyxl."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from coexpression_studies import ODD, Results, simulate

from shrinkcov.pairs import export


def test_a_row_per_gene_has_every_comparison_and_the_values(tmp_path):
    dataset = simulate(n=12)
    dataset.values.iloc[1, 0] = np.nan
    results = Results(tmp_path, dataset, traits=["batch"], genes=10, per_group=False)
    header, *rows = openpyxl.load_workbook(tmp_path / "effects.xlsx").active.iter_rows()
    assert {row[0].data_type for row in rows} == {"s"}
    table = pd.DataFrame([[cell.value for cell in row] for row in rows])
    table = table.set_axis([cell.value for cell in header], axis=1).set_index("gene")
    assert set(ODD) < set(table.index) == set(dataset.values.columns)
    values = table[dataset.values.index].T[dataset.values.columns].astype(float)
    pd.testing.assert_frame_equal(values, dataset.values, atol=6e-5, rtol=0, check_names=False)
    for (trait, level), effects in results["effects"].groupby(["trait", "level"]):
        own = table.filter(regex=f"^{trait}, {level} ").loc[effects["gene"]].to_numpy()
        columns = ["q_value"] if level == "any" else ["effect", "q_value"]
        assert own == pytest.approx(effects[columns].to_numpy(), rel=1e-14)


def test_awkward_text_and_gaps_survive_in_any_number_of_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(export, "_ROWS_AT_ONCE", 2)
    texts = ["=1+1", " SEPT1 ", '<a href="x">&', "脳\nb", None]
    numbers = [1e-300, -2.0, np.nan, np.inf, 1 / 3]
    export.write_spreadsheet(tmp_path / "x.xlsx", pd.DataFrame({"=a": texts, "b": numbers}))
    sheet = openpyxl.load_workbook(tmp_path / "x.xlsx").active
    assert [cell.value for cell in sheet["A"]] == ["=a", *texts]
    assert {cell.data_type for cell in sheet["A"][:-1]} == {"s"}
    assert [cell.value for cell in sheet["B"]] == ["b", 1e-300, -2, None, None, 1 / 3]
