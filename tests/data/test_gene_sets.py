import gzip

import pytest

from shrinkcov.errors import InputError
from shrinkcov.reading.gene_sets import read_gene_sets

GMT = "Cycle, early\tna\t007\tNA\tTP53\n<b>=1+1\t\tTP53\tMYC\n"
SETS = {"Cycle, early": {"007", "NA", "TP53"}, "<b>=1+1": {"TP53", "MYC"}}
MEMBERS = [(name, gene) for name, genes in SETS.items() for gene in sorted(genes)]


def read(tmp_path, content, name="sets.gmt"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_gene_sets(tmp_path / name)


@pytest.mark.parametrize(
    "content",
    [
        GMT,
        GMT.encode("utf-16"),
        gzip.compress(GMT.encode()),
        "\ufeff# exported today\n\n" + GMT.replace("\n", "\t\t\r\n"),
        GMT.replace("Cycle, early", '"Cycle, early"').replace("MYC", " MYC "),
        GMT.replace("TP53", "TP53,1.0"),
        GMT.replace("\t", ";"),
        '"Cycle, early",na,007,NA,TP53\n<b>=1+1,,TP53,MYC,\n',
    ],
)
@pytest.mark.parametrize("name", ["sets.gmt", "sets.txt"])
def test_gmt_files_as_programs_save_them(tmp_path, content, name):
    assert read(tmp_path, content, name) == SETS


@pytest.mark.parametrize("row", ['"{}",{}', "{}\t{}\t+", ";{};{};"])
@pytest.mark.parametrize("header", [[("term", "gene")], []])
def test_a_row_per_member(tmp_path, row, header):
    lines = [row.format(*cells) for cells in [*header, *MEMBERS]]
    assert read(tmp_path, "\n".join(["My sets", *lines]), "sets.csv") == SETS


def test_a_stray_quote_loses_no_gene(tmp_path):
    assert read(tmp_path, 'a\t"see the paper\tX\tY\n') == {"a": {"X", "Y"}}


def test_sets_of_one_name_stay_apart_and_skipped_lines_are_counted(tmp_path, notes):
    sets = read(tmp_path, "a\t\tX\na\t\tY\na\t\tY\nempty\tna\n")
    assert sets == {"a": {"X"}, "a (2)": {"Y"}}
    assert [note[-2:] for note in notes] == ["1.", "1."]


@pytest.mark.parametrize(
    ("content", "message"),
    [("", "no gene set"), ("a na X Y\n", "between tabs"), ("a\t\tX\n\t\tY\n", "Set 2")],
)
def test_unusable_files_are_explained(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("gene,term", "{1},{0}"),
        ("Gene stable ID,evidence,GO term accession", "{1},IEA,{0}"),
        ("gs_cat,gs_name,entrez_gene,gene_symbol", "H,{0},7,{1}"),
    ],
)
def test_headings_tell_a_member_tables_columns(tmp_path, header, row):
    lines = [header, *(row.format(f'"{name}"', gene) for name, gene in MEMBERS)]
    assert read(tmp_path, "\n".join(lines), "sets.csv") == SETS


@pytest.mark.parametrize(
    "sets",
    [
        {"up": set("abc"), "down": set("def")},
        {f"GO:000000{number}": set("ab") for number in range(5)},
    ],
)
@pytest.mark.parametrize("row", ["{1}\t{0}", "{1}\t{0}\tIEA", "{0}\t{1}"])
def test_without_data_or_headings_the_values_tell_the_columns(tmp_path, sets, row, notes):
    lines = [row.format(name, gene) for name, genes in sets.items() for gene in genes]
    assert read(tmp_path, "\n".join(lines), "sets.txt") == sets
    assert len(notes) == row.startswith("{1}")
