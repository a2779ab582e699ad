"""Gene symbols from the matrix's own file and from `gene_names`."""

import pandas as pd
import pytest

from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError
from shrinkcov.reading.tables.symbols import gene_symbols

GENES = ["ENSG00000141510.17", "ENSG00000136997", "F52H2.2"]
NAMED = {"ENSG00000141510.17": "TP53", "ENSG00000136997": "MYC"}


def symbols_from(tmp_path, text, genes=GENES, **spec):
    (tmp_path / "names").write_text(text, encoding="utf-8")
    return gene_symbols(genes, {}, {"gene_names": tmp_path / "names", **spec})


@pytest.mark.parametrize(
    "text",
    [
        "id,symbol\nENSG00000141510,TP53\nENSG00000136997.3,MYC\nF52H2.3,other\n",
        "ENSG00000141510\tTP53\tGene Expression\nENSG00000136997\tMYC\tGene Expression\n",
        "Gene stable ID\tGene type\tGene name\nENSG00000141510\tcoding\tTP53\n"
        "ENSG00000136997\tcoding\tMYC\nENSG00000136997\tcoding\tMYC\nF52H2.2\tcoding\t\n",
        '"",ensembl,alias_symbol,hgnc_symbol\n1,ENSG00000141510,p53,TP53\n'
        "2,ENSG00000136997,bHLHe39,MYC;MYC2\n3,F52H2.2,x,NA\n",
        "id,start,label\nENSG00000141510,5,TP53\nENSG00000136997,9,MYC\n",
    ],
)
def test_annotation_files(tmp_path, text):
    assert symbols_from(tmp_path, text) == NAMED


def test_row_numbers_are_no_entrez_ids(tmp_path):
    text = '"",entrez,symbol\n1,2,A2M\n2,9,NAT1\n3,1,A1BG\n'
    assert symbols_from(tmp_path, text, ["1", "2"]) == {"1": "A1BG", "2": "A2M"}


def test_an_open_choice_and_foreign_ids_are_refused(tmp_path):
    text = "id,old,new\nENSG00000141510,p53,TP53\nENSG00000136997,cmyc,MYC\n"
    with pytest.raises(InputError, match=r"'old', 'new'.*`symbol_column`"):
        symbols_from(tmp_path, text)
    assert symbols_from(tmp_path, text, symbol_column="New") == NAMED
    with pytest.raises(InputError, match=r"none of the genes.*'7157'.*'ENSG00000141510'"):
        symbols_from(tmp_path, text, ["7157"])


@pytest.mark.parametrize(
    ("heading", "cells", "symbols"),
    [
        ("gene_name", ["TP53", "nan", ""], {"g1": "TP53", "g2": "nan"}),
        ("Description", ["TP53", "MYC", "na"], {"g1": "TP53", "g2": "MYC", "g3": "na"}),
        ("Description", ["tumour protein", "a kinase", "unknown"], {}),
        ("GENENAME", ["tumour protein", "a kinase", "unknown"], {}),
        ("biotype", ["coding", "lncRNA", "miRNA"], {}),
    ],
)
def test_a_column_of_the_matrix(tmp_path, heading, cells, symbols):
    table = pd.DataFrame({heading: cells, "a": [1, 2, 4], "b": [2, 1, 5]}, ["g1", "g2", "g3"])
    table.to_csv(tmp_path / "m.csv")
    dataset = read_dataset(tmp_path / "m.csv")
    assert (list(dataset.values), dataset.symbols) == (["g1", "g2", "g3"], symbols)


def test_h5ad_var(tmp_path):
    anndata = pytest.importorskip("anndata")
    values = pd.DataFrame([[1.0, 2.0], [3.0, 5.0]], ["a", "b"], list(NAMED))
    var = pd.DataFrame({"feature_name": NAMED.values()}, list(NAMED))
    anndata.AnnData(values, var=var).write_h5ad(tmp_path / "x.h5ad")
    assert read_dataset(tmp_path / "x.h5ad").symbols == NAMED
