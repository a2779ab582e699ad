"""Descriptions name genes, never change a value, and are never required."""

import pytest
from loopback import closed_port

from shrinkcov import load_example
from shrinkcov.data.prepare import prepare_dataset, read_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.errors import InputError


@pytest.fixture
def matrix(tmp_path):
    path = tmp_path / "matrix.csv"
    path.write_text("gene,a,b,c\ng1,1.5,2.5,4.1\ng2,3.5,1.2,2.2\ng3,0.5,7.5,1.1\n")
    return str(path)


def test_descriptions_are_matched_by_id_and_yield_to_symbols(matrix, tmp_path):
    texts, symbols = tmp_path / "texts.csv", tmp_path / "symbols.csv"
    texts.write_text('Description,probe\n"kinase, liver",g2\nactin,g1\nabsent,g9\n')
    symbols.write_text("id,symbol\ng1,ACTB\n")
    data = read_dataset(matrix, gene_descriptions=str(texts), gene_names=str(symbols))
    assert data.symbols == {"g1": "ACTB", "g2": "kinase, liver [g2]"}
    with pytest.raises(InputError, match="'description' in its heading"):
        read_dataset(matrix, gene_descriptions=str(symbols))


def test_a_run_goes_on_without_descriptions_that_cannot_be_fetched(matrix, tmp_path):
    with closed_port() as url:
        remote = {"file": "texts.csv", "sha256": "0" * 64, "url": url}
        spec = {"matrix": matrix, "gene_descriptions": remote}
        data = prepare_dataset("mine", spec, fetch_dataset("mine", spec, tmp_path / "downloads"))
    assert data.values.equals(read_dataset(matrix).values)
    assert not data.symbols
    assert "texts.csv could not be fetched" in data.notes[-1]


def test_srbct_markers_are_highest_in_their_own_tumours(mirror, tmp_path):
    """The descriptions are matched by position, so known biology checks the order."""
    data = load_example("srbct", folder=tmp_path)
    highest = data.values.groupby(data.groups).mean().idxmax().rename(data.symbols)
    assert highest["fibroblast growth factor receptor 4 [784224]"] == "RMS"
    assert highest["growth associated protein 43 [44563]"] == "NB"
    assert highest.filter(like="[1435862]").tolist() == ["EWS"]  # MIC2
