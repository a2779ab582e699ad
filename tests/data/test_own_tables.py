"""Matrices and sample sheets as people save them."""

import bz2
import datetime
import gzip
import io
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata

from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.reading import integrity
from shrinkcov.reading.tables import text_cells

CLEAN = "gene,s1,s2,s3\n007,1.5,-2,3000\nNA,4,5.25,6\nMüller,7,8,0.125\n"
EXPECTED = pd.DataFrame(
    {"007": [1.5, -2, 3000], "NA": [4, 5.25, 6], "Müller": [7, 8, 0.125]}, ["s1", "s2", "s3"]
)
SHEET = "sample,tissue\ns1,liver\ns2,frontal cortex\ns3,liver\n"
TISSUES = ["liver", "frontal cortex", "liver"]
LINES = CLEAN.splitlines()


@pytest.fixture
def read(tmp_path):
    def read(matrix, sheet=None, **spec):
        for name, content in [("matrix", matrix), ("sheet", sheet or "")]:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        dataset = read_dataset(tmp_path / "matrix", samples=sheet and tmp_path / "sheet", **spec)
        return replace(
            dataset, notes=tuple(n for n in dataset.notes if " samples and " not in n[:22])
        )

    return read


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def zipped(text):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("counts.csv", text)
    return stream.getvalue()


def each_line(template, header=None):
    lines = [template.format(line, index) for index, line in enumerate(LINES)]
    return "\n".join([header or lines[0], *lines[1:]])


ROWS = [["gene", *EXPECTED.index], *([gene, *EXPECTED[gene]] for gene in EXPECTED)]
MATRICES = {
    "comma": CLEAN,
    "tab": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ",").removeprefix("gene "),
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"')
    .replace("5.25", '"5,25"')
    .replace("0.125", '"0,125"'),
    "thousands commas": CLEAN.replace("3000", '"3,000"'),
    "thousands points": CLEAN.replace(",", ";").replace(".", ",").replace("3000", "3.000"),
    "typographic": CLEAN.replace("3000", "3\u202f000").replace("-", "\u2212"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "bzip2 -6": bz2.compress(CLEAN.encode(), 6),
    "Parquet": EXPECTED.T.to_parquet(),
    "Parquet without an index": EXPECTED.T.reset_index(names="gene").to_parquet(index=False),
    "xls": (Path(__file__).parent / "clean.xls.gz").read_bytes(),
    "row numbers after sorting": '"",'
    + "\n".join(map(",".join, zip("x312", LINES, strict=True)))[2:],
    "zip": zipped(CLEAN),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "Latin-1": CLEAN.encode("latin-1"),
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "title": "My experiment\n\n" + CLEAN,
    "padded title": "My experiment,,,\n,,,\n" + CLEAN,
    "title as wide as the table": "Liver,study,2024,final\n" + CLEAN,
    "title over spaces": "Counts of study 5\n" + CLEAN.replace(",", " "),
    "groups above the header": ",ctrl,ctrl,drug\n" + CLEAN,
    "padded comment": CLEAN.replace("NA,", "# checked,,,\nNA,"),
    "footnote": CLEAN + "Exported by the core facility,,,\n",
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "stray spaces": CLEAN.replace(",", " , ").replace("\n", " \n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": each_line("{},", LINES[0]),
    "R header": CLEAN.removeprefix("gene,").replace(",", " "),
    "R header under a title": "Title\n" + CLEAN.removeprefix("gene,"),
    "R row numbers": each_line('"{1}",{0}', '"",' + LINES[0]),
    "commented header": "# made by a tool\n#" + CLEAN,
    "GCT": "#1.2\n3\t3\n" + each_line("{},a b", LINES[0] + ",Description").replace(",", "\t"),
    "symbols": each_line("{0},Abc{1}", LINES[0] + ",hgnc"),
    "ids last": "s1,s2,s3,gene\n1.5,-2,3000,007\n4,5.25,6,NA\n7,8,0.125,Müller\n",
    "xlsx": workbook(data=ROWS),
    "xlsx offset": workbook(data=[["Title"], [], *([None, *row] for row in ROWS)]),
    "xlsx offset with a footnote": workbook(
        data=[*([None, *row] for row in ROWS), [], [None, "Counted with STAR"]]
    ),
    "DESeq2 results": each_line("{},9.5,1,0.1", LINES[0] + ",baseMean,log2FoldChange,padj"),
    "limma results": each_line("{},1.5,2,0.1,3", LINES[0] + ",logFC,t,adj.P.Val,B"),
    "own statistics": each_line("{},1.5,2,3,4", LINES[0] + ",Mean WT,KO_avg,SD,Grand Total"),
    "BioMart": each_line("{},100,41.5,5", LINES[0] + ",Gene start (bp),Gene % GC content,hgnc_id"),
    "empty column of notes": each_line("{},", LINES[0] + ",Notes"),
    "rows of statistics": CLEAN + "Average,4,4,1002\nLibrary size,12,11,3006\n",
    "xlsx with notes": workbook(notes=[["About this file"]], data=ROWS),
}
SHEETS = {
    "clean": SHEET,
    "other order": "sample,tissue\ns3,liver\ns1,liver\ns2,frontal cortex\n",
    "semicolons in UTF-16": SHEET.replace(",", ";").encode("utf-16"),
    "title": "Samples\n" + SHEET,
    "title with a comma": "Study 5, final\n" + SHEET,
    "case and spaces": "Sample , TISSUE \n s1,liver \ns2,frontal cortex\ns3, liver\n",
    "R header": 'tissue\n"s1" "liver"\n"s2" "frontal cortex"\n"s3" "liver"\n',
    "R row numbers": '"",id,tissue\n1,s1,liver\n2,s2,frontal cortex\n3,s3,liver\n',
    "cell with two lines": 'id,tissue,note\ns1,liver,"a\nb"\ns2,frontal cortex,\ns3,liver,\n',
    "Parquet": pd.read_csv(io.StringIO(SHEET)).to_parquet(),
    "xlsx": workbook(design=[line.split(",") for line in SHEET.splitlines()]),
}


def assert_clean(dataset):
    pd.testing.assert_frame_equal(dataset.values, EXPECTED, check_exact=True)


@pytest.mark.parametrize("sheet", [None, SHEET])
@pytest.mark.parametrize("form", MATRICES)
def test_matrix_gives_the_clean_result(read, form, sheet):
    assert_clean(read(MATRICES[form], sheet))


@pytest.mark.parametrize("form", SHEETS)
def test_sheet_gives_the_clean_result(read, form):
    dataset = read(CLEAN, SHEETS[form], group="tissue")
    assert_clean(dataset)
    assert list(dataset.groups) == TISSUES
    assert_clean(read(CLEAN, SHEETS[form]))


def test_group_labels_take_their_commonest_spelling(read):
    matrix = pd.DataFrame(np.eye(7), columns=list("abcdefg")).to_csv()
    labels = ["LIVER", "Liver", "Liver ", "liver.", "AA", "Aa", "aa"]
    sheet = pd.DataFrame({"kind": labels}, list("ABCDEFG")).to_csv()
    dataset = read(matrix, sheet, group="Kind")
    assert list(dataset.groups) == ["Liver"] * 4 + ["AA", "Aa", "aa"]
    assert "'LIVER', 'liver.' counts as 'Liver'" in dataset.notes[0]


def test_samples_in_rows(read):
    assert_clean(read(EXPECTED.to_csv(), SHEET))
    assert_clean(read(EXPECTED.to_csv(), samples_in="rows"))
    assert_clean(read(EXPECTED.to_csv() + "Mean,1000,5,5\n", samples_in="rows"))
    assert read(EXPECTED.to_csv()).values.equals(EXPECTED.T)


def test_one_gene_in_a_column(read):
    values = read(EXPECTED[["Müller"]].to_csv(), samples_in="rows").values
    assert values.equals(EXPECTED[["Müller"]])


def test_a_table_that_looks_transposed_is_pointed_out(read):
    text = "Sample ID,g1,g2,g3\na,1.5,2,3\nb,4,5,7\n"
    assert "`samples_in: rows`" in read(text).notes[0]
    assert read(text, samples_in="columns").notes == ()


def test_samples_named_like_statistics_stay(read):
    assert list(read("id,T,B,NK\ng,1,2,3\nh,4,5,7\n").values.index) == ["T", "B", "NK"]
    assert len(read("id,liver mean,brain mean\ng,1,2\nh,4,5\nk,1,1\n").values) == 2
    assert len(read("id,SD,WT\ng,1,2\nh,4,5\nk,1,1\n", "id,x\nSD,a\nWT,b\n").values) == 2


def test_sample_traits_among_the_genes_are_pointed_out(read):
    assert "'Batch' among its genes" in read(CLEAN + "Batch,1,1,2\n").notes[0]


def test_groups_in_a_column_called_sample(read):
    dataset = read(CLEAN, SHEET.replace("sample,tissue", "id,sample"), group="sample")
    assert list(dataset.groups) == TISSUES


def test_aligners_suffixes_are_no_part_of_an_id(read):
    names = "gene,x/s1Aligned.out.sam,s2_Aligned.sortedByCoord.out.bam,s3.markdup.sorted.bam"
    assert_clean(read(each_line("{}", names), SHEET))


def test_groups_inside_the_matrix(read):
    dataset = read(
        EXPECTED.assign(dose=["01", "02", "01"]).to_csv(), samples_in="rows", group="dose"
    )
    assert_clean(dataset)
    assert list(dataset.groups) == ["01", "02", "01"]


def test_matrix_without_ids_loses_no_column(read):
    text = "s1,s2,s3\n10,20,30\n40,50,60\n"
    for dataset in (read(text, SHEET), read(text, ids=False), read(text.replace("10", "1.5"))):
        assert list(dataset.values.index) == ["s1", "s2", "s3"]
    assert "named by their numbers" in read(text).notes[0]


def test_numbers_as_sample_and_gene_ids(read):
    text = "GeneID,1,2,03\n1,5,6,7\n2,8,9,1\n9,2,3,4\n10,1,1,2\n"
    dataset = read(text, "id,g\n03,x\n2,y\n1,y\n", group="g")
    assert dataset.values.loc["03"].to_dict() == {"1": 7, "2": 1, "9": 4, "10": 2}


def test_featurecounts(read):
    text = (
        '# Program:featureCounts v2.0.1; Command:"featureCounts" "-a" "genes.gtf"\n'
        "Geneid\tChr\tStart\tEnd\tStrand\tLength\tbam/a.bam\tbam/b.sorted.bam\n"
        "g1\t1;1\t11;50\t20;90\t+;+\t51\t3\t4\ng2\t2\t100\t200\t-\t101\t5\t6\n"
    )
    assert read(text).values.to_numpy().tolist() == [[3, 5], [4, 6]]
    assert read(text, "id,g\nb,x\na,y\n").values["g2"].to_dict() == {"a": 5, "b": 6}


def test_log_cpm_leaves_out_summary_rows(read, caplog):
    text = "id,a,b,c\nN_unmapped,9,9,9\ng1,10,0,30\ng2,90,200,270\ng3,0,0,1\n__no_feature,500,1,1\n"
    values = read(text, values="counts", filter={"min_samples": 2}).values
    expected = np.log2(
        (np.array([[10, 90], [0, 200], [30, 270]]) + 0.5) / [[101], [201], [302]] * 1e6
    )
    np.testing.assert_allclose(values, expected)
    assert "'N_unmapped', '__no_feature'" in caplog.text
    strict = read(text, values="counts", filter={"min_samples": 0, "nonzero": True})
    assert list(strict.values) == ["g2"]


def test_undeclared_counts_are_pointed_out(read):
    text = "id,a,b\ng1,10,2000\ng2,0,7\n"
    assert "values: counts" in read(text).notes[0]
    assert read(text, values="expression").notes == ()


def test_dates_are_reported_and_never_merged(read, caplog):
    text = "id,a,b\n1-Mar,1,2\nSep15,3,4\n1-Mar,5,6\n"
    values = read(text, duplicate_genes="sum").values
    assert values.loc["a"].to_dict() == {"1-Mar": 1, "Sep15": 3, "1-Mar (2)": 5}
    assert "look like dates" in caplog.text
    assert "'44621'" in read("id,a,b\n44621,1,2\nTP53,3,4\nMYC,5,6\n").notes[0]
    rows = [["id", "a", "b"], [datetime.datetime(2024, 3, 1), 1, 2], ["g", 3, 4]]
    assert "'2024-03-01'" in read(workbook(data=rows)).notes[0]


@pytest.mark.parametrize(("rule", "merged"), [("sum", 6), ("mean", 3), ("first", 1)])
def test_merge_rules(read, rule, merged):
    assert read("id,a,b\ng,1,2\nh,3,4\ng,5,6\n", duplicate_genes=rule).values.at["a", "g"] == merged
    assert (
        read("id,a,b,a\ng,1,2,5\nh,3,4,0\n", duplicate_samples=rule).values.at["a", "g"] == merged
    )


def test_missing_values_on_request(read):
    text = CLEAN.replace("5.25", "NA")
    assert read(text, missing="keep").values.isna().to_numpy().nonzero() == (1, 1)
    assert list(read(text, missing="drop").values) == ["007", "Müller"]
    assert read(text, exclude="s2").values.shape == (2, 3)


def test_a_sheet_may_list_fewer_or_more_samples(read):
    fewer = read(CLEAN, SHEET.replace("s3,liver\n", ""))
    assert list(fewer.values.index) == ["s1", "s2"]
    assert "does not list them: 's3'" in fewer.notes[0]
    assert "'s4'" in read(CLEAN, SHEET + "s4,liver\n").notes[0]


def test_marks_that_could_be_thousands(read):
    text = "id;a;b\ng;1.234;56\nh;7;12.000\n"
    with pytest.raises(InputError, match=r"'1\.234' could be.*`decimal"):
        read(text)
    assert read(text, decimal=",").values["g"]["a"] == 1234
    assert read(text, decimal=".").values["g"]["a"] == 1.234
    assert read("id;a;b\ng;1,234;5,600\nh;7,000;2,125\n").values["g"]["a"] == 1.234


@pytest.mark.parametrize(
    ("matrix", "sheet", "spec", "message"),
    [
        (CLEAN.replace("5.25", ""), None, {}, "gene 'NA' in sample 's2'.*corshrink"),
        ("id,a,b\ng,1,\nh,2,\n", None, {"missing": "drop"}, "no values at all for 'b'"),
        (CLEAN, "id,s1,s2,s3\ntissue,a,b,a\n", {"group": "tissue"}, "a row for each sample"),
        (CLEAN[:-7], None, {}, "gene 'Müller' in sample 's3'"),
        (CLEAN.replace("5.25", "#DIV/0!"), None, {}, "line 3: '#DIV/0!' in row 'NA', column 's2'"),
        (CLEAN.replace("5.25", "Inf"), None, {}, "line 3: 'Inf'"),
        (CLEAN.replace("5.25", "5_0"), None, {}, "line 3: '5_0'"),
        (CLEAN.replace("5.25", '"5,25"'), None, {}, "line 3: '5,25'"),
        (CLEAN.replace("5.25", "5,25"), None, {}, "line 3.*5 cells, but the header has 4"),
        (CLEAN.replace("NA,", '"NA,'), None, {}, "line 3: a quotation mark"),
        ("id,a,b\ng,1,2,\nh,3,4,9\ni,5,6,\n", None, {}, "line 3.*4 cells"),
        ("id,a,b\ngroup,x,y\ng,1,2\nh,3,4\ni,5,6\n", None, {}, "line 2: 'x' in row 'group'"),
        ("id,a,b\ng,<1,2\nh,<1,4\n", None, {}, "line 2: '<1'"),
        (CLEAN.replace("NA,", ","), None, {}, "line 3, has no id"),
        (CLEAN.replace("s2", ""), None, {}, "Column 3 .* has no heading"),
        (CLEAN.replace("NA", "007"), None, {}, "more than once: '007'.*duplicate_genes"),
        (CLEAN.replace("s2", "s1"), None, {}, "more than once: 's1'.*duplicate_samples"),
        ("g1,1,2\ng2,3,4\ng3,5,6\n", None, {}, "no header"),
        ("g1,A,1,2\ng2,B,3,4\ng3,C,5,6\n", None, {}, "no header"),
        ("1.5,2\n3,4\n5,6\n", None, {"ids": False}, "no header"),
        ("id,s1,s2,s3\ng,1,x,3\nh,1,y,3\n", SHEET, {}, "'x' in row 'g', column 's2'"),
        (CLEAN, SHEET + "s1,lung\n", {}, "several rows for 's1'.*'tissue'"),
        (CLEAN, SHEET.partition("\n")[2], {}, "has no header"),
        (CLEAN, SHEET, {"group": "tisue"}, "Did you mean 'tissue'"),
        (CLEAN, SHEET.replace("s3,liver", "s3,"), {"group": "tissue"}, "no 'tissue' for 's3'"),
        (CLEAN, None, {"group": "tissue"}, "set `samples`"),
        ("id,a,b\na,1,2\nb,3,4\n", "id,g\na,x\nb,y\n", {}, "samples_in"),
        (CLEAN, None, {"values": "counts"}, "-2 for gene '007' in sample 's2'.*never negative"),
        ("id,a,b\ng,7.5,8.1\nh,0,14.2\n", None, {"values": "counts"}, "already logged"),
        ("id,a,b\ng,7,0\nh,100,0\n", None, {"values": "counts"}, "no counts at all for 'b'"),
        (CLEAN, None, {"transform": {"log": 2}}, "-2 .* no logarithm"),
        (CLEAN, None, {"value": "counts"}, "Did you mean 'values'"),
        (SHEET, None, {}, "no column of numbers"),
        ("", None, {}, "empty"),
        (MATRICES["Parquet"][:-20], None, {}, "cut short"),
        ("%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 1 4\n", None, {}, "Market"),
        ("symbol,entrez,a,b\n,9,1,2\ng,1,3,5\n", None, {}, "line 2.*`ids`.*'entrez'"),
        (CLEAN, SHEET.replace("s3,liver", "s3,NA"), {"group": "tissue"}, "no 'tissue' for 's3'"),
        (LINES[0], None, {}, "single line"),
        ("<!DOCTYPE html><html>", None, {}, "web page"),
        (gzip.compress(CLEAN.encode())[:-9], None, {}, "cut short"),
        (MATRICES["xlsx"][:900], None, {}, "cannot be read"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", None, {}, "save it as xlsx"),
        (workbook(raw=ROWS, logged=ROWS), None, {}, "'raw', 'logged'.*`table`"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(read, matrix, sheet, spec, message):
    with pytest.raises(InputError, match=message):
        read(matrix, sheet, **spec)


def test_a_path_that_is_no_file(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="cannot be read"):
            read_dataset(path)


def test_limits_are_checked_before_reading(read, monkeypatch):
    with pytest.raises(InputError, match="limit is 50,000,000 cells"):
        read(("x" + ",1" * 999 + "\n") * 100 + "unread\n" * 60_000)
    monkeypatch.setattr(text_cells, "MAX_CELLS", 10)
    with pytest.raises(InputError, match="limit is 10 cells"):
        read(MATRICES["xlsx"])
    monkeypatch.setattr(integrity, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="limit of 1,000 bytes"):
        read(gzip.compress(CLEAN.encode() * 100))


def test_matrix_and_sheet_in_one_workbook(read):
    book = workbook(design=[line.split(",") for line in SHEET.splitlines()], data=ROWS)
    assert list(read(book, book, group="tissue").groups) == TISSUES
    assert_clean(read(workbook(raw=ROWS[:3], logged=ROWS), table="Logged"))


def test_every_digit_of_a_long_table_survives(read):
    numbers = np.random.default_rng(0).normal(size=(3000, 40)) * 10.0 ** np.arange(-20, 20)
    frame = pd.DataFrame(numbers).add_prefix("s").rename(index="g{}".format)
    values = read(frame.to_csv(sep=";", decimal=","), annotations=[]).values
    assert (values.to_numpy() == numbers.T).all()
    with pytest.raises(InputError, match="line 2902: 'x"):
        read(frame.to_csv().replace("g2900,", "g2900,x"))


def test_r_file(tmp_path):
    rdata.write_rds(tmp_path / "x.rds", EXPECTED.T.set_axis(EXPECTED.columns.astype(object)))
    assert_clean(read_dataset(tmp_path / "x.rds"))


def test_h5ad(tmp_path, monkeypatch):
    anndata = pytest.importorskip("anndata")
    from scipy import sparse

    data = anndata.AnnData(EXPECTED * 2, obs=pd.DataFrame({"tissue": TISSUES}, EXPECTED.index))
    data.layers["counts"] = sparse.csr_matrix(EXPECTED)
    data.write_h5ad(tmp_path / "x.h5ad")
    dataset = read_dataset(tmp_path / "x.h5ad", table="counts", group="tissue")
    assert_clean(dataset)
    assert list(dataset.groups) == TISSUES
    assert read_dataset(tmp_path / "x.h5ad").values.equals(EXPECTED * 2)
    monkeypatch.setitem(sys.modules, "anndata.io", None)
    with pytest.raises(InputError, match="pip install anndata"):
        read_dataset(tmp_path / "x.h5ad")


def test_awkward_ids_stay_text_when_stored(read, tmp_path):
    genes = ["=SUM(A1)", "<b>", "a_b&c", "$x$", "nan", "1e5", "#7"]
    text = pd.DataFrame(1.5, genes, ["s1", "s2", "s3"]).to_csv()
    read(text, SHEET.replace("liver", "007"), group="tissue").save(tmp_path / "d.npz")
    stored = Dataset.open(tmp_path / "d.npz")
    assert list(stored.values) == genes
    assert list(stored.groups) == ["007", "frontal cortex", "007"]


def test_a_data_frame_with_default_row_names(tmp_path):
    frame = EXPECTED.T.reset_index(names="Name").astype({"Name": object})
    rdata.write_rds(tmp_path / "x.rds", frame.set_axis(pd.RangeIndex(1, 4)))
    assert_clean(read_dataset(tmp_path / "x.rds"))


def test_a_correlation_matrix_is_pointed_out(read):
    assert "correlation or covariance matrix" in read(EXPECTED.corr().round(4).to_csv()).notes[0]
